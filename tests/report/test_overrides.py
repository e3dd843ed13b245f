import re

import pypdf
import pytest

import reportgen
from reportgen.report.overrides import SECTION_IDS, unused_templates
from reportgen.report.project_page import project_page
from reportgen.report.style import Style
from tests.clones import Clone, Simulation
from tests.projects import ROOT, assess, counts, tickets, write_project


def look(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("costum.css", "Did you mean custom.css?"),
        ("Base.html", "Did you mean base.html?"),
        ("base.html.j2", "Did you mean base.html?"),
        ("sections/fix_time.html", "Did you mean sections/fix-time.html?"),
        ("photo.png", "move it to static/."),
    ],
)
def test_a_misnamed_template_is_pointed_out(tmp_path, name, remedy):
    (warning,) = unused_templates(Style(templates=look(tmp_path, {name: ""})))
    assert warning.startswith(str(tmp_path / name))
    assert warning.endswith(remedy)


def test_files_that_have_a_use_are_not(tmp_path):
    base = """{% include "footer.html" %}{% include 'parts/' ~ page.name ~ '.html' %}"""
    others = ("footer.html", "parts/a.html", "sections/fix-time.html", "static/a.png", "logo.svg")
    look(tmp_path, {"base.html": base} | dict.fromkeys((*others, "README.md", ".git/HEAD"), ""))
    assert list(unused_templates(Style(templates=tmp_path, logo=tmp_path / "logo.svg"))) == []


def test_every_build_warns_even_from_the_cache(tmp_path):
    project, lines = write_project(tmp_path / "p", counts(0)), []
    options = {"templates": look(tmp_path / "look", {"sumary.md": ""}), "cache_dir": tmp_path / "c"}
    for _ in range(2):
        reportgen.build(project, tmp_path / "s", formats="json", progress=lines.append, **options)
    assert "Unchanged: 1 of 1" in lines
    assert sum(line.startswith("Warning: ") and "summary.md" in line for line in lines) == 2


@pytest.mark.slow
def test_the_listed_sections_are_the_real_ones(tmp_path):
    log = [row | {"hours": row["faults"] % 4} for row in counts(9, 7, 5, 2, 3)]
    projects = [
        write_project(tmp_path / "a", tickets(), tables='[portability]\nplatform = "Linux"'),
        write_project(tmp_path / "b", log, faults='covariates = ["hours"]'),
    ]
    Simulation(clone := Clone(tmp_path / "c")).work(20)
    rows = [row | {"affects version": "1.0.0", "fix version": "1.1.0"} for row in tickets()]
    patched = ["1.0.0,2021-03-01,", "1.1.0,2023-05-01,", "1.0.1,2023-06-01,"]
    projects.append(write_project(tmp_path / "d", rows, releases=patched))
    pages = [project_page(assess(project)) for project in (*projects, clone.write())]
    sections = [each for page in pages for each in (*page.questions.values(), *page.sections)]
    assert set(SECTION_IDS) == {section.id for section in sections}


@pytest.mark.slow
def test_the_templates_in_the_manual_reach_the_pdf(tmp_path):
    manual = (ROOT / "docs/getting-started.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"`look/(\S+)`[^`]*```html\n(.*?)```", manual, re.DOTALL))
    options = {"templates": look(tmp_path / "look", files), "formats": "pdf", "cache": False}
    result = reportgen.build(ROOT / "tests/inputs/jira.csv", tmp_path / "s", **options)
    assert not result.failed
    pages = pypdf.PdfReader(tmp_path / "s/jira/report.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "Questions to the release team" in text
    assert "Our target is a median" in text


@pytest.mark.slow
@pytest.mark.parametrize("own", ["<p>Ours.</p>", "", "<div id='fix-time'>Ours.</div>"])
def test_a_replaced_section_is_still_linked_to(tmp_path, own):
    templates = look(tmp_path / "look", {"sections/fix-time.html": own})
    export = ROOT / "tests/inputs/jira.csv"
    assert not reportgen.build(export, tmp_path / "s", templates=templates, cache=False).failed
    page = (tmp_path / "s/jira/index.html").read_text(encoding="utf-8")
    assert len(re.findall(r" id=.(fix-time|data)['\"]", page)) == 2
