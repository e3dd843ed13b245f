"""Times placing fixes in the releases of a large simulated project, and reading a long git history.

python -m benchmarks.releases
"""

import datetime as dt
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from benchmarks.simulated import DAYS, write_project
from reportgen.assessments import review, upgrade, versions
from reportgen.assessments.evidence import gather_evidence
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.sources.read import history_at, read_source

TICKETS, SERIES, PATCHES = 100_000, 200, 10
COMMITS, TAGS = 100_000, 5_000


@contextmanager
def timed(what: str) -> Iterator[None]:
    """The processor time includes that of git."""
    began, used = time.perf_counter(), sum(os.times()[:4])
    yield
    took, used = time.perf_counter() - began, sum(os.times()[:4]) - used
    print(f"{what}: {took:.1f} s, {used:.1f} s of processor time")


def write_releases(folder: Path) -> None:
    """Each series gets patches for three series' time. A third of the fixes are backported."""
    gap, start = DAYS / (SERIES + 4), dt.date(2015, 1, 5)

    def name(series: int, patch: int) -> str:
        return f"{series // 10 + 1}.{series % 10}.{patch}"

    rows = [
        (name(series, patch), start + dt.timedelta(gap * (series + 0.3 * patch)), patch == 5)
        for series in range(SERIES)
        for patch in range(PATCHES)
    ]
    table = pd.DataFrame(rows, columns=["version", "date", "security"])
    table.to_csv(folder / "releases.csv", index=False)
    tickets = pd.read_csv(folder / "tickets.csv", parse_dates=["closed"])
    places = ((tickets["closed"] - pd.Timestamp(start)).dt.days / gap).fillna(SERIES - 1)
    tickets["fix versions"] = [
        name(int(place) + 1, 0) + f";{name(int(place), int(place % 1 / 0.3) + 1)}" * (row % 3 == 0)
        for row, place in enumerate(places)
    ]
    tickets.to_csv(folder / "tickets.csv", index=False)
    with (folder / "manifest.toml").open("a") as manifest:
        manifest.write('[releases]\npath = "releases.csv"\n[upgrade]\ninstalled = "10.0.1"\n')
        manifest.write(f'[review]\nversion = "{name(SERIES, 0)}"\n')


def time_contents(folder: Path) -> None:
    write_releases(write_project(folder, TICKETS))
    project = load_project(find_projects([folder])[0])
    history, manifest = history_at(read_source(project), None), project.manifest
    outlook = gather_evidence(history, manifest, inherited=[]).outlook
    with timed(f"{TICKETS:,} tickets and {len(history.releases):,} releases"):
        placed = versions.assess(history)
        plan = upgrade.assess(history, manifest, outlook, None, None, placed).plan
        meeting = review.assess(history, manifest, placed)
    assert plan.status == meeting.result.status == "ok"


def write_history(folder: Path, reverts: bool) -> Path:
    """Every commit names a ticket. One in ten is a merge, and with `reverts` one in a hundred."""
    stream, start = [], 10**9
    for n in range(1, COMMITS + 1):
        is_revert = reverts and n % 100 == 0
        subject = f'Revert "APP-{n - 7}: mend"' if is_revert else f"APP-{n}: mend"
        message = f"{subject}\n\n{'Some words on why it was wrong. ' * 8}\n"
        stream.append(
            f"commit refs/heads/main\nmark :{n}\n"
            f"committer T <t@example.org> {start + 3600 * n} +0000\n"
            f"data {len(message)}\n{message}" + (f"merge :{n - 5}\n" if n % 10 == 6 else "")
        )
        if n % (COMMITS // TAGS) == 0:
            stream.append(f"reset refs/tags/v1.{n // (COMMITS // TAGS)}.0\nfrom :{n}\n")
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", folder / "clone"], check=True)
    command = ["git", "-C", str(folder / "clone"), "fast-import", "--quiet"]
    subprocess.run(command, input="".join(stream).encode(), check=True)
    days = (dt.date(2001, 9, 9) + dt.timedelta(hours=n) for n in range(COMMITS))
    rows = (f"APP-{n},{day},{day}\n" for n, day in enumerate(days, 1))
    (folder / "bugs.csv").write_text("id,opened,closed\n" + "".join(rows))
    (folder / "manifest.toml").write_text('[faults]\npath = "bugs.csv"\n[releases]\ngit = "clone"')
    return folder


def time_git(folder: Path, reverts: bool) -> None:
    project = load_project(find_projects([write_history(folder, reverts)])[0])
    with timed(f"{COMMITS:,} commits and tickets, {TAGS:,} tags, reverts: {reverts}"):
        history = history_at(read_source(project), None)
    standing = sum(bool(link.holders) for link in history.links.values())
    assert (len(history.known_releases), standing) == (TAGS, (0.98 if reverts else 1) * COMMITS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        time_contents(Path(temporary, "project"))
        for reverts in (False, True):
            time_git(Path(temporary, f"reverts-{reverts}"), reverts)
