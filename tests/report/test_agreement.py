"""A sentence names its period and agrees with its table. What is withheld is so everywhere."""

import datetime as dt
import re

import pytest

from reportgen.report.portfolio_page import card_of
from reportgen.report.project_page import project_page
from tests.projects import START, assess, tickets, write_project
from tests.report.reading import answer, body, everything, first_page, panels

# Every way in which a page states a direction in reports, fix times or the backlog.
TRENDS = re.compile(
    r"(?i)backlog (grew|shrank|held)|\b(up|down) \d|earlier pace|before, the median|cooling down"
    r"|heating up|\| (rising|falling|no clear change)|(are|is) (rising|falling|settling)"
    r"|have (risen|fallen)|getting (faster|slower)\.|differ clearly|(slowest|fastest) on"
    r"|lean (early|late|neither)"
)


def rows_on(platform, rows):
    return [row | {"id": f"{platform}{row['id']}", "os": platform} for row in rows]


@pytest.mark.slow
def test_an_export_without_open_bugs_shows_no_trend_anywhere(tmp_path):
    rows = [row for row in tickets(per_day=12, slope=-1.5) if row["closed"]]

    def stated(top):
        report = assess(write_project(tmp_path, rows, top, '[portability]\nplatform = "Linux"'))
        card = card_of(report, "p")
        parts = [first_page(report), body(report), card.portability, card.fix_time]
        parts += [everything(report, each) for each in ("growth-curves", "hazard-rate")]
        return {found[0].lower() for found in TRENDS.finditer(" ".join(parts))}

    assert stated("") == set()
    trusted = stated("complete_export = true")
    assert {"backlog shrank", "earlier pace", "| falling", "is settling", "lean early"} <= trusted


def test_a_recent_lag_in_fixes_is_in_the_table_and_is_not_denied(tmp_path):
    def ticket(day, platform):
        """The two platforms swap speeds halfway."""
        slow = (platform == "Linux") == (day >= 728)
        opened = START + dt.timedelta(day)
        closed = day + (20 if slow else 1) + day % 23
        return {"opened": opened, "closed": START + dt.timedelta(closed) if closed < 1456 else ""}

    rows = [
        {"id": f"{platform}{day}", "os": platform, **ticket(day, platform)}
        for day in range(0, 1456, 5)
        for platform in ("Linux", "Windows")
    ]
    report = assess(write_project(tmp_path, rows))
    said = everything(report, "platforms")
    assert (report.platforms.behind, report.platforms.slowest) == ("Linux", None)
    slow, fast = re.search(
        r"(\d+%) of its bugs from the last 2 years .* (\d+%) on Win", said
    ).groups()
    assert re.search(rf"^Linux .*\| {slow}\nWindows .*\| {fast}$", said, re.M)
    assert "do not differ" not in said


def test_a_platform_too_small_to_compare_is_said_to_be(tmp_path):
    quickest = [row | {"closed": row["opened"]} for row in tickets(3)[:9]]
    rows = rows_on("Linux", tickets(1)) + rows_on("Windows", tickets(2, slowing=2))
    said = everything(assess(write_project(tmp_path, rows + rows_on("AIX", quickest))), "platforms")
    assert "Over the whole history, fixes are slowest on Windows and fastest on Linux." in said
    assert "Not compared: AIX (too few bugs)." in said


def test_a_period_that_ends_before_the_reports_date_says_when(tmp_path):
    rows = [row for row in tickets(days=1000, per_day=3, slowing=1) if row["opened"] < "2023-07"]
    report = assess(write_project(tmp_path, rows))
    assert "openings-stop-early" in [each.code for each in report.warnings]
    assert "bugs from the 12 months to 30 Jun 2023" in panels(report)["fix-time"].text
    assert "in the 6 months to 30 Jun 2023" in answer(report, "platforms").text
    notes = [figure.note.replace("\u00a0", " ") for figure in project_page(report).figures]
    assert "Bugs opened after 30 Jun 2023 are missing from it." in notes


def test_a_significant_and_large_change_that_is_not_called_is_explained(tmp_path):
    report = assess(write_project(tmp_path, tickets(per_day=1)))
    clear = report.fix_time.comparison.model_copy(update={"p_value": 0.001, "speed_ratio": 2})
    fixing = report.fix_time.model_copy(update={"comparison": clear})
    report = report.model_copy(update={"fix_time": fixing})
    assert "do not agree on a change" in panels(report)["fix-time"].text
    assert "do not agree on a change" in everything(report, "fix-time")


@pytest.mark.parametrize("name", ["kafka", "eclipse"])
def test_real_exports_that_mislead_show_no_trend(corpus, name):
    report = assess(corpus / name)
    assert TRENDS.findall(first_page(report) + body(report)) == []
