"""Looking packages up over HTTP, and the rows that follow."""

import pytest

from reportgen.dependencies.record import read_record
from reportgen.errors import InputError
from reportgen.remote.trackers.address import tracker_among
from tests.dependencies.conftest import DATES
from tests.projects import ROOT, assess, files_in, tickets, write_project
from tests.trackers.loopback import Answer
from tests.trackers.services import JiraDataCenter


def outcomes(row):
    return [gate.outcome for gate in row.gates]


@pytest.mark.slow
def test_rows_from_releases_advisories_and_a_shared_tracker(app):
    environ = {"GITHUB_TOKEN": "t0ken", "GITHUB_HOST": app.github.host}
    assert app.fetch(environ=environ) == []
    assert (
        sum(
            "since" not in each.query and "after" not in each.query
            for each in app.github.listings()
        )
        == 1
    )
    assert app.stranger.requests == []
    sent = repr([(r.path, r.body, dict(r.headers)) for r in app.index.requests + app.osv.requests])
    assert [word for word in ("secret", "shop", "t0ken", "gamma") if word in sent] == ["gamma"]

    alpha, beta, gamma, *others = app.rows().values()
    assert (alpha.advisories, alpha.smallest_safe, alpha.latest) == (2, "1.0.2", "1.1.0")
    assert [(v.id, v.fixed_in) for v in alpha.vulnerabilities] == [
        ("CVE-1", "1.0.1"),
        ("GHSA-2", "1.0.2"),
    ]
    assert (alpha.releases_behind, alpha.days_behind, alpha.move.reason) == (3, 41, "security")
    assert (alpha.slug, alpha.shares_tracker, outcomes(alpha)) == ("pypi-alpha", True, ["failed"])
    assert (beta.advisories, beta.urgency, outcomes(beta)) == (0, "current", ["passed"])
    assert (gamma.slug, gamma.move.to, gamma.advisories) == (None, "1.1.0", 0)
    assert app.stranger.host in gamma.no_report
    assert [(row.advisories, row.gates) for row in others if row.not_looked_up] == [(None, [])] * 4


@pytest.fixture
def quick(app):
    app.configure("trackers = false")
    return app


def test_the_rows_follow_the_lock_file_without_a_fetch(quick):
    quick.fetch()
    assert quick.github.requests == []
    quick.lock(alpha="1.0.1", delta="1.0")
    rows = quick.rows()
    assert (rows["alpha"].advisories, rows["delta"].advisories) == (1, None)
    assert outcomes(rows["delta"]) == ["unknown"]


@pytest.mark.parametrize(
    "answer",
    [
        Answer({}, 500),
        Answer({}, 404),
        Answer(b"<html>"),
        Answer([]),
        Answer({"code": 3}),
        Answer({"vulns": [{"id": "A"}]}),
    ],
    ids=repr,
)
@pytest.mark.parametrize("fetched_before", [False, True])
def test_a_failed_look_up_never_passes_as_none(quick, answer, fetched_before):
    if fetched_before:
        quick.fetch()
    quick.osv.interfere = lambda request: answer if "beta" in str(request.body) else None
    (error,) = quick.fetch()
    assert error.startswith("beta at ")
    rows = quick.rows()
    assert (rows["beta"].advisories, outcomes(rows["beta"])) == (None, ["unknown"])
    assert (rows["beta"].latest, outcomes(rows["gamma"])) == ("1.1.0", ["passed"])


def test_known_flaws_outlast_a_failure(quick):
    quick.fetch()
    quick.osv.interfere = lambda request: Answer({}, 503)
    quick.fetch()
    alpha = quick.rows()["alpha"]
    assert (alpha.advisories, outcomes(alpha)) == (2, ["failed"])
    assert "503" in alpha.doubt


def test_a_package_that_deps_dev_lacks(quick):
    quick.index.packages.clear()
    assert quick.fetch() == []
    rows = quick.rows()
    assert (rows["beta"].advisories, outcomes(rows["beta"])) == (None, ["unknown"])
    assert (rows["alpha"].advisories, rows["alpha"].move.to) == (2, "1.0.2")


def test_undated_releases_still_give_a_row(quick):
    quick.index.packages = dict.fromkeys(quick.index.packages, (dict.fromkeys(DATES), []))
    quick.fetch()
    alpha, _, gamma, *_ = quick.rows().values()
    assert (alpha.move.to, alpha.days_behind) == ("1.0.2", None)
    assert (gamma.move.reason, gamma.move.to, gamma.urgency) == ("undated", "1.1.0", "update")


