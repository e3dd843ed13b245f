"""Measures the figures in docs/performance.md, on Linux.

    python -m benchmarks.speed [fitter project corpus rebuild workers portfolio tickets startup]

REPORTGEN_CORPUS names a folder of real projects; without it the bundled datasets stand in.
REPORTGEN_BASELINE names the Python of another install, for `project`, `corpus` and `startup`.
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
from dataclasses import dataclass
from pathlib import Path

CORPUS = Path(os.environ.get("REPORTGEN_CORPUS", "datasets")).resolve()
BASELINE = os.environ.get("REPORTGEN_BASELINE", sys.executable)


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


def against_baseline(*arguments: object, status: int = 0) -> tuple[Run, Run]:
    """The same command, by this checkout and then by the baseline."""
    new = run("reportgen", *arguments, status=status)
    # -P, or the baseline would import this checkout.
    return new, run("reportgen", *arguments, status=status, python=(BASELINE, "-P"))


def _timed(*arguments: object, repeats: int = 3, status: int = 0) -> tuple[float, float]:
    """A command's median seconds, and those as a share of the baseline's."""
    pairs = [against_baseline(*arguments, status=status) for _ in range(repeats)]
    new, old = (statistics.median(pair[side].seconds for pair in pairs) for side in (0, 1))
    return new, new / old


def fitter(scratch: Path) -> str:
    from benchmarks.fitter import measure

    return measure()


def project(scratch: Path) -> str:
    site = ("--out", scratch / "site", "--no-cache")
    commands = {
        "page and PDF": ("build", *site),
        "JSON only": ("build", *site, "--formats=json"),
        "check": ("check",),
    }
    parts = []
    for name, command in commands.items():
        timings = [_timed(*command, path) for path in sorted(CORPUS.glob("*/manifest.toml"))]
        seconds, ratios = zip(*timings, strict=True)
        parts.append(
            f"{name}: {statistics.median(seconds):.1f} s, "
            f"{statistics.median(ratios):.2f} (at most {max(ratios):.2f})"
        )
    return "; ".join(parts)


def corpus(scratch: Path) -> str:
    command = "build", CORPUS, "--out", scratch / "site", "--no-cache", "--jobs=1"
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
    return "; ".join(parts)


def startup(scratch: Path) -> str:
    (scratch / "manifest.toml").write_text('[faults]\npaht = "faults.csv"\n')
    helped = _timed("--help", repeats=9)
    refused = _timed("build", scratch, "--no-cache", repeats=9, status=2)
    return "--help {:.2f} s, {:.2f}; a manifest error {:.2f} s, {:.2f}".format(*helped, *refused)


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
