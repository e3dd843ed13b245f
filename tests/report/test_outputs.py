"""The files other than pages and PDFs, customisation, and reports on thin or odd data."""

import csv
import io
import re
import tomllib
from xml.etree import ElementTree

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from pypdf import PdfReader

import reportgen
from reportgen.pipeline.schemas import json_schema
from reportgen.report import words
from reportgen.report.charts import values
from reportgen.report.charts.plot import Plot
from reportgen.report.charts.scales import scales_of
from reportgen.report.portfolio_page import card_of
from reportgen.report.project_page import project_page
from reportgen.report.style import readable_on
from reportgen.results.report import Report
from tests.projects import DATASETS, assess, counts, files_in, read_json, tickets, write_project
from tests.report.awkward import NAME, SLUGS

on_site = pytest.mark.xdist_group("site")
NOT_FOR_READERS = re.compile(r"\b(nan|inf|None\.|None\)|NaT)\b|\d{13}")


@on_site
def test_json_files_and_manifests_match_their_schemas(site):
    jsonschema.validate(read_json(site / "portfolio.json"), json_schema("portfolio"))
    for slug in SLUGS:
        jsonschema.validate(read_json(site / slug / "report.json"), json_schema("report"))
    for path in DATASETS.glob("*/manifest.toml"):
        as_editors_see_it = re.sub(r"= (\d{4}-\d\d-\d\d)", r'= "\1"', path.read_text())
        jsonschema.validate(tomllib.loads(as_editors_see_it), json_schema("manifest"))


@on_site
def test_the_page_follows_from_report_json_and_the_datasets_show_every_section(site):
    page = project_page(
        Report.model_validate(read_json(site / "simulated-gateway" / "report.json"))
    )
    html = (site / "simulated-gateway" / "index.html").read_text()
    assert page.not_assessed == []
    assert all(section.answer.headline in html for section in page.questions.values())


@on_site
def test_an_unbounded_fit_prints_no_faults_remaining(site):
    assert read_json(site / "ie9" / "report.json")["reliability"]["remaining"] is None
    html = (site / "ie9" / "index.html").read_text()
    assert "cannot yet show how many bugs remain" in html
    assert not re.search(r"total \d", html)


def readable(name, content):
    """A file's text. A PDF's is compressed: its pages, bookmarks, metadata and alt texts."""
    if not name.endswith(".pdf"):
        return content.decode(errors="replace")
    pdf = PdfReader(io.BytesIO(content))
    objects = (pdf.get_object(number) for number in range(1, pdf.trailer["/Size"]))
    return " ".join([*(page.extract_text() for page in pdf.pages), *map(str, objects)])


def naming_people(site):
    """The files with a name like those of the simulated reporters, even one split over lines."""
    files = files_in(site).items()
    return {name for name, content in files if re.search(r"person-\s*\d", readable(name, content))}


@on_site
def test_no_reporter_is_published_and_simulated_data_says_so(site):
    assert naming_people(site) == set()
    for name, content in files_in(site / "simulated-gateway").items():
        assert "simulated" in readable(name, content), name


@pytest.mark.slow
def test_a_published_reporter_would_be_found(tmp_path):
    rows = [row | {"component": row["reporter"]} for row in tickets(days=60)]
    site = reportgen.build(write_project(tmp_path / "p", rows), tmp_path / "site", cache=False).out
    assert {"p/report.pdf", "p/index.html", "p/report.json"} <= naming_people(site)
    assert b"person-" not in (site / "p" / "report.pdf").read_bytes()


@on_site
def test_no_csv_cell_is_a_formula(site):
    cells = {
        cell
        for path in (site / "odd #1").glob("*.csv")
        for row in csv.reader(path.read_text("utf-8-sig").splitlines())
        for cell in row
    }
    assert {"'=1+1", "<script>", "画面表示"} <= cells
    assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)]


@on_site
def test_the_summary_and_badge_keep_names_as_text(site):
    tokens = MarkdownIt().enable("table").parse((site / "summary.md").read_text())
    inline = [token.children for token in tokens if token.children]
    assert {child.type for children in inline for child in children} == {
        "text",
        "strong_open",
        "strong_close",
    }
    assert NAME in [children[0].content.replace("\u200b", "") for children in inline]
    assert ElementTree.parse(site / "odd #1" / "badge.svg").getroot()[0].text.startswith(NAME)


