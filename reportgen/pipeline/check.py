"""`reportgen check`: every assessment, so that it accepts just what a build does, and no site."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline.failures import describe
from reportgen.pipeline.options import parse_day, review_day

if TYPE_CHECKING:
    from reportgen.results.report import Report


def check_projects(
    paths: Sequence[Path],
    as_of: str | None,
    today: str | None,
    release: str | None,
    tag: str | None,
) -> Iterator[tuple[str, "Report | str"]]:
    """Each project's slug, with its report or with what is wrong."""
    day, review = parse_day("--as-of", as_of), parse_day("--today", today)
    for found in find_projects(paths):
        try:
            project = load_project(found)
            from reportgen.assessments.project import assess_project

            yield (
                found.slug,
                assess_project(project, day, review_day(project, review), release, tag),
            )
        except Exception as error:  # one bad project does not stop the others
            yield found.slug, describe(found.slug, error)