def test_without_dates_a_partial_fix_is_still_advised(quick):
    quick.index.packages["PYPI", "alpha"] = dict.fromkeys(DATES), []
    quick.osv.publish("GHSA-4", "alpha", None)
    quick.fetch()
    alpha = quick.rows()["alpha"]
    assert (alpha.advisories, alpha.smallest_safe, alpha.move.to) == (3, None, "1.0.2")


def test_a_prerelease_moves_to_its_final_release(quick):
    quick.lock(beta="1.1.0rc1")
    quick.fetch()
    assert quick.rows()["beta"].move.model_dump(exclude_none=True) == {
        "reason": "patch",
        "to": "1.1.0",
    }


def test_the_age_of_a_look_up_can_be_gated(app):
    app.configure("trackers = false\n[dependencies.packages.beta]\ngates.max_data_age_days = 7")
    app.fetch()
    ages = [outcomes(app.rows(day)["beta"])[1] for day in ("2025-03-08", "2025-03-09")]
    assert ages == ["passed", "failed"]


def test_a_rate_limit_is_waited_out_and_a_lasting_one_is_met_once(quick):
    quick.index.answer_first(Answer({}, 429), Answer({}, 429))
    assert (quick.fetch(), quick.clock.sleeps) == ([], [2, 4])
    quick.index.interfere = lambda request: Answer({}, 429, {"Retry-After": "99999"})
    assert (len(quick.fetch()), len(quick.index.requests)) == (3, 1)


def test_a_redirect_to_another_host_is_not_followed(quick):
    quick.osv.interfere = lambda request: Answer({}, 307, {"Location": quick.stranger.root})
    assert (len(quick.fetch()), quick.stranger.requests) == (3, [])


def test_an_interrupted_fetch_resumes_and_the_next_starts_afresh(quick):
    def stop(line):
        if line.startswith("beta"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        quick.fetch(progress=stop)
    quick.fetch()
    assert [request.path for request in quick.index.requests] == ["/v3/systems/pypi/packages/gamma"]
    before = files_in(quick.folder)
    quick.fetch()
    assert (len(quick.index.requests), files_in(quick.folder)) == (3, before)


def test_a_scoped_name_is_one_segment(quick):
    (quick.folder / "uv.lock").write_text(
        '{"bomFormat": "CycloneDX", "components": [{"name": "b", "purl": "pkg:npm/%40a/b@1.0.0"}]}'
    )
    quick.index.packages["NPM", "@a/b"] = DATES, []
    quick.osv.publish("GHSA-9", "@a/b", "1.1.0", ecosystem="npm")
    assert quick.fetch() == []
    assert quick.index.requests[0].path.endswith("/npm/packages/%40a%2Fb")
    assert quick.rows()["@a/b"].smallest_safe == "1.1.0"


def test_a_dead_link_is_no_error_but_a_failing_tracker_is(app):
    app.github.interfere = lambda request: Answer({"message": "Not Found"}, 404)
    assert app.fetch() == []
    alpha = app.rows()["alpha"]
    assert "404" in alpha.no_report
    assert alpha.advisories == 2
    app.github.interfere = lambda request: Answer({}, 500)
    assert len(app.fetch()) == 1


@pytest.mark.slow
def test_a_package_has_its_own_tracker_and_settings(app):
    with JiraDataCenter() as jira:
        jira.fill(60)
        app.configure(
            "trackers = false\n[dependencies.packages.Alpha]\n"
            f'tracker.url = "{jira.root}{jira.page}"\n'
            'tracker.kind = "jira"\ngates.max_vulnerabilities = 2\n'
            "[dependencies.packages.beta]\ngates.no_decay = true"
        )
        assert app.fetch() == []
    rows = app.rows()
    assert (rows["alpha"].slug, outcomes(rows["alpha"])) == ("pypi-alpha", ["passed"])
    assert outcomes(rows["beta"]) == ["passed", "unknown"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("[dependencies.packages.gone]\ngates.no_decoy = true", '"gone".*Did you mean "no_decay"'),
        ('[dependencies.packages.beta]\nupgrade.installed = "1"', "the lock file says"),
        ('[upgrade]\ninstalled = "1"', "the lock file says what is installed"),
        ("packages.beta.upgrade = 5", '"beta".*5 is not a table'),
        (
            'packages.beta.releases.every = 5\npackages."b*".releases.path = "r.csv"',
            '"beta". and .*"b.".*both path and every',
        ),
        ('[faults]\npath = "uv.lock"', "stands for many"),
        ('store = "../elsewhere"', "only inside the manifest's folder"),
    ],
)
def test_bad_settings_are_explained_before_anything_is_sent(app, settings, words):
    app.configure(settings)
    with pytest.raises(InputError, match=words):
        app.fetch()
    assert app.index.requests == []


