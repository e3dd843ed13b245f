"""One build: find the projects, build those that changed, assemble the site."""

import contextlib
import datetime as dt
import errno
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects, is_manifest
from reportgen.pipeline import tasks
from reportgen.pipeline.cache import Cache, Keys, default_folder
from reportgen.pipeline.failures import describe, for_publishing
from reportgen.pipeline.loading import LoadedProjects, load_projects, unassessed_row
from reportgen.pipeline.options import (
    FORMATS,
    Options,
    current_day,
    parse_day,
    parse_shard,
    parse_since,
)
from reportgen.pipeline.workers import Workers
from reportgen.report.fonts import installed_fonts
from reportgen.report.overrides import TEMPLATE_WARNINGS, unused_templates
from reportgen.report.style import ASSETS, DEFAULT_ACCENT, DEFAULT_TITLE, Style
from reportgen.results.dependencies import DependencyRow
from reportgen.results.portfolio import Card, Failure, Portfolio
from reportgen.wording import one_line

PathLike = str | os.PathLike[str]
_SHOWS_SUBJECTS = (
    "The report on {} shows the subjects of its commits. To hide them, run reportgen init on the "
    "clone, and set show_titles = false."
)
_FULL = "the cache's disk is full"
_SITE_NAMES = {ASSETS, "index.html", "portfolio.pdf", "portfolio.json", "summary.md"}


@dataclass(frozen=True)
class BuildResult:
    """What a build did. The public attributes are out, built and failed."""

    out: Path | None  # None when no site was written
    failed: dict[str, str]  # slug -> what is wrong
    cards: list[Card] = field(repr=False)
    rows: list[DependencyRow] = field(default_factory=list, repr=False)
    without_manifest: dict[str, Path] = field(default_factory=dict, repr=False)  # by slug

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
    since: dt.date | int | str | None = None,
    jobs: int = 1,
    cache_dir: PathLike | None = None,
    cache: bool = True,
    shard: str | None = None,
    title: str = DEFAULT_TITLE,
    logo: PathLike | None = None,
    accent: str = DEFAULT_ACCENT,
    templates: PathLike | None = None,
    paper: str = "a4",
    pdf: str | None = None,
    show_titles: bool = False,
    progress: Callable[[str], None] = lambda line: None,
) -> BuildResult:
    """Build a site, as `reportgen build` does; the keywords are that command's options.

    A project with bad input is listed in the result's `failed` and does not stop the others.
    Anything wrong with the call as a whole raises InputError.
    """
    names = formats.split(",") if isinstance(formats, str) else formats
    length = (pdf or "default").lower()
    options = Options(
        frozenset(name.strip().lower() for name in names if name.strip()),
        parse_day("--as-of", as_of),
        parse_day("--today", today),
        Style(one_line(title), _path(logo), accent, _path(templates), paper.lower(), length),
        release,
        tag,
        since=parse_since(since),
    )
    for warning in unused_templates(options.style):
        progress(f"Warning: {warning}")
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    loaded = load_projects(find_projects([Path(path) for path in named]), progress, show_titles)
    loaded.warn_of_unreviewed(release, progress)
    if shard is not None:
        if not cache:
            raise InputError("--shard", "a shard only fills the cache", "Leave out --no-cache.")
        loaded = loaded.shard(parse_shard(shard))
    site = None if shard else Path(out)
    with _opened_cache(_path(cache_dir), cache, site, progress) as store:
        return _Build(options, store, progress).run(loaded, site, jobs)


