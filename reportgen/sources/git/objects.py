"""A clone's objects, read through an empty repository of our own in a temporary folder.

So no setting, attribute, diff driver or remote of the user or of the clone has any effect, a
partial clone fetches nothing, and nothing is written into the clone. Which files are the product's
code is written there as git attributes, so that git skips the others.
"""

import contextlib
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO

from reportgen import git
from reportgen.errors import InputError
from reportgen.manifest.inputs import CommitSettings

HUGE_BYTES = 4 * 2**20
STOPPED = "it was stopped"
_CONFIG = """[core]
repositoryFormatVersion = 1
bare = true
ignoreCase = true
attributesFile =
bigFileThreshold = {huge}
[extensions]
objectFormat = {hashed_by}
"""
_VENDORED = """vendor/ vendored/ _vendor/ third_party/ third-party/ thirdparty/ 3rdparty/
    node_modules/ /deps/ /dist/ generated/ __generated__/
    *.min.js *.min.css *.map *.pb.go *.pb.cc *.pb.h *_pb2.py *[._]generated.*"""
_TESTS = """test/ tests/ testsuite/ testdata/ test-data/ *[-_]test/ *[-_]tests/ *.tests/ tests-*/
    unittests/ selftests/ __tests*__/ __mocks__/ __snapshots__/ /spec/ e2e/ fixtures/ playground/
    fuzz/ bench/ benches/ benchmark/ benchmarks/
    test[-_]* *[-_.]test.* *[-_.]tests.* *.spec.* *_spec.rb tests.* conftest.py *.snap"""
_DOCS = """doc/ docs/ documentation/ man/ /website/ /example/ examples/ /samples/ /demo/ changelog*/
    *.md *.mdx *.rst *.adoc *.pod *.[1-9] *.[1-9].in *.[1-9].xml *.po *.pot readme readme.txt
    news news.txt changes changes.txt changelog changelog.txt release-notes authors thanks todo
    maintainers codeowners copying license license.txt notice notice.txt"""
# Dot files and folders hold the settings of CI, editors and linters.
_UPKEEP = """.*/ .* /ci/ jenkinsfile* appveyor.yml azure-pipelines.yml codecov.yml tox.ini
    *.lock *.lockb *-lock.json *-lock.yaml *.lockfile npm-shrinkwrap.json go.sum
    *.png *.jpg *.jpeg *.gif *.ico *.svg *.pdf"""
_LINGUIST = re.compile(r"([-!]?)linguist-(?:vendored|generated|documentation)(?:=(\w+))?")


class Objects:
    """The commits, trees and blobs of `repository`, with the product's files as at `head`."""

    def __init__(
        self, repository: Path, head: str, settings: CommitSettings, scratch: Path
    ) -> None:
        self.repository, self.scratch = repository, scratch
        shared = git.common_folder(repository)
        objects, shallow = shared / "objects", shared / "shallow"
        # The commits of a shallow clone whose parents were cut off.
        self.boundary = frozenset(shallow.read_text().split() if shallow.is_file() else ())
        self.partial = any(objects.glob("pack/*.promisor"))
        self._environ = {k: v for k, v in os.environ.items() if not k.startswith("GIT_")} | {
            "GIT_DIR": str(scratch),
            "GIT_OBJECT_DIRECTORY": str(objects.resolve()),
            "GIT_CONFIG_NOSYSTEM": "1",
            "GIT_ATTR_NOSYSTEM": "1",
            "GIT_FLUSH": "0",
            "HOME": str(scratch),
            "XDG_CONFIG_HOME": str(scratch),
            "LC_ALL": "C",
        }
        for folder in ("refs", "info"):
            (scratch / folder).mkdir()
        (scratch / "HEAD").write_bytes(b"ref: refs/heads/main\n")
        hashed_by = "sha1" if len(head) == 40 else "sha256"
        (scratch / "config").write_text(_CONFIG.format(huge=HUGE_BYTES, hashed_by=hashed_by))
        own = self._files(head, (".gitattributes", ".git-blame-ignore-revs"))
        self.ignored_revisions = own.pop(".git-blame-ignore-revs", "")
        self.attributes = _attributes(
            settings.paths,
            settings.exclude,
            {
                path.removesuffix(".gitattributes"): text
                for path, text in own.items()
                if path.endswith(".gitattributes")
            },
        )
        (scratch / "info" / "attributes").write_bytes(self.attributes.encode())

    def stream(self, *arguments: str, given: bytes, output: IO[bytes]) -> str | None:
        """Run git into the file `output`. None if it succeeds, else what it said."""
        done = subprocess.run(
            ["git", *arguments],
            input=given,
            stdout=output,
            stderr=subprocess.PIPE,
            cwd=self.scratch,
            env=self._environ,
        )
        if done.returncode == 0:
            return None
        if done.returncode < 0:
            return STOPPED
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return said.removeprefix("fatal: ") or STOPPED

    def run(self, *arguments: str, lines: Iterable[str] = (), end: str = "\n") -> bytes:
        """What git prints when it is given `lines`, or InputError."""
        given = "".join(line + end for line in lines).encode()
        with tempfile.TemporaryFile(dir=self.scratch) as output:
            if said := self.stream(*arguments, given=given, output=output):
                raise self.unreadable(said)
            output.seek(0)
            return output.read()

    def unreadable(self, said: str) -> InputError:
        remedy = "Check the clone with git fsck, or clone it again."
        if self.partial:
            remedy = "It is a partial clone. Clone it again without --filter."
        return InputError(self.repository, f"git cannot read its changes ({said})", remedy)

    def sizes(self, blobs: Sequence[str]) -> dict[str, int]:
        """The size in bytes of each of `blobs` that the clone has."""
        if not blobs:
            return {}
        found = self.run("cat-file", "--batch-check=%(objectsize)", "--buffer", lines=blobs)
        pairs = zip(blobs, found.splitlines(), strict=True)
        return {blob: int(size) for blob, size in pairs if size.isdigit()}

    def of_product(self, paths: Iterable[str]) -> set[str]:
        """Those of `paths` that are the product's code."""
        asked = list(set(paths))
        found = self.run("check-attr", "--stdin", "-z", "diff", "outside", lines=asked, end="\0")
        states = found.split(b"\0")
        answers = zip(asked, states[2::6], states[5::6], strict=True)
        return {path for path, diff, outside in answers if diff == outside == b"unspecified"}

    def _files(self, commit: str, names: tuple[str, ...]) -> dict[str, str]:
        """The text of the files with these names, by path, as far as the clone has them."""
        listing = self.run("ls-tree", "-r", "-z", commit).decode(errors="replace")
        entries = (entry.split("\t", 1) for entry in listing.split("\0") if entry.endswith(names))
        blobs = {path: about.split()[2] for about, path in entries}
        present = self.sizes(list(blobs.values()))
        return {
            path: self.run("cat-file", "blob", blob).decode("utf-8-sig", errors="replace")
            for path, blob in blobs.items()
            if blob in present and path.rpartition("/")[2] in names
        }


