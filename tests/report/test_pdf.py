import os
import re
import shutil
import subprocess
import sys

import pytest
from pypdf import PdfReader

import reportgen
from reportgen.report.fonts import missing_font
from reportgen.report.pdf import to_pdf
from reportgen.report.printing import printed
from reportgen.report.project_page import project_page
from reportgen.report.style import TEMPLATES, Style
from reportgen.results.verdict import verdict_label
from tests.projects import DATASETS, assess, counts, read_json, tickets, write_project
from tests.report.awkward import COMPONENTS, SLUGS

pytestmark = [pytest.mark.xdist_group("site"), pytest.mark.slow]


def text_of(page):
    return " ".join(page.extract_text().replace("ﬁ", "fi").replace("ﬀ", "ff").split())


def bookmarks(reader, outline=None):
    for item in reader.outline if outline is None else outline:
        if isinstance(item, list):
            yield from bookmarks(reader, item)
        else:
            yield item.title, reader.get_destination_page_number(item)


@pytest.mark.parametrize("slug", SLUGS)
def test_page_one_stands_alone_and_the_rest_is_navigable(site, slug):
    reader, report = PdfReader(site / slug / "report.pdf"), read_json(site / slug / "report.json")
    pages = [text_of(page) for page in reader.pages]
    for expected in (
        verdict_label(report["verdict"]),
        "Is it getting more reliable?",
        report["inputs_sha256"][:12],
        report["version"],
        report["as_of"] or "undated",
        *(gate["text"] for gate in report["gates"]),
    ):
        assert expected in pages[0]
    subjects = {"fix_time": "Are fixes getting faster?", "versions": "When should users upgrade?"}
    for result, question in subjects.items():
        assert question in pages[0] or report[result]["status"] == "skipped"
    marks = dict(bookmarks(reader))
    reviewed = report["review"]["status"] != "skipped"
    assert marks["Contents"] == 1 + reviewed
    assert ("what ships" in pages[1]) == reviewed
    assert len(pages) <= 8
    for title in ("Is it getting more reliable?", "Data and assumptions", "Appendix: Models"):
        assert title in pages[marks[title]]
    assert all(f"Page {n} of {len(pages)}" in text for n, text in enumerate(pages, start=1))
    assert not any(page.images for page in reader.pages)
    assert reader.root_object["/MarkInfo"]["/Marked"]


def test_every_chart_has_a_text_alternative(site):
    def figures(node):
        node = node.get_object()
        if isinstance(node, list):
            return [figure for child in node for figure in figures(child)]
        if not isinstance(node, dict):
            return []
        return (
            [node.get("/Alt")]
            if node.get("/S") == "/Figure"
            else figures(node["/K"])
            if "/K" in node
            else []
        )

    alternatives = figures(PdfReader(site / "ie9" / "report.pdf").root_object["/StructTreeRoot"])
    shown = printed(project_page(assess(DATASETS / "ie9")), Style())
    assert len(alternatives) == len(shown.figures) > 0
    assert all(alternatives)


def test_japanese_and_markup_render_as_text(site):
    text = " ".join(text_of(page) for page in PdfReader(site / "odd #1" / "report.pdf").pages)
    assert all(name in text for name in (*COMPONENTS, "認証基盤"))
    assert read_json(site / "odd #1" / "report.json")["warnings"] == []


def test_the_portfolio_lists_every_project_and_failure(site):
    text = " ".join(text_of(page) for page in PdfReader(site / "portfolio.pdf").pages)
    for expected in ("Internet Explorer 9", "Gateway (simulated)", "認証基盤", "broken failed"):
        assert expected in text


