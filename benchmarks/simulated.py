"""Simulated ticket exports of any size."""

from pathlib import Path

import numpy as np
import pandas as pd

DAYS = 3650


def write_project(folder: Path, tickets: int, seed: int = 0) -> Path:
    rng = np.random.default_rng(seed)
    weekly = rng.gamma(5, size=DAYS // 7)
    opened = np.sort(
        7 * (rng.choice(len(weekly), tickets, p=weekly / weekly.sum()) + rng.random(tickets))
    )
    closed = opened + rng.lognormal(2.5, 1.6, tickets)
    start = pd.Timestamp("2015-01-05")

    def stamps(days: np.ndarray) -> pd.Index:
        return (start + pd.to_timedelta(days, "D")).floor("s").where(days < opened[-1] + 1)

    def named(prefix: str, kinds: int) -> np.ndarray:
        return np.char.add(prefix, (rng.zipf(1.4, tickets) % kinds).astype(str))

    columns = {
        "id": np.arange(tickets),
        "opened": stamps(opened),
        "closed": stamps(closed),
        "severity": rng.choice(["critical", "major", "minor"], tickets),
        "os": rng.choice(["Linux", "Windows", "macOS"], tickets),
        "component": named("part-", 60),
        "reporter": named("person-", 5000),
        "assignee": named("person-", 200),
    }
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(columns).to_csv(folder / "tickets.csv", index=False)
    (folder / "manifest.toml").write_text('simulated = true\n[faults]\npath = "tickets.csv"\n')
    return folder
