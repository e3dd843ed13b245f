"""The two pages that stand alone, and the PDF's three lengths."""

import json

import pytest
from pypdf import PdfReader

import reportgen
from reportgen.report.outputs import project_files
from reportgen.report.pdf import Pdf
from reportgen.report.printing import printed
from reportgen.report.project_page import project_page
from reportgen.report.renderers import Renderers
from reportgen.report.style import Style
from tests.projects import assess, read_json, tickets, write_project
from tests.report.reading import everything, first_page, panels
from tests.report.test_review import NEXT, RELEASES, history

GATES = "[gates]\nmax_open_critical = 99\nmax_forecast_faults = 999\n"


def project(tmp_path, rows, tables=NEXT, top=""):
    return write_project(tmp_path / "p", rows, top, tables, releases=RELEASES)


def test_the_open_bugs_are_counted_by_kind(tmp_path):
    rows = history(("minor", "1.4"), ("minor", "1.5"), ("minor", "2.0"), ("minor", "1.2"), ("", ""))
    report = assess(project(tmp_path, rows))
    review, still_open = report.review, [row for row in rows if not row["closed"]]
    assert review.open == len(still_open)
    assert review.open_new == sum(row["opened"] >= "2022-12-01" for row in still_open)
    assert (review.put_off, review.left_over, review.untriaged) == (2, 1, 1)
    assert (review.commits, review.expected_bugs) == (None, None)
    text = everything(report, "review")
    assert "Put off: 2. aimed at a later release; 1 more at past releases" in text
    assert "Commits" not in text


@pytest.mark.slow
def test_gates_that_pass_say_what_they_leave_uncovered(tmp_path):
    held = first_page(assess(project(tmp_path, history(("minor", "1.4")), NEXT + GATES)))
    assert "not enough: 1 bug aimed at 1.4.0 is open, and no gate counts it." in held
    two = history(("minor", "1.4"), ("minor", "1.4"))
    held = first_page(assess(project(tmp_path, two, NEXT + GATES)))
    assert "No gate Passing the gates is not enough: 2 bugs aimed at 1.4.0 are open" in held
    assert "No gate" not in first_page(assess(project(tmp_path, history(), NEXT + GATES)))


def test_an_export_with_no_open_bugs_shows_no_count_of_zero(tmp_path):
    rows = [row for row in tickets(per_day=2, slowing=2) if row["closed"]]
    report = assess(project(tmp_path, rows))
    assert report.review.incomplete
    assert "? Open critical the data cannot show" in first_page(report)


def test_a_warning_on_page_one_leaves_its_remedy_to_the_data_section(tmp_path):
    rows = tickets()
    for row in rows[:60]:
        row["opened"] = "2021-01-04 00:00:00"
    report = assess(project(tmp_path, rows, ""))
    assert "bugs were opened on 4 Jan 2021" in first_page(report)
    assert "[faults]" not in first_page(report)
    assert "set [faults] since" in everything(report, "data")


@pytest.mark.parametrize(("one_in", "shown"), [(1, True), (15, False)])
def test_a_subject_that_few_bugs_name_gives_up_its_place(tmp_path, one_in, shown):
    rows = tickets(per_day=3)
    for at, row in enumerate(rows):
        row["os"] = "" if at % one_in else ("Linux", "Windows")[at % 2]
    report = assess(project(tmp_path, rows, ""))
    assert ("platforms" in panels(report)) == shown
    assert len(project_page(report).first.panels) == 4


@pytest.mark.slow
def test_titles_are_shown_on_request_and_never_from_a_stale_cache(tmp_path):
    rows = [row | {"title": f"Secret {row['id']}"} for row in history(("blocker", ""))]
    path, out = project(tmp_path, rows), tmp_path / "site"
    for show in (False, True, False):
        reportgen.build(path, out, formats="json", cache_dir=tmp_path / "c", show_titles=show)
        review = read_json(out / "p" / "report.json")["review"]
        assert review["most_severe"][0]["title"] == ("Secret X-0" if show else None)
        assert ("Secret" in json.dumps(review)) == show
    assert "For titles, build with --show-titles" in everything(assess(path), "review")


