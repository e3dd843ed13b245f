"""What a reader of the page sees, as plain text."""

from dataclasses import replace

from reportgen.report.page import Facts, Figures, Table, Text
from reportgen.report.project_page import project_page


def plain(text):
    return text.replace("\u00a0", " ")


def answer(report, question):
    said = project_page(report).questions[question].answer
    return replace(said, headline=plain(said.headline), text=plain(said.text))


def everything(report, question):
    section = project_page(report).questions[question]
    lines = [section.answer.headline, section.answer.text]
    for block in section.blocks:
        match block:
            case Text():
                lines.append(block.text)
            case Facts():
                lines += [f"{fact.label}: {fact.value}. {fact.detail}" for fact in block.facts]
            case Figures():
                lines += [figure.title for figure in block.figures]
            case Table():
                lines += [" | ".join(row) for row in block.rows]
    return plain("\n".join(lines))
