"""One build: find the projects, build those that changed, assemble the site."""

import contextlib
import datetime as dt
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.discover import Found, find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline import tasks
from reportgen.pipeline.cache import Cache, default_folder
from reportgen.pipeline.failures import describe, for_publishing
from reportgen.pipeline.keys import Keys
from reportgen.pipeline.options import FORMATS, Options, parse_day, parse_shard
from reportgen.pipeline.workers import Task, Workers
from reportgen.report.fonts import installed_fonts
from reportgen.report.overrides import unused_templates
from reportgen.report.style import ASSETS, DEFAULT_ACCENT, DEFAULT_TITLE, Style
from reportgen.results.portfolio import Card, Failure, Portfolio

PathLike = str | os.PathLike[str]
_SITE_NAMES = {ASSETS, "index.html", "portfolio.pdf", "portfolio.json", "summary.md"}


@dataclass(frozen=True)
class BuildResult:
    """What a build did. The public attributes are out, built and failed."""

    out: Path | None  # None when no site was written
    failed: dict[str, str]  # slug -> what is wrong
    cards: list[Card] = field(repr=False)

    @property
    def built(self) -> list[str]:
        """The slugs of the projects that were built, worst verdict first."""
        return [card.slug for card in self.cards]


def build(
    paths: PathLike | Iterable[PathLike] = "datasets",
    out: PathLike = "site",
    *,
    formats: str | Iterable[str] = FORMATS,
    as_of: dt.date | str | None = None,
    today: dt.date | str | None = None,
    release: str | None = None,
    tag: str | None = None,
    jobs: int = 1,
    cache_dir: PathLike | None = None,
    cache: bool = True,
    shard: str | None = None,
    title: str = DEFAULT_TITLE,
    logo: PathLike | None = None,
    accent: str = DEFAULT_ACCENT,
    templates: PathLike | None = None,
    paper: str = "a4",
    progress: Callable[[str], None] = lambda line: None,
) -> BuildResult:
    """Build a site, as `reportgen build` does; the keywords are that command's options.

    A project with bad input is listed in the result's `failed` and does not stop the others.
    Anything wrong with the call as a whole raises InputError.
    """
    names = formats.split(",") if isinstance(formats, str) else formats
    options = Options(
        frozenset(name.strip().lower() for name in names if name.strip()),
        parse_day("--as-of", as_of),
        parse_day("--today", today),
        Style(title, _path(logo), accent, _path(templates), paper.lower()),
        release,
        tag,
    )
    for warning in unused_templates(options.style):
        progress(f"Warning: {warning}")
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    found = find_projects([Path(path) for path in named])
    if shard is not None:
        if not cache:
            raise InputError("--shard", "a shard only fills the cache", "Leave out --no-cache.")
        found = sorted(found, key=lambda project: project.slug)[parse_shard(shard)]
    site = None if shard else Path(out)
    with _opened_cache(_path(cache_dir), cache, site, progress) as store:
        return _Build(options, store, progress).run(found, site, jobs)


class _Build:
    def __init__(self, options: Options, cache: Cache, progress: Callable[[str], None]) -> None:
        self.options, self.cache, self.progress = options, cache, progress
        self.keys = Keys(options)
        self.entries: dict[str, str] = {}  # slug -> cache key
        self.cards: list[Card] = []
        self.failed: dict[str, str] = {}

    def run(self, found: list[Found], out: Path | None, jobs: int) -> BuildResult:
        to_do = self._plan(found)
        if self.cards:
            self.progress(f"Unchanged: {len(self.cards)} of {len(found)}")
        if to_do:
            self.progress(f"Building {len(to_do)} of {len(found)}")
        with Workers(min(jobs, len(to_do))) as workers:
            for done, (slug, error) in enumerate(workers.run(to_do), start=1):
                if error or not self._collect(slug):
                    self.failed[slug] = describe(slug, error)
                state = "Failed" if slug in self.failed else "Built"
                self.progress(f"{state} {slug} ({done}/{len(to_do)})")
            failures = [
                Failure(slug=each.slug, error=for_publishing(self.failed[each.slug], each))
                for each in found
                if each.slug in self.failed
            ]
            portfolio = Portfolio.of(self.cards, failures)
            if out and self.cards:
                self._assemble(portfolio, out, workers)
        return BuildResult(out if self.cards else None, self.failed, portfolio.projects)

    def _plan(self, found: list[Found]) -> dict[str, Task]:
        """The projects that the cache lacks, largest first so that workers finish together."""
        to_do: list[tuple[int, str, Task]] = []
        for each in found:
            try:
                if each.slug.lower() in _SITE_NAMES:
                    raise InputError(each.origin, "the site uses this name itself", "Rename it.")
                project = load_project(each)
                key = self.entries[each.slug] = self.keys.of_project(project)
            except InputError as error:
                self.failed[each.slug] = str(error)
                continue
            if not self._collect(each.slug, reusing=True):
                size = sum(path.stat().st_size for path in project.data_files())
                task = partial(tasks.build_project, project, self.options, self.cache, key)
                to_do.append((size, each.slug, task))
        return {slug: task for _, slug, task in sorted(to_do, key=lambda job: -job[0])}

    def _collect(self, slug: str, reusing: bool = False) -> bool:
        files = self.cache.get(self.entries[slug])
        if files is None:
            return False
        # System fonts are not part of the key, so a PDF that lacked one is redone if they change.
        if reusing and tasks.FONTS in files and not (files[tasks.FONTS] == self._fonts != b""):
            return False
        self.cards.append(Card.model_validate_json(files[tasks.CARD]))
        return True

    @cached_property
    def _fonts(self) -> bytes:
        return installed_fonts()

    def _assemble(self, portfolio: Portfolio, out: Path, workers: Workers) -> None:
        from reportgen.pipeline.publish import publish

        key = self.keys.of_portfolio(portfolio)
        if self.cache.get(key) is None:
            task = partial(tasks.build_portfolio, portfolio, self.options, self.cache, key)
            for name, error in workers.run({"portfolio": task}):
                if error:
                    remedy = "The previous site is unchanged."
                    raise InputError(out, describe(name, error), remedy) from error
        entries = {f"{card.slug}/": self.entries[card.slug] for card in portfolio.projects}
        publish(self._files({**entries, "": key}), out, spared=self.failed)

    def _files(self, entries: dict[str, str]) -> Iterator[tuple[str, bytes]]:
        """One entry at a time, so that memory does not grow with the portfolio."""
        for folder, key in entries.items():
            files = self.cache.get(key)
            if files is None:
                cause = "the cache changed during the build"
                raise InputError(self.cache.folder, cause, "Build again.")
            names = (name for name in files if name not in (tasks.CARD, tasks.FONTS))
            yield from ((folder + name, files[name]) for name in names)


@contextlib.contextmanager
def _opened_cache(
    chosen: Path | None, wanted: bool, out: Path | None, progress: Callable[[str], None]
) -> Iterator[Cache]:
    """Without a cache, a temporary one still carries results from the workers to the site."""
    if wanted:
        folder = chosen or default_folder()
        if problem := _unfit_for_cache(folder, out):
            if chosen or out is None:
                raise InputError(folder, problem, "Choose another --cache-dir.")
            progress(f"Not using {folder}: {problem}")
        else:
            yield Cache(folder)
            Cache(folder).prune()
            return
    with tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as scratch:
        yield Cache(Path(scratch))


def _unfit_for_cache(folder: Path, out: Path | None) -> str | None:
    if out and folder.resolve().is_relative_to(out.resolve()):
        return "a cache inside the site would be published with it"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return f"the cache cannot be written ({error.strerror})"
    return None


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)
