"""What a reader of the page sees, as plain text."""

import html
import re
from dataclasses import replace

from reportgen.report.charts.drawing import Drawing
from reportgen.report.charts.plot import Axis, Marker, Plot
from reportgen.report.html import Templates
from reportgen.report.page import Facts, Figures, Table, Text
from reportgen.report.project_page import project_page
from reportgen.report.style import Style


def plain(text):
    return text.replace("\u00a0", " ")


def _plainly(said):
    return replace(said, headline=plain(said.headline), text=plain(said.text))


def answer(report, question):
    return _plainly(project_page(report).questions[question].answer)


def panels(report):
    """The first page's answers, by the section that each leads to."""
    first = project_page(report).first
    return {each.target: _plainly(each.answer) for each in (first.release, *first.panels) if each}


def everything(report, section_id):
    page = project_page(report)
    return _text([({each.id: each for each in page.sections} | page.questions)[section_id]])


def body(report):
    return _text(section for section in project_page(report).sections if not section.appendix)


def markup(report):
    """The page, with its charts left blank."""
    page, blank = project_page(report), Plot(Axis(), Axis(), [], [Marker(0, "")], levels=[1])
    drawings = {figure.id: Drawing(blank, str) for figure in page.figures}
    context = {"page": page, "drawings": drawings, "formats": (), "pdf": False}
    return Templates(Style()).render("project.html", **context)


def first_page(report):
    page = re.search(r'<section id="decision".*?</section>', markup(report), re.DOTALL)[0]
    page = re.sub(r"<figure.*?</figure>", "", page, flags=re.DOTALL)
    return " ".join(plain(html.unescape(re.sub(r"<[^>]*>", " ", page))).split())


def _text(sections):
    lines = []
    for section in sections:
        lines += [section.answer.headline, section.answer.text] if section.answer else []
        for block in section.blocks:
            match block:
                case Text():
                    lines += [block.text, block.code]
                case Facts():
                    lines += [f"{fact.label}: {fact.value}. {fact.detail}" for fact in block.facts]
                case Figures():
                    lines += [figure.title for figure in block.figures]
                case Table():
                    lines += [" | ".join(row) for row in block.rows]
                    lines += [" | ".join(row) for row in block.shown.rows] if block.shown else []
    return plain("\n".join(lines))
