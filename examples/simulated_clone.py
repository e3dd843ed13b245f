"""Write a git repository, and its manifest, for a product that does not exist.

    python examples/simulated_clone.py FOLDER

Planted, so that a report can be checked against it:

- a series comes out about every 100 days, and the last two get patches with most fixes backported;
- a commit brings bugs in proportion to the square root of its lines, half found within 150 days;
- the newest series' code has three times the usual bugs, and Windows code twice;
- a third of the fixes name their origin in a Fixes: trailer.
"""

import datetime as dt
import heapq
import os
import random
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

SEED = 2026
START = dt.datetime(2023, 1, 9, tzinfo=dt.UTC).timestamp()
SERIES, SERIES_DAYS, PATCH_DAYS, DAYS = 13, 100, 30, 1385
BUGS_PER_SIZE, MEDIAN_DAYS = 0.11, 150
FOLDERS = {"sync": 30, "storage": 22, "net": 18, "cli": 12, "win": 9, "linux": 6, "macos": 3}
MANIFEST = """\
name = "Courier (simulated)"
credit = "Simulated by examples/simulated_clone.py: no real product, commits or people"
simulated = true
show_titles = true

[releases]
git = "courier.git"
"""


class Repository:
    """Commits and tags, handed to git fast-import as they are made."""

    def __init__(self, importer: "subprocess.Popen[str]") -> None:
        assert importer.stdin
        assert importer.stdout
        self._to_git, self._from_git = importer.stdin, importer.stdout
        self.files: dict[str, dict[str, str]] = {"main": defaultdict(str)}
        self._tips: dict[str, str] = {}  # by mark
        self._made = 0

    def commit(self, branch: str, day: float, message: str, path: str) -> str:
        """Commit a branch's file as it now stands, and return the hash."""
        text, who = self.files[branch][path], "Simulated <simulated@example.org>"
        when = f"{START + day * 86400:.0f} +0000"
        parent = f"from {self._tips[branch]}\n" if branch in self._tips else ""
        self._made += 1
        mark = self._tips[branch] = f":{self._made}"
        self._to_git.write(
            f"commit refs/heads/{branch}\nmark {mark}\ncommitter {who} {when}\n"
            f"data {len(message)}\n{message}\n"
            f"{parent}M 644 inline {path}\ndata {len(text)}\n{text}\nget-mark {mark}\n"
        )
        self._to_git.flush()
        return self._from_git.readline().strip()

    def branch(self, name: str) -> None:
        self.files[name], self._tips[name] = dict(self.files["main"]), self._tips["main"]

    def tag(self, name: str, branch: str) -> None:
        self._to_git.write(f"reset refs/tags/{name}\nfrom {self._tips[branch]}\n\n")


def simulate(repository: Repository) -> None:
    draw, main = random.Random(SEED), repository.files["main"]
    bugs: list[tuple[float, str, str, str]] = []  # the day of its fix, path, line and origin
    series: list[str] = []
    patches, waiting, pace = defaultdict[str, int](int), set[str](), 0.5
    for day in range(DAYS):
        if draw.random() < pace:
            (folder,) = draw.choices(list(FOLDERS), list(FOLDERS.values()))
            path = f"src/{folder}/part{draw.randint(1, 4)}.c"
            lines = [f"  run(job_{day}, {n});\n" for n in range(round(draw.lognormvariate(3, 0.8)))]
            main[path] += f"void step_{day}(void) {{\n{''.join(lines)}}}\n\n"
            origin = repository.commit("main", day, f"feat({folder}): add step {day}", path)
            risk = BUGS_PER_SIZE * (3 if len(series) == SERIES - 1 else 1) * (1 + (folder == "win"))
            for line in lines:
                if draw.random() < risk / len(lines) ** 0.5:
                    found = day + 1 + MEDIAN_DAYS * draw.lognormvariate(0, 1.1)
                    heapq.heappush(bugs, (found, path, line, origin))
        while bugs and bugs[0][0] < day + 1:
            when, path, line, origin = heapq.heappop(bugs)
            message = f"fix({path.split('/')[1]}): check the result of {line.strip()[:-1]}"
            if draw.random() < 1 / 3:
                message += f"\n\nFixes: {origin[:12]}"
            for branch in ("main", *(each for each in series[-2:] if draw.random() < 0.8)):
                if line in (text := repository.files[branch].get(path, "")):
                    repository.files[branch][path] = text.replace(
                        line, line.replace("run", "try_run")
                    )
                    repository.commit(branch, when, message, path)
                    waiting.add(branch)
        if day % PATCH_DAYS == 0:
            for branch in sorted(waiting - {"main"}):
                patches[branch] += 1
                repository.tag(f"v{branch.removesuffix('.x')}.{patches[branch]}", branch)
            waiting.clear()
        if day % SERIES_DAYS == SERIES_DAYS - 1 and len(series) < SERIES:
            series.append(f"1.{len(series)}.x")
            repository.branch(series[-1])
            repository.tag(f"v{series[-1].removesuffix('.x')}.0", "main")
            pace = draw.uniform(0.25, 0.9)


def write(folder: Path) -> None:
    clone = folder / "courier.git"
    shutil.rmtree(clone, ignore_errors=True)
    clone.mkdir(parents=True)
    (folder / "manifest.toml").write_text(MANIFEST, encoding="utf-8")
    environ = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    subprocess.run(
        ["git", "init", "-q", "--bare", "-b", "main"], cwd=clone, env=environ, check=True
    )
    command, pipe = ["git", "fast-import", "--quiet"], subprocess.PIPE
    with subprocess.Popen(
        command, cwd=clone, env=environ, stdin=pipe, stdout=pipe, text=True
    ) as git:
        simulate(Repository(git))
        git.communicate()
    sys.exit(git.returncode)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
