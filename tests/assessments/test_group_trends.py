"""Components and platforms share one rule for a trend, and groups one for comparing fix times."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.assessments import components, platforms
from reportgen.assessments.fix_time.durations import Fixes, compare_groups
from reportgen.assessments.shared.rate_changes import ticket_changes
from reportgen.manifest.questions import Components
from tests.assessments.planted import counts, tickets


def grouped(openings, span, **columns):
    """Tickets whose platform and component are both their key in `openings`."""
    names = [name for name, times in openings.items() for _ in times]
    opened = np.concatenate(list(openings.values()))
    parts = [(name,) for name in names]
    return tickets(opened, np.ones(len(names)), span, platform=names, components=parts, **columns)


def arrivals(random, span, total, slope=0.0):
    """About `total` times, whose rate grows by e^slope over the span."""
    daily = np.exp(slope * np.linspace(0, 1, span))
    days = np.repeat(np.arange(span), random.poisson(total * daily / daily.sum()))
    return np.r_[0.0, days + random.random(len(days))]


def changes_of(history, trust="all"):
    found = components.assess(history, Components(), trust).components
    return {one.name: one.change for one in found}


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.integers(0, 999),
    st.sampled_from([30, 300, 900, 2000]),
    st.lists(st.tuples(st.sampled_from([3, 30, 400]), st.floats(-4, 4)), min_size=2, max_size=9),
    st.sampled_from(["all", "rises", "none"]),
)
def test_the_same_tickets_have_one_trend_as_a_platform_and_as_a_component(seed, span, kinds, trust):
    random = np.random.default_rng(seed)
    history = grouped(
        {f"g{n}": arrivals(random, span, *kind) for n, kind in enumerate(kinds)}, span
    )
    parts = components.assess(history, Components(), trust)
    systems = platforms.assess(history, trust).platforms
    assert {one.name: one.change for one in systems} == {c.name: c.change for c in parts.components}
    for direction, names in (("rising", parts.heating_up), ("falling", parts.cooling_down)):
        assert {one.name for one in systems if one.direction == direction} == set(names)


@pytest.mark.parametrize(("slope", "direction"), [(1.3, "rising"), (-1.3, "falling")])
def test_a_gradual_trend_is_found_in_tickets_and_in_counts_with_its_period(slope, direction):
    random = np.random.default_rng(0)
    openings = {"slow": arrivals(random, 728, 3000, slope), "even": arrivals(random, 728, 3000)}
    weekly = {name: np.histogram(times, 104, (0, 728))[0] for name, times in openings.items()}
    for history in (grouped(openings, 728), counts([1] * 104, sum(weekly.values()), **weekly)):
        found = changes_of(history)
        assert 1 / 1.5 < found["slow"].ratio < 1.5
        assert (found["slow"].direction, found["slow"].since.time) == (direction, 0)
        assert (found["even"].direction, found["even"].since) == ("steady", None)


@pytest.mark.parametrize(
    ("trust", "trends"),
    [
        ("all", ["rising", "falling", "steady"]),
        ("rises", ["rising", None, None]),
        ("none", [None, None, None]),
    ],
)
def test_only_the_trends_that_a_doubt_cannot_explain_stand(trust, trends):
    random = np.random.default_rng(0)
    slopes = {"up": 4, "down": -4, "even": 0}
    history = grouped({name: arrivals(random, 728, 900, s) for name, s in slopes.items()}, 728)
    found = changes_of(history, trust)
    assert [found[name].trend for name in slopes] == trends
    assert (platforms.assess(history, trust).fix_time_p_value is None) == (trust != "all")


def test_a_bulk_import_heats_no_component():
    random = np.random.default_rng(0)
    old, new = arrivals(random, 728, 200), np.linspace(700, 700.9, 300)
    openings = {"other": arrivals(random, 728, 200), "moved": np.r_[old, new]}
    imported = np.isin(np.concatenate(list(openings.values())), new)
    assert changes_of(grouped(openings, 728))["moved"].direction == "rising"
    assert changes_of(grouped(openings, 728, imported=imported))["moved"].direction == "steady"


@pytest.mark.slow
def test_few_steady_bursty_projects_have_a_part_that_rises():
    random, alarms = np.random.default_rng(0), 0
    for _ in range(200):
        weekly = random.negative_binomial(2, 0.4, (5, 104))
        days = [7 * np.repeat(np.arange(104), row) + 7 * random.random(row.sum()) for row in weekly]
        history = grouped(dict(zip("abcde", days, strict=True)), 728)
        groups = [(history.faults.frame["platform"] == name).to_numpy() for name in "abcde"]
        changes = ticket_changes(history, history.faults, groups, "all")[1]
        alarms += any(change.direction == "rising" for change in changes)
    assert alarms <= 0.05 * 200


@settings(max_examples=40)
@given(
    st.integers(0, 999),
    st.lists(
        st.tuples(st.integers(10, 80), st.floats(1, 4), st.floats(0.3, 3)), min_size=2, max_size=5
    ),
)
def test_the_slowest_and_fastest_groups_have_the_extreme_medians(seed, kinds):
    random = np.random.default_rng(seed)
    # An odd number of fixed tickets, whose Kaplan–Meier median is the plain one.
    days = {
        f"g{n}": random.lognormal(mu, sigma, size | 1) for n, (size, mu, sigma) in enumerate(kinds)
    }
    groups = {
        name: Fixes.of(tickets(np.zeros(len(each)), np.minimum(each, 1e5), 2e5).faults, 2e5)
        for name, each in days.items()
    }
    test, medians = compare_groups(groups), {name: np.median(each) for name, each in days.items()}
    assert (test.fastest, test.slowest) == (
        min(medians, key=medians.get),
        max(medians, key=medians.get),
    )
