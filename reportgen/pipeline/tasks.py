"""The work that a worker does. The heavy libraries load here, so a cached build never does."""

import functools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from reportgen.manifest.schema import Project
from reportgen.pipeline.cache import Cache
from reportgen.pipeline.options import Options, current_day
from reportgen.pipeline.start_up import collect_recent_garbage, load_assessments
from reportgen.report.fonts import MISSING_FONT, installed_fonts
from reportgen.report.overrides import TEMPLATE_WARNINGS
from reportgen.report.style import Style
from reportgen.results.portfolio import Portfolio

if TYPE_CHECKING:
    from reportgen.dependencies.listing import Dependency
    from reportgen.report.renderers import Renderers
    from reportgen.results.report import Report

# Kept in a project's cache entry, and not published.
CARD = ".card.json"
ROW = ".row.json"
FONTS = ".fonts"  # only if the PDF lacked a character: the fonts that it was made with
EXPIRES = ".expires"  # only if a release is planned: the day from which it counts as out
PRIVATE = (CARD, ROW, FONTS, EXPIRES, TEMPLATE_WARNINGS)
_PROGRESS_SECONDS = 3
# Once for each process, since Pango does not see a font that is installed later.
_fonts_in_use = functools.cache(installed_fonts)


def build_project(
    project: Project,
    options: Options,
    cache: Cache,
    key: str,
    jobs: int = 1,
    progress: Callable[[str], None] | None = None,
) -> None:
    """Assess and render one project into the cache, on up to `jobs` cores."""
    from reportgen.pipeline.spare_core import cores_for

    collect_recent_garbage()
    with cores_for(options, jobs) as cores:
        load_assessments("project")
        from reportgen.assessments.project import assess_project
        from reportgen.sources.clone import Tracing

        today = current_day(options.today)
        asked = options.as_of, today, options.release, options.tag
        tracing = Tracing(cache, progress and _now_and_then(progress, project.slug))
        report = assess_project(
            project, *asked, start=cores.start, tracing=tracing, since=options.since
        )
        cache.put(key, _rendered(report, project.slug, options.formats, options.style, cores))


def _now_and_then(progress: Callable[[str], None], slug: str) -> Callable[[int, int], None]:
    """Tells how far tracing has come, every few seconds."""
    told = time.monotonic() - _PROGRESS_SECONDS

    def tell(done: int, total: int) -> None:
        nonlocal told
        if done < total and time.monotonic() >= told + _PROGRESS_SECONDS:
            told = time.monotonic()
            progress(f"Tracing {slug}: {done:,} of {total:,} commits")

    return tell


def build_dependency(dependency: "Dependency", options: Options, cache: Cache, key: str) -> None:
    """Put a package's row into the cache, with its report if it has one."""
    load_assessments("dependency")
    from reportgen.assessments.dependency import assess_dependency
    from reportgen.report.renderers import Renderers

    project, files = dependency.project, {}
    row, report = assess_dependency(
        dependency, options.as_of, current_day(options.today), options.since
    )
    if report:
        formats = options.formats if dependency.pdf else options.formats - {"pdf"}
        collect_recent_garbage()
        files = _rendered(report, project.slug, formats, options.style, Renderers())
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
    renderers: "Renderers",
) -> dict[str, bytes]:
    from reportgen.report.outputs import project_files

    files, card = project_files(report, slug, formats, style, renderers)
    if any(warning.code == MISSING_FONT for warning in card.warnings):
        files[FONTS] = _fonts_in_use()
    if report.expires:
        files[EXPIRES] = report.expires.isoformat().encode()
    return {**files, CARD: card.model_dump_json().encode()}
