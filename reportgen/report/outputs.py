"""The files of one project, and those of the portfolio, by name."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from reportgen.report.charts import values
from reportgen.report.charts.drawing import Drawing
from reportgen.report.dependencies_page import upgrade_list
from reportgen.report.fonts import missing_font
from reportgen.report.html import Templates
from reportgen.report.overrides import TEMPLATE_WARNINGS
from reportgen.report.pdf import Pdf, to_pdf
from reportgen.report.plain_text import as_csv, as_json
from reportgen.report.portfolio_page import card_of, portfolio_page
from reportgen.report.printing import MOST_PAGES, printed
from reportgen.report.project_page import ProjectPage, project_page
from reportgen.report.renderers import Renderers
from reportgen.report.sections.origins import lead
from reportgen.report.style import Style
from reportgen.results.portfolio import Card, Portfolio
from reportgen.results.report import Report


def project_files(
    report: Report,
    slug: str,
    formats: Collection[str],
    style: Style,
    renderers: Renderers,
) -> tuple[dict[str, bytes], Card]:
    """One project's files by name, and its index row."""
    if "html" not in formats and "pdf" not in formats:
        return {"report.json": as_json(report)}, card_of(report, slug)
    templates, page = Templates(style), project_page(report)
    # The PDF's charts come first, so that it need not wait for the others.
    shown = printed(page, style).figures if "pdf" in formats else []
    shown += page.figures if "html" in formats else []
    charts = {figure.id: figure.chart for figure in shown}
    waits = renderers.draw(list(charts.values()))
    drawings = {
        name: Drawing(chart, wait)
        for (name, chart), wait in zip(charts.items(), waits, strict=True)
    }
    html = partial(templates.render, "project.html", drawings=drawings, formats=formats)

    def start_printing(tight: bool) -> Callable[[], Pdf]:
        part = printed(page, style, tight)
        svg = partial(_chart_files, part, drawings)
        return renderers.pdf(html(page=part, pdf=True), "project/", templates.assets(), svg)

    def all_but_the_pdf(page: ProjectPage) -> tuple[dict[str, bytes], Card]:
        report = page.report
        files = {"report.json": as_json(report)} if "json" in formats else {}
        if "html" in formats:
            files |= _csv_files(page)
            files["badge.svg"] = templates.render(
                "badge.svg", report=report, lead=lead(report)
            ).encode()
            files["index.html"] = html(page=page, pdf=False).encode()
        return files, card_of(report, slug)

    printing = start_printing(tight=False) if "pdf" in formats else None
    files, card = all_but_the_pdf(page)
    if printing:
        pdf = printing()
        if pdf.pages > MOST_PAGES[style.pdf]:
            pdf = start_printing(tight=True)()
        if pdf.missing:
            warned = {"warnings": [*report.warnings, missing_font(pdf.missing)]}
            files, card = all_but_the_pdf(project_page(report.model_copy(update=warned)))
        files["report.pdf"] = pdf.content
    return files | _warnings_of(templates), card


def portfolio_files(
    portfolio: Portfolio, formats: Collection[str], style: Style
) -> dict[str, bytes]:
    """The files at the top of the site, by name."""
    templates, page = Templates(style), portfolio_page(portfolio)
    upgrades = upgrade_list(portfolio.dependencies) if portfolio.dependencies else None
    render = partial(templates.render, page=page, upgrades=upgrades)
    html = partial(render, "index.html", formats=formats)
    files = {
        "portfolio.json": as_json(portfolio),
        "summary.md": render("summary.md").encode(),
    }
    if "pdf" in formats and not portfolio.only:  # whose own PDF then serves
        files["portfolio.pdf"] = to_pdf(html(pdf=True), "", templates.assets()).content
    if "html" in formats:
        files |= {**templates.assets(), "index.html": html(pdf=False).encode()}
    return files | _warnings_of(templates)


def _chart_files(page: ProjectPage, drawings: Mapping[str, Drawing]) -> dict[str, bytes]:
    return {f"project/{each.id}.svg": drawings[each.id].as_file() for each in page.figures}


def _warnings_of(templates: Templates) -> dict[str, bytes]:
    warnings = templates.warnings
    return {TEMPLATE_WARNINGS: json.dumps(warnings).encode()} if warnings else {}


def _csv_files(page: ProjectPage) -> dict[str, bytes]:
    tables: dict[str, Sequence[Sequence[values.Cell]]] = {
        **{
            each.id: values.table(each.chart)
            for figure in page.figures
            for each in filter(None, (figure, figure.replaces))
        },
        **{table.id: table.as_csv() for table in page.tables},
        **{each.id: [each.header, *each.rows] for each in page.report.ticket_lists},
    }
    if page.report.simulated:
        tables = {
            name: [[*header, "data"], *([*row, "simulated"] for row in rows)]
            for name, (header, *rows) in tables.items()
        }
    return {f"{name}.csv": as_csv(rows) for name, rows in tables.items()}
