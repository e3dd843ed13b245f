import numpy as np
import pytest
from scipy import stats

from reportgen.models.data import Counts
from reportgen.models.trend.rate_change import holm, rate_change_p_value


def test_even_counts_get_the_exact_binomial_test():
    p_value = rate_change_p_value(Counts([1] * 6, [2] * 6), Counts([1] * 6, [5] * 6))
    assert p_value == pytest.approx(stats.binomtest(30, 42).pvalue)


def test_windows_may_differ_in_length():
    assert rate_change_p_value(Counts([2] * 3, [40] * 3), Counts([1] * 3, [20] * 3)) > 0.9


def test_bursty_steady_counts_hold_the_level():
    rows = np.random.default_rng(0).negative_binomial(3, 0.1, (1000, 2, 6))
    p_values = [rate_change_p_value(*(Counts([1] * 6, half) for half in row)) for row in rows]
    assert 0.02 < np.mean(np.less(p_values, 0.05)) < 0.065


def test_holm():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])
