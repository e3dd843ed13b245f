"""Reading a local git repository. Nothing here fetches, or runs what the repository configures."""

import io
import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from reportgen.errors import InputError

_REFS = "refs/tags", "refs/heads", "refs/remotes/origin"
_BROKEN_REF = re.compile(r"ignoring (?:broken )?ref (?:with broken name )?(\S+)")
_MISSING = re.compile(
    r"(?:Could not read|bad object|missing \w+ object|unable to read|bad \w+) '?([0-9a-f]{40,64})"
)
_REMOTE = re.compile(
    r"(?:[a-z+]+://)?(?:[^@/]*@)?([\w-]+(?:\.[\w-]+)+)(?::\d+(?=/))?[:/]([\w./~%-]+?)(?:\.git)?/?"
)


@dataclass(frozen=True)
class Ref:
    """A tag or a branch. Times are in seconds since 1970, and 0 where they cannot be read."""

    name: str
    commit: str
    time: int  # of an annotated tag's making, else of its commit
    commit_time: int


@dataclass(frozen=True)
class State:
    """All that decides what `commits` gives."""

    tags: tuple[Ref, ...]
    branches: tuple[Ref, ...]  # local ones, then those of origin
    head: Ref | None  # named as its branch, or "HEAD" if detached; None before the first commit
    shallow: bool
    broken: tuple[str, ...]  # refs that cannot be followed
    remote: str | None  # origin's web address, without any user name or token


def state(repository: Path) -> State:
    """The repository's refs, or InputError if it cannot be read."""
    shallow = _run(repository, "rev-parse", "--is-shallow-repository").stdout.strip() == b"true"
    # Asking for more than names would stop at the first ref whose object is missing.
    listing = _run(repository, "for-each-ref", "--format=%(refname) %(objectname)", *_REFS)
    targets = dict(line.split(" ") for line in _text(listing.stdout).split("\n") if line)
    targets["HEAD"] = "HEAD"
    # A tag may be of another tag, or of something that is no commit.
    asked = [each for target in targets.values() for each in (target, f"{target}^{{commit}}")]
    objects = iter(_objects(repository, asked))
    refs, broken = {}, _BROKEN_REF.findall(_text(listing.stderr))
    for name, target, commit in zip(targets, objects, objects, strict=False):
        if target and commit:
            short = re.sub(f"^(?:{'|'.join(_REFS)})/", "", name)
            made = _time(commit[1])
            # Early versions of git wrote tags with no tagger.
            refs[name] = Ref(short, commit[0], _time(target[1], made), made)
        elif name != "HEAD" and not (target and b"\ntype commit\n" not in target[1][:200]):
            broken.append(name)
    current = _text(_run(repository, "symbolic-ref", "--quiet", "HEAD", check=False).stdout).strip()
    origin = _text(_run(repository, "config", "--local", "remote.origin.url", check=False).stdout)
    remote = _REMOTE.fullmatch(origin.strip())
    return State(
        tags=tuple(ref for name, ref in refs.items() if name.startswith("refs/tags/")),
        branches=tuple(ref for name, ref in refs.items() if name.startswith(_REFS[1:])),
        head=refs.get(current) or refs.get("HEAD"),
        shallow=shallow,
        broken=tuple(broken),
        remote=f"https://{remote[1]}/{remote[2]}" if remote else None,
    )


def commits(
    repository: Path, tips: Iterable[Ref]
) -> Iterator[tuple[str, list[str], int, int, str]]:
    """Each commit behind `tips`, parents first: hash, parents, author time, time and message."""
    form = "--format=%x00%H %P%n%at%n%ct%n%B%x00"
    arguments = "rev-list", "--topo-order", "--reverse", "--encoding=UTF-8", form, "--stdin"
    listing = _run(repository, *arguments, given="".join(f"{tip.commit}\n" for tip in tips))
    for entry in _text(listing.stdout).split("\0")[1::2]:
        hashes, author_time, time, message = entry.split("\n", 3)
        commit, *parents = hashes.split()
        yield commit, parents, int(author_time or 0), int(time or 0), message


def common_folder(repository: Path) -> Path:
    """The folder that holds the repository's objects, whichever of its work trees this is."""
    found = _run(repository, "rev-parse", "--git-common-dir").stdout
    return repository / os.fsdecode(found.removesuffix(b"\n"))


def environment(repository: Path) -> dict[str, str]:
    """The variables with which git reads this repository alone, and fetches nothing."""
    # Inside a git hook, these would name another repository.
    local = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_NAMESPACE")
    return {name: value for name, value in os.environ.items() if name not in local} | {
        # A plain folder must not pass for the repository around it.
        "GIT_CEILING_DIRECTORIES": str(repository.resolve().parent),
        "GIT_ALLOW_PROTOCOL": "",  # a partial clone would fetch what it lacks
        "GIT_NO_REPLACE_OBJECTS": "1",
        "LC_ALL": "C",
    }


def _objects(repository: Path, names: list[str]) -> Iterator[tuple[str, bytes] | None]:
    """Each object's hash and content; None for one that is missing."""
    given = "".join(f"{name}\n" for name in names)
    stream = io.BytesIO(_run(repository, "cat-file", "--batch", given=given).stdout)
    for _ in names:
        name, *_, size = stream.readline().split()
        yield (name.decode(), stream.read(int(size) + 1)) if size.isdigit() else None


def _time(content: bytes, default: int = 0) -> int:
    """When a tag was made, or a commit committed."""
    headers = content.partition(b"\n\n")[0]
    found = re.search(rb"^(?:tagger|committer) .*> (\d{1,19}) ", headers, re.MULTILINE)
    return int(found[1]) if found else default


def _text(output: bytes) -> str:
    return output.decode(errors="replace")


def _run(
    repository: Path, *arguments: str, given: str = "", check: bool = True
) -> subprocess.CompletedProcess[bytes]:
    remedy = "Set [releases] git to the top folder of a clone, or to a bare repository."
    if not repository.is_dir():
        raise InputError(repository, "there is no such folder", remedy)
    try:
        done = subprocess.run(
            ["git", "-C", str(repository), *arguments],
            input=given.encode(),
            capture_output=True,
            env=environment(repository),
        )
    except OSError:
        remedy = "Install git, or remove git from [releases]."
        raise InputError(repository, "git is not installed", remedy) from None
    if not (check and done.returncode):
        return done
    said = _text(done.stderr).strip()
    if "not a git repository" in said:
        raise InputError(repository, "it is not a git repository", remedy)
    if missing := _MISSING.search(said):
        cause = f"the object {missing[1]} is missing from it or damaged"
        raise InputError(repository, cause, "Clone it again; git fsck lists the damage.")
    remedy = "Clone it again; git fsck lists any damage."
    if "dubious ownership" in said:
        remedy = "If you trust it, run: git config --global --add safe.directory FOLDER"
    first = said.partition("\n")[0].removeprefix("fatal: ")
    raise InputError(repository, f"git cannot read it ({first})", remedy)
