import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.assessments import components
from reportgen.manifest.questions import Components
from tests.assessments.planted import counts, intervals, tickets
from tests.published import TOMCAT, load


def assess(history, **settings):
    return components.assess(history, Components(**settings))


def project(names, opened=None, **columns):
    opened = np.random.default_rng(0).uniform(0, 730, len(names)) if opened is None else opened
    return tickets(opened, np.ones(len(names)), 731, components=names, **columns)


def test_importance_follows_the_counts_and_no_one_is_named():
    names = [("core",)] * 500 + [("ui",)] * 200 + [("core", "docs")] * 100 + [()] * 50
    people = np.resize(["ann", "ann", "ann", "bob", "cy", ""], 850)
    history = project(
        names,
        severity=np.resize(["blocker", "minor"], 850),
        platform=np.resize(["Linux", "Linux", "Windows", "", "", ""], 850),
        reporter=people,
        assignee=people,
    )
    result = assess(history)
    assert [(one.name, one.faults, one.share) for one in result.components] == [
        ("core", 600, 0.75),
        ("ui", 200, 0.25),
        ("docs", 100, 0.125),
    ]
    assert (result.named, result.unnamed, result.several) == (800, 50, 100)
    importance = [one.importance for one in result.components]
    assert importance == pytest.approx([1, 1 / 3, 1 / 6], abs=0.05)
    assert result.influence == pytest.approx(np.mean(importance))
    assert result.network.missing == []
    assert result.network.inputs[1].meaning == "faults on Linux"
    assert result.network.explained > 0.99
    assert '"ann"' not in result.model_dump_json()
    assert result == assess(history)
    listed = assess(history, platform="Plan 9", experienced_fixers=["nobody"]).network
    assert [one.id for one in listed.missing] == ["platform", "experienced_fixers"]


def test_small_components_are_pooled_and_a_ticket_counts_once_there():
    names = [("big",)] * 50 + [(f"a{at}", f"b{at}") for at in range(30)]
    result = assess(project(names), limit=2)
    assert [(one.name, one.faults, one.pooled) for one in result.components] == [
        ("big", 50, 0),
        ("All others", 30, 60),
    ]


def test_a_planted_rise_and_fall_are_found():
    random = np.random.default_rng(0)
    spans = {"hot": (549, 731), "cold": (367, 549), "even": (0, 731)}
    opened = [np.r_[random.uniform(0, 731, 100), random.uniform(*at, 80)] for at in spans.values()]
    result = assess(project([(name,) for name in spans for _ in range(180)], np.ravel(opened)))
    assert (result.heating_up, result.cooling_down) == (["hot"], ["cold"])


def test_tomcat_counts_by_component():
    parts = {name: load(name).faults.astype(int) for name in TOMCAT}
    lengths = load(TOMCAT[0]).lengths
    result = assess(counts(lengths, sum(parts.values()), "month", **parts))
    assert [one.id for one in result.network.inputs] == ["all_faults", "time"]
    assert len(result.network.missing) == 4
    for one in result.components:
        assert one.faults == sum(one.series) == parts[one.name].sum()
        assert one.importance == pytest.approx(one.target, abs=0.05)


def test_too_little_says_what_is_lacking():
    for history in (project([()] * 5), project([("one",)] * 5), intervals([1]), counts([1], [2])):
        assert "component column" in assess(history).reason
    single = assess(counts([1], [30], a=[10], b=[20]))
    assert (single.windows, single.influence, single.network.status) == (None, None, "skipped")


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 9), st.sets(st.sampled_from("abcd"))), min_size=1))
def test_any_tickets_are_counted_in_their_components(rows):
    opened, names = [day for day, _ in rows] * 3, [tuple(sorted(held)) for _, held in rows] * 3
    result = assess(tickets(opened, np.zeros(len(names)), max(opened) + 1, components=names))
    expected = {name: sum(name in held for held in names) for name in set().union(*names)}
    if len(expected) < 2:
        assert result.status == "skipped"
    else:
        assert {one.name: sum(one.series) for one in result.components} == expected
