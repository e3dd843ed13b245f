"""The review of one release: its fixes, the open faults in its way, and earlier releases."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.assessments.origins.series import OwnBugs
from reportgen.assessments.review.changes import with_changes
from reportgen.assessments.review.decision import standing_of
from reportgen.assessments.review.subject import (
    Subject,
    find_subject,
    milestone_hint,
    uncounted_fixes,
)
from reportgen.assessments.shared.groups import split
from reportgen.assessments.shared.tickets import TicketNames, severity_rank
from reportgen.assessments.shared.triage import Triage
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.contents import size
from reportgen.assessments.versions.named import Targets, version_named
from reportgen.errors import InputError, Notice
from reportgen.manifest.schema import Manifest
from reportgen.models.clearing import OpenFaults, closing_hazard
from reportgen.models.data import Flags
from reportgen.results.base import Skipped
from reportgen.results.review import (
    Clearing,
    Doubt,
    EarlierRelease,
    NoReview,
    Obstacle,
    ObstacleKind,
    ReviewResult,
    Share,
)
from reportgen.results.tickets import TicketList
from reportgen.sources.history import HABIT_DAYS, History, Tickets
from reportgen.wording import one_line, quoted

_COMPARED, _FEWEST_COMPARED = 5, 3
_NAMED_TICKETS, _NAMED_FIXES, _MOST_SEVERE = 10, 25, 3
_MOST_SHARES = 7
_AFTER_DAYS = 30
# A backlog that creeps up sets a record at every release, so one must be beaten by a tenth.
_MARGIN = 1.1
_UNCOUNTED = dict.fromkeys(
    ["open_in_release", "open_critical", "open_regressions", "reports_after"]
)
_HEADERS = {"in_release": "aimed at it", "regressions": "regression"}

LONGEST_DAYS = 365
_WATCHED_DAYS = 730
_USUAL_DAYS_AHEAD = 30
# A kind of fault goes by its own closes when it has this many, and else by those of all faults.
_OWN_CLOSES, _FEWEST_CLOSES = 30, 10


@dataclass(frozen=True)
class Review:
    """The result, with its warnings and its CSV files."""

    result: ReviewResult | NoReview
    notices: Sequence[Notice] = ()
    lists: Sequence[TicketList] = ()


def assess(
    history: History,
    manifest: Manifest,
    versions: Versions | Skipped,
    *,
    release: str | None = None,
    tag: str | None = None,
    incomplete: bool = False,
    uncounted: bool = False,
    rewound: bool = False,
    series: OwnBugs | None = None,
) -> Review:
    """Review `release`, else `tag` if the project knows it, else the manifest's version.

    `incomplete` says that the data may lack many open faults, and `uncounted` that it may lack
    some. `rewound` says that the report's date is not the one that the manifest was written for.
    `series` is what a traced clone shows of the bugs in new code.
    """
    tickets, settings = history.faults, manifest.review
    if not isinstance(tickets, Tickets | None) or (tickets and not tickets.knows_open):
        return _not_reviewed(release or tag or settings.version)
    triage, notices = Triage.of(tickets) if tickets else None, []

    def find(name: str | None) -> Subject | Skipped:
        return find_subject(history, tickets, versions, name and one_line(name))

    subject = find(release) if release else None
    if subject is None and tag:
        try:
            subject = find(tag)
        except InputError as error:
            message = f"The tag is not reviewed, as {error.cause}. {error.remedy}"
            notices.append(Notice("unknown-tag", message))
    if subject is None:
        try:
            subject = find(settings.version or settings.milestone)
        except InputError as error:
            if not rewound:
                raise
            subject = find(None)
            message = f"Whatever was unreleased is reviewed, since on that date {error.cause}."
            notices.append(Notice("release-not-yet-named", message))
    if isinstance(subject, Skipped):
        untriaged = triage.untriaged if triage else None
        return Review(NoReview(reason=subject.reason, untriaged=untriaged), notices)
    notices += milestone_hint(subject, tickets) if tickets else uncounted_fixes(subject)
    # The manifest's date belongs to the manifest's version.
    ours = (
        version_named(one_line(each or ""), subject.contents.catalogue) or each
        for each in (settings.version, subject.name)
    )
    is_planned = not subject.released and (settings.version is None or len(set(ours)) == 1)
    planned = settings.date if is_planned else None
    if planned and history.as_of and planned < history.as_of:
        message = (
            f"The planned date, {planned}, has passed: the report is as of {history.as_of}. "
            "Move [review] date, or add the release to the release list if it is out."
        )
        notices.append(Notice("review-date-passed", message))
    names = TicketNames(history, tickets)
    result = _what_ships(subject, planned, names)
    if tickets and triage:
        result, lists = _with_tickets(result, history, tickets, subject, names, incomplete)
        doubt = "uncounted" if uncounted else _doubt(tickets, triage)
        standing = standing_of(result.counted, incomplete, doubted=doubt is not None)
        found = {"untriaged": triage.untriaged, "doubt": doubt, "standing": standing}
        result = result.model_copy(update=found)
    else:
        previous = [_earlier(history, subject, at) for at in _comparable(history, subject)]
        result = result.model_copy(update={"previous": previous})
        lists = [names.listed("review-fixes", subject.fixed, {})]
    result = with_changes(result, history, subject, series, manifest.show_titles)
    return Review(result, notices, lists)


def _not_reviewed(name: str | None) -> Review:
    """No review, and a warning if one was asked for."""
    reason = "A release review needs tickets with a status or close date."
    warning = Notice("release-not-reviewed", f"{quoted(name or '')} is not reviewed. {reason}")
    return Review(NoReview(reason=reason), (warning,) if name else ())


def _doubt(tickets: Tickets, triage: Triage) -> Doubt | None:
    if not tickets.knows_critical and triage.open > triage.untriaged:
        return "severities"
    return "untriaged" if triage.may_hide_over(0) else None


def _what_ships(subject: Subject, planned: dt.date | None, names: TicketNames) -> ReviewResult:
    """The review as far as it needs no tickets, with all that is open unknown."""
    catalogue = subject.contents.catalogue
    opens = subject.at is not None and catalogue.opens_series(subject.at)
    return ReviewResult(
        version=subject.name,
        released=subject.released,
        planned=planned,
        follows=None if subject.before is None else catalogue.names[subject.before],
        kind=None if subject.at is None else "series" if opens else "patch",
        standing="unknown",
        fixes=len(subject.fixed),
        sees_fixes=subject.contents.sees_backports,
        critical_fixes=None,
        by_severity=[],
        by_component=[],
        open_in_release=None,
        open_critical=None,
        open_regressions=None,
        obstacles=[],
        previous=[],
        named_fixes=names.shown(subject.fixed, _NAMED_FIXES),
    )


def _with_tickets(
    ships: ReviewResult,
    history: History,
    tickets: Tickets,
    subject: Subject,
    names: TicketNames,
    incomplete: bool,
) -> tuple[ReviewResult, list[TicketList]]:
    """`ships` with the open faults in the release's way, and the CSV files of both."""
    assert history.as_of
    frame, targets = tickets.frame, Targets(tickets, subject.contents.catalogue)
    kinds: dict[ObstacleKind, Flags] = {}
    if subject.aimed is not None and _still_plans(tickets):
        kinds["in_release"] = subject.aimed
    if tickets.knows_critical:
        kinds["critical"] = frame["critical"].to_numpy()
    if tickets.open_regressions is not None:
        kinds["regressions"] = frame["regression"].to_numpy()
    # Without close dates, nothing says what was open on an earlier day.
    dated = tickets.has_close_dates
    previous = [
        _earlier(history, subject, at, **_counts_at(history, tickets, at, targets, kinds))
        for at in (_comparable(history, subject) if dated else ())
    ]
    is_open, obstacles = frame["open"].to_numpy(), []
    for kind, chosen in kinds.items():
        waiting = chosen & is_open
        # Those that name a fix version are mostly the fixed ones, so they would flatter the pace.
        like = np.ones(len(frame), bool) if kind == "in_release" else chosen
        faults = None if incomplete or not dated else open_faults(history, tickets, waiting, like)
        earlier = (
            [] if kind == "in_release" else [getattr(each, f"open_{kind}") for each in previous]
        )
        shown = names.shown(np.flatnonzero(waiting), _NAMED_TICKETS)
        as_severe = (frame["severity"][waiting] == shown[0].severity).sum() if shown else 0
        obstacles.append(
            Obstacle(
                kind=kind,
                open=int(waiting.sum()),
                tickets=shown,
                open_at_gravest=int(as_severe),
                clearing=_clearing(faults, history.as_of, ships.planned) if faults else None,
                usual=_against(int(waiting.sum()), earlier),
            )
        )
    fixed = subject.fixed
    placed = dated or len(fixed) > 0 or subject.aimed is not None
    severities = _shares(frame["severity"].iloc[fixed])
    found = {
        "incomplete": incomplete,
        "sees_fixes": placed and (subject.at is None or subject.contents.sees(subject.at)),
        "guessed": subject.is_guess,
        "critical_fixes": int(frame["critical"].iloc[fixed].sum())
        if tickets.knows_critical
        else None,
        "by_severity": sorted(severities, key=lambda share: severity_rank(share.name)),
        "by_component": _shares(frame["components"].iloc[fixed]),
        **{f"open_{each.kind}": each.open for each in obstacles},
        "obstacles": obstacles,
        "previous": previous,
    }
    found |= _still_open(tickets, subject, kinds.get("in_release"), targets, names)
    result = ReviewResult(**dict(ships) | found)
    counted = is_open & np.any([kinds[each.kind] for each in result.counted], axis=0)
    most_severe = names.shown(np.flatnonzero(counted), _MOST_SEVERE)
    in_the_way = names.by_severity(np.flatnonzero(is_open & np.any([*kinds.values()], axis=0)))
    more = {
        _HEADERS[kind]: np.where(chosen[in_the_way], "yes", "no").tolist()
        for kind, chosen in kinds.items()
        if kind in _HEADERS
    }
    return result.model_copy(update={"most_severe": most_severe}), [
        names.listed("review-fixes", names.by_severity(fixed), {}),
        names.listed("review-open", in_the_way, more),
    ]


