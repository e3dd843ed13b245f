import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reportgen.models.survival import compare_speeds, kaplan_meier, log_rank

samples = st.lists(st.tuples(st.integers(0, 15), st.booleans()), min_size=1, max_size=40)


def censored(days, ended):
    return stats.CensoredData(uncensored=days[ended], right=days[~ended])


def draw(seed, size=200):
    random = np.random.default_rng(seed)
    days, watched = random.exponential(20, size).round(), random.uniform(0, 60, size).round()
    return np.minimum(days, watched), days <= watched


@given(samples)
def test_kaplan_meier_equals_scipy(sample):
    days, ended = (np.array(column) for column in zip(*sample, strict=True))
    curve, expected = kaplan_meier(days, ended), stats.ecdf(censored(days, ended)).cdf
    for day in range(days.max() + 1):
        assert curve.ended_by(day) == pytest.approx(expected.evaluate(day))


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_median_interval_is_where_scipys_band_crosses_one_half():
    days, ended = draw(1)
    band = stats.ecdf(censored(days, ended)).sf.confidence_interval(0.9, method="log-log")
    expected = tuple(edge.quantiles[edge.probabilities <= 0.5][0] for edge in band)
    assert kaplan_meier(days, ended).median_interval() == expected


def test_what_was_not_watched_is_not_reached():
    curve = kaplan_meier([1, 5, 5, 5], [True, False, False, False])
    assert (curve.quantile(0.5), curve.ended_by(5), curve.ended_by(7)) == (None, 0.25, None)
    assert kaplan_meier([1, 2], [True, True]).ended_by(90) == 1


def test_exactly_one_half_reaches_the_median():
    for size in range(2, 60, 2):
        assert kaplan_meier(np.arange(size), np.ones(size)).quantile(0.5) == size / 2 - 1


@pytest.mark.parametrize("seed", range(3))
def test_log_rank_equals_scipy(seed):
    days, ended = draw(seed)
    second = np.arange(len(days)) % 3 == 0
    expected = stats.logrank(*(censored(days[part], ended[part]) for part in (second, ~second)))
    test = log_rank(days, ended, second.astype(int))
    assert (test.statistic, test.p_value) == pytest.approx((expected.statistic**2, expected.pvalue))


def test_log_rank_of_four_like_groups_holds_its_level():
    tests = [log_rank(*draw(seed), np.arange(200) % 4) for seed in range(400)]
    assert {test.degrees for test in tests} == {3}
    assert 0.02 < np.mean([test.p_value < 0.05 for test in tests]) < 0.08


def test_batches_that_share_their_luck_raise_no_false_alarms():
    batches, ended = np.arange(1200) // 50, np.ones(1200, bool)
    plain, robust = [], []
    for seed in range(200):
        random = np.random.default_rng(seed)
        days = random.exponential(random.lognormal(0, 0.5, 24)[batches])
        plain.append(log_rank(days, ended, (batches >= 12).astype(int)).p_value < 0.05)
        robust.append(compare_speeds(days, ended, batches >= 12, batches)[1] < 0.05)
    assert np.mean(robust) <= 0.07 < 0.3 < np.mean(plain)
