from dataclasses import replace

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


def two_platforms(linux, windows, windows_days=10, **columns):
    """Each has steady reports over two years, and this many more in the last half year."""
    random = np.random.default_rng(1)
    parts = [
        np.r_[random.uniform(0, 730, 200), random.uniform(548, 730, n)] for n in (linux, windows)
    ]
    platform = np.repeat(["Linux", "Windows"], [len(part) for part in parts])
    days = random.exponential(np.where(platform == "Windows", windows_days, 10))
    return tickets(np.concatenate(parts), days, 730, platform=platform, **columns)


@pytest.mark.parametrize(
    ("extra", "windows_days", "directions", "behind"),
    [
        ((0, 0), 10, ("steady", "steady"), None),
        ((0, 150), 10, ("steady", "rising"), "Windows"),
        ((150, 0), 50, ("rising", "steady"), "Linux"),
        ((0, 0), 50, ("steady", "steady"), "Windows"),
        ((150, 150), 10, ("rising", "rising"), None),
    ],
)
def test_which_platform_is_behind(extra, windows_days, directions, behind):
    result = assess(two_platforms(*extra, windows_days))
    found = {one.name: one.direction for one in result.platforms}
    assert ((found["Linux"], found["Windows"]), result.behind) == (directions, behind)


def test_the_time_between_faults():
    history = two_platforms(0, 0)
    frame, result = history.faults.frame, assess(history)
    for one in result.platforms:
        assert one.mtbf == 365 / ((frame.platform == one.name) & (frame.opened >= 365)).sum()
        assert one.model_mtbf == pytest.approx(730 / 200, rel=0.3)
        assert one.open_critical is None
    assert (result.inferred, result.architectures) == (False, [])


def test_an_inferred_architecture_can_be_the_one_behind():
    history = two_platforms(75, 75, architecture=(["x86-64"] * 200 + ["arm64"] * 75) * 2)
    result = assess(replace(history, faults=replace(history.faults, platform_inferred=True)))
    assert [(one.name, one.faults) for one in result.architectures] == [
        ("x86-64", 400),
        ("arm64", 150),
    ]
    assert (result.behind, result.inferred) == ("arm64", True)


def test_a_platform_of_a_quicker_era_puts_no_later_one_behind():
    random = np.random.default_rng(0)
    opened = np.r_[random.uniform(0, 1000, 200), random.uniform(0, 3000, 1200)]
    platform = ["Solaris"] * 200 + ["Linux", "Windows"] * 600
    days = random.exponential(np.where(opened < 1000, 5, 50))
    result = assess(tickets(opened, days, 3000, platform=platform))
    assert (result.fastest, result.behind) == ("Solaris", None)
