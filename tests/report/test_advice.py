"""Each piece of advice on the page, against a history planted to call for it."""

import datetime as dt
import re

import pytest

from reportgen.report.portfolio_page import card_of
from reportgen.report.project_page import project_page
from reportgen.results.versions import Move
from tests.projects import assess, counts, tickets, write_project
from tests.report.reading import answer, everything, markup, panels, plain

MONTHLY = 'unit = "month"\nstart = 2020-01-01'
RELEASES = ["1.0.0,2021-03-01,", "1.1.0,2022-01-10,", "2.0.0,2022-06-01,", "2.1.0,2023-01-15,"]


def monthly(tmp_path, faults, tables=""):
    return assess(write_project(tmp_path, counts(*faults), tables=tables, faults=MONTHLY))


def test_the_page_says_stay_when_the_plan_does(tmp_path):
    report = monthly(tmp_path, [1] * 36)
    assert report.upgrade.action == "stay"
    assert answer(report, "upgrade-plan").headline == "Stay: no update pays within 12 months"
    assert card_of(report, "p").action.startswith("Stay: no update pays")
    assert "Updating too often is the dearer mistake" in everything(report, "upgrade-plan")


def test_without_releases_the_cadence_follows_the_square_root_rule(tmp_path):
    # 15 fixes a month, each sparing 0.1 failures a year: √(2 / (15 × 0.1 / 12)) = 4 months.
    report = monthly(tmp_path, [15] * 36)
    gap = re.fullmatch(r"Update about every (.*) months", answer(report, "upgrade-plan").headline)
    assert float(gap[1]) == pytest.approx(4, rel=0.05)
    assert "It beats never updating if an update costs less than" in everything(
        report, "upgrade-plan"
    )


def test_cheap_updates_are_taken_as_often_as_possible(tmp_path):
    report = monthly(tmp_path, [15] * 36, "[upgrade]\nupdate_cost = 0.0001")
    assert answer(report, "upgrade-plan").headline == "Update as often as you can"
    assert "Updating too seldom is the dearer mistake" in everything(report, "upgrade-plan")


@pytest.mark.parametrize(
    ("settings", "headline", "plan"),
    [
        ('installed = "1.1.0"', "Update from 1.1.0 to 2.1.0 now", "Update to 2.1.0 now"),
        ('installed = "2.1.0"', "Stay on 2.1.0", "Wait, then update around "),
        (
            'installed = "1.1.0"\nupdate_cost = 1e6',
            "Stay on 1.1.0",
            "Stay on 1.1.0: no update pays",
        ),
        ('installed = "21.0"', "Check that you run 21.0", "Wait, then update around "),
        ("", "Run 2.1.0", "Wait, then update around "),
    ],
)
def test_upgrade_advice_follows_the_installed_version(tmp_path, settings, headline, plan):
    project = write_project(tmp_path, tickets(), "", f"[upgrade]\n{settings}", releases=RELEASES)
    report = assess(project)
    assert answer(report, "upgrade").headline == headline
    assert panels(report)["upgrade"].headline == card_of(report, "p").action == headline
    assert answer(report, "upgrade-plan").headline.startswith(plan)
    typos = [each.message for each in report.warnings if each.code == "unknown-installed"]
    assert [text.endswith("Did you mean 2.1.0?") for text in typos] == [True] * ("21.0" in settings)


def test_no_version_is_suggested_where_several_look_as_alike(tmp_path):
    releases = ["2.3.0,2021-03-01,", "2.4.1,2022-01-10,", "2.9.1,2023-01-15,"]
    settings = '[upgrade]\ninstalled = "2.3.1"'
    report = assess(write_project(tmp_path, tickets(), "", settings, releases=releases))
    (warning,) = [each for each in report.warnings if each.code == "unknown-installed"]
    assert warning.message.endswith("the fixes of 2.3.0.")


