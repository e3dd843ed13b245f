"""Backtests the review's "should clear" ranges, the wait, and ended series on real projects.

    REPORTGEN_CORPUS=<folder> python -m benchmarks.clearing [MORE FOLDERS...]

Each project is rewound to every 91st day from its third year until a year before its end.
"""

import datetime as dt
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reportgen.assessments import fix_time, versions
from reportgen.assessments.review.assessment import LONGEST_DAYS, open_faults
from reportgen.assessments.verdict import hides_faults
from reportgen.assessments.versions.habits import ended_series
from reportgen.assessments.versions.named import Targets
from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.models.data import Flags, Floats
from reportgen.releases.catalogue import Catalogue
from reportgen.sources.history import History, Tickets
from reportgen.sources.read import Source, history_at, read_source

# An export gives the fix version a ticket ended with. So those that seem aimed at the next release
# were picked, in hindsight, for being fixed in time. They are shown apart from the totals.
AIMED = "aimed (hindsight)"


def groups(
    history: History, tickets: Tickets, whole: History
) -> Iterator[tuple[str, Flags, Flags]]:
    """Each kind of obstacle: its name, its open faults, and the faults whose pace it goes by."""
    frame = tickets.frame
    is_open, critical = frame["open"].to_numpy(), frame["critical"].to_numpy()
    every = np.ones(len(frame), bool)
    yield "critical", is_open & critical, critical
    # Few of these projects mark regressions. A handful of young faults is most like them.
    yield "five newest", is_open & (np.cumsum(is_open[::-1])[::-1] <= 5), every
    catalogue = whole.releases
    coming = [at for at in catalogue.main_line if catalogue.dates[at] > history.releases.as_of]
    if coming:
        aimed = Targets(tickets, catalogue).aimed_at(catalogue.versions[coming[0]])
        yield AIMED, is_open & aimed, every


def trials(source: Source) -> Iterator[tuple[str, str, bool]]:
    """The kind of obstacle, the kind of range, and whether it held."""
    whole = history_at(source, None)
    if not isinstance(whole.faults, Tickets) or hides_faults(fix_time.notices(whole)):
        return
    assert whole.as_of and whole.timeline.start
    length = (whole.as_of - whole.timeline.start).days
    for day in range(730, length - LONGEST_DAYS, 91):
        origin = whole.timeline.start + dt.timedelta(day)
        try:
            history = history_at(source, origin)
        except InputError:
            continue
        tickets = history.faults
        assert isinstance(tickets, Tickets)
        left = days_left(source, tickets, origin)
        for kind, chosen, like in groups(history, tickets, whole):
            if faults := open_faults(history, tickets, chosen, like):
                for ahead in (30, 90):
                    _, low, high = faults.still_open(ahead)
                    yield kind, f"open in {ahead} days", low <= (left[chosen] > ahead).sum() <= high
                first, _, last = faults.days_to_clear(LONGEST_DAYS)
                took = np.ceil(left[chosen].max())
                held = (first or LONGEST_DAYS + 1) <= took <= (last or np.inf)
                yield kind, "days to clear" if first else "not within a year", held


def days_left(source: Source, tickets: Tickets, origin: dt.date) -> Floats:
    """From the end of `origin` until each fault was closed, as whatever; infinite if never."""
    parsed = source.data.parsed  # type: ignore[union-attr]
    closed = np.where(parsed.states.open, np.inf, parsed.closed.seconds / 86400)  # type: ignore[union-attr]
    by_id = dict(zip(parsed.ids.values[parsed.ids.codes], closed, strict=True))
    now = (origin - dt.date(1970, 1, 1)).days + 1
    return np.nan_to_num(np.array([by_id[each] for each in tickets.frame["id"]]) - now, nan=np.inf)


def endings(whole: Catalogue) -> Iterator[tuple[bool, bool]]:
    """Whether an older series was said to have ended, and whether it was patched within a year."""
    days = [date.toordinal() for date in whole.dates]
    for today in range(min(days) + 365, max(days) - 365, 91):
        then = whole.until(dt.date.fromordinal(today))
        ended = ended_series(then)
        for series in list(then.members)[:-1]:
            ahead = [days[at] - today for at in whole.members[series]]
            if any(-730 <= each <= 0 for each in ahead):
                yield series in ended, any(0 < each <= 365 for each in ahead)


def main(folders: list[str]) -> None:
    held: dict[tuple[str, str], list[bool]] = defaultdict(list)
    tried = reached = 0
    for found in find_projects([Path(folder) for folder in folders]):
        source = read_source(load_project(found))
        for kind, question, result in trials(source):
            held[kind, question].append(result)
            if kind != AIMED:
                for key in (("all", question), ("all", "all"), (found.slug, "all")):
                    held[key].append(result)
        known = versions.assess(history_at(source, dt.date(2099, 1, 1)))
        if isinstance(known, versions.Versions):
            tried, reached = tried + known.result.wait.tried, reached + known.result.wait.reached
            for ended, patched in endings(known.adviser.catalogue):
                held["ended" if ended else "maintained", "patched in a year"].append(patched)
    for (kind, question), results in sorted(held.items()):
        print(f"{kind:18} {question:18} {np.mean(results):4.0%} of {len(results)}")
    print(f"The wait reached the first patch {reached} times in {tried} ({reached / tried:.0%})")


if __name__ == "__main__":
    main([os.environ["REPORTGEN_CORPUS"], *sys.argv[1:]])