@pytest.mark.parametrize(
    ("link", "url"),
    [
        ("github.com/Owner/Repo", "https://github.com/owner/repo"),
        ("git+ssh://git@github.com/o/r.git", "https://github.com/o/r"),
        ("scm:git:git@github.com:o/r.git", "https://github.com/o/r"),
        ("http://www.github.com/o/issues/issues#top", "https://github.com/o/issues"),
        ("https://gitlab.com/g/sub/p/-/issues", "https://gitlab.com/g/sub/p"),
        ("https://jira.invalid/jira/browse/KEY", "https://jira.invalid/jira/browse/KEY"),
        ("https://github.com/sponsors/someone", None),
        ("https://github.com.other.invalid/o/r", None),
        ("https://github.com@other.invalid/o/r", None),
        ("https://github.com:8443/o/r", None),
        ("https://other.invalid/github.com/o/r", None),
        ("https://gitlab.other.invalid/o/r", None),
    ],
)
def test_links_lead_only_to_known_or_named_hosts(link, url):
    assert getattr(tracker_among([link], {"jira.invalid": "jira"}), "url", None) == url


@pytest.mark.slow
def test_an_ordinary_project_gets_its_security_releases(app):
    releases = ["v1.0.0,2021-03-01,", "v1.0.1,2023-05-01,", "v1.0.2,2023-05-02,"]
    tables = (
        '[upgrade]\ninstalled = "1.0.0"\nupdate_cost = 1e6\n[gates]\nmax_vulnerabilities = 0\n'
        f'[package]\npurl = "pkg:pypi/Alpha"\n{app.apis}'
    )
    write_project(app.folder, tickets(), tables=tables, releases=releases)
    before = assess(app.folder)
    assert (before.upgrade.action, outcomes(before)) == ("stay", ["unknown"])
    app.fetcher().fetch_package(app.project())
    after = assess(app.folder)
    assert [release.security for release in after.versions.releases] == [False, True, True]
    assert (after.upgrade.action, after.upgrade.advice.to) == ("update-now", "v1.0.2")
    assert (outcomes(after), after.package.smallest_safe) == (["failed"], "1.0.2")
    assert after.review.decision_cause != "gate-failed"
    assert after.inputs_sha256 != before.inputs_sha256
    assert "deps.dev" in after.credit


def test_fetch_overwrites_no_other_file(app):
    tables = f'[package]\npurl = "pkg:pypi/alpha"\npath = "uv.lock"\n{app.apis}'
    write_project(app.folder, tickets(days=30), tables=tables)
    before = files_in(app.folder)
    with pytest.raises(InputError, match="not a whole package record"):
        app.fetcher().fetch_package(app.project())
    assert files_in(app.folder) == before


def test_the_first_format_of_record_opens_and_a_later_one_is_refused(tmp_path):
    stored = ROOT / "tests/dependencies/record-v1.json"
    record = read_record(stored, "pypi", "sim-http")
    assert (len(record.releases), len(record.advisories)) == (18, 3)
    (tmp_path / "later.json").write_text('{"reportgen_package": 2}')
    with pytest.raises(InputError, match="Upgrade reportgen"):
        read_record(tmp_path / "later.json", "pypi", "sim-http")


@pytest.mark.slow
@pytest.mark.parametrize(("installed", "counted"), [("1.0.1", True), ("1.0.2", False)])
def test_a_backport_lacks_no_known_number_of_fixes_by_close_dates(app, installed, counted):
    dates = {"1.0.0": "2021-06-01", "1.0.1": "2022-01-20", "1.1.0": "2022-06-01"}
    app.index.packages["PYPI", "alpha"] = (dates | {"1.0.2": "2023-01-20"}, [])
    write_project(app.folder / "export", tickets())
    app.configure('[dependencies.packages.alpha]\nfaults.path = "export/faults.csv"')
    app.lock(alpha=installed)
    app.fetch()
    assert (app.rows()["alpha"].fixes_lacking is not None) == counted
