"""Measures the figures in docs/performance.md, on Linux.

    python -m benchmarks.speed [fitter project corpus rebuild workers portfolio tickets startup]

REPORTGEN_CORPUS names a folder of real projects; without it the bundled datasets stand in.
REPORTGEN_BASELINE names the Python of another install, to compare with.
"""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import astuple, dataclass
from pathlib import Path

CORPUS = Path(os.environ.get("REPORTGEN_CORPUS", "datasets")).resolve()
BASELINE = os.environ.get("REPORTGEN_BASELINE", sys.executable)
SIDE = "SIDE"


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu: float
    megabytes: float  # the peak of its largest process
    log: str


def run(
    *arguments: object,
    status: int = 0,
    python: tuple[str, ...] = (sys.executable,),
    weigh: bool = False,
) -> Run:
    """`weigh` watches its memory, which takes time from a command that uses both cores."""
    command = [*python, "-m", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as log:
        start, spent, peak = time.perf_counter(), _children_cpu(), 0
        process = subprocess.Popen(command, stdout=log, stderr=log)
        while weigh and process.poll() is None:
            peak = max(peak, _peak_kilobytes(process.pid))
            time.sleep(0.01)
        process.wait()
        seconds = time.perf_counter() - start
        log.seek(0)
        if process.returncode != status:
            sys.exit(log.read())
        return Run(seconds, _children_cpu() - spent, peak / 1024, log.read())


def _children_cpu() -> float:
    return os.times().children_user + os.times().children_system


def _peak_kilobytes(pid: int) -> int:
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        status = Path(f"/proc/{pid}/status").read_text()
        own = int(status.partition("VmHWM:")[2].split()[0])
    except (OSError, IndexError):  # it has just ended
        return 0
    return max([own, *(_peak_kilobytes(int(child)) for child in children)])


def build(projects: Path, scratch: Path, *options: object, weigh: bool = False) -> Run:
    return run("reportgen", "build", projects, "--out", scratch / "site", *options, weigh=weigh)


def against_baseline(
    *arguments: object, status: int = 0, weigh: bool = False, ours_first: bool = True
) -> tuple[Run, Run]:
    """The same command by this checkout and by the baseline. Each has its own SIDE in a path."""
    # -P, or the baseline would import this checkout.
    pythons = {"new": (sys.executable,), "old": (BASELINE, "-P")}
    runs = {}
    for side in sorted(pythons, reverse=not ours_first):
        own = (str(each).replace(SIDE, side) for each in arguments)
        runs[side] = run("reportgen", *own, status=status, python=pythons[side], weigh=weigh)
    return runs["new"], runs["old"]


@dataclass(frozen=True)
class Comparison:
    seconds: float
    share: float  # of the baseline's time
    more_megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.share:.2f} of the time, {self.more_megabytes:+.1f} MB"


def compared(*arguments: object, pairs: int = 5, status: int = 0) -> Comparison:
    """Medians over pairs of runs, which take turns to go first, as a machine's speed drifts."""
    ours, theirs = against_baseline(*arguments, status=status, weigh=True)
    timed = [
        against_baseline(*arguments, status=status, ours_first=bool(at % 2)) for at in range(pairs)
    ]
    return Comparison(
        statistics.median(new.seconds for new, _ in timed),
        statistics.median(new.seconds / old.seconds for new, old in timed),
        ours.megabytes - theirs.megabytes,
    )


def fitter(scratch: Path) -> str:
    from benchmarks.fitter import measure

    return measure()


def project(scratch: Path) -> str:
    site, cache = ("--out", scratch / SIDE), ("--cache-dir", scratch / f"{SIDE}-cache")
    commands = {
        "page and PDF": ("build", *site, "--no-cache"),
        "JSON only": ("build", *site, "--no-cache", "--formats=json"),
        "check": ("check",),
        "unchanged": ("build", *site, *cache),
    }
    parts = []
    for name, command in commands.items():
        each = []
        for path in sorted(CORPUS.glob("*/manifest.toml")):
            if name == "unchanged":
                against_baseline(*command, path)
            each.append(compared(*command, path))
        median = Comparison(*map(statistics.median, zip(*map(astuple, each), strict=True)))
        share, more = max(one.share for one in each), max(one.more_megabytes for one in each)
        parts.append(f"\n  {name}: {median} (at most {share:.2f}, {more:+.1f} MB)")
    return "".join(parts)


