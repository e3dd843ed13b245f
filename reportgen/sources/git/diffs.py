"""What each commit did to the product's files: several git processes, one parser, and a cache."""

import hashlib
import json
import mmap
import os
import tempfile
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple, Protocol

from reportgen.errors import InputError
from reportgen.sources.git.objects import HUGE_BYTES, STOPPED, Objects
from reportgen.sources.git.patches import Edit, edits_in, unquoted

# Commits in one entry of the cache. A new commit costs the diffs of the last entry.
BATCH = 64
# Each git process begins by unpacking every file that it meets, so it pays to give it many commits.
_BATCHES_PER_PROCESS = 16
_DIFF = "diff-tree", "--stdin", "-r", "--root", "--always", "--no-abbrev"
_PATCH = *_DIFF, "-p", "--full-index", "--no-prefix"
_OF_COMMITS = "-U0", "-M", "-l1000"
# Only the files that differ from every parent. With no context, git hides lines within its hunks.
_OF_MERGES = "-U1", "-c"

Progress = Callable[[int, int], None]  # commits read, and commits to read
_Lacking = dict[str, dict[str, list[str]]]  # commit -> path -> the blobs that the clone lacks


class Store(Protocol):
    """A cache of files by key, whose entries are whole or absent."""

    def get(self, key: str) -> dict[str, bytes] | None: ...
    def put(self, key: str, files: Mapping[str, bytes]) -> None: ...


@dataclass(frozen=True)
class Shelf:
    """Entries in a `Store`, apart from those of other code, another git or other settings."""

    store: Store | None
    context: str

    @classmethod
    def of(cls, store: Store | None, objects: Objects) -> "Shelf":
        code = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
        setup = objects.run("version"), objects.attributes, objects.partial
        return cls(store, digest(*code, *setup, sorted(objects.boundary)))

    def get(self, key: str) -> dict[str, bytes] | None:
        return self.store.get(digest(self.context, key)) if self.store else None

    def put(self, key: str, files: Mapping[str, bytes]) -> None:
        if self.store:
            self.store.put(digest(self.context, key), files)


def digest(*parts: object) -> str:
    """A key that differs if any part does."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


class Batch(NamedTuple):
    """The edits of up to `BATCH` commits in a row, and the product's files that were not read."""

    edits: dict[str, list[Edit]]  # by commit
    missing: dict[str, str]  # blob -> path, where the clone lacks it
    huge: list[str]  # paths

    def files(self) -> dict[str, bytes]:
        """The batch as a cache's entry. The scripts are its bulk, and are not parsed on loading."""
        rows = {commit: [edit[:-1] for edit in edits] for commit, edits in self.edits.items()}
        scripts = "\n".join([edit.script for edits in self.edits.values() for edit in edits])
        about = json.dumps([rows, self.missing, self.huge])
        return {"edits": about.encode(), "scripts": scripts.encode()}

    @classmethod
    def from_files(cls, files: Mapping[str, bytes]) -> "Batch":
        rows, missing, huge = json.loads(files["edits"])
        scripts = iter(files["scripts"].decode().split("\n"))
        edits = {c: [Edit._make([*row, next(scripts)]) for row in each] for c, each in rows.items()}
        return cls(edits, missing, huge)


class _File(NamedTuple):
    path: str
    blobs: list[str]  # the parents' and the commit's


class _Patches(NamedTuple):
    """The output of one git process."""

    commits: list[str]
    output: IO[bytes]


