"""Times tracing beside `git log -p` and PyDriller on real clones, or else on simulated ones.

python -m benchmarks.tracing [CLONE...]
"""

import multiprocessing
import os
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen.manifest.inputs import CommitSettings
from reportgen.pipeline.cache import Cache
from reportgen.sources.commits import Log, Tip
from reportgen.sources.fix_history import Fix
from reportgen.sources.git.fixes import read_fixes
from reportgen.sources.git.objects import opened
from tests.clones import Clone, Simulation, git, log_of

SETTINGS = CommitSettings()
SAMPLED_FIXES = 40


@dataclass
class Took:
    """Seconds. The processor's include those of git."""

    elapsed: float = 0
    processor: float = 0

    def __str__(self) -> str:
        return f"{self.elapsed:.2f} s ({self.processor:.2f} s of processor time)"

    def over(self, other: "Took") -> str:
        return f"{self.elapsed / other.elapsed:.2f} ({self.processor / other.processor:.2f})"


@contextmanager
def timed() -> Iterator[Took]:
    took, began, used = Took(), time.perf_counter(), sum(os.times()[:4])
    yield took
    took.elapsed, took.processor = time.perf_counter() - began, sum(os.times()[:4]) - used


def one_commit_earlier(log: Log) -> Log:
    last = log.tips[log.trunk].commit or 0
    before = log.commits[last].parents[0]
    tips = tuple(Tip(name, before if at == last else at) for name, at in log.tips)
    return replace(log, tags=tips[: log.head], branches=tips[log.head :])


def with_pydriller(clone: Path, fixes: Sequence[Fix], scratch: Path) -> Took:
    """Its SZZ of the product's files in a sample of the fixes, scaled to all of them."""
    from pydriller import Git

    git(scratch, "clone", "--quiet", "--shared", "--no-checkout", str(clone), "copy")  # it writes
    theirs = Git(str(scratch / "copy"))
    sample = random.Random(0).sample(fixes, min(SAMPLED_FIXES, len(fixes)))
    with timed() as took:
        for fix in sample:
            commit = theirs.get_commit(fix.commit)
            for file in commit.modified_files:
                if (file.new_path or file.old_path) in fix.paths:
                    theirs.get_commits_last_modified_lines(commit, file)
    scale = len(fixes) / len(sample)
    return Took(took.elapsed * scale, took.processor * scale)


def compare(clone: Path, scratch: Path) -> None:
    log, cache = log_of(clone), Cache(scratch)
    head = log.commits[log.tips[log.trunk].commit or 0].hash
    # There, git passes over the files that are not the product's.
    with opened(clone, head, SETTINGS) as objects, (scratch / "log").open("wb") as output:
        with timed() as plain:
            failure = objects.stream("log", "-p", head, given=b"", output=output)
        assert failure is None, failure
    with timed() as cold:
        read_fixes(clone, one_commit_earlier(log), SETTINGS, store=cache)
    with timed() as warm:
        history = read_fixes(clone, log, SETTINGS, store=cache)
    theirs = with_pydriller(clone, history.fixes, scratch)
    print(f"{clone}: {history.commits:,} commits, {len(history.fixes):,} fixes; cold {cold}")
    print(f"  git log -p: {plain}; cold over that: {cold.over(plain)}, target 1 at most")
    print(f"  PyDriller: {theirs}; over cold: {theirs.over(cold)}, target 20 to 50")
    print(f"  one new commit: {warm}; over cold: {warm.over(cold)}, target 0.1 at most")


def simulate(path: Path, commits: int) -> None:
    project = Simulation(Clone(path, step=3600))
    for series in range(commits // 500):
        project.work(500)
        project.clone.tag(f"v1.{series}.0")
        project.clone.write()
    git(path, "repack", "-adq")


def traced(path: Path) -> str:
    with timed() as took:
        history = read_fixes(path, log_of(path), SETTINGS)
    # Linux counts kilobytes.
    own, of_git = (
        resource.getrusage(who).ru_maxrss / 1024
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return (
        f"{history.commits:,} commits: {took}, {own:.0f} MB; a git process {of_git:.0f} MB at most"
    )


def main() -> None:
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            compare(Path(name).resolve(), Path(scratch))
    if not sys.argv[1:]:
        print("Simulated; the target is linear time, and 700 MB at most")
        fresh = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
            for commits in (5_000, 50_000):
                with tempfile.TemporaryDirectory() as scratch:
                    pool.submit(simulate, Path(scratch, "clone"), commits).result()
                    print(pool.submit(traced, Path(scratch, "clone")).result())


if __name__ == "__main__":
    main()
