"""The work that a worker does. The heavy libraries load here, so a cached build never does."""

import gc

from reportgen.manifest.schema import Project
from reportgen.pipeline.cache import Cache
from reportgen.pipeline.options import Options, review_day
from reportgen.results.portfolio import Portfolio

CARD = ".card.json"  # kept in a project's cache entry, and not published


def build_project(project: Project, options: Options, cache: Cache, key: str) -> None:
    """Assess and render one project into the cache."""
    from reportgen.assessments.project import assess_project
    from reportgen.report.outputs import project_files

    report = assess_project(project, options.as_of, review_day(project, options.today))
    files, card = project_files(report, project.slug, options.formats, options.style)
    cache.put(key, {**files, CARD: card.model_dump_json().encode()})
    gc.collect()  # a laid-out PDF is full of cycles, which would pile up over many projects


def build_portfolio(portfolio: Portfolio, options: Options, cache: Cache, key: str) -> None:
    """Render the index, summary and portfolio PDF into the cache."""
    from reportgen.report.outputs import portfolio_files

    cache.put(key, portfolio_files(portfolio, options.formats, options.style))
