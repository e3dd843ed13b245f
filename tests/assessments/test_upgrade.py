import pytest
from hypothesis import given
from hypothesis import strategies as st
from packaging.version import Version

from reportgen import InputError
from reportgen.assessments.upgrade.candidates import from_list
from reportgen.assessments.versions.moves import Adviser
from tests.assessments.shipped import history
from tests.projects import assess, tickets, write_project
from tests.published import IE9

IE9_ROWS = [{"length": n, "faults": int(f)} for n, f in zip(IE9.lengths, IE9.faults, strict=True)]
PINNED = """
[reliability]
model = "truncated-extreme-min"
parameters = { total = 1817.9, location = 60.28, scale = 14.99 }
[releases]
every = 1
[upgrade]
failure_rate = 0.1
update_cost = 1
failure_cost = 1
"""
RELEASES = ["1.9.0,2021-03-01,", "1.9.4,2022-01-10,", "2.0.0,2022-06-01,", "2.1.0,2023-01-15,"]
AS_OF = "as_of = 2023-06-20"


@pytest.mark.parametrize(
    ("start", "restart", "emergency"),
    [
        (0, (4273.10, 10), {1.5: (4267.88, 0), 2.0: (4279.31, 23), 2.5: (4279.31, 23)}),
        (32, (3155.04, 23), {1.5: (3144.08, 0), 2.0: (3155.04, 23), 2.5: (3155.04, 23)}),
        (64, (433.03, 19), {1.5: (426.61, 5), 2.0: (434.44, 21), 2.5: (434.76, 22)}),
    ],
)
def test_the_reference_table(tmp_path, start, restart, emergency):
    for cost, expected in emergency.items():
        tables = f"{PINNED}from = {start}\nuntil = {start + 24}\nemergency_cost = {cost}"
        dated = 'unit = "month"\nstart = 2011-06-14'
        report = assess(write_project(tmp_path, IE9_ROWS, "as_of = 2013-10-08", tables, dated))
        policies = report.upgrade.policies
        assert (policies.restart.cost, policies.restart.updates) == pytest.approx(restart, abs=0.01)
        assert (policies.emergency.cost, policies.emergency.updates) == pytest.approx(
            expected, abs=0.01
        )
        assert report.reliability.remaining is None


def plan(tmp_path, releases, settings):
    return assess(
        write_project(tmp_path, tickets(), AS_OF, f"[upgrade]\n{settings}", releases=releases)
    ).upgrade


@pytest.mark.slow
def test_past_fixes_are_counted_and_a_side_branch_or_prerelease_is_not_offered(tmp_path):
    extra = ["1.8.9,2023-05-01,", "3.0.0-rc1,2023-06-01,", "3.0.0,2024-01-01,", "2.2.0,,"]
    result = plan(tmp_path, RELEASES + extra, 'installed = "1.9.4"')
    assert result.action == "update-now"
    assert [step.version for step in result.steps if step.version] == ["2.1.0"]
    assert result.steps[0].fixes == sum(
        "2022-01-10" <= t["closed"] < "2023-01-15" for t in tickets()
    )
    assert result.savings.over_never > 0


@pytest.mark.slow
def test_the_break_even_is_where_the_advice_turns(tmp_path):
    even = plan(tmp_path, RELEASES, 'installed = "2.0.0"').break_even
    actions = [
        plan(tmp_path, RELEASES, f'installed = "2.0.0"\nupdate_cost = {even * f}').action
        for f in (0.98, 1.02)
    ]
    assert actions[0] == "update-now" != actions[1]


@pytest.mark.parametrize(
    ("later", "target"),
    [
        (["1.9.5,2023-05-01,yes"], "1.9.5"),  # 2.1.0 is higher, but older than the fix
        (["2.1.1,2023-04-29,yes", "1.9.5,2023-05-01,yes"], "2.1.1"),
        (["1.9.5,2023-05-01,yes", "2.2.0,2023-06-01,"], "2.2.0"),
        (["2.1.1,2023-04-25,yes", "2.2.0,2023-04-27,", "1.9.5,2023-05-01,yes"], "2.2.0"),
    ],
)
def test_a_security_fix_is_installed_at_any_cost(tmp_path, later, target):
    result = plan(tmp_path, RELEASES + later, 'installed = "1.9.4"\nupdate_cost = 1e6')
    assert [(step.version, step.security) for step in result.steps if step.take] == [(target, True)]
    assert result.break_even is None


@pytest.mark.slow
def test_a_late_maintenance_release_does_not_hold_the_main_lines_fixes(tmp_path):
    early, late = (
        plan(tmp_path, [*RELEASES, "1.9.5,2023-05-01,"], f'installed = "{v}"')
        for v in ("1.9.4", "1.9.5")
    )
    assert (late.action, late.steps[0].fixes) == ("update-now", early.choices[-1].gains)
    assert (early.advice.to, early.choices[0].gains) == ("1.9.5", None)
    assert "cannot be counted" in early.notes[0]
    assert "maintenance release" in late.notes[0]


def test_a_security_fix_on_a_side_branch_during_the_period_is_not_dropped(tmp_path):
    result = plan(
        tmp_path,
        [*RELEASES, "1.9.5,2023-05-01,yes"],
        'installed = "1.9.4"\nfrom = 2023-02-01\nupdate_cost = 1e6',
    )
    assert [step.security for step in result.steps if step.take] == [True]


def test_use_that_begins_later_starts_from_the_release_expected_by_then(tmp_path):
    later = "from = 2025-06-01\nupdate_cost = 0.1"
    assert plan(tmp_path, RELEASES, later).installed is None
    assert plan(tmp_path, RELEASES, f'{later}\ninstalled = "2.1.0"').action == "update-now"


def test_a_version_newer_than_the_list_is_never_downgraded(tmp_path):
    result = plan(tmp_path, RELEASES, 'installed = "4.0"')
    assert not any(step.version for step in result.steps)
    assert "4.0 is not among" in result.notes[0]


def test_regressions_make_updates_rarer(tmp_path):
    cheap, risky = (plan(tmp_path, None, f"regression_cost = {cost}") for cost in (0, 3))
    assert cheap.basis == "cadence"
    assert risky.cadence.gap == pytest.approx(2 * cheap.cadence.gap)
    assert cheap.cadence.gap_range.low < cheap.cadence.gap < cheap.cadence.gap_range.high
    assert risky.policies.restart.updates < cheap.policies.restart.updates


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ('installed = "latest"', "installed"),
        ("from = 50\nuntil = 40", "until"),
        ("until = 9e9", "until"),
    ],
)
def test_bad_settings_name_the_file_and_key(tmp_path, settings, key):
    with pytest.raises(InputError, match=rf"manifest\.toml, key upgrade\.{key}"):
        plan(tmp_path, RELEASES, settings)


@given(
    st.dictionaries(
        st.tuples(st.integers(1, 3), st.integers(0, 4)),
        st.tuples(st.integers(-200, 600), st.booleans()),
        min_size=1,
    ),
    st.integers(0, 600),
    st.data(),
)
def test_offers_only_ever_go_up(releases, start, data):
    listed = (f"{a}.{b}@{day}{'!' * security}" for (a, b), (day, security) in releases.items())
    catalogue = history(" ".join(listed), span=601).releases
    installed = data.draw(st.sampled_from(catalogue.releases))
    offers = from_list(Adviser(catalogue), installed, start, start + 365, now=600)
    every = [offers.installed, *offers.later]
    versions = [Version(offer.name) for offer in every if offer.name]
    assert versions == sorted(set(versions))
    assert [offer.offered for offer in every] == sorted(offer.offered for offer in every)
