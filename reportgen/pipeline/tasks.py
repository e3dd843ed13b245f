"""The work that a worker does. The heavy libraries load here, so a cached build never does."""

import functools
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING

from reportgen.dependencies.listing import Dependency
from reportgen.manifest.schema import Project
from reportgen.pipeline.cache import Cache
from reportgen.pipeline.garbage import collect_recent_garbage
from reportgen.pipeline.options import Options, review_day
from reportgen.pipeline.workers import one_process
from reportgen.report.fonts import MISSING_FONT, installed_fonts
from reportgen.report.style import Style
from reportgen.results.portfolio import Portfolio

if TYPE_CHECKING:
    from reportgen.results.report import Report

# Kept in a project's cache entry, and not published.
CARD = ".card.json"
ROW = ".row.json"
FONTS = ".fonts"  # only if the PDF lacked a character: the fonts that it was made with
# Once for each process, since Pango does not see a font that is installed later.
_fonts_in_use = functools.cache(installed_fonts)


def build_project(
    project: Project, options: Options, cache: Cache, key: str, spare_core: bool = False
) -> None:
    """Assess and render one project into the cache. A spare core draws its charts."""
    with _chart_process(spare_core and options.formats != {"json"}) as painter:
        from reportgen.assessments.project import assess_project

        today = review_day(project, options.today)
        report = assess_project(project, options.as_of, today, options.release, options.tag)
        cache.put(key, _rendered(report, project.slug, options.formats, options.style, painter))


def build_dependency(dependency: Dependency, options: Options, cache: Cache, key: str) -> None:
    """Put a package's row into the cache, with its report if it has one."""
    from reportgen.assessments.dependency import assess_dependency

    project, files = dependency.project, {}
    row, report = assess_dependency(dependency, options.as_of, review_day(project, options.today))
    if report:
        formats = options.formats if dependency.pdf else options.formats - {"pdf"}
        files = _rendered(report, project.slug, formats, options.style)
    cache.put(key, {**files, ROW: row.model_dump_json().encode()})


def build_portfolio(portfolio: Portfolio, options: Options, cache: Cache, key: str) -> None:
    """Render the index, summary and portfolio PDF into the cache."""
    from reportgen.report.outputs import portfolio_files

    cache.put(key, portfolio_files(portfolio, options.formats, options.style))


def _rendered(
    report: "Report",
    slug: str,
    formats: frozenset[str],
    style: Style,
    painter: Executor | None = None,
) -> dict[str, bytes]:
    from reportgen.report.outputs import project_files

    files, card = project_files(report, slug, formats, style, painter)
    if any(warning.code == MISSING_FONT for warning in card.warnings):
        files[FONTS] = _fonts_in_use()
    if "pdf" in formats and painter is None:  # with a painter, this is the only project
        collect_recent_garbage()
    return {**files, CARD: card.model_dump_json().encode()}


@contextmanager
def _chart_process(wanted: bool) -> Iterator[Executor | None]:
    """Started first, so that the chart renderer loads while the project is assessed."""
    if not wanted:
        yield None
        return
    with one_process() as process:
        process.submit(_load_chart_renderer)
        yield process


def _load_chart_renderer() -> None:
    from reportgen.report.charts.plot import Bar, Bars
    from reportgen.report.charts.svg import marks_of

    marks_of(Bars("", [Bar("", 1, "")]))
