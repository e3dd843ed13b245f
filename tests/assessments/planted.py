"""Made-up histories with known answers."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.releases.catalogue import Release
from reportgen.sources.history import OUTCOMES, Accounting, Gaps, History, Periods, Tickets
from reportgen.sources.releases.known import CALENDAR, known_releases
from reportgen.timeline import Timeline

START = dt.date(2020, 1, 1)


def tickets(opened, days, span, releases=(), **columns):
    """Faults that take `days` to fix, as seen at `span`. NaN days: closed on an unknown date."""
    opened = np.asarray(opened, float)
    closed = opened + np.asarray(days, float)
    still_open = closed > span
    text = dict.fromkeys(
        ["severity", "platform", "reporter", "assignee", "architecture", "url", "title", "closer"],
        "",
    )
    lists = {
        name: [()] * len(opened) for name in ("components", "labels", "versions", "fix_versions")
    }
    frame = pd.DataFrame(
        {
            "opened": opened,
            "closed": np.where(still_open, np.nan, closed),
            "open": still_open,
            "fixed": ~still_open,
            "outcome": pd.Categorical(np.where(still_open, None, "fixed"), OUTCOMES),
            "imported": False,
            "regression": False,
            "restricted": False,
            "id": [f"T-{number}" for number in range(len(opened))],
            **text | lists | columns,
        }
    )
    frame["critical"] = frame["severity"] == "blocker"
    frame = frame.sort_values("opened", kind="stable", ignore_index=True)
    faults = Tickets(
        frame,
        has_close_dates=bool(frame["closed"].notna().any()),
        knows_critical="severity" in columns,
    )
    return _history(faults, Timeline("day", START), span, releases)


def counts(lengths, faults, unit="week", start=None, releases=(), **by_component):
    parts = {name: np.array(row) for name, row in by_component.items()}
    periods = Periods(np.array(lengths, float), np.array(faults), parts)
    return _history(periods, Timeline(unit, start), np.sum(lengths), releases)


def intervals(gaps, quiet=0.0, unit="day"):
    return _history(Gaps(np.array(gaps, float), quiet), Timeline(unit), np.sum(gaps) + quiet, ())


def release(name, day):
    return Release(name, START + dt.timedelta(day))


def _history(faults, timeline, span, releases):
    as_of = timeline.date_at(span - 1e-6)
    accounting = Accounting("faults.csv", "CSV", 0, 0, {}, {})
    span = float(span)
    day = max([as_of or START, *(each.date for each in releases)])
    known, _ = known_releases(releases, None, None, timeline if as_of else CALENDAR, day)
    return History(faults, timeline, span, span, as_of, as_of, accounting, known)


@dataclass(frozen=True)
class Fading:
    """A forecast whose rate halves every `half_life`, with an interval of ±`spread`."""

    rate: float
    half_life: float = np.inf
    spread: float = 0.1

    def expected(self, ahead):
        if np.isinf(self.half_life):
            return self.rate * ahead
        life = self.half_life / np.log(2)
        return self.rate * life * -np.expm1(-ahead / life)

    def quantile(self, ahead, level):
        return self.expected(ahead) * (1 + self.spread * (level - 0.5) / 0.45)


def longest_list(result):
    def longest(value):
        if isinstance(value, dict):
            return max(map(longest, value.values()), default=0)
        return max([len(value), *map(longest, value)]) if isinstance(value, list) else 0

    return longest(result.model_dump())
