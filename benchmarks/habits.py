"""Plants tracker habits in simulated GitHub histories, and counts the verdicts that are right.

    python -m benchmarks.habits [RUNS [FIRST_SEED]]

Each history has four years of bursty traffic, with about a bug a day among other tickets.
"""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from reportgen.assessments.evidence import Evidence, gather_evidence
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.sources.read import history_at, read_source

DAYS = 1461
START = pd.Timestamp("2021-01-04", tz="UTC")
Tickets = pd.DataFrame
Random = np.random.Generator
Plant = Callable[[Tickets, Random], Tickets]


def simulate(random: Random) -> Tickets:
    """A steady tracker. Its mix of tickets, burstiness and fix times vary from seed to seed."""
    weeks, shape = DAYS // 7 + 1, random.choice([3, 6, 12])
    traffic = random.gamma(shape, 1 / shape, weeks)
    rates = {"bug": 1, "enhancement": random.choice([0, 0.5, 1]), "": random.choice([0.2, 1])}
    parts = []
    for label, rate in rates.items():
        weekly = random.poisson(7 * rate * traffic * random.gamma(12, 1 / 12, weeks))
        opened = 7 * (np.repeat(np.arange(weeks), weekly) + random.random(weekly.sum()))
        parts.append(pd.DataFrame({"opened": opened, "label": label}))
    tickets = pd.concat(parts).query(f"opened < {DAYS}").sort_values("opened", ignore_index=True)
    size = len(tickets)
    pace = random.normal(0, 0.2, weeks)[(tickets.opened // 7).astype(int)]
    days = random.lognormal(np.log(random.choice([5, 12, 25])) + pace, 1.4)
    reasons = random.choice(["completed", "not_planned", "duplicate"], size, p=[0.88, 0.06, 0.06])
    never = random.random(size) < random.choice([0.1, 0.25])
    return tickets.assign(days=np.where(never, np.inf, days), reason=reasons, type="", extra="")


def _bugs_since(tickets: Tickets, random: Random, share: float = 1.0) -> pd.Series:
    """The bugs opened since a change, 8 to 16 months before the end."""
    recent = tickets.opened > DAYS - random.uniform(240, 480)
    return recent & (tickets.label == "bug") & (random.random(len(tickets)) < share)


def _changed(tickets: Tickets, chosen: pd.Series, **values: object) -> Tickets:
    return tickets.assign(**{key: tickets[key].mask(chosen, new) for key, new in values.items()})


def _stale_bot(reason: str, label: str) -> Plant:
    def plant(tickets: Tickets, random: Random) -> Tickets:
        began = DAYS - random.uniform(120, 480)
        days = np.maximum(began - tickets.opened, random.choice([37, 67, 97]))
        return _changed(tickets, tickets.days > days, days=days, reason=reason, extra=label)

    return plant


def _clean_up_week(tickets: Tickets, random: Random) -> Tickets:
    days = DAYS - random.uniform(20, 300) + 7 * random.random(len(tickets)) - tickets.opened
    return _changed(tickets, (tickets.days > days) & (days > 30), days=days, reason="completed")


def _labelled_late(tickets: Tickets, random: Random) -> Tickets:
    labelled = tickets.opened + random.exponential(random.uniform(90, 240), len(tickets))
    return _changed(tickets, labelled > DAYS, label="")


def _labelling_starts(tickets: Tickets, random: Random) -> Tickets:
    earlier = tickets.opened < DAYS - random.uniform(240, 480)
    return _changed(tickets, earlier & (random.random(len(tickets)) < 0.7), label="")


def _types_replace_labels(tickets: Tickets, random: Random) -> Tickets:
    types = tickets.label.map({"bug": "Bug", "enhancement": "Feature", "": ""})
    return _changed(tickets, tickets.opened > DAYS - random.uniform(240, 480), type=types, label="")


def _migration(tickets: Tickets, random: Random) -> Tickets:
    """Another tracker's bugs arrive over three days, with those days as their dates."""
    old = tickets[tickets.label == "bug"].sample(400, random_state=random)
    opened = DAYS - random.integers(20, 720) + 3 * random.random(len(old))
    return pd.concat([tickets, old.assign(opened=opened, days=old.days.where(old.days > 99, 0))])


def _moves_away(tickets: Tickets, random: Random) -> Tickets:
    left = tickets.opened > DAYS - random.uniform(120, 600)
    return tickets[~left | (random.random(len(tickets)) < 0.05)]


def _fixed_only(tickets: Tickets, random: Random) -> Tickets:
    slow = tickets.assign(days=3 * tickets.days)
    fixed = (slow.opened + slow.days < DAYS) & (slow.reason == "completed")
    return slow[fixed | (random.random(len(slow)) < 0.05)]


def _fix_times(factor: float, last_days: float) -> Plant:
    return lambda t, _: _changed(t, t.opened > DAYS - last_days, days=factor * t.days)


def _thinned(share: Callable[[pd.Series], np.ndarray]) -> Plant:
    return lambda t, random: t[(t.label != "bug") | (random.random(len(t)) < share(t.opened))]


def _doubling(tickets: Tickets, random: Random) -> Tickets:
    more = tickets[(tickets.label == "bug") & (tickets.opened > DAYS - 365)]
    return pd.concat([tickets, more.assign(days=random.permutation(more.days.to_numpy()))])


STEADY, NO_NEWS = {"steady"}, {"steady", "not-enough-evidence"}
# What really happened: how to plant it, and the verdicts that are right.
CASES: dict[str, tuple[Plant, set[str]]] = {
    "nothing": (lambda tickets, _: tickets, STEADY),
    "a stale bot closes as not planned": (_stale_bot("not_planned", ""), STEADY),
    "a stale bot closes as completed, with a label": (_stale_bot("completed", "Stale"), STEADY),
    "a stale bot closes as completed, with none": (_stale_bot("completed", ""), STEADY),
    "a clean-up week": (_clean_up_week, STEADY),
    "types replace labels": (_types_replace_labels, STEADY),
    "a migration brings in 400 bugs": (_migration, STEADY),
    "most new bugs go unlabelled": (
        lambda t, random: _changed(t, _bugs_since(t, random, 0.7), label=""),
        NO_NEWS,
    ),
    "labels are put on months late": (_labelled_late, NO_NEWS),
    "labelling begins in earnest": (_labelling_starts, NO_NEWS),
    "the bug label is renamed": (
        lambda t, random: _changed(t, _bugs_since(t, random), label="broken"),
        NO_NEWS,
    ),
    "half of new bugs are closed as invalid": (
        lambda t, random: _changed(t, _bugs_since(t, random, 0.5), extra="invalid", days=2),
        NO_NEWS,
    ),
    "the project moves to another tracker": (_moves_away, NO_NEWS),
    "the export is almost only fixed tickets": (_fixed_only, NO_NEWS),
    "bugs halve for the last year": (
        _thinned(lambda opened: np.where(opened > DAYS - 365, 0.5, 1)),
        {"improving"},
    ),
    "bugs double for the last year": (_doubling, {"worsening"}),
    "bugs die away on a busy tracker": (
        _thinned(lambda opened: np.exp(-np.maximum(opened - 200, 0) / 100) + 0.01),
        {"improving"},
    ),
    "fixes take half as long for the last year": (_fix_times(0.5, 365), {"improving"}),
    "fixes take three times as long for four months": (_fix_times(3, 122), {"watch"}),
}


def write_export(tickets: Tickets, path: Path) -> Path:
    """As `gh issue list --json` saves it."""
    opened = START + pd.to_timedelta(tickets.opened.to_numpy(), "D")
    is_open = (tickets.opened + tickets.days >= DAYS).to_numpy()
    closed = opened + pd.to_timedelta(np.where(is_open, 0, tickets.days), "D")
    stamps = (times.strftime("%Y-%m-%dT%H:%M:%SZ") for times in (opened, closed))
    rows = zip(tickets.itertuples(), is_open, *stamps, strict=True)
    records = [
        {
            "number": number,
            "state": "OPEN" if waiting else "CLOSED",
            "stateReason": "" if waiting else row.reason,
            "createdAt": created,
            "closedAt": None if waiting else ended,
            "issueType": {"name": row.type} if row.type else None,
            "labels": [{"name": name} for name in (row.label, not waiting and row.extra) if name],
        }
        for number, (row, waiting, created, ended) in enumerate(rows, 1)
    ]
    path.write_text(json.dumps(records))
    return path


def judge(case: str, seed: int, folder: Path) -> Evidence:
    """The evidence on one history with `case` planted in it."""
    random = np.random.default_rng(seed)
    export = write_export(CASES[case][0](simulate(random), random), folder / "issues.json")
    project = load_project(find_projects([export])[0])
    last_day = (START + pd.Timedelta(days=DAYS - 1)).date()
    return gather_evidence(history_at(read_source(project), last_day), project.manifest)


def main(runs: int = 100, first_seed: int = 1000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for case, (_, right) in CASES.items():
            seeds = range(first_seed, first_seed + runs)
            seen = Counter(judge(case, seed, Path(folder)).verdict for seed in seeds)
            hits = sum(seen[verdict] for verdict in seen if verdict in right)
            print(f"{case:50} {hits:3} of {runs}  {dict(seen.most_common())}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
