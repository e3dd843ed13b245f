"""The work that a worker does. The heavy libraries load here, so a cached build never does."""

import functools
import gc

from reportgen.manifest.schema import Project
from reportgen.pipeline.cache import Cache
from reportgen.pipeline.options import Options, review_day
from reportgen.report.fonts import MISSING_FONT, installed_fonts
from reportgen.results.portfolio import Portfolio

# Kept in a project's cache entry, and not published.
CARD = ".card.json"
FONTS = ".fonts"  # only if the PDF lacked a character: the fonts that it was made with
# Once for each process, since Pango does not see a font that is installed later.
_fonts_in_use = functools.cache(installed_fonts)


def build_project(project: Project, options: Options, cache: Cache, key: str) -> None:
    """Assess and render one project into the cache."""
    from reportgen.assessments.project import assess_project
    from reportgen.report.outputs import project_files

    report = assess_project(
        project, options.as_of, review_day(project, options.today), options.release, options.tag
    )
    files, card = project_files(report, project.slug, options.formats, options.style)
    if any(warning.code == MISSING_FONT for warning in card.warnings):
        files[FONTS] = _fonts_in_use()
    cache.put(key, {**files, CARD: card.model_dump_json().encode()})
    gc.collect()  # a laid-out PDF is full of cycles, which would pile up over many projects


def build_portfolio(portfolio: Portfolio, options: Options, cache: Cache, key: str) -> None:
    """Render the index, summary and portfolio PDF into the cache."""
    from reportgen.report.outputs import portfolio_files

    cache.put(key, portfolio_files(portfolio, options.formats, options.style))