@pytest.mark.slow
def test_a_reader_finds_her_version_with_what_it_lacks(tmp_path):
    series = [f"1.{n}.0,2021-{2 * n + 2:02}-01," for n in range(5)]
    patches = [f"1.{n}.1,2021-{2 * n + 2:02}-21," for n in range(5)]
    rows = tickets(days=400)
    link = 'link = "https://bugs.example/{id}"'
    report = assess(write_project(tmp_path, rows, faults=link, releases=series + patches))
    lacking = [row for row in rows if "2021-10-01" <= row["closed"] < "2021-10-21"]
    critical = [row["id"] for row in lacking if row["severity"] == "critical"]
    said = everything(report, "upgrade")
    assert f"1.4.0 | 1 Oct 2021 | {len(lacking)} | {len(critical)} | {critical[-1]}" in said
    assert f"| 1.4.1: newest patch | {len(lacking)} ({len(critical)} critical) | 0\n" in said
    assert re.search(r"^1\.4\.1 .* Stay: the newest \| – \| –$", said, re.MULTILINE)
    assert f'href="https://bugs.example/{critical[-1]}"' in markup(report)
    assert "Wait 20 days, or until its first patch." in said
    assert '"minimumReleaseAge": "20 days"' in said
    assert "semver-minor-days: 20" in said


def test_an_upgrade_that_loses_a_fix_says_so(tmp_path):
    rows = [row | {"fix version": "2.0.0"} for row in tickets()]
    rows[5] |= {"fix version": "1.1.1", "severity": "minor"}
    releases = [*RELEASES, "1.1.1,2023-02-01,"]
    report = assess(
        write_project(tmp_path, rows, "", '[upgrade]\ninstalled = "1.1.1"', releases=releases)
    )
    assert answer(report, "upgrade").text.endswith(", and lose 1 fix.")
    assert re.search(
        r"^2\.1\.0 \(recommended\) .* \| 1 \| 5 \|", everything(report, "upgrade"), re.MULTILINE
    )


def test_a_steady_project_is_not_told_to_hold_its_release(tmp_path):
    report = monthly(tmp_path, [15] * 36)
    said = answer(report, "release-timing")
    assert said.headline == "Release when ready: waiting gains nothing"
    assert "does not fall, so a later release would meet no fewer bugs" in said.text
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
        (0, "Hold the release", "as the bug rate is forecast to fall", "saves"),
        (900, "Release when ready", "is not falling fast enough to pay for a delay", "costs"),
    ],
)
def test_a_falling_rate_is_waited_for_if_days_are_cheap(tmp_path, daily, headline, why, delay):
    fading = [round(900 * 0.85**month) for month in range(18)]
    report = monthly(tmp_path, fading, f"[release_timing]\ndaily_effort = {daily}")
    assert answer(report, "release-timing").headline.startswith(headline)
    assert why in answer(report, "release-timing").text
    assert f"A 30-day delay {delay} about" in everything(report, "release-timing")


def test_a_move_shows_what_its_gains_leave_out(tmp_path):
    rows = [row | {"fix version": "2.1.0", "affects version": "1.1.0"} for row in tickets(days=700)]
    rows = [row | {"severity": "minor"} for row in rows if row["closed"]]
    for row in rows[:7]:
        row["affects version"] = "2.0.0"
    rows[8]["affects version"] = "1.0.0; 2.0.0"
    still_open = {"closed": "", "fix version": "", "affects version": "2.1"}
    rows += [rows[0] | still_open | {"id": s, "severity": s} for s in ("minor", "blocker")]
    tables = '[upgrade]\ninstalled = "1.1.0"'
    report = assess(write_project(tmp_path, rows, "as_of = 2023-06-01", tables, releases=RELEASES))
    assert answer(report, "upgrade").text.endswith(
        "Of those gained, 7 were reported only against later versions. "
        "2 bugs are open against it; the most severe is marked blocker."
    )
    assert [each.open_against for each in report.versions.releases] == [0, 0, 0, 2]
    assert (report.advice.choices[-1].sheds, report.advice.choices[-1].breaking) == (None, None)
    assert "Vulnerabilities: not checked." in markup(report)


def test_a_row_names_only_a_fix_that_its_own_move_gains(tmp_path):
    rows = [row | {"fix version": "2.0.1", "severity": "minor"} for row in tickets(days=700)]
    rows[0] |= {"severity": "critical"}
    rows[1] |= {"fix version": "2.1.0", "severity": "blocker"}
    releases = [*RELEASES, "2.0.1,2023-02-01,"]
    report = assess(write_project(tmp_path, rows, "as_of = 2023-02-10", releases=releases))
    release = report.versions.find("2.0.0")
    assert (release.move.to, release.gravest_gain.id) == ("2.0.1", "0")
    assert release.gravest_lacking[0].id == "1"


