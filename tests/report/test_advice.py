"""Each piece of advice on the page, against a history planted to call for it."""

import datetime as dt
import re

import pytest

from reportgen.report.portfolio_page import card_of
from tests.projects import assess, counts, tickets, write_project
from tests.report.reading import answer, everything

MONTHLY = 'unit = "month"\nstart = 2020-01-01'
RELEASES = ["1.0.0,2021-03-01,", "1.1.0,2022-01-10,", "2.0.0,2022-06-01,", "2.1.0,2023-01-15,"]


def monthly(tmp_path, faults, tables=""):
    return assess(write_project(tmp_path, counts(*faults), tables=tables, faults=MONTHLY))


def test_the_page_says_stay_when_the_plan_does(tmp_path):
    report = monthly(tmp_path, [1] * 36)
    assert report.upgrade.action == "stay"
    assert answer(report, "upgrade").headline == "Stay: no update pays within 12 months"
    assert card_of(report, "p").action.startswith("Stay: no update pays")
    assert "Updating too often is the dearer mistake" in everything(report, "upgrade")


def test_without_releases_the_cadence_follows_the_square_root_rule(tmp_path):
    # 15 fixes a month, each sparing 0.1 failures a year: √(2 / (15 × 0.1 / 12)) = 4 months.
    report = monthly(tmp_path, [15] * 36)
    gap = re.fullmatch(r"Update about every (.*) months", answer(report, "upgrade").headline)
    assert float(gap[1]) == pytest.approx(4, rel=0.05)
    assert "It beats never updating if an update costs less than" in everything(report, "upgrade")


def test_cheap_updates_are_taken_as_often_as_possible(tmp_path):
    report = monthly(tmp_path, [15] * 36, "[upgrade]\nupdate_cost = 0.0001")
    assert answer(report, "upgrade").headline == "Update as often as you can"
    assert "Updating too seldom is the dearer mistake" in everything(report, "upgrade")


@pytest.mark.parametrize(
    ("settings", "headline"),
    [
        ('installed = "1.1.0"', "Update to 2.1.0 now"),
        ('installed = "2.1.0"', "Wait, then update around "),
        ('installed = "1.1.0"\nupdate_cost = 1e6', "Stay on 1.1.0: no update pays"),
    ],
)
def test_upgrade_advice_follows_the_installed_version(tmp_path, settings, headline):
    project = write_project(tmp_path, tickets(), "", f"[upgrade]\n{settings}", releases=RELEASES)
    assert answer(assess(project), "upgrade").headline.startswith(headline)


def test_a_steady_project_is_not_told_to_hold_its_release(tmp_path):
    report = monthly(tmp_path, [15] * 36)
    said = answer(report, "release-timing")
    assert said.headline == "Release when ready: waiting gains nothing"
    assert "does not fall, so a later release would meet no fewer faults" in said.text
    assert "A 30-day delay costs about" in everything(report, "release-timing")


def test_a_cycle_under_way_keeps_to_its_schedule(tmp_path):
    project = write_project(tmp_path, tickets(per_day=1), releases=RELEASES)
    said = answer(assess(project), "release-timing")
    due = dt.date(2023, 1, 15) + (dt.date(2023, 1, 15) - dt.date(2022, 6, 1))
    assert said.headline == "Keep to the schedule: a delay gains nothing"
    assert f"it ends on {due.day} Aug 2023" in said.text


@pytest.mark.parametrize(
    ("daily", "headline", "why", "delay"),
    [
        (0, "Hold the release", "as the fault rate is falling", "saves"),
        (900, "Release when ready", "is not falling fast enough to pay for a delay", "costs"),
    ],
)
def test_a_falling_rate_is_waited_for_if_days_are_cheap(tmp_path, daily, headline, why, delay):
    fading = [round(900 * 0.85**month) for month in range(18)]
    report = monthly(tmp_path, fading, f"[release_timing]\ndaily_effort = {daily}")
    assert answer(report, "release-timing").headline.startswith(headline)
    assert why in answer(report, "release-timing").text
    assert f"A 30-day delay {delay} about" in everything(report, "release-timing")
