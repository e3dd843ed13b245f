import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from reportgen.assessments.portability import assess
from reportgen.manifest.questions import Portability
from reportgen.models.porting import Hazard
from reportgen.sources.history import Gaps
from tests.assessments.planted import START, counts, intervals, longest_list, tickets
from tests.published import load

PLANTED = Hazard(upstream_rate=0.2, own_rate=0.05, settling=0.04, own_faults=80)
GAPS = 1 / PLANTED.rate(np.arange(1, 61))


def test_system_1_as_a_port():
    data = load("sys1")
    result = assess(intervals(data.gaps, data.quiet), Portability())
    assert result.sse == pytest.approx(9.78118e7, rel=1e-5)
    assert result.upstream_importance == pytest.approx(0.913, abs=5e-4)
    assert result.importance_range.low < 0.5 < 0.913 < result.importance_range.high < 1
    assert (result.own_faults_bound, result.own_hazard_share) == ("lower", 0)
    assert (result.direction, result.laplace_curve[-1].failure) == ("growth", 136)
    assert result.laplace_curve[-1].value == pytest.approx(-9.1067, abs=1e-4)
    assert result.reliability_curve[15].reliability == pytest.approx(np.exp(-1))
    assert result.likelihood.aic < result.likelihood.constant_aic
    assert {one.source for one in result.settings} == {"assumed"}


def test_the_split_is_withheld_unless_the_data_is_declared_a_port():
    result = assess(intervals(GAPS), None)
    assert not result.is_port
    assert result.parameters.own_faults == pytest.approx(80, rel=0.02)
    split = [result.upstream_importance, result.importance_range, result.upstream_hazard_share]
    assert [*split, result.own_hazard_share, result.likelihood.upstream_importance] == [None] * 5


def test_how_much_longer_follows_the_planted_hazard():
    costs = {"fix_cost": 1, "field_cost": 5, "porting_cost": 4, "service_time": 40}
    result = assess(intervals(GAPS), Portability(target_mtbf=2, **costs))
    rates = PLANTED.rate(np.arange(61, 122))
    times = np.r_[0, np.cumsum(1 / rates[:-1])]
    more = np.argmax(1 / rates >= 2)
    assert (result.target.case, result.target.more_failures) == ("ahead", more)
    assert result.target.more_time == pytest.approx(times[more], rel=0.01)
    best = np.argmin(np.arange(61) + 4 * times + 5 * 40 * rates)
    assert (result.least_cost.case, result.least_cost.more_failures) == ("continue", best)
    dear = costs | {"porting_cost": result.least_cost.break_even_porting_cost * 1.01}
    other = assess(intervals(GAPS), Portability(target_mtbf=100, **dear))
    assert (other.least_cost.case, other.target.case) == ("stop", "never")


def test_a_porting_log_is_used_beside_other_data():
    history = replace(counts([1, 1], [3, 4]), porting_log=Gaps(GAPS))
    result = assess(history, Portability(path="port.csv", target_mtbf=0.1))
    assert (result.source, result.failures, result.target.case) == ("porting_log", 60, "reached")


def test_ticket_filters_combine():
    port = 10 + np.cumsum(GAPS)
    labels = [("ARM", "bug")] * 61 + [("arm",)] * 20 + [()] * 20
    platform = ["Linux"] * 61 + ["Windows"] * 20 + ["Linux"] * 20
    opened = np.r_[5, port, np.linspace(0, 30, 40)]
    history = tickets(opened, np.ones(101), port[-1], labels=labels, platform=platform)
    since = START + dt.timedelta(10)
    result = assess(history, Portability(labels=["arm"], platform="linux", since=since))
    assert [point.observed for point in result.gaps] == pytest.approx(GAPS)
    assert "widen the filter" in assess(history, Portability(components=["none"])).reason
    assert "porting log" in assess(history, None).reason


def test_a_log_and_a_filter_exclude_each_other():
    with pytest.raises(ValidationError, match="keep one"):
        Portability(path="port.csv", labels=["arm"])


def test_a_long_log_gives_short_series():
    result = assess(intervals(np.random.default_rng(0).exponential(1, 5000)), None)
    assert longest_list(result) <= 200
    assert result.mtbf == pytest.approx(1, rel=0.2)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.sampled_from([0, 1e-3, 1, 2, 1e5]), min_size=8, max_size=25), st.integers(0, 1))
def test_any_log_fits_no_worse_than_its_mean(gaps, quiet):
    result = assess(intervals(gaps, quiet * 1e3), Portability())
    if len(gaps) < 10 or np.count_nonzero(gaps) < 5:
        assert "needs 10 failures" in result.reason
    else:
        assert result.sse <= np.var(gaps) * len(gaps) * 1.001 + 1e-6 * max(gaps) ** 2
        assert result.importance_range.low <= result.upstream_importance