def corpus(scratch: Path) -> str:
    command = "build", CORPUS, "--out", scratch / SIDE, "--no-cache", "--jobs=1"
    pairs = [against_baseline(*command) for _ in range(5)]
    new, old = (statistics.mean(pair[side].cpu for pair in pairs) for side in (0, 1))
    ratios = sorted(ours.cpu / theirs.cpu for ours, theirs in pairs)
    return (
        f"{new:.1f} s of CPU against {old:.1f} s, {new / old:.2f} "
        f"(from {ratios[0]:.2f} to {ratios[-1]:.2f})"
    )


def rebuild(scratch: Path) -> str:
    projects = shutil.copytree(CORPUS, scratch / "projects", copy_function=shutil.copyfile)
    one = sorted(projects.glob("*/manifest.toml"))[0]
    parts = []
    for name, path in (("one project", one), ("all", projects)):
        cold, warm = (build(path, scratch, "--cache-dir", scratch / name) for _ in range(2))
        share = warm.seconds / cold.seconds
        parts.append(f"{name}: {warm.seconds:.2f} s against {cold.seconds:.1f} s ({share:.1%})")
    one.write_text("simulated = true\n" + one.read_text())
    edited = build(projects, scratch, "--cache-dir", scratch / "all")
    parts.append(f"after one edit: {edited.log.count('Built ')} rebuilt, {edited.seconds:.1f} s")
    return "; ".join(parts)


def workers(scratch: Path) -> str:
    pairs = [
        [build(CORPUS, scratch, "--no-cache", "--jobs", jobs).seconds for jobs in (1, 2)]
        for _ in range(3)
    ]
    return "; ".join(
        f"{two:.1f} s against {one:.1f} s, {one / two:.2f} times" for one, two in pairs
    )


def portfolio(scratch: Path) -> str:
    from benchmarks.simulated import write_project

    runs = {}
    for size in (20, 200):
        for number in range(size):
            write_project(scratch / "projects" / f"p{number}", 2000, seed=number)
        runs[size] = build(scratch / "projects", scratch, "--no-cache", "--jobs", 2, weigh=True)
    each = (runs[200].seconds - runs[20].seconds) / 180
    measured = "; ".join(f"{n}: {r.seconds:.0f} s, {r.megabytes:.0f} MB" for n, r in runs.items())
    return f"{measured}; so 1,000 would take {(runs[200].seconds + 800 * each) / 60:.0f} minutes"


def tickets(scratch: Path) -> str:
    from benchmarks.simulated import write_project

    parts = []
    for size in (100_000, 1_000_000):
        done = build(write_project(scratch / "big", size), scratch, "--no-cache", weigh=True)
        page, pdf = (
            (scratch / "site/big" / name).stat().st_size for name in ("index.html", "report.pdf")
        )
        parts.append(
            f"{size:,}: {done.seconds:.0f} s, {done.megabytes:.0f} MB, "
            f"page {page / 1000:.0f} kB, PDF {pdf / 1000:.0f} kB"
        )
    both = compared("build", scratch / "big", "--out", scratch / SIDE, "--no-cache")
    return f"{'; '.join(parts)}; against the baseline: {both}"


def startup(scratch: Path) -> str:
    (scratch / "manifest.toml").write_text('[faults]\npaht = "faults.csv"\n')
    refused = compared("build", scratch, "--no-cache", pairs=9, status=2)
    return f"--help: {compared('--help', pairs=9)}; a manifest error: {refused}"


BENCHMARKS: dict[str, Callable[[Path], str]] = {
    each.__name__: each
    for each in (fitter, project, corpus, rebuild, workers, portfolio, tickets, startup)
}

if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the command line does, so also for rivals
    if not set(sys.argv[1:]) <= BENCHMARKS.keys():
        sys.exit(__doc__)
    compileall.compile_dir("reportgen", quiet=1)  # as installing it does
    for chosen in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            print(f"{chosen}: {BENCHMARKS[chosen](Path(folder))}", flush=True)