def product_paths(objects: Objects, commits: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """The product's files that each commit changes, from trees alone. Renaming is no change."""
    listed = _listing(objects, [c for c in commits if c not in objects.boundary], "-M100%")
    product = objects.of_product(file.path for files in listed.values() for file in files)
    return {
        commit: tuple(f.path for f in files if f.path in product and f.blobs[0] != f.blobs[-1])
        for commit, files in listed.items()
    }


def read_batches(
    objects: Objects,
    order: Sequence[str],
    merges: Collection[str],
    shelf: Shelf,
    progress: Progress | None,
) -> Generator[Batch, None, None]:
    """The edits of all commits in `order`, with git running ahead. Each batch is stored at once."""
    groups = [tuple(order[at : at + BATCH]) for at in range(0, len(order), BATCH)]
    batches = {g: Batch.from_files(found) for g in groups if (found := shelf.get(digest(g)))}
    fetched = objects.sizes([blob for batch in batches.values() for blob in batch.missing]).keys()
    wanted = [g for g in groups if g not in batches or fetched & batches[g].missing.keys()]
    cores = min(os.cpu_count() or 1, 4)
    step = min(_BATCHES_PER_PROCESS, len(wanted) // (2 * cores) + 1)
    tasks = [wanted[at : at + step] for at in range(0, len(wanted), step)]
    done, total = 0, sum(map(len, wanted))

    pool = ThreadPoolExecutor(cores)  # its threads only wait for git
    try:
        # Only a few tasks run ahead, since their patches wait on the disk.
        started = ((task, pool.submit(_diff, objects, task, merges)) for task in tasks)
        coming = deque(islice(started, cores + 1))
        for group in groups:
            if coming and coming[0][0][0] == group:
                task, future = coming.popleft()
                outputs, lacking = future.result()
                coming += islice(started, 1)
                edits = {c: edits_in(patch) for output in outputs for c, patch in _split(output)}
                for each, batch in zip(task, _batches(objects, task, edits, lacking), strict=True):
                    batches[each] = batch
                    shelf.put(digest(each), batch.files())
                    done += len(each)
                if progress:
                    progress(done, total)
            yield batches[group]
    finally:
        pool.shutdown(cancel_futures=True)


def _batches(
    objects: Objects,
    groups: list[tuple[str, ...]],
    edits: dict[str, list[Edit]],
    lacking: _Lacking,
) -> Iterator[Batch]:
    """Each group's edits, cut down to the product's files."""
    for commit, files in lacking.items():
        edits.setdefault(commit, []).extend(Edit(path, "", "?", [], 0, "") for path in files)
    every = [edit for each in edits.values() for edit in each]
    product = objects.of_product(edit.path for edit in every)
    unread = [edit for edit in every if not edit.script and edit.path in product]
    sizes = objects.sizes([blob for edit in unread for blob in (edit.blob, *edit.parent_blobs)])
    huge = {blob for blob, size in sizes.items() if size > HUGE_BYTES}
    for group in groups:
        batch = Batch({}, {}, [])
        for commit in group:
            kept = batch.edits[commit] = []
            for edit in edits.get(commit, ()):
                if edit.path in product:
                    kept.append(edit)
                    if huge and not huge.isdisjoint((edit.blob, *edit.parent_blobs)):
                        batch.huge.append(edit.path)
            for path, blobs in lacking.get(commit, {}).items():
                batch.missing.update(dict.fromkeys(blobs if path in product else (), path))
        yield batch


def _diff(
    objects: Objects, groups: list[tuple[str, ...]], merges: Collection[str]
) -> tuple[list[_Patches], _Lacking]:
    """The patches of the groups' commits, but for the files whose blobs are lacking."""
    commits = [commit for group in groups for commit in group if commit not in objects.boundary]

    def patches(commits: list[str], paths: Sequence[str] = ()) -> Iterator[_Patches]:
        for of_merges, options in ((False, _OF_COMMITS), (True, _OF_MERGES)):
            if some := [commit for commit in commits if (commit in merges) == of_merges]:
                given = "".join(f"{commit}\n" for commit in some).encode()
                output = tempfile.TemporaryFile(dir=objects.scratch)  # noqa: SIM115
                arguments = *_PATCH, *options, "--", *paths
                if said := objects.stream(*arguments, given=given, output=output):
                    output.close()
                    raise objects.unreadable(said)
                yield _Patches(some, output)

    try:
        return list(patches(commits)), {}
    except InputError as error:
        if STOPPED in error.cause:  # as by Ctrl-C
            raise
    # git dies at the first blob that it lacks.
    listed = _listing(objects, commits, "--no-renames")
    blobs = {blob for files in listed.values() for file in files for blob in file.blobs}
    absent = {blob for blob in blobs if blob.strip("0")} - objects.sizes(list(blobs)).keys()
    lacking: _Lacking = defaultdict(dict)
    for commit, files in listed.items():
        for file in files:
            if lost := sorted(absent.intersection(file.blobs)):
                lacking[commit][file.path] = lost
    outputs = list(patches([commit for commit in commits if commit not in lacking]))
    for commit, lost_paths in lacking.items():
        if whole := [f":(literal){f.path}" for f in listed[commit] if f.path not in lost_paths]:
            others = [f":(exclude,literal){path}" for path in lost_paths]
            outputs += patches([commit], min(whole, others, key=len))
    return outputs, lacking


def _split(patches: _Patches) -> Iterator[tuple[str, bytes]]:
    """Each commit's patch. It follows a line with the hash alone, which no line of a patch is."""
    commits = patches.commits
    with patches.output as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        start = 0
        for commit, following in zip(commits, [*commits[1:], None], strict=True):
            end = text.find(f"\n{following}\n".encode(), start) if following else len(text)
            yield commit, text[start:end]
            start = end + 1


def _listing(objects: Objects, commits: Sequence[str], renames: str) -> dict[str, list[_File]]:
    """The files that each commit changes, but for submodules. This reads no blob."""
    listed: dict[str, list[_File]] = {}
    files: list[_File] = []
    for line in objects.run(*_DIFF, "--raw", "-c", renames, lines=commits).splitlines():
        if line.startswith(b":"):
            about, *_, path = line.split(b"\t")
            fields = about.decode().lstrip(":").split()[:-1]
            if "160000" not in fields:
                files.append(_File(unquoted(path), fields[len(fields) // 2 :]))
        elif line:
            files = listed[line.decode()] = []
    return listed