class _Build:
    """One build's progress: what has been collected from the cache, and what has failed."""

    def __init__(self, options: Options, cache: Cache, progress: Callable[[str], None]) -> None:
        self.options, self.cache, self.progress = options, cache, progress
        self.keys = Keys(options)
        self.entries: dict[str, str] = {}  # slug -> cache key
        self.cards: list[Card] = []
        self.rows: list[DependencyRow] = []
        self.failed: dict[str, str] = {}
        self._last_read: dict[str, dict[str, bytes]] = {}

    def run(self, loaded: LoadedProjects, out: Path | None, jobs: int) -> BuildResult:
        self.failed |= loaded.failed
        to_do, total = self._plan(loaded), len(loaded.projects) + len(loaded.failed)
        if unchanged := total - len(to_do) - len(self.failed):
            self.progress(f"Unchanged: {unchanged} of {total}")
        if to_do:
            self.progress(f"Building {len(to_do)} of {total}")
        if len(to_do) == 1 and not loaded.packages:
            to_do = {slug: partial(task, jobs=jobs) for slug, task in to_do.items()}
        if min(jobs, len(to_do)) == 1:  # other processes cannot call back
            for slug in to_do.keys() - loaded.packages.keys():
                to_do[slug] = partial(to_do[slug], progress=self.progress)
        for project in loaded.projects.values():
            if project.origin.is_dir():
                self.progress(_SHOWS_SUBJECTS.format(project.slug))
        rows_only = {slug for slug, each in loaded.packages.items() if each.no_report}
        with Workers(min(jobs, len(to_do))) as workers:
            for done, (slug, error) in enumerate(workers.run(to_do, rows_only), start=1):
                if error or not self._collect(slug):
                    self.failed[slug] = describe(slug, error)
                state = "Failed" if slug in self.failed else "Built"
                self.progress(f"{state} {slug} ({done}/{len(to_do)})")
            failures = [
                Failure(slug=each.slug, error=for_publishing(self.failed[each.slug], each))
                for each in loaded.found
                if each.slug in self.failed
            ]
            unbuilt = [
                unassessed_row(loaded.packages[each.slug], each.error)
                for each in failures
                if each.slug in loaded.packages
            ]
            rows = [*self.rows, *unbuilt, *loaded.not_looked_up]
            site = out if self.cards or rows else None
            marked: Iterable[tuple[str, bytes]] = ()
            if out and failures:
                from reportgen.pipeline.last_good import EarlierSite

                earlier, lists = EarlierSite(out), loaded.failed_lists
                current = {*loaded.projects, *self.failed}
                failures = earlier.with_kept(failures, lists, current, {r.manifest for r in rows})
                site = out if earlier.tells_of(failures, lists) else site
                marked = earlier.marked(failures, self.options.style)
            portfolio = Portfolio.of(self.cards, failures, rows)
            if site:
                self._assemble(portfolio, marked, site, workers)
        bare = {each.slug: each.origin for each in loaded.found if not is_manifest(each.origin)}
        return BuildResult(site, self.failed, portfolio.projects, portfolio.dependencies, bare)

    def _plan(self, loaded: LoadedProjects) -> dict[str, partial[None]]:
        """The projects that the cache lacks, largest first so that workers finish together."""
        to_do: list[tuple[int, str, partial[None]]] = []
        for slug, project in loaded.projects.items():
            try:
                if slug.lower() in _SITE_NAMES:
                    raise InputError(project.origin, "the site uses this name itself", "Rename it.")
                if package := loaded.packages.get(slug):
                    key = self.keys.of_dependency(package)
                    task = partial(tasks.build_dependency, package, self.options, self.cache, key)
                else:
                    key = self.keys.of_project(project)
                    task = partial(tasks.build_project, project, self.options, self.cache, key)
            except InputError as error:
                self.failed[slug] = str(error)
                continue
            self.entries[slug] = key
            if not self._collect(slug, reusing=True):
                self._last_read.pop(key, None)  # it is out of date
                files = [] if package and package.no_report else project.data_files()
                to_do.append((sum(path.stat().st_size for path in files), slug, task))
        return {slug: task for _, slug, task in sorted(to_do, key=lambda job: -job[0])}

    def _collect(self, slug: str, reusing: bool = False) -> bool:
        """Take a project's card and row from the cache. Returns False if it must be built."""
        files = self._entry(self.entries[slug])
        if files is None:
            return False
        # System fonts are not part of the key, so a PDF that lacked one is redone if they change.
        if reusing and tasks.FONTS in files and not (files[tasks.FONTS] == self._fonts != b""):
            return False
        today = current_day(self.options.today).isoformat().encode()
        if reusing and tasks.EXPIRES in files and files[tasks.EXPIRES] <= today:
            return False
        if tasks.CARD in files:
            self.cards.append(Card.model_validate_json(files[tasks.CARD]))
        if tasks.ROW in files:
            self.rows.append(DependencyRow.model_validate_json(files[tasks.ROW]))
        return True

    def _entry(self, key: str) -> dict[str, bytes] | None:
        """A cache entry's files. The last two are kept, so a single project's are unzipped once."""
        if key not in self._last_read and (files := self.cache.get(key)) is not None:
            self._last_read = dict([*self._last_read.items(), (key, files)][-2:])
        return self._last_read.get(key)

    @cached_property
    def _fonts(self) -> bytes:
        return installed_fonts()

    def _assemble(
        self, portfolio: Portfolio, marked: Iterable[tuple[str, bytes]], out: Path, workers: Workers
    ) -> None:
        from reportgen.pipeline.publish import publish

        key = self.keys.of_portfolio(portfolio)
        if self._entry(key) is None:
            task = partial(tasks.build_portfolio, portfolio, self.options, self.cache, key)
            for name, error in workers.run({"portfolio": task}):
                if error:
                    remedy = "The previous site is unchanged."
                    raise InputError(out, describe(name, error), remedy) from error
        entries = {f"{card.slug}/": self.entries[card.slug] for card in portfolio.projects}
        files = chain(self._files({**entries, "": key}), marked)
        kept = {*self.failed, *(folder for each in portfolio.failed for folder in each.kept)}
        publish(_with_own_pdf(files) if portfolio.only else files, out, kept)

    def _files(self, entries: dict[str, str]) -> Iterator[tuple[str, bytes]]:
        """The site's files, read one cache entry at a time so that memory stays bounded."""
        warnings: dict[str, str] = {}
        for folder, key in entries.items():
            files = self._entry(key)
            if files is None:
                cause = "the cache changed during the build"
                raise InputError(self.cache.folder, cause, "Build again.")
            names = (name for name in files if name not in tasks.PRIVATE)
            yield from ((folder + name, files[name]) for name in names)
            warnings |= json.loads(files.get(TEMPLATE_WARNINGS, b"{}"))
        for name, warning in sorted(warnings.items()):
            self.progress(f"Warning: {self.options.style.folders[0] / name}: {warning}")


