import numpy as np
import pytest

from reportgen.assessments.platforms import assess
from tests.assessments.planted import counts, tickets


def test_planted_share_trend_and_fix_time_are_recovered():
    random = np.random.default_rng(0)
    platform = ["Linux"] * 600 + ["Windows"] * 400 + [""] * 200
    opened = np.r_[random.uniform(0, 730, 800), random.uniform(548, 730, 400)]
    days = random.exponential(np.r_[[10] * 600, [40] * 600])
    result = assess(tickets(opened, days, 730, platform=platform))
    linux, windows = result.platforms
    assert (result.named, result.unnamed, linux.share, windows.share) == (1000, 200, 0.6, 0.4)
    assert (linux.change.direction, windows.change.direction) == ("steady", "rising")
    assert (result.fastest, result.slowest) == ("Linux", "Windows")
    assert windows.fix_times.median_days == pytest.approx(40 * np.log(2), rel=0.2)


def test_without_close_dates_the_shares_stand():
    result = assess(tickets([0, 0, 0], [np.nan] * 3, 1, platform=["Linux", "macOS", "macOS"]))
    assert [(one.name, one.series, one.fix_times) for one in result.platforms] == [
        ("macOS", [2], None),
        ("Linux", [1], None),
    ]
    assert result.fix_time_p_value is None


def test_one_platform_is_no_comparison():
    assert "two or more" in assess(tickets([0, 1], [1, 1], 5, platform=["Linux", ""])).reason
    assert "tickets" in assess(counts([1], [1])).reason
