"""`reportgen check`: accepts just what a build does, and evaluates the gates, with no site."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.manifest.discover import find_projects
from reportgen.pipeline.failures import describe
from reportgen.pipeline.loading import load_projects
from reportgen.pipeline.options import current_day, parse_day
from reportgen.pipeline.start_up import load_assessments
from reportgen.results.dependencies import DependencyRow

if TYPE_CHECKING:
    from reportgen.results.report import Report


def check_projects(
    paths: Sequence[Path],
    as_of: str | None,
    today: str | None,
    release: str | None,
    tag: str | None,
    warn: Callable[[str], None] = lambda line: None,
) -> Iterator[tuple[str, "Report | DependencyRow | str"]]:
    """Each project's slug, with its report, its row in the upgrade list, or what is wrong."""
    day, review = parse_day("--as-of", as_of), current_day(parse_day("--today", today))
    loaded = load_projects(find_projects(paths), warn)
    loaded.warn_of_unreviewed(release, warn)
    yield from loaded.failed.items()
    for slug, project in loaded.projects.items():
        try:
            load_assessments("project")
            from reportgen.assessments.project import assess_project

            if slug in loaded.packages:
                from reportgen.assessments.dependency import assess_dependency

                yield slug, assess_dependency(loaded.packages[slug], day, review)[0]
            else:
                yield slug, assess_project(project, day, review, release, tag, brief=True)
        except Exception as error:  # one bad project does not stop the others
            yield slug, describe(slug, error)
    yield from ((row.name, row) for row in loaded.not_looked_up)
