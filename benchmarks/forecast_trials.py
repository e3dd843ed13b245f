"""The forecasts that the study asks for: which histories, from which origins, how far ahead."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from reportgen.assessments.forecast import openings
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.models.data import Counts, FailureData, Intervals
from reportgen.sources.read import history_at, read_source
from reportgen.timeline import Timeline
from tests import published

_load: Callable[[str], Any] = published.load


@dataclass(frozen=True)
class Trial:
    known: FailureData
    """All that a method may see."""
    timeline: Timeline
    horizon: float
    actual: float


Projects = dict[str, list[Trial]]
Histories = dict[str, tuple[FailureData, Timeline]]


def read_corpus(folder: Path) -> Histories:
    histories: Histories = {}
    for found in find_projects([folder]):
        history = history_at(read_source(load_project(found)), None)
        data = openings(history)
        if history.kind == "tickets" and data is not None:
            histories[found.slug] = data, history.timeline
    return histories


def trackers(histories: Histories, weeks: int = 13) -> Projects:
    """Every fourth week back from the last full horizon, down to 26 weeks of history."""
    projects: Projects = {}
    days = 7 * weeks
    for name, (data, timeline) in histories.items():
        origins = range(int(data.span) - days, max(26 * 7, days) - 1, -28)
        if origins:
            projects[name] = [_trial(data, timeline, origin, days) for origin in origins]
    return projects


def musa(form: type[Counts] | type[Intervals]) -> Projects:
    """From 40%, 42%, ... 80% of each record, a fifth of the record ahead."""
    sets = {name: _load(name) for name in published.MUSA}
    return {
        name: [
            _trial(data, Timeline("period"), share * data.span, data.span / 5)
            for share in np.linspace(0.4, 0.8, 21)
        ]
        for name, data in sets.items()
        if isinstance(data, form)
    }


def tomcat() -> Projects:
    """From the end of every month after the sixth, three months ahead."""
    # The published lengths are in days; counting in months keeps every horizon whole.
    faults = {name: _load(name).faults for name in published.TOMCAT}
    sets = {name: Counts(np.ones(len(counts)), counts) for name, counts in faults.items()}
    return {
        name: [_trial(data, Timeline("month"), end, 3) for end in data.ends[5:-3]]
        for name, data in sets.items()
    }


def _trial(data: FailureData, timeline: Timeline, origin: float, horizon: float) -> Trial:
    known = data.until(origin)
    return Trial(known, timeline, horizon, float(data.found_by(known.span + horizon)) - known.total)
