"""Write tickets.csv and releases.csv for a product that does not exist.

Planted, so that a report can be checked against it:

- reports come in bursts, rise for two years and then ease;
- the share of the component "plugins" jumps in the last half year;
- more severe faults are fixed sooner, and all fixes quicken over time;
- the failures of a port (label "port") thin out;
- their fixes ship in patches, and are backported to 1.3 and then 2.2, which is still maintained;
- a few open faults are aimed at 3.3.0, and regressions cluster after each new series and lately.
"""

import csv
import datetime as dt
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path

SEED = 2026
START, END = dt.datetime(2022, 10, 3), dt.datetime(2026, 10, 1)
PORT_START = dt.datetime(2025, 9, 1)
PORT_FAULTS, PORT_HAZARD_PER_FAULT = 66, 0.0062

COMPONENTS = {"routing": 26, "auth": 19, "tls": 13, "cache": 12, "admin-ui": 11, "metrics": 7}
# Share of tickets, and median days to a fix.
SEVERITIES = {"Blocker": (3, 1.5), "Critical": (10, 4), "Major": (52, 12), "Minor": (35, 30)}
PLATFORMS = {"Linux": 44, "Windows": 17, "macOS": 8, "All": 31}
RESOLUTIONS = {"Fixed": 85, "Duplicate": 6, "Won't Fix": 3, "Cannot Reproduce": 4, "Invalid": 2}
RELEASES = """
1.0.0 2022-10-03, 1.0.1 2022-11-08, 1.1.0 2023-02-14, 1.1.1 2023-03-21, 1.2.0 2023-07-11,
1.2.1 2023-08-22, 1.3.0 2023-12-05, 1.3.1 2024-01-23, 2.0.0-beta.1 2024-03-12,
2.0.0-rc.1 2024-04-23, 2.0.0 2024-05-21, 1.3.2 2024-06-11, 2.0.1 2024-06-25, 2.1.0 2024-10-15,
1.3.3 2024-11-19, 2.1.1 2024-11-19, 2.2.0 2025-03-11, 2.2.1 2025-04-22, 3.0.0-rc.1 2025-07-08,
3.0.0 2025-08-12, 2.2.2 2025-09-09, 3.0.1 2025-09-23, 3.1.0 2026-01-13, 3.1.1 2026-02-24,
2.2.3 2026-03-03, 3.2.0-rc.1 2026-04-28, 3.2.0 2026-05-26, 3.2.1 2026-07-07, 2.2.4 2026-08-18,
3.2.2 2026-08-18, 3.3.0-beta.1 2026-09-01
"""
SECURITY = {"1.3.3", "2.1.1", "2.2.4", "3.2.2"}
PLANNED = [["3.2.3", "2026-10-13"], ["3.3.0", "2026-10-27"], ["2.2.5", "2027-02-02"]]
NEXT_SERIES = "3.3.0"
LONG_TERM = ("1.3.", "2.2.")
# The chances that a fix ships in a patch of the newest series, and then in a long-term one too.
PATCHED = {"Blocker": (1, 1), "Critical": (1, 0.8), "Major": (0.6, 0.3), "Minor": (0.2, 0)}

# Only `random()` is promised to give the same numbers in every version of Python.
uniform = random.Random(SEED).random
# Triage has its own stream, so that changing it leaves the fault history as it is.
triage = random.Random(SEED + 1).random


def pick(weights: dict[str, float] | dict[str, int]) -> str:
    point = uniform() * sum(weights.values())
    for name, weight in weights.items():
        point -= weight
        if point < 0:
            return name
    return next(iter(weights))


def exponential() -> float:
    return -math.log(1 - uniform())


def normal() -> float:
    return math.sqrt(2 * exponential()) * math.cos(2 * math.pi * uniform())


def releases() -> list[list[str]]:
    return [entry.split() for entry in RELEASES.split(",")]


def years_in(moment: dt.datetime) -> float:
    return (moment - START).days / 365.25


def openings() -> Iterator[dt.datetime]:
    week = START
    while week < END:
        years = years_in(week)
        usual = 5 + 1.5 * years if years < 2 else 8 * math.exp(-0.55 * (years - 2))
        rate = usual * sum(exponential() for _ in range(6)) / 6  # gamma: busy and quiet weeks
        time = exponential() / rate
        while time < 1:
            yield week + dt.timedelta(weeks=time)
            time += exponential() / rate
        week += dt.timedelta(weeks=1)