def _still_open(
    tickets: Tickets, subject: Subject, aimed: Flags | None, targets: Targets, names: TicketNames
) -> dict[str, Any]:
    """The review's fields on all open faults, whether or not they are in its way."""
    is_open, catalogue = tickets.frame["open"].to_numpy(), subject.contents.catalogue
    found: dict[str, Any] = {"open": int(is_open.sum())}
    last = subject.at if subject.released else subject.before
    if last is not None:
        since = catalogue.times[last]
        new = np.flatnonzero(is_open & (tickets.frame["opened"].to_numpy() >= since))
        found |= {"open_new": len(new), "named_new": names.shown(new, _NAMED_TICKETS)}
    if aimed is None:
        return found
    elsewhere = is_open & ~aimed
    out = {
        name
        for name, version in targets.versions.items()
        if (at := catalogue.find(version)) is not None and catalogue.dates[at] <= catalogue.as_of
    }
    planned = targets.naming(targets.versions.keys() - out)
    found["left_over"] = int((elsewhere & targets.naming(out) & ~planned).sum())
    if subject.at is not None and catalogue.scheme.numbered:
        own = catalogue.versions[subject.at]
        higher = {name for name, each in targets.versions.items() if each and each > own}
        found["put_off"] = int((elsewhere & targets.naming(higher - out)).sum())
    return found