def test_a_crowded_first_page_still_fits_on_letter_paper(tmp_path):
    rows = [row for row in tickets(per_day=2) if row["closed"]][:1000]
    for row in rows[:60]:
        row["opened"] = "2021-01-04 00:00:00"
    rows[70]["closed"], rows[71]["opened"] = "2020-01-01 00:00:00", "soon"
    gates = (
        "[gates]\nno_decay = true\nmax_forecast_faults = 999\nmax_median_fix_days = "
        "99\nmax_open_critical = 9\nmax_data_age_days = 9\n"
        "max_open_in_release = 9\nmax_open_regressions = 9"
    )
    name = 'name = "A project with a name so long that it needs a second line to be shown in full"'
    project = write_project(
        tmp_path / "p",
        rows,
        name,
        f'{gates}\n[portability]\nplatform = "Linux"',
        releases=["1.0,2021-03-01,", "1.1,,", "2.0,2021-09-01,"],
    )
    assert reportgen.build(
        project, tmp_path / "site", formats="pdf,json", paper="letter", since=600
    ).built
    assert len(read_json(tmp_path / "site" / "p" / "report.json")["warnings"]) > 3
    reader = PdfReader(tmp_path / "site" / "p" / "report.pdf")
    assert dict(bookmarks(reader))["Contents"] == 2
    assert "Most severe opened" in reader.pages[0].extract_text()
    assert list(reader.pages[0].mediabox) == [0, 0, 612, 792]


def test_a_character_in_no_font_is_named_and_cached_until_the_fonts_change(tmp_path, monkeypatch):
    def rebuilt():
        lines = []
        reportgen.build(project, tmp_path / "site", cache_dir=tmp_path / "c", progress=lines.append)
        return "Building 1 of 1" in lines

    project = write_project(tmp_path / "p", counts(0), r'name = "a\U0010FFF0"')
    assert rebuilt()
    (warning,) = read_json(tmp_path / "site" / "p" / "report.json")["warnings"]
    assert warning["code"] == "missing-font"
    assert "has U+10FFF0, so" in warning["message"]
    assert not list((tmp_path / "site" / "p").glob(".*"))
    assert not rebuilt()
    shutil.copytree(TEMPLATES / "fonts", tmp_path / "data" / "fonts")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    assert rebuilt()


@pytest.mark.parametrize(
    ("characters", "named", "packages"),
    [
        ("🐛", "🐛 (U+1F41B)", ["fonts-noto-color-emoji"]),
        ("✅認", "✅ (U+2705), 認 (U+8A8D)", ["fonts-noto-color-emoji", "fonts-noto-cjk"]),
        ("กขคงจฉช", "จ (U+0E08) and 2 more", ["fonts-noto-core"]),
        ("\ue000", "has U+E000,", []),
    ],
)
def test_the_font_advised_suits_the_character(characters, named, packages):
    message = missing_font(characters).message
    assert named in message
    assert re.findall(r"fonts-[a-z-]+", message) == packages


def test_without_harfbuzz_subset_the_time_changes_no_byte(monkeypatch, caplog):
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    html = '<html lang="en"><title>t</title>text'
    first = to_pdf(html, "", {}).content
    assert "Using fontTools" in caplog.text
    assert "SOURCE_DATE_EPOCH" not in os.environ
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert to_pdf(html, "", {}).content == first


@pytest.mark.parametrize("source", ["missing.png", "broken.png", "{folder}/local.svg"])
def test_an_image_that_is_missing_broken_or_foreign_is_a_failure(tmp_path, source):
    (tmp_path / "local.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>'
    )
    html = f'<title>t</title><img alt="x" src="{source.format(folder=tmp_path.as_uri())}">'
    with pytest.raises(reportgen.InputError, match="Failed to load image"):
        to_pdf(html, "", {"broken.png": b"not a picture"})


def test_a_font_of_one_page_does_not_reach_the_next():
    page = '<html lang="en"><title>t</title><p style="font-family: Own">text'
    face = "<style>@font-face { font-family: Own; src: url(own.ttf) }</style>"
    regular, bold = ({"own.ttf": it.read_bytes()} for it in sorted(TEMPLATES.glob("fonts/*.ttf")))
    cases = [(page, regular), (page + face, regular), (page + face, bold)]
    made = [to_pdf(html, "", assets).content for html, assets in cases]
    assert len(set(made)) == 3
    assert [to_pdf(html, "", assets).content for html, assets in cases[::-1]] == made[::-1]


def test_fonts_kept_until_exit_go_quietly(tmp_path):
    program = """
import sys
from reportgen.report import pdf
pdf.to_pdf('<html lang="en"><title>t</title>text', "", {})
sys.kept = sys.modules["weasyprint.text.fonts"], pdf  # so Python empties them in turn
"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert list(tmp_path.iterdir()) == []