def port_failures() -> Iterator[dt.datetime]:
    moment = PORT_START
    for remaining in range(PORT_FAULTS, 0, -1):
        moment += dt.timedelta(days=exponential() / (PORT_HAZARD_PER_FAULT * remaining))
        yield moment


def person(first: int, last: int) -> str:
    """A few people do most of the work."""
    return pick({f"person-{n}": 1 / (n - first + 1) for n in range(first, last + 1)})


def ticket(opened: dt.datetime, of_port: bool) -> dict[str, str]:
    years = years_in(opened)
    shares = COMPONENTS | {"plugins": 5 + 140 * (years > 3.45)}
    components = {pick(shares) for _ in range(int(pick({"0": 6, "1": 82, "2": 12})))}
    severity = pick({name: share for name, (share, _) in SEVERITIES.items()})
    days = SEVERITIES[severity][1] * math.exp(0.5 - 0.25 * years + 1.2 * normal())
    closed = opened + dt.timedelta(days=days)
    forgotten = severity in ("Major", "Minor") and uniform() < 0.04
    is_open = forgotten or closed >= END
    out = [name for name, day in releases() if day <= f"{opened:%Y-%m-%d}" and "-" not in name]
    return {
        "type": "Bug" if of_port or uniform() < 0.9 else "Feature",
        "status": "Open" if is_open else "Closed",
        "resolution": "" if is_open else "Fixed" if of_port else pick(RESOLUTIONS),
        "severity": severity,
        "opened": f"{opened:%Y-%m-%d %H:%M}",
        "closed": "" if is_open else f"{closed:%Y-%m-%d %H:%M}",
        "components": ";".join(sorted(components)),
        "labels": "port" if of_port else "",
        "platform": "FreeBSD" if of_port else pick(PLATFORMS),
        "version": max(out),
        "reporter": person(5, 60),
        "assignee": "" if forgotten else person(1, 12),
    }


def fix_versions(fields: dict[str, str]) -> list[str]:
    """Where a fix ships, or the release that an open fault is aimed at."""
    in_patch, in_backport = (triage() < chance for chance in PATCHED[fields["severity"]])
    if fields["status"] == "Open":
        return [NEXT_SERIES] if in_patch and fields["opened"] >= "2026-08" else []
    if fields["resolution"] != "Fixed":
        return []
    finals = [(name, day) for name, day in releases() + PLANNED if "-" not in name]
    newest = max(name for name, day in finals if day <= fields["closed"])[:4]
    coming = [name for name, day in finals if day > fields["closed"]]
    patch = [name for name in coming if name.startswith(newest)][:1]
    backport = [name for name in coming if name < newest and name.startswith(LONG_TERM)][:1]
    series = next(name for name in coming if name[:4] > newest)
    return backport * (in_patch and in_backport) + patch * in_patch + [series]


def is_regression(fields: dict[str, str]) -> bool:
    began = max(day for name, day in releases() if name.endswith(".0") and day <= fields["opened"])
    age = dt.datetime.fromisoformat(fields["opened"]) - dt.datetime.fromisoformat(began)
    chance = 0.5 if fields["opened"] >= "2026-08" else 0.25 if age.days < 45 else 0.05
    looked_after = fields["type"] == "Bug" and bool(fields["assignee"])
    return triage() < chance and looked_after and fields["version"] != "1.0.0"


def write(path: Path, rows: list[list[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main(folder: Path) -> None:
    moments = [(m, False) for m in openings()] + [(m, True) for m in port_failures()]
    tickets = [ticket(moment, of_port) for moment, of_port in sorted(moments) if moment < END]
    for fields in tickets:
        fields["fix_versions"] = ";".join(fix_versions(fields))
        if is_regression(fields) and not fields["labels"]:
            fields["labels"] = "regression"
    rows = [[f"GW-{number}", *fields.values()] for number, fields in enumerate(tickets, 1)]
    write(folder / "tickets.csv", [["id", *tickets[0]], *rows])
    listed = [[name, day, "yes" if name in SECURITY else ""] for name, day in releases()]
    write(folder / "releases.csv", [["version", "date", "security"], *listed])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