def _still_plans(tickets: Tickets) -> bool:
    """Whether any fault that is open, or is from the last two years, has a fix version."""
    frame = tickets.frame
    current = frame["open"] | (frame["opened"] > frame["opened"].max() - HABIT_DAYS)
    return any(frame["fix_versions"][current])


def _comparable(history: History, subject: Subject) -> list[int]:
    """The last few releases of the subject's kind that came before it, newest first."""
    contents, catalogue = subject.contents, subject.contents.catalogue
    if subject.at is None:
        comparable = list(catalogue.on_main_line)
        until = history.span
    else:
        opens = catalogue.opens_series(subject.at)
        comparable = [at for at in range(len(catalogue)) if catalogue.opens_series(at) == opens]
        until = catalogue.times[subject.at]
    # Before the history began, nothing was open only because nothing was recorded.
    earlier = [at for at in comparable if 0 < catalogue.times[at] < until and contents.sees(at)]
    return sorted(earlier, key=lambda at: (catalogue.times[at], at))[::-1][:_COMPARED]


def _earlier(history: History, subject: Subject, at: int, **counts: Any) -> EarlierRelease:
    """An earlier release, with those of its `counts` of faults that are known."""
    catalogue = subject.contents.catalogue
    date = catalogue.dates[at]
    patched = catalogue.newest_patch(at) > at and catalogue.times[at + 1] < history.span
    return EarlierRelease(
        version=catalogue.names[at],
        date=date,
        fixes=size(subject.contents.brings(at)),
        days_to_patch=(catalogue.dates[at + 1] - date).days if patched else None,
        **_UNCOUNTED | counts,
    )


