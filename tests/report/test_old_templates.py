"""Templates copied from a release keep building, and lose nothing in silence."""

import re
import shutil
import zipfile
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import reportgen
from reportgen.errors import InputError
from reportgen.report import copies, html
from reportgen.report.dependencies_page import upgrade_list
from reportgen.report.html import Templates
from reportgen.report.portfolio_page import portfolio_page
from reportgen.report.project_page import project_page
from reportgen.report.style import TEMPLATES, Style
from reportgen.results.portfolio import Portfolio
from tests.projects import DATASETS, ROOT, assess, counts, write_project

RELEASED = {
    path.stem.removeprefix("templates-"): zipfile.Path(path)
    for path in sorted(Path(__file__).with_name("released").glob("*.zip"))
}
FOOTER = '{% extends "default/base.html" %}{% block footer %}Our footer{% endblock %}'
pytestmark = pytest.mark.slow


def copied(folder, release, only=None):
    folder.mkdir(exist_ok=True)
    for file in RELEASED[release].iterdir():
        if only in (None, file.name):
            (folder / file.name).write_bytes(file.read_bytes())
    return folder


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Renders a project's page with no charts, and an index and summary with an upgrade list."""
    out = tmp_path_factory.mktemp("site")
    result = reportgen.build(ROOT / "examples/dependencies", out, formats="json", cache=False)
    index = portfolio_page(Portfolio.of(result.cards, [], result.rows))
    upgrades, page = upgrade_list(result.rows), project_page(assess(DATASETS / "simulated-gateway"))
    blank = SimpleNamespace(width=1, height=1, description="", marks="", hover="")
    drawings = {figure.id: blank for figure in page.figures}

    def pages(folder):
        templates = Templates(Style(templates=folder))
        render = partial(templates.render, formats={"html"}, pdf=False)
        texts = {n: render(n, page=index, upgrades=upgrades) for n in ("index.html", "summary.md")}
        texts["project.html"] = render("project.html", page=page, drawings=drawings)
        templates.assets()
        return texts, templates.warnings

    return pages


@pytest.mark.parametrize(
    ("release", "only"),
    [
        (name, only)
        for name in RELEASED
        for only in (None, *(f.name for f in RELEASED[name].iterdir()))
    ],
)
def test_released_templates_keep_the_upgrade_list_and_the_snippets(pages, tmp_path, release, only):
    texts, warnings = pages(copied(tmp_path, release, only))
    assert "sim-archive" in texts["index.html"]
    assert "sim-archive" in texts["summary.md"]
    snippets = partial(re.findall, r"(?s)<pre>.*?</pre>")
    assert snippets(texts["project.html"]) == snippets(pages(None)[0]["project.html"]) != []
    assert only is None or set(warnings) <= {only}
    if release == "0.1.0" and only in ("decision.html", "blocks.html", "index.html", "summary.md"):
        assert "The shipped one is used" in warnings[only]


def test_a_copy_that_fits_is_used_beside_one_that_does_not(pages, tmp_path):
    section = copied(tmp_path, "0.1.0") / "section.html"
    section.write_text(section.read_text("utf-8") + "Our section", "utf-8")
    (tmp_path / "base.html").write_text(FOOTER)
    texts, warnings = pages(tmp_path)
    assert "Our section" in texts["project.html"]
    assert "Our footer" in texts["index.html"]
    assert not {"section.html", "base.html"} & set(warnings)


def test_what_a_user_took_out_or_wrote_afresh_is_respected(pages, tmp_path):
    index = (TEMPLATES / "index.html").read_text("utf-8")
    shorter = re.sub(r"\{\{ card\.fix_time \}\}", "Not shown", index)
    (tmp_path / "index.html").write_text(shorter, "utf-8")
    (tmp_path / "summary.md").write_text("{{ page.portfolio.projects | length }} projects")
    texts, warnings = pages(tmp_path)
    assert "Not shown" in texts["index.html"]
    assert re.fullmatch(r"\d+ projects", texts["summary.md"])
    assert warnings == {}


def test_a_slip_in_a_fresh_copy_is_still_an_error(pages, tmp_path):
    text = (TEMPLATES / "index.html").read_text("utf-8")
    (tmp_path / "index.html").write_text(text.replace("style.title", "style.titel"), "utf-8")
    with pytest.raises(InputError, match=r"index\.html, line .*titel"):
        pages(tmp_path)


def test_an_own_section_that_uses_a_retired_field_gives_way(pages, tmp_path):
    (tmp_path / "sections").mkdir()
    (tmp_path / "sections/fix-time.html").write_text("{{ page.since }}")
    texts, warnings = pages(tmp_path)
    assert texts == pages(None)[0]
    assert "no longer works" in warnings["sections/fix-time.html"]


def test_an_old_stylesheet_keeps_its_changes_and_gains_the_new_rules(tmp_path):
    sheet = copied(tmp_path, "0.1.0", "report.css") / "report.css"
    sheet.write_text(f'@import "static/a.css";\n{sheet.read_text("utf-8")}.ours {{}}', "utf-8")
    templates = Templates(Style(templates=tmp_path))
    served = templates.assets()["reportgen-assets/report.css"].decode()
    assert served.startswith("@import")
    assert served.index("#upgrades") < served.index(".ours")
    assert "custom.css" in templates.warnings["report.css"]


@pytest.mark.parametrize("addition", ["{{ page.risk }}", '{% include "risk.md" %}'])
@pytest.mark.parametrize("risk", ["High", ""])
def test_whatever_a_later_release_adds_is_not_lost(tmp_path, monkeypatch, addition, risk):
    later = copied(tmp_path / "later", "0.2.0")
    shutil.copytree(later, tmp_path / "own")
    (later / "risk.md").write_text("{{ page.risk }}")
    (later / "summary.md").write_text((later / "summary.md").read_text("utf-8") + addition, "utf-8")
    for module in (copies, html):
        monkeypatch.setattr(module, "TEMPLATES", later)
    page = SimpleNamespace(portfolio=Portfolio.of([], []), risk=risk)
    templates = Templates(Style(templates=tmp_path / "own"))
    assert risk in templates.render("summary.md", page=page, upgrades=None)
    assert list(templates.warnings) == (["summary.md"] if risk else [])


@pytest.mark.parametrize("release", RELEASED)
def test_a_whole_folder_builds_every_format_and_warns_from_the_cache_too(tmp_path, release):
    project, said = write_project(tmp_path / "p", counts(9, 7, 5, 2)), []
    options = {"templates": copied(tmp_path / "look", release), "cache_dir": tmp_path / "cache"}
    for _ in range(2):
        lines = []
        assert not reportgen.build(project, tmp_path / "s", progress=lines.append, **options).failed
        said.append([line for line in lines if line.startswith("Warning: ")])
    assert said[0] == said[1]
    assert not list((tmp_path / "s").rglob(".template*"))
    if release == "0.1.0":
        assert any(str(tmp_path / "look/decision.html") in line for line in said[0])
