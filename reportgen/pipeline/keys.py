"""Cache keys: hashes of everything that an output depends on, and of nothing else."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from importlib.metadata import distribution
from pathlib import Path

from reportgen.dependencies.listing import Dependency
from reportgen.manifest.schema import Project
from reportgen.pipeline.options import Options, review_day
from reportgen.results.portfolio import Portfolio

_PACKAGE = Path(__file__).parent.parent
_LIBRARIES = (
    *("numpy", "scipy", "pandas", "pydantic", "packaging", "tzdata"),
    *("babel", "charset-normalizer", "python-calamine", "packageurl-python", "univers", "cvss"),
    *("jinja2", "altair", "vl-convert-python", "weasyprint", "pydyf", "fonttools"),
)


class Keys:
    """The cache keys of one build."""

    def __init__(self, options: Options) -> None:
        self._options = options

    @cached_property
    def _shared(self) -> str:
        style = self._options.style
        formats = sorted(self._options.formats)
        return _hash(
            sys.version_info[:2],
            [_version(library) for library in _LIBRARIES],
            *_contents(_PACKAGE),
            *(part for folder in style.folders for part in _contents(folder)),
            style.logo and style.logo.read_bytes(),
            (style.title, style.accent, style.paper, style.logo_asset, formats),
        )

    def of_project(self, project: Project) -> str:
        dates = self._options.as_of, review_day(project, self._options.today)
        asked = dates, self._options.release, self._options.tag
        return _hash(self._shared, project.slug, project.origin.name, project.digest(), asked)

    def of_dependency(self, dependency: Dependency) -> str:
        project = dependency.project
        dates = self._options.as_of, review_day(project, self._options.today)
        # With no tickets there is no report, and the record is all that is read.
        digest = project.record_digest() if dependency.no_report else project.digest()
        facts = replace(dependency, project=replace(project, origin=Path(project.origin.name)))
        return _hash(self._shared, facts, digest, dates)

    def of_portfolio(self, portfolio: Portfolio) -> str:
        return _hash(self._shared, portfolio.model_dump_json())


def _version(library: str) -> str:
    """Read from the header alone: parsing the descriptions too would slow every rebuild."""
    installed = distribution(library)
    stated = re.search(r"^Version: (.+)", installed.read_text("METADATA") or "", re.MULTILINE)
    return stated[1] if stated else installed.version


def _contents(folder: Path) -> Iterator[object]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        yield Path(parent).relative_to(folder).as_posix()
        for name in sorted(names):
            if (path := Path(parent, name)).is_file():
                yield name
                yield path.read_bytes()


def _hash(*parts: object) -> str:
    whole = hashlib.sha256()
    for part in parts:
        whole.update(
            hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode()).digest()
        )
    return whole.hexdigest()