def _counts_at(
    history: History, tickets: Tickets, at: int, targets: Targets, kinds: dict[ObstacleKind, Flags]
) -> dict[str, int]:
    """The faults of each kind that were open before an earlier release, and those that followed."""
    catalogue, frame, counts = targets.catalogue, tickets.frame, {}
    time, opened = catalogue.times[at], frame["opened"].to_numpy()
    # As for the fixes that it holds.
    cut = np.where(tickets.closed_at_a_time, catalogue.moments[at], time)
    waiting = (opened < time) & (frame["open"].to_numpy() | (frame["closed"].to_numpy() >= cut))
    for kind, chosen in kinds.items():
        own = targets.aimed_at(catalogue.versions[at]) if kind == "in_release" else chosen
        counts[f"open_{kind}"] = int((own & waiting).sum())
    if time + _AFTER_DAYS <= history.openings_span:
        counts["reports_after"] = np.diff(np.searchsorted(opened, [time, time + _AFTER_DAYS]))[0]
    return counts


def _against(now: int, earlier: list[int]) -> Literal["fewer", "usual", "more"] | None:
    if len(earlier) < _FEWEST_COMPARED:
        return None
    if now > _MARGIN * max(earlier):
        return "more"
    return "fewer" if _MARGIN * now < min(earlier) else "usual"


def _shares(column: pd.Series) -> list[Share]:
    groups = split(column, _MOST_SHARES).members if len(column) else {}
    return [Share(name=name, fixes=int(chosen.sum())) for name, chosen in groups.items()]


def open_faults(
    history: History, tickets: Tickets, chosen: Flags, like: Flags
) -> OpenFaults | None:
    """The `chosen` open faults, closing as faults `like` them have in the last two years."""
    if not chosen.any():
        return None
    every = Fixes.of(tickets, history.span)
    since = history.span - _WATCHED_DAYS
    watched = every.ends >= since
    # Any close takes a fault out of the way, but a past clean-up foretells none.
    closed = every.closed & ~every.closed_in_bulk & watched
    if (closed & like[every.rows]).sum() >= _OWN_CLOSES:
        watched &= like[every.rows]
    if (closed & watched).sum() < _FEWEST_CLOSES:
        return None
    entered = np.maximum(since - every.opened[watched], 0)
    hazard = closing_hazard(entered, every.days[watched], closed[watched])
    return OpenFaults.of(hazard, history.span - tickets.frame["opened"].to_numpy()[chosen])


def _clearing(faults: OpenFaults, today: dt.date, planned: dt.date | None) -> Clearing:
    """How many should be open on the planned date, and when none should."""
    on = planned if planned and planned > today else today + dt.timedelta(_USUAL_DAYS_AHEAD)
    expected, low, high = faults.still_open((on - today).days)
    earliest, median, latest = faults.days_to_clear(LONGEST_DAYS)
    return Clearing(
        on=on,
        expected_open=expected,
        low=low,
        high=high,
        days=median,
        earliest_days=earliest,
        latest_days=latest,
    )
