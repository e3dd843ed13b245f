"""Backtests the upgrade advice and the missing backports on clones.

    python -m benchmarks.upgrades CLONE...

Users start on the newest release every six months, and follow a rule every 30 days for two years,
on what was known on each day. A bug counts against them if the release that they run has it and it
is fixed within 180 days. The missing backports are those of one and two years before the end.
"""

import datetime as dt
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from reportgen.assessments import backports, review, versions
from reportgen.assessments.versions.contents import Contents, size
from reportgen.assessments.versions.moves import Adviser
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.manifest.schema import Project
from reportgen.pipeline.cache import Cache, default_folder
from reportgen.releases.catalogue import Release
from reportgen.results.review import ReviewResult
from reportgen.sources.clone import Tracing, clone_history, with_fixes
from reportgen.sources.history import History
from reportgen.sources.releases.own import own_releases

STEP, STEPS, SURFACING, STARTS = 30, 24, 180, 7
Rule = Callable[[Adviser, Release], str | None]
RULES: dict[str, Rule] = {
    "ours": lambda adviser, running: adviser.recommend(running).to,
    "newest": lambda adviser, running: adviser.catalogue.names[-1],
    "patch line": lambda adviser, running: adviser.catalogue.names[
        adviser.catalogue.newest_patch(adviser.catalogue.releases.index(running))
    ],
}


def traced(project: Project, as_of: dt.date | None) -> tuple[History, versions.Versions]:
    history = clone_history(project, own_releases(project, [], {}, None), None, as_of, None)
    history = with_fixes(history, project, None, Tracing(Cache(default_folder())))
    found = versions.assess(history)
    assert isinstance(found, versions.Versions)
    return history, found


def outcomes(history: History, contents: Contents) -> dict[str, np.ndarray]:
    """By rule: the bugs run on an average day, and a year's bugs taken on, updates and moves."""
    assert history.fixes and history.as_of and contents.has_bug is not None
    catalogue, has_bug = contents.catalogue, contents.has_bug
    fixed = history.time_at(np.array([history.landed[fix.commit] for fix in history.fixes.fixes]))

    def fixed_by(day: dt.date) -> np.ndarray:
        return np.packbits(fixed < history.timeline.time_of(day) + 1)

    @cache
    def adviser_on(day: dt.date) -> Adviser:
        then = catalogue.until(day)
        out = [catalogue.releases.index(each) for each in then.releases]
        known = has_bug[out] & fixed_by(day)
        return Adviser(
            then, replace(contents, catalogue=then, holds=contents.holds[out], has_bug=known)
        )

    last = history.as_of - dt.timedelta(SURFACING + STEP * STEPS)
    starts = [last - dt.timedelta(6 * STEP * n) for n in range(STARTS)]
    starts = [day for day in starts if day > min(catalogue.dates)]
    totals = {name: np.zeros(4) for name in RULES}
    for name, rule in RULES.items():
        for start in starts:
            at = catalogue.names.index(adviser_on(start).catalogue.names[-1])
            for day in (start + dt.timedelta(STEP * step) for step in range(STEPS)):
                before = at
                at = catalogue.names.index(
                    rule(adviser_on(day), catalogue.releases[at]) or catalogue.names[at]
                )
                bugs = has_bug[at] & fixed_by(day + dt.timedelta(SURFACING))
                moved = at != before, catalogue.series[at] != catalogue.series[before]
                totals[name] += size(bugs), size(bugs & ~has_bug[before]), *moved
    return {name: each * [1, 12, 12, 12] / (len(starts) * STEPS) for name, each in totals.items()}


def later_backported(project: Project, history: History, whole: Contents) -> np.ndarray:
    """The candidates and how many reached their series; then the same of other fixes it lacked."""
    assert history.as_of and history.fixes
    row = {fix.commit[:10]: at for at, fix in enumerate(history.fixes.fixes)}
    catalogue, counts = whole.catalogue, np.zeros(4, int)
    held = {
        catalogue.series_name(members[-1]): set(whole.positions(whole.holds[members[-1]]).tolist())
        for members in catalogue.members.values()
    }
    for years in (1, 2):
        past, found = traced(project, history.as_of - dt.timedelta(365 * years))
        meeting = review.assess(past, project.manifest, found).result
        listed = backports.listed(meeting, past, found, titles=False)
        assert isinstance(listed, ReviewResult) and past.fixes and found.adviser.contents
        missing = [
            each for each in listed.missing_backports or () if each.series and each.id in row
        ]
        for series in {each.series or "" for each in missing}:
            named = {row[each.id] for each in missing if each.series == series}
            then = past.releases
            began = min(t for at, t in enumerate(then.times) if then.series_name(at) == series)
            # The others were not backported yet, and so have no copy.
            others = (
                {
                    row[fix.commit[:10]]
                    for fix in past.fixes.fixes
                    if not fix.backports and fix.commit[:10] in row
                    if past.time_at(np.array(past.landed[fix.commit])) > began
                }
                - named
                - held_then(past, found, series, row)
            )
            counts += len(named), len(named & held[series]), len(others), len(others & held[series])
    return counts


def held_then(
    past: History, found: versions.Versions, series: str, row: dict[str, int]
) -> set[int]:
    contents = found.adviser.contents
    assert contents and past.fixes
    at = max(
        at for at in range(len(contents.catalogue)) if contents.catalogue.series_name(at) == series
    )
    ids = (past.fixes.fixes[each].commit[:10] for each in contents.positions(contents.holds[at]))
    return {row[each] for each in ids if each in row}


def main(clones: list[str]) -> None:
    default_folder().mkdir(parents=True, exist_ok=True)
    totals, pooled = [], np.zeros(4, int)
    print("bugs run; and a year: bugs taken on, updates, moves to another series")
    for clone in clones:
        project = load_project(find_projects([Path(clone)])[0])
        history, found = traced(project, None)
        assert found.adviser.contents
        results = outcomes(history, found.adviser.contents)
        counts = later_backported(project, history, found.adviser.contents)
        totals.append(list(results.values()))
        pooled += counts
        print(
            clone, *(f"{name} {each.round(1)}" for name, each in results.items()), counts, sep="  "
        )
    for name, each in zip(RULES, np.mean(totals, axis=0), strict=True):
        print(f"{name}, the mean of the projects: {each.round(1)}")
    print("Later backported: {1} of {0} candidates, and {3} of {2} other fixes".format(*pooled))


if __name__ == "__main__":
    main(sys.argv[1:])
