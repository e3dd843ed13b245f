"""Repositories written in one go by git fast-import, by hand or with bugs planted at random."""

import os
import random
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reportgen.manifest.schema import Manifest, Project
from reportgen.sources.commits import Log
from reportgen.sources.releases.own import own_releases

DAY = 86400
START = 1_577_880_000  # noon on 2020-01-01, UTC
Files = Mapping[str, str | bytes | None]  # None deletes


def git(folder: Path, *arguments: str, given: bytes = b"") -> str:
    """What git prints, with none of the user's settings."""
    environ = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environ |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    output = subprocess.check_output(["git", *arguments], cwd=folder, env=environ, input=given)
    return output.decode(errors="replace").strip()


def log_of(clone: Path, **commits: Any) -> Log:
    """The clone's log as a report reads it, with these keys under [commits]."""
    tables = {"faults": {"path": "-"}, "releases": {"git": str(clone)}, "commits": commits}
    project = Project(clone.name, clone, Manifest.model_validate(tables))
    log = own_releases(project, [], {}, None).log
    assert log, f"{clone} has no commits"
    return log


class Clone:
    """A bare repository in the making. Commits are numbers; after `write`, `hashes` names them."""

    def __init__(self, path: Path, step: int = DAY, object_format: str = "sha1") -> None:
        self.path, self.step, self.time = path, step, START
        self.tips: dict[str, int] = {}
        self.hashes: dict[int, str] = {}
        self._made: list[tuple[str, int]] = []  # each commit's message and author time
        self._stream: list[bytes] = []
        path.mkdir(parents=True)
        git(path, "init", "--quiet", "--bare", "-b", "main", f"--object-format={object_format}")

    def commit(
        self,
        message: str,
        files: Files,
        on: str = "main",
        *,
        merge: str | None = None,
        authored: int | None = None,
    ) -> int:
        """A commit, `step` seconds after the last. A merge's `files` are against `on`."""
        self.time += self.step
        self._made.append((message, authored or self.time))
        mark = len(self._made)
        self._say(f"commit refs/heads/{on}\nmark :{mark}")
        self._say(f"author Test <test@example.org> {authored or self.time} +0000")
        self._say(f"committer Test <test@example.org> {self.time} +0000")
        self._data(message)
        if on in self.tips:
            self._say(f"from :{self.tips[on]}")
        if merge:
            self._say(f"merge :{self.tips[merge]}")
        for path, content in files.items():
            name = "".join(f"\\{byte:03o}" for byte in path.encode())
            self._say(f'D "{name}"' if content is None else f'M 644 inline "{name}"')
            if content is not None:
                self._data(content)
        self.tips[on] = mark
        return mark

    def pick(self, commit: int, files: Files, on: str) -> int:
        """A cherry-pick, which keeps its original's message and author time."""
        message, authored = self._made[commit - 1]
        return self.commit(message, files, on, authored=authored)

    def branch(self, name: str, of: str = "main") -> None:
        self.tips[name] = self.tips[of]

    def tag(self, name: str, on: str = "main") -> None:
        self._say(f"reset refs/tags/{name}\nfrom :{self.tips[on]}")

    def write(self) -> Path:
        """Import what was made since the last call."""
        marks = self.path / "marks"
        options = f"--import-marks-if-exists={marks}", f"--export-marks={marks}"
        git(self.path, "fast-import", "--quiet", "--force", *options, given=b"".join(self._stream))
        self._stream = []
        pairs = map(str.split, marks.read_text().splitlines())
        self.hashes = {int(mark[1:]): name for mark, name in pairs}
        return self.path

    def _say(self, text: str) -> None:
        self._stream.append(f"{text}\n".encode())

    def _data(self, content: str | bytes) -> None:
        data = content.encode() if isinstance(content, str) else content
        self._stream.append(b"data %d\n%b\n" % (len(data), data))


@dataclass
class Simulation:
    """A simulated project. Each feature adds a function, and may plant a bug in one of its lines.

    A habit can be changed between calls of `work`, and leaves the random draws as they are.
    """

    clone: Clone
    seed: int = 0
    bug_chance: float = 0.5  # that a feature has one
    conventional: bool = False  # "fix(scope): ..." in place of "scope: Fix ..."
    pull_requests: bool = False  # merged, with a slip mended on the branch, in place of squashed
    origins: dict[int, int] = field(default_factory=dict)  # by fix; a pull request is its merge
    _files: list[list[str]] = field(default_factory=list)
    _bugs: list[tuple[int, str, int]] = field(default_factory=list)  # file, line, origin
    _folder: str = "src"
    _restyled: bool = False
    _changes: int = 0

    def work(self, changes: int) -> None:
        """Make this many features and fixes."""
        for _ in range(changes):
            self._changes += 1
            draw = random.Random(f"{self.seed} {self._changes}")
            if self._bugs and draw.random() < 0.3:
                self._fix(draw)
            else:
                self._feature(draw)

    def reformat(self) -> int:
        """Indent, quote and wrap every line in another way."""
        self._restyled = not self._restyled
        return self.clone.commit("Apply the new formatter", self._texts(*range(len(self._files))))

    def move(self, folder: str) -> int:
        everything = range(len(self._files))
        old = dict.fromkeys(self._texts(*everything))
        self._folder = folder
        return self.clone.commit(f"Move the code to {folder}", old | self._texts(*everything))

    def _feature(self, draw: random.Random) -> None:
        number = self._changes
        if len(self._files) <= number // 30:
            self._files.append([])
        file = draw.randrange(max(len(self._files) - 20, 0), len(self._files))
        body = [f"  total_{number} += step('{n}', {number})" for n in range(draw.randint(2, 12))]
        lines = self._files[file]
        at = draw.choice([0, *(at + 1 for at, line in enumerate(lines) if not line)])
        lines[at:at] = [f"def feature_{number}():", *body, ""]
        origin = self._land("feat", f"Add feature {number}", file, body[0])
        if draw.random() < self.bug_chance:
            self._bugs.append((file, draw.choice(body[1:]), origin))

    def _fix(self, draw: random.Random) -> None:
        file, line, origin = self._bugs.pop(draw.randrange(len(self._bugs)))
        lines = self._files[file]
        mended = lines[lines.index(line)] = line.replace("step", "checked_step")
        self.origins[self._land("fix", f"Fix total {self._changes}", file, mended)] = origin

    def _land(self, kind: str, words: str, file: int, line: str) -> int:
        scope, clone = f"part{file % 4}", self.clone
        title = f"{kind}({scope}): {words.lower()}" if self.conventional else f"{scope}: {words}"
        done = self._texts(file)
        if not (self.pull_requests and clone.tips):
            return clone.commit(title, done)
        lines = self._files[file]
        at = lines.index(line)
        lines[at] = f"  slip_{self._changes} = None"
        clone.branch("topic")
        clone.commit("First go", self._texts(file), "topic")
        lines[at] = line
        clone.commit("Fix my last commit", done, "topic")
        message = f"Merge pull request #{self._changes} from team/topic\n\n{title}"
        return clone.commit(message, done, merge="topic")

    def _texts(self, *files: int) -> dict[str, str | None]:
        def text(lines: list[str]) -> str:
            plain = "".join(f"{line}\n" for line in lines)
            if self._restyled:
                return plain.replace("  ", "\t").replace("'", '"').replace(", ", ",\n\t\t")
            return plain

        return {f"{self._folder}/part{n % 4}/unit{n}.py": text(self._files[n]) for n in files}
