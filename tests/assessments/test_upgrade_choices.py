"""The choices from an installed version, and the plan that starts with the advice."""

import shutil

import numpy as np
import pytest

from reportgen.assessments import upgrade, versions
from reportgen.manifest.schema import Manifest
from tests.assessments.planted import Fading
from tests.assessments.shipped import history
from tests.projects import DATASETS, assess, tickets, write_project

RELEASES = "1.0.0@10 1.0.1@100 1.1.0@200 1.1.1@250 1.0.2@300 1.0.3@380"
FAULTS = [
    *[(150, "1.1.0")] * 40,
    *[(240, "1.0.2;1.1.1", "blocker")] * 3,
    *[(290, "1.0.2")] * 2,
    (350, "1.0.3"),
]


def plan(installed, releases=RELEASES, faults=FAULTS, **settings):
    past = history(releases, faults)
    table = {"faults": {"path": "x"}, "upgrade": {"installed": installed, **settings}}
    manifest = Manifest.model_validate(table)
    found = upgrade.assess(past, manifest, Fading(0.1), None, None, versions.assess(past))
    return found.plan, found.lists


def test_the_choices_side_by_side():
    result, (listed,) = plan("1.0.2")
    assert [(c.version, c.same_series, c.gains, c.loses) for c in result.choices] == [
        ("1.0.3", True, 1, 0),
        ("1.1.1", False, 40, 2),
    ]
    assert {ticket.id for ticket in result.choices[1].gravest_losses} == {"T-43", "T-44"}
    assert len(listed.rows) == 43
    assert [choice.critical_gains for choice in plan("1.0.1")[0].choices] == [3, 3]


def test_what_cannot_be_counted_is_not_given_as_zero():
    by_date = [(closed, "") for closed, *_ in FAULTS]
    assert [choice.gains for choice in plan("1.0.1", faults=by_date)[0].choices] == [None, 43]
    assert [choice.gains for choice in plan("0.9")[0].choices] == [None, None]


@pytest.mark.parametrize("costs", [{}, {"update_cost": 0.01}, {"update_cost": 1e6}])
@pytest.mark.parametrize("releases", [RELEASES, f"{RELEASES}!", f"{RELEASES} 1.1.2@390!"])
def test_the_plan_starts_with_the_advice(releases, costs):
    for installed in ("0.9", "1.0.0", "1.0.2", "1.0.3", "1.1.0-rc1", "1.1.0", "1.1.1", "2.0"):
        result = plan(installed, releases, **costs)[0]
        now = [step.version for step in result.taken if step.at == result.start]
        assert now == [result.advice.to] * (result.action == "update-now")
        assert bool(now) == bool(result.advice.to)
        assert result.advice.to in [None, *(choice.version for choice in result.choices)]
        assert np.isfinite(result.policies.restart.cost)


def test_a_dear_move_across_series_keeps_the_plan_in_its_own():
    cheap, dear = (plan("1.0.1", update_cost=0.1, series_cost=cost)[0] for cost in (0, 1000))
    assert (cheap.advice.reason, cheap.advice.to, dear.advice.to) == ("costs", "1.1.1", "1.0.3")
    assert dear.policies.restart.cost < 1000


def test_a_far_horizon_leaves_the_other_questions_answered(tmp_path):
    folder = shutil.copytree(DATASETS / "simulated-gateway", tmp_path / "project")
    with (folder / "manifest.toml").open("a") as file:
        file.write("\n[forecast]\nhorizon = 1e9\n")
    report = assess(folder)
    questions = report.upgrade, report.versions, report.review, report.release_timing
    assert [each.status for each in questions] == ["ok"] * 4


@pytest.mark.slow
def test_ten_releases_a_day_are_planned_for(tmp_path):
    result = assess(
        write_project(tmp_path, tickets(days=300), "", "[releases]\nevery = 0.1")
    ).upgrade
    assert (result.basis, result.release_gap) == ("every", 0.1)
    assert "one release in every 3." in result.notes[0]