@pytest.mark.slow
def test_title_logo_accent_and_templates_are_the_users(tmp_path):
    own = tmp_path / "own"
    (own / "sections").mkdir(parents=True)
    (own / "base.html").write_text(
        '{% extends "default/base.html" %}{% block head %}<meta name="ours">{% endblock %}'
    )
    (own / "sections" / "methods.html").write_text('<p id="methods">See the handbook.</p>')
    (own / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    options = {"title": "R&D", "logo": own / "logo.svg", "accent": "#f0a", "templates": own}
    project = write_project(tmp_path / "p", counts(0, 0))
    assert reportgen.build(project, tmp_path / "site", **options).built == ["p"]
    html = (tmp_path / "site" / "p" / "index.html").read_text()
    assert all(part in html for part in ("R&amp;D", "logo.svg", 'name="ours"', "See the handbook."))
    assert "#f0a" in (tmp_path / "site" / "reportgen-assets" / "report.css").read_text()
    (own / "sections" / "methods.html").write_text("\n{{ no_such_thing }}")
    assert (
        "methods.html, line 2" in reportgen.build(project, tmp_path / "site", **options).failed["p"]
    )


def test_a_pale_accent_is_darkened_for_text():
    assert readable_on("#000080", "#ffffff") == "#000080"
    assert readable_on("#fff", "#ffffff") == "#666666"


def ticket(opened, closed=""):
    return {"opened": opened, "closed": closed}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (counts(0, 0, 0), "not-enough-evidence"),
        (counts(5, 5, 5, 5), "steady"),
        (counts(1, 2, 4, 8, 16), "worsening"),
        (counts(40), "not-enough-evidence"),
        (counts(90, 0, 0, 0, 0, 0), "improving"),
        ([ticket("2024-03-01")], "not-enough-evidence"),
        (
            [{"id": n} | ticket("2024-03-01 09:00", "2024-03-01 09:00") for n in range(30)],
            "not-enough-evidence",
        ),
        ([{"gap": gap} for gap in (0, 0, 5, 0, 0, 0)], "not-enough-evidence"),
        ([row for row in tickets(days=1095) if not row["opened"].startswith("2022")], "worsening"),
    ],
)
def test_thin_data_gives_a_report_that_says_what_it_can(tmp_path, rows, verdict):
    result = reportgen.build(
        write_project(tmp_path / "p", rows), tmp_path / "site", formats="html,json"
    )
    assert result.failed == {}
    assert read_json(tmp_path / "site" / "p" / "report.json")["verdict"] == verdict
    text = re.sub(
        r"<footer>.*|<[^>]*>", " ", (tmp_path / "site" / "p" / "index.html").read_text(), flags=re.S
    )
    assert not NOT_FOR_READERS.search(text)


UNITS = [
    "",
    'unit = "second"',
    'unit = "hour"\nstart = 2020-02-29',
    'unit = "day"',
    'unit = "month"\nstart = 2020-01-31',
]
any_counts = st.lists(st.integers(0, 3) | st.integers(0, 9999), min_size=1, max_size=40).map(
    lambda f: counts(*f)
)
any_gaps = st.lists(st.sampled_from([0, 0.01, 1, 2, 30]), max_size=30).map(
    lambda g: [{"gap": gap} for gap in [*g, 1]]
)
any_tickets = st.builds(
    tickets,
    st.integers(0, 99),
    st.sampled_from([2, 20, 200, 1500]),
    st.sampled_from([0.02, 0.3, 3]),
    st.floats(-8, 1),
    st.floats(-4, 4),
).filter(bool)


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.tuples(any_counts | any_gaps, st.sampled_from(UNITS)) | st.tuples(any_tickets, st.just("")),
    st.booleans(),
)
def test_any_history_can_be_put_into_words_and_charts(tmp_path_factory, case, port):
    rows, unit = case
    tables = "[portability]\n" + 'platform = "Linux"' * ("os" in rows[0]) if port else ""
    report = assess(write_project(tmp_path_factory.mktemp("any"), rows, tables=tables, faults=unit))
    page = project_page(report)
    said = [
        card_of(report, "p").action,
        *(section.answer.text for section in page.questions.values()),
    ]
    for figure in page.figures:
        said += [figure.title, values.description(figure.chart)]
        if isinstance(figure.chart, Plot):
            assert all(scale.low < scale.high for scale in scales_of(figure.chart))
    assert not NOT_FOR_READERS.search(" ".join(said))


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (words.number(12345.6), "12,000"),
        (words.number(-0.04567), "−0.046"),
        (words.number(9.99), "10"),
        (words.percent(0.001), "under 1%"),
        (words.percent(0.999), "over 99%"),
        (words.days(0.5), "12 hours"),
        (words.days(1.04), "1 day"),
        (words.between("1 day", "9 days"), "1 to 9 days"),
        (words.between("5 hours", "2 days"), "5 hours to 2 days"),
        (words.listing(list("abcde"), 3), "a, b and 3 more"),
    ],
)
def test_numbers_are_rounded_as_a_reader_would(said, expected):
    assert said == expected


def test_every_real_project_builds(corpus, tmp_path):
    result = reportgen.build(corpus, tmp_path, formats="html,json")
    assert (result.failed, len(result.built)) == ({}, len(list(corpus.glob("*/manifest.toml"))))
    for slug in result.built:
        data = read_json(tmp_path / slug / "report.json")["data"]
        assert data["rows"] == data["faults"] + sum(data["excluded"].values())