@pytest.mark.slow
def test_every_release_is_on_the_page_and_each_series_newest_in_print(tmp_path):
    day = dt.date(2016, 1, 1)
    releases = [f"1.{n // 100}.{n % 100},{day + dt.timedelta(n)}," for n in range(2000)]
    tables = '[upgrade]\ninstalled = "1.3.7"'
    report = assess(write_project(tmp_path, tickets(), tables=tables, releases=releases))
    page = markup(report)
    assert len(re.findall('<tr id="version-', page)) == 2000
    assert len(page.encode()) < 600_000  # the charts' marks come on top
    (table,) = [each for each in project_page(report).tables if each.id == "releases"]
    newest = [f"1.{n}.99" for n in range(20)]
    assert sorted(row[0] for row in table.printed.rows) == sorted([*newest, "1.3.7"])


def test_a_new_release_is_not_advised_above_an_unexplained_wait(tmp_path):
    series = [f"1.{n}.0,{2021 + n // 6}-{2 * (n % 6) + 1:02}-01," for n in range(12)]
    patches = [f"1.{n}.1,2021-{2 * n + 1:02}-21," for n in range(3)]
    project = write_project(tmp_path, tickets(), "as_of = 2022-11-02", releases=series + patches)
    said = answer(assess(project), "upgrade")
    assert said.headline == "Run 1.11.0"
    assert said.text.endswith("Most series here never get a patch, so do not wait for one.")


def upgrade_chart(report):
    figure = next(p.figure for p in project_page(report).first.panels if p.target == "upgrade")
    return [bar.label for bar in figure.chart.bars], figure.note


def test_advice_on_a_release_newer_than_the_bug_data_says_so(tmp_path):
    report = assess(write_project(tmp_path, tickets(), releases=[*RELEASES, "2.1.1,2024-02-01,"]))
    said = panels(report)["upgrade"]
    assert said.headline == "Run 2.1.1"
    assert said.text.startswith("The bug data ends on 22 Jun 2023, before 2.1.1 came out, so")
    labels, note = upgrade_chart(report)
    assert "2.1.1" not in labels
    assert plain(note).startswith("As of 22 Jun 2023, before 2.1.1 came out.")


def test_the_chart_accounts_for_an_advised_backport_that_it_cannot_count(tmp_path):
    series = [f"1.{n}.0,2021-{2 * n + 2:02}-01," for n in range(5)]
    patches = [f"1.{n}.1,2021-{2 * n + 2:02}-21," for n in range(5)]
    releases = [*series, *patches, "1.5.0,2022-02-01,", "1.4.2,2022-02-02,"]
    report = assess(write_project(tmp_path, tickets(days=400), releases=releases))
    assert answer(report, "upgrade").headline == "Run 1.4.2"
    labels, note = upgrade_chart(report)
    assert "1.4.2" not in labels
    assert note == "Not shown: 1.4.2, as close dates cannot show backports."
    assert note in markup(report)


@pytest.mark.parametrize(("installed", "seen"), [("1.1.1", False), ("2.0.0", True)])
def test_the_gain_over_a_backport_is_rough_where_only_close_dates_tell(tmp_path, installed, seen):
    tables, releases = f'[upgrade]\ninstalled = "{installed}"', [*RELEASES, "1.1.1,2022-07-01,"]
    report = assess(write_project(tmp_path, tickets(), tables=tables, releases=releases))
    assert re.search(r"You gain (roughly )?\d", answer(report, "upgrade").text)[1] == (
        None if seen else "roughly "
    )
    labels, note = upgrade_chart(report)
    assert (f"{installed} (yours)" in labels, installed not in note) == (seen, seen)


def test_a_release_kept_from_a_vulnerable_patch_is_not_called_the_newest(tmp_path):
    tables, releases = '[upgrade]\ninstalled = "1.1.0"', [*RELEASES, "1.1.1,2022-02-01,"]
    report = assess(write_project(tmp_path, tickets(), tables=tables, releases=releases))
    advice = report.advice.model_copy(update={"move": Move(reason="maintained", to=None)})
    said = answer(report.model_copy(update={"advice": advice}), "upgrade")
    assert said.text.startswith("The newest patch of its series has more known vulnerabilities.")