def _with_own_pdf(files: Iterable[tuple[str, bytes]]) -> Iterator[tuple[str, bytes]]:
    """`files`, with a single project's PDF repeated as the portfolio's."""
    for name, content in files:
        yield name, content
        if name.endswith("/report.pdf"):
            yield "portfolio.pdf", content


@contextlib.contextmanager
def _opened_cache(
    chosen: Path | None, wanted: bool, out: Path | None, progress: Callable[[str], None]
) -> Iterator[Cache]:
    """The cache to use; failing that, a temporary one to carry the workers' results to the site."""
    with tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as name:
        scratch, folder = Path(name), chosen or default_folder()
        if wanted and (problem := _unfit_for_cache(folder, out)):
            if out is None or (chosen and problem != _FULL):
                raise InputError(folder, problem, "Choose another --cache-dir.")
            progress(f"Not using {folder}: {problem}")
            wanted = False
        if not wanted:
            yield Cache(scratch)
            return
        cache = Cache(folder, scratch if out else None)  # a shard is of no use unless it is stored
        yield cache
        cache.prune()
        if any(scratch.iterdir()):
            progress(
                f"Warning: {folder}: the cache could not be written, so this build went on "
                "without it. Free space on its disk, or choose another --cache-dir."
            )


def _unfit_for_cache(folder: Path, out: Path | None) -> str | None:
    if out and folder.resolve().is_relative_to(out.resolve()):
        return "a cache inside the site would be published with it"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        return _FULL if is_full else f"the cache cannot be written ({error.strerror})"
    return None


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)
