import datetime as dt

import numpy as np
import pandas as pd
import pytest

from reportgen.assessments.forecast import assess, openings
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.results.base import Skipped
from reportgen.sources.history import Accounting, Gaps, History, Periods, Tickets
from reportgen.sources.read import history_at, read_source
from reportgen.sources.releases.known import CALENDAR, known_releases
from reportgen.timeline import Timeline

START = dt.date(2020, 3, 1)


def history(faults, timeline, span, openings_span=None):
    accounting = Accounting("faults.csv", "CSV", 0, 0, {}, {})
    openings_span = span if openings_span is None else openings_span
    no_releases, _ = known_releases((), None, None, CALENDAR, START)
    return History(faults, timeline, span, openings_span, None, None, accounting, no_releases)


def tickets(opened, span, openings_span=None):
    frame = pd.DataFrame({"opened": np.sort(np.array(opened, float))})
    return history(Tickets(frame, False), Timeline("day", START), span, openings_span)


def counts(faults, unit="period", lengths=None, start=None):
    lengths = np.ones(len(faults)) if lengths is None else np.array(lengths, float)
    return history(Periods(lengths, np.array(faults)), Timeline(unit, start), lengths.sum())


def intervals(gaps, quiet=0.0, unit="second", start=None):
    return history(Gaps(np.array(gaps, float), quiet), Timeline(unit, start), sum(gaps) + quiet)


def steady(days, per_day=1.0):
    return np.random.default_rng(0).uniform(0, days, round(days * per_day))


AWKWARD = {
    "no faults": counts([0, 0, 0]),
    "long silence": counts([0] * 200, "week"),
    "level": counts([5, 5, 5, 5]),
    "level for years": counts([5] * 60, "month", start=START),
    "doubling": counts([1, 2, 4, 8, 16]),
    "one period": counts([7], "year", start=START),
    "unequal periods": counts([11, 7, 8, 3, 4, 2, 4, 5, 1], "month", [2] * 5 + [1, 1, 1, 0.1]),
    "one ticket": tickets([0.4], 1),
    "no tickets": tickets([], 30),
    "one failure": intervals([12]),
    "ties": intervals([0, 0, 5, 0, 0, 0, 3, 0]),
    "dated hours": intervals([30] * 500, unit="hour", start=START),
    "silent year": tickets(steady(400), 765),
    "only an import": tickets([0.5] * 3000, 200),
    "import on the last day": tickets([*steady(400), *[399.5] * 3000], 400),
}


@pytest.mark.parametrize("horizon", [None, 0.01, 2.5, 1000])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_histories_get_ordered_intervals_of_some_width(name, horizon):
    result, outlook = assess(AWKWARD[name], horizon)
    for point in [result, *result.path[1:], *result.backtest.records]:
        assert 0 <= point.low <= point.likely_low <= point.expected
        assert point.expected <= point.likely_high <= point.high
        assert point.likely_low < point.likely_high
    path = pd.DataFrame([point.model_dump() for point in result.path])
    assert (path.diff().dropna() >= 0).all(axis=None)
    assert (path.iloc[0].drop("time") == 0).all()
    assert result.expected == pytest.approx(outlook.expected(np.array([result.horizon]))[0])


@pytest.mark.parametrize(
    ("data", "horizon"),
    [
        (tickets(steady(400), 400), 91),
        (tickets(steady(40), 40), 40),
        (counts([3] * 60, "week"), 13),
        (counts([3] * 60, "month"), 3),
        (counts([3] * 60, "day", [30.4] * 60), 91.2),
        (counts([3] * 6, "year"), 1),
        (counts([3] * 60), 7),
        (counts([3] * 3), 1),
        (intervals([887] * 100), 11000),
        (intervals([30] * 500, unit="hour", start=START), 91 * 24),
    ],
)
def test_default_horizon(data, horizon):
    assert assess(data, None)[0].horizon == pytest.approx(horizon)


def test_starts_where_the_known_openings_end():
    opened = steady(500, 2)
    result, _ = assess(tickets(opened, 900, openings_span=500), None)
    assert result.start.date == START + dt.timedelta(500)
    assert result.end.date == START + dt.timedelta(591)
    assert result.previous == (opened >= 409).sum()
    assert result.low < 2 * 91 < result.high