@contextlib.contextmanager
def opened(repository: Path, head: str, settings: CommitSettings) -> Iterator[Objects]:
    """The clone's `Objects`, for as long as the context lasts."""
    with tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as scratch:
        yield Objects(repository, head, settings, Path(scratch))


def _attributes(paths: Sequence[str], exclude: Sequence[str], own: Mapping[str, str]) -> str:
    """An attributes file in which the product's files have neither `outside` nor `-diff`.

    `paths` and `exclude` are patterns as in .gitignore. `own` holds the repository's
    .gitattributes files by folder ("" or "a/b/"). Later lines win.
    """
    named = [part.lower() for path in paths for part in path.split("/") if part != "."]

    def usual(patterns: str) -> Iterator[str]:
        # With paths = ["examples"], the examples are the product.
        for pattern in patterns.split():
            if not any(fnmatchcase(part, pattern.strip("/")) for part in named):
                yield f"{_below(pattern) if pattern.endswith('/') else pattern} -diff"

    lines = [
        *(["* outside -diff"] if paths else []),
        *_rules(paths, "!outside !diff"),
        *usual(_VENDORED),
        *(line for folder in sorted(own) for line in _linguist(folder, own[folder])),
        *usual(f"{_TESTS} {_DOCS} {_UPKEEP}"),
        *_rules(exclude, "-diff"),
    ]
    return "".join(f"{line}\n" for line in lines)


def _below(folder: str) -> str:
    """The pattern for all that is in a folder. With no inner slash, that may be at any depth."""
    name = folder.rstrip("/")
    return f"{name}/**" if "/" in name else f"**/{name}/**"


def _rules(patterns: Iterable[str], state: str) -> Iterator[str]:
    for written in patterns:
        pattern = re.sub(r"^\.(/|$)", "/", written)
        for form in (pattern, _below(pattern)) if pattern.strip("/") else ("*",):
            yield f"{_quoted(form)} {state}"


def _linguist(folder: str, text: str) -> Iterator[str]:
    for line in text.splitlines():
        if not (parts := re.match(r'\s*(?:"([^"]+)"|([^\s#!]\S*))\s(.*)', line)):
            continue
        pattern = parts[1] or parts[2]
        if folder:
            pattern = folder + (pattern.lstrip("/") if "/" in pattern else f"**/{pattern}")
        if marks := _LINGUIST.findall(parts[3]):
            is_set = any(not sign and value != "false" for sign, value in marks)
            yield f"{_quoted(pattern)} {'-diff' if is_set else '!diff'}"


def _quoted(pattern: str) -> str:
    return '"{}"'.format(pattern.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n"))
