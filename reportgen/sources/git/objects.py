"""A clone's objects, read through an empty repository of our own in a temporary folder.

So no setting, attribute, diff driver or remote of the user or of the clone has any effect, a
partial clone fetches nothing, and nothing is written into the clone.
"""

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from reportgen import git
from reportgen.errors import InputError
from reportgen.manifest.inputs import CommitSettings
from reportgen.sources.git import product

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
        self.attributes = product.attributes(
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