JIRA = "https://jira.example/base"


@pytest.mark.parametrize("kind", ["xml", "json"])
def test_links_come_from_jiras_own_exports(tmp_path, kind):
    keys, day = [f"APP-{n}" for n in range(1, 4)], "2024-01-15T09:30:00+0000"
    items = "".join(
        f"<item><link>{JIRA}/browse/{key}</link><key>{key}</key><type>Bug</type>"
        f"<priority>Blocker</priority><status>Open</status><created>{day}</created></item>"
        for key in keys
    )
    fields = {"issuetype": {"name": "Bug"}, "priority": {"name": "Blocker"}, "created": day}
    fields |= {"status": {"name": "Open"}, "url": "https://reporter.example/"}
    issues = [
        {"self": f"{JIRA}/rest/api/2/issue/1{key[-1]}", "key": key, "fields": fields}
        for key in keys
    ]
    texts = {
        "xml": f"<rss><channel>{items}</channel></rss>",
        "json": json.dumps({"issues": issues}),
    }
    (tmp_path / f"bugs.{kind}").write_text(texts[kind])
    (tmp_path / "manifest.toml").write_text(f'[faults]\npath = "bugs.{kind}"\n{NEXT}')
    report = assess(tmp_path)
    assert {each.link for each in report.review.most_severe} == {f"{JIRA}/browse/{k}" for k in keys}
    assert "For links" not in everything(report, "review")


def test_the_default_pdf_has_the_papers_table_and_no_other_model(tmp_path):
    page = project_page(assess(project(tmp_path, history())))
    default, full = (printed(page, Style(pdf=length)) for length in ("default", "full"))
    assert [each.id for each in default.sections if each.appendix] == ["papers"]
    assert {"papers", "releases"} <= {table.id for table in default.tables}
    assert {each.id for each in full.figures} == {each.id for each in page.figures}
    assert {each.id for each in full.tables} == {each.id for each in page.tables}


def test_a_pdf_that_runs_over_is_made_again_with_less(tmp_path):
    class Overlong(Renderers):
        def draw(self, charts):
            return [str] * len(charts)

        def pdf(self, html, path, assets, charts):
            sizes.append(len(html))
            return lambda: Pdf(b"%d" % len(sizes), "", 10 - len(sizes))

    sizes, report = [], assess(project(tmp_path, history()))
    assert project_files(report, "p", {"pdf"}, Style(), Overlong())[0]["report.pdf"] == b"2"
    assert sizes[1] < 0.8 * sizes[0]


def test_an_unknown_length_is_refused():
    with pytest.raises(reportgen.InputError, match="Use brief or full"):
        reportgen.build(pdf="short")


@pytest.mark.slow
def test_a_crowded_release_takes_two_pages_at_every_length(tmp_path):
    rows = history(*[("blocker", "1.4")] * 30, *[("critical", "")] * 30)
    title = "A title that goes on and on, as some do when a stack trace is pasted in. " * 3
    rows = [row | {"title": title, "labels": "bug,regression"} for row in rows]
    path, pages = project(tmp_path, rows, NEXT + GATES, "show_titles = true"), {}
    for length in ("brief", None, "full"):
        options = {"formats": "pdf", "paper": "letter", "cache_dir": tmp_path / "c"}
        reportgen.build(path, tmp_path / "site", pdf=length, **options)
        reader = PdfReader(tmp_path / "site" / "p" / "report.pdf")
        pages[length] = [page.extract_text() for page in reader.pages]
        assert "what ships" in pages[length][1]
        assert "What the review cannot see" in pages[length][1]
    assert len(pages["brief"]) == 2 < len(pages[None]) <= 8 < len(pages["full"])
    assert "Growth curves" in "".join(pages["full"])
