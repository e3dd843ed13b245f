"""Reading a local git repository. Nothing here fetches, or runs what the repository configures."""

import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from reportgen.errors import InputError

_TAG_FORMAT = "%(refname:lstrip=2) %(creatordate:unix) %(objectname)"


@dataclass(frozen=True)
class Tag:
    """A tag on a commit."""

    name: str
    commit: str
    time: int  # of an annotated tag's making, else of its commit; in seconds since 1970


@dataclass(frozen=True)
class State:
    """All that decides what `commits` gives."""

    tags: tuple[Tag, ...]
    head: str | None  # None before the first commit
    shallow: bool


def state(repository: Path) -> State:
    """The repository's tags and current commit, or InputError if it cannot be read."""
    shallow = _run(repository, "rev-parse", "--is-shallow-repository").strip() == "true"
    listing = _run(repository, "for-each-ref", f"--format={_TAG_FORMAT}", "refs/tags")
    refs = [line.split(" ") for line in listing.split("\n") if line]
    names = "".join(f"{name}^{{commit}}\n" for name in ["HEAD", *(ref[2] for ref in refs)])
    # A tag may be of another tag, or of something that is no commit.
    found = _run(repository, "cat-file", "--batch-check=%(objectname)", given=names).splitlines()
    head, *commits = (None if " " in line else line for line in found)
    tags = (
        Tag(ref[0], commit, int(ref[1] or 0))
        for ref, commit in zip(refs, commits, strict=True)
        if commit
    )
    return State(tuple(tags), head, shallow)


def commits(repository: Path, tips: list[str]) -> Iterator[tuple[str, list[str], str]]:
    """Each commit behind `tips` with its parents and its message, children before parents."""
    arguments = "rev-list", "--topo-order", "--encoding=UTF-8", "--format=%x00%H %P%n%B%x00"
    listing = _run(repository, *arguments, "--stdin", given="".join(f"{tip}\n" for tip in tips))
    for entry in listing.split("\0")[1::2]:
        hashes, _, message = entry.partition("\n")
        commit, *parents = hashes.split()
        yield commit, parents, message


def _run(repository: Path, *arguments: str, given: str = "") -> str:
    remedy = "Set [releases] git to the top folder of a clone, or to a bare repository."
    if not repository.is_dir():
        raise InputError(repository, "there is no such folder", remedy)
    # Inside a git hook, these would name another repository.
    local = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_NAMESPACE")
    environ = {name: value for name, value in os.environ.items() if name not in local} | {
        # A plain folder must not pass for the repository around it.
        "GIT_CEILING_DIRECTORIES": str(repository.resolve().parent),
        "GIT_ALLOW_PROTOCOL": "",  # a partial clone would fetch what it lacks
        "GIT_NO_REPLACE_OBJECTS": "1",
        "LC_ALL": "C",
    }
    try:
        done = subprocess.run(
            ["git", "-C", str(repository), *arguments],
            input=given.encode(),
            capture_output=True,
            env=environ,
        )
    except OSError:
        remedy = "Install git, or remove git from [releases]."
        raise InputError(repository, "git is not installed", remedy) from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        if "not a git repository" in said:
            raise InputError(repository, "it is not a git repository", remedy)
        if "dubious ownership" in said:
            remedy = "If you trust it, run: git config --global --add safe.directory FOLDER"
        raise InputError(repository, f"git cannot read it ({said.removeprefix('fatal: ')})", remedy)
    return done.stdout.decode(errors="replace")