def test_no_previous_figure_for_a_horizon_longer_than_the_history():
    assert assess(counts([4, 5, 6]), 3)[0].previous == 15
    assert assess(counts([4, 5, 6]), 4)[0].previous is None


def test_a_silent_year_lowers_the_forecast_without_ruling_faults_out():
    result, outlook = assess(AWKWARD["silent year"], None)
    assert result.low == 0
    assert result.expected < 10
    assert outlook.quantile(np.array([3650.0]), 0.95)[0] > 2 * result.high


def test_each_record_is_the_forecast_from_the_history_cut_at_its_origin():
    opened = steady(1000)
    records = assess(tickets(opened, 1000), None)[0].backtest.records
    assert [record.origin for record in records] == list(range(272, 1000, 91))
    for record in records:
        then, _ = assess(tickets(opened[opened < record.origin], record.origin), None)
        assert (record.low, record.high, record.naive) == (then.low, then.high, then.previous)
        assert record.expected == pytest.approx(then.expected)
        assert record.actual == ((opened >= record.origin) & (opened < record.origin + 91)).sum()


@pytest.mark.parametrize(
    "build",
    [
        lambda more: tickets([*steady(1000), *[950.5] * more], 1000),
        lambda more: counts([4, 9, 6] * 12 + [5, 5 + more, 5], "month", start=START),
        lambda more: intervals([3, 9, 6] * 40 + [0] * more, 5),
    ],
)
def test_nothing_after_an_origin_changes_its_forecast(build):
    calm, stormy = (assess(build(more), None)[0].backtest.records for more in (0, 500))
    assert stormy[-1].actual == calm[-1].actual + 500
    assert [r.model_dump(exclude={"actual"}) for r in calm] == [
        r.model_dump(exclude={"actual"}) for r in stormy
    ]


def test_the_scores_are_those_of_the_records():
    backtest = assess(tickets(steady(3000), 3000), None)[0].backtest
    past = pd.DataFrame([record.model_dump() for record in backtest.records])
    errors = (past.expected - past.actual).abs()
    assert backtest.count == len(past) == 24
    assert backtest.typical_error == pytest.approx(errors.mean())
    assert backtest.error_ratio == pytest.approx(
        errors.sum() / (past.naive - past.actual).abs().sum()
    )
    assert backtest.coverage_90 == past.actual.between(past.low, past.high).mean()
    assert backtest.coverage_50 == past.actual.between(past.likely_low, past.likely_high).mean()
    assert backtest.trust == "good"


def test_a_short_history_is_untested():
    backtest = assess(tickets(steady(200), 200), None)[0].backtest
    assert (backtest.count, backtest.trust, backtest.coverage_90) == (0, "untested", None)


def test_a_rate_that_keeps_outrunning_the_forecast_earns_poor_trust():
    faults = 2 ** np.arange(24)
    assert assess(counts(faults, "month"), None)[0].backtest.trust == "poor"


def test_the_track_record_of_counts_splits_no_period():
    backtest = assess(counts([4, 9, 6] * 8, "month"), 0.4)[0].backtest
    assert backtest.horizon == 1
    assert [record.actual for record in backtest.records[-3:]] == [4, 9, 6]


@pytest.mark.parametrize(
    ("data", "horizon", "remedy"),
    [
        (intervals([0, 0]), None, "add more history"),
        (counts([1, 2]), 1e300, "lower it"),
    ],
)
def test_says_what_is_lacking(data, horizon, remedy):
    result, outlook = assess(data, horizon)
    assert isinstance(result, Skipped)
    assert remedy in result.reason
    # A bad horizon is no lack of data: the other questions still get their forecast.
    assert (outlook is None) == (horizon is None)


def test_a_real_track_record_matches_the_rewound_report(corpus):
    compared = 0
    for found in find_projects([corpus]):
        source = read_source(load_project(found))
        now = history_at(source, None)
        record = assess(now, None)[0].backtest.records[-4]
        then = history_at(source, now.timeline.date_at(record.origin - 1))
        assert then.openings_span == record.origin, found.slug
        # A ticket later ruled a duplicate still counts in the rewound history.
        if openings(then).total == openings(now).until(record.origin).total:
            assert assess(then, None)[0].expected == pytest.approx(record.expected), found.slug
            compared += 1
    assert compared
