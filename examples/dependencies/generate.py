"""Write a lock file, and what `reportgen fetch` would store for it, for packages that do not exist.

Planted, so that the upgrade list can be checked against it:

- sim-http 2.3.0 has two vulnerabilities, in three advisories; 2.3.1 clears one, and 2.3.2 both;
- sim-archive has a vulnerability that no release fixes, and no tracker;
- sim-orm is on a series that gets no more patches;
- sim-templates has a new series that has not had its first patch;
- sim-dates is up to date, and the look-up of sim-queue failed.
"""

import datetime as dt
import math
import random
import sys
from pathlib import Path

from reportgen.dependencies.listing import snapshot_of
from reportgen.dependencies.record import Advisory, PackageRecord, Published, write_record
from reportgen.manifest.inputs import Dependencies
from reportgen.snapshot import Snapshot, TicketRecord, write_snapshot

NOW = dt.datetime(2026, 9, 30, tzinfo=dt.UTC)
INDEX = '{ registry = "https://index.invalid/simple" }'
SERIES_DAYS, PATCH_DAYS = 150, (0, 21, 70)


def releases(series: int, newest_age: int) -> list[Published]:
    """2.0.0, 2.0.1, 2.0.2, 2.1.0 and so on. The last series began `newest_age` days ago."""
    return [
        Published(version=f"2.{minor}.{patch}", date=NOW.date() - dt.timedelta(age))
        for minor in range(series)
        for patch, delay in enumerate(PATCH_DAYS)
        if (age := newest_age + (series - 1 - minor) * SERIES_DAYS - delay) >= 0
    ]


def tickets(count: int, days: int, seed: int) -> tuple[TicketRecord, ...]:
    """Bugs that come at a falling rate if `seed` is odd, and at a steady one if not."""
    # Only `random()` is promised to give the same numbers in every version of Python.
    uniform = random.Random(seed).random
    ages = sorted(
        (days * uniform() ** (0.6 if seed % 2 else 1) for _ in range(count)), reverse=True
    )
    found = []
    for number, age in enumerate(ages, 1):
        opened = NOW - dt.timedelta(minutes=round(age * 1440))
        closed = opened + dt.timedelta(hours=round(-480 * math.log(1 - uniform())) + 1)
        found.append(
            TicketRecord(
                id=str(number),
                opened=opened,
                open=closed > NOW,
                closed=None if closed > NOW else closed,
                type="Bug",
                priority="Critical" if uniform() < 0.08 else "Major",
            )
        )
    return tuple(found)


def advisory(name: str, alias: str, impact: str, *events: dict[str, str]) -> Advisory:
    vector = f"CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/{impact}"
    return Advisory(
        id=name, aliases=[alias], summary="Simulated", vectors=[vector], ranges=[list(events)]
    )


def write_package(
    folder: Path,
    name: str,
    published: list[Published],
    advisories: list[Advisory] | None,
    bugs: tuple[TicketRecord, ...] = (),
) -> None:
    """A package's record and, with `bugs`, its tracker's snapshot."""
    settings = Dependencies(path="unused")
    tracker = f"https://tracker.invalid/browse/{name}" if bugs else None
    record = PackageRecord(
        reportgen_package=1,
        ecosystem="pypi",
        name=name,
        fetched=NOW.date(),
        releases=published,
        advisories=advisories,
        advisories_failure="the server answered status 503" if advisories is None else None,
        tracker=tracker,
        no_tracker=None if tracker else "It links to no tracker.",
    )
    write_record(folder / settings.store / "packages" / f"pypi-{name}.json", record)
    if tracker:
        path = folder / snapshot_of(tracker, settings)
        path.parent.mkdir(exist_ok=True)
        write_snapshot(path, Snapshot("jira", tracker, NOW, bugs))


def lock_entry(name: str, version: str, source: str = INDEX) -> str:
    return f'\n[[package]]\nname = "{name}"\nversion = "{version}"\nsource = {source}\n'


def lock_text(direct: dict[str, str], others: str = "") -> str:
    """A uv.lock whose root asks for `direct`, which gives versions by name."""
    edges = "".join(f'    {{ name = "{name}" }},\n' for name in direct)
    return (
        '# Simulated.\nversion = 1\nrequires-python = ">=3.11"\n'
        + lock_entry("shop", "1.0.0", '{ virtual = "." }')
        + f"dependencies = [\n{edges}]\n"
        + "".join(lock_entry(name, version) for name, version in direct.items())
        + others
    )


def main(folder: Path) -> None:
    start = {"introduced": "0"}
    http = [
        advisory("SIM-1", "SIM-3", "C:H/I:H/A:H", {"introduced": "2.1.0"}, {"fixed": "2.3.2"}),
        advisory("SIM-3", "SIM-1", "C:H/I:H/A:H", {"introduced": "2.1.0"}, {"fixed": "2.3.2"}),
        advisory("SIM-2", "SIM-4", "C:L/I:N/A:N", start, {"fixed": "2.3.1"}),
    ]
    archive = [advisory("SIM-5", "SIM-6", "C:N/I:N/A:H", start)]
    packages = {
        "sim-http": ("2.3.0", releases(6, 90), http, tickets(260, 860, seed=1)),
        "sim-orm": ("2.2.1", releases(6, 40), [], tickets(220, 800, seed=2)),
        "sim-archive": ("2.1.2", releases(2, 900), archive, ()),
        "sim-templates": ("2.4.2", releases(6, 6), [], ()),
        "sim-dates": ("2.3.2", releases(4, 100), [], ()),
        "sim-queue": ("2.2.2", releases(3, 80), None, ()),
    }
    for name, (_, published, advisories, bugs) in packages.items():
        write_package(folder, name, published, advisories, bugs)
    direct = {name: facts[0] for name, facts in packages.items()} | {"shop-billing": "4.1.0"}
    others = lock_entry("sim-sockets", "1.4.0") + lock_entry(
        "sim-fork", "0.3.0", '{ git = "https://git.invalid/sim-fork" }'
    )
    (folder / "simulated-uv.lock").write_bytes(lock_text(direct, others).encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
