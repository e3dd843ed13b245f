"""The verdict, the gates, and the comparison with last time."""

import datetime as dt

import pytest

from reportgen import InputError
from tests.projects import assess, counts, tickets, write_project

ALL_GATES = """[gates]
no_decay = true
max_forecast_faults = {}
max_median_fix_days = {}
max_open_critical = {}
max_data_age_days = {}
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("planted", "verdict"),
    [
        ({}, "steady"),
        ({"slope": -1.5}, "improving"),
        ({"slowing": -2.0}, "improving"),
        ({"slope": 1.5}, "worsening"),
        ({"slowing": 2.0}, "watch"),
        ({"slope": 1.5, "slowing": -2.0}, "watch"),
        ({"per_day": 0.012}, "not-enough-evidence"),
    ],
)
def test_planted_histories_get_their_verdict(tmp_path, planted, verdict):
    assert assess(write_project(tmp_path, tickets(**{"per_day": 1} | planted))).verdict == verdict


@pytest.mark.parametrize("monthly", [[30] * 21 + [150] * 3, [10] * 3 + [100] * 3])
def test_a_surge_is_not_taken_for_scatter(tmp_path, monthly):
    folder = write_project(
        tmp_path, counts(*monthly), tables="[gates]\nno_decay = true", faults='unit = "month"'
    )
    report = assess(folder)
    assert (report.verdict, report.gates[0].outcome) == ("worsening", "failed")
    assert report.reliability.recent.later_rate == pytest.approx(monthly[-1])


@pytest.mark.slow
def test_a_component_that_surged_late_in_the_window_is_heating_up(tmp_path):
    rows = tickets(per_day=1, components=tuple("abcdefghij"))
    surge = [
        row | {"id": f"s{row['id']}", "component": "c"}
        for row in tickets(seed=1, per_day=1)
        if row["opened"] > "2023-04-23"
    ]
    assert assess(write_project(tmp_path, rows)).components.heating_up == []
    assert assess(write_project(tmp_path, rows + surge)).components.heating_up == ["c"]


@pytest.mark.slow
def test_a_steady_history_gets_no_count_of_faults_remaining(tmp_path):
    for seed in range(5):
        assert assess(write_project(tmp_path, tickets(seed))).reliability.credible_remaining is None


def test_recent_years_decide_rather_than_the_whole_life(tmp_path):
    monthly = counts(*range(1, 100), *range(100, 52, -2))
    report = assess(write_project(tmp_path, monthly, faults='unit = "month"'))
    assert (report.reliability.trend.direction, report.verdict) == ("decay", "improving")


@pytest.mark.slow
def test_an_export_without_open_faults_earns_no_good_verdict_and_passes_no_gate(tmp_path):
    closed = [ticket for ticket in tickets(per_day=5, slope=-1.5) if ticket["closed"]]
    report = assess(write_project(tmp_path, closed, tables="[gates]\nmax_open_critical = 0"))
    assert report.verdict == "not-enough-evidence"
    assert [gate.outcome for gate in report.gates] == ["unknown"]
    vouched = assess(
        write_project(tmp_path, closed, "complete_export = true", "[gates]\nmax_open_critical = 0")
    )
    assert (vouched.verdict, vouched.gates[0].outcome, vouched.warnings) == (
        "improving",
        "passed",
        [],
    )


@pytest.mark.slow
def test_neither_rewinding_nor_one_open_ticket_hides_missing_open_faults(tmp_path):
    rows = tickets(per_day=3)
    closed = [ticket for ticket in rows if ticket["closed"]]
    for report in (
        assess(write_project(tmp_path, closed), dt.date(2023, 6, 1)),
        assess(write_project(tmp_path, [*closed, rows[-1]])),
    ):
        assert report.data.open > 0
        assert report.verdict == "not-enough-evidence"


def test_a_year_mistyped_into_the_future_earns_no_verdict_and_no_fresh_data(tmp_path):
    rows = tickets()
    rows[-1] |= {"opened": "2024-06-20 10:00:00", "closed": ""}
    report = assess(
        write_project(tmp_path, rows, tables="[gates]\nmax_data_age_days = 9"),
        today=dt.date(2023, 7, 1),
    )
    assert (report.verdict, report.gates[0].outcome) == ("not-enough-evidence", "unknown")
    assert f"row {len(rows) + 1} " in next(
        w.message for w in report.warnings if w.code == "late-dates"
    )


@pytest.mark.parametrize(
    ("scale", "setting", "outcome"),
    [
        ("123", "", "unknown"),
        ("123", 'critical = ["1"]', "failed"),
        ("123", 'critical = ["one"]', "unknown"),
        ("123", "critical = []", "passed"),
        (["major", "minor", "trivial"], "", "passed"),
    ],
)
def test_the_critical_gate_does_not_guess_at_an_unknown_scale(tmp_path, scale, setting, outcome):
    rows = [row | {"severity": scale[row["id"] % 3]} for row in tickets(per_day=1)]
    report = assess(
        write_project(tmp_path, rows, tables="[gates]\nmax_open_critical = 0", faults=setting)
    )
    assert report.gates[0].outcome == outcome


def test_the_fix_time_gate_fails_when_most_recent_faults_stay_open(tmp_path):
    rows = [row | {"closed": ""} if row["opened"] > "2022-09" else row for row in tickets()]
    report = assess(write_project(tmp_path, rows, tables="[gates]\nmax_median_fix_days = 60"))
    assert report.fix_time.median_days < 60
    assert report.gates[0].outcome == "failed"


def test_a_quiet_export_without_open_faults_is_only_queried(tmp_path):
    closed = [ticket for ticket in tickets(per_day=0.1) if ticket["closed"]]
    assert [w.code for w in assess(write_project(tmp_path, closed)).warnings] == ["all-closed"]


@pytest.mark.parametrize(("top", "decision"), [("", "unknown"), ("complete_export = true", "go")])
def test_an_export_with_nothing_open_gets_no_go_until_it_is_called_whole(tmp_path, top, decision):
    closed = [ticket for ticket in tickets(per_day=0.1) if ticket["closed"]]
    project = write_project(
        tmp_path, closed, top, "[gates]\nmax_open_critical = 0", releases=["1.0,2021-06-01,"]
    )
    report = assess(project)
    assert (report.gates[0].outcome, report.review.decision) == ("passed", decision)


@pytest.mark.slow
def test_gates_pass_at_their_limit_and_fail_past_it(tmp_path):
    rows, today = tickets(), dt.date(2023, 7, 1)
    free = assess(write_project(tmp_path, rows))
    values = [
        free.forecast.expected,
        free.fix_time.recent_median_days,
        sum(not row["closed"] and row["severity"] == "critical" for row in rows),
        (today - free.as_of).days,
    ]
    for shift, outcome in ((0, "passed"), (-1, "failed")):
        tables = ALL_GATES.format(*(value + shift for value in values))
        gates = assess(write_project(tmp_path, rows, tables=tables), today=today).gates
        assert [(gate.value, gate.outcome) for gate in gates[1:]] == [(v, outcome) for v in values]


def test_a_later_as_of_does_not_make_old_data_fresh(tmp_path):
    folder = write_project(
        tmp_path, tickets(), "as_of = 2024-01-01", "[gates]\nmax_data_age_days = 30"
    )
    assert assess(folder, today=dt.date(2024, 1, 2)).gates[0].outcome == "failed"


def test_gates_that_cannot_be_evaluated_do_not_pass(tmp_path):
    report = assess(write_project(tmp_path, counts(2, 1), tables=ALL_GATES.format(99, 99, 99, 99)))
    unknown = {gate.key for gate in report.gates if gate.outcome == "unknown"}
    assert unknown >= {"no_decay", "max_median_fix_days", "max_open_critical", "max_data_age_days"}


def test_a_rewound_report_equals_one_built_from_data_cut_at_that_date(tmp_path):
    rows, day = tickets(slope=-0.5), "2022-11-15"
    releases = ["1.0,2021-06-01,", "1.1,2022-02-01,", "1.2,2022-09-01,", "2.0,2023-03-01,"]
    cut = [
        row | {"closed": row["closed"] if row["closed"][:10] <= day else ""}
        for row in rows
        if row["opened"][:10] <= day
    ]
    whole = write_project(tmp_path / "whole" / "p", rows, releases=releases)
    rewound = assess(whole, dt.date.fromisoformat(day))
    fresh = assess(
        write_project(tmp_path / "cut" / "p", cut, f"as_of = {day}", releases=releases[:3])
    )
    # The files differ, and the accounting says so.
    of_the_file = {"inputs_sha256": True, "data": {"rows", "excluded"}}
    assert rewound.model_dump(exclude=of_the_file) == fresh.model_dump(exclude=of_the_file)
    assert sum(rewound.data.excluded.values()) == len(rows) - len(cut)


def test_last_time_is_what_a_report_on_that_day_said(tmp_path):
    folder = write_project(tmp_path, tickets(), releases=["1.0,2022-01-01,", "1.1,2023-03-01,"])
    since, then = assess(folder).since, assess(folder, dt.date(2023, 3, 1))
    assert (since.release, since.then.as_of) == ("1.1", then.as_of)
    assert (since.then.verdict, since.then.faults, since.then.open) == (
        then.verdict,
        then.data.faults,
        then.data.open,
    )
    assert since.then.expected == then.forecast.expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('model = "gama"', r"reliability\.model.*gamma"),
        (
            'model = "gamma"\nparameters = { total = 9 }',
            r"reliability\.parameters.*total, shape, rate",
        ),
        (
            'model = "log-poisson"\nparameters = { initial_intensity = 9, decay = -1 }',
            "could not have come",
        ),
    ],
)
def test_a_badly_pinned_curve_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        assess(write_project(tmp_path, counts(5, 4, 3), tables=f"[reliability]\n{table}"))
