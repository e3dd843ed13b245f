"""The review of one release: its fixes, the open faults in its way, and the eves before it."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from reportgen.assessments.review.obstacles import clearing, open_faults
from reportgen.assessments.review.subject import Subject, Targets, find_subject
from reportgen.assessments.shared.groups import split
from reportgen.assessments.shared.severity import severity_rank
from reportgen.assessments.shared.tickets import TicketNames
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.claims import version_named
from reportgen.assessments.versions.ledger import size
from reportgen.errors import InputError, Notice
from reportgen.manifest.schema import Manifest
from reportgen.models.survival import Flags
from reportgen.results.base import Skipped
from reportgen.results.review import (
    Eve,
    Obstacle,
    ObstacleKind,
    ReviewResult,
    Share,
    counted_for,
    standing_of,
)
from reportgen.results.tickets import TicketList
from reportgen.sources.history import History, Tickets
from reportgen.wording import one_line

_EVES, _FEWEST_EVES = 5, 3
_NAMED_TICKETS = 10
_MOST_SHARES = 7
_AFTER_DAYS = 30
# A backlog that creeps up sets a record at every release, so one must be beaten by a tenth.
_MARGIN = 1.1


@dataclass(frozen=True)
class Review:
    """The result, with its warnings and its CSV files."""

    result: ReviewResult | Skipped
    notices: tuple[Notice, ...] = ()
    lists: tuple[TicketList, ...] = ()


def assess(
    history: History,
    manifest: Manifest,
    versions: Versions | Skipped,
    *,
    release: str | None = None,
    tag: str | None = None,
    incomplete: bool = False,
    rewound: bool = False,
) -> Review:
    """Review `release`, else `tag` if the project knows it, else the manifest's version.

    `incomplete` says that the data may lack open faults, and `rewound` that the report's date is
    not the one that the manifest was written for.
    """
    tickets, settings = history.faults, manifest.review
    if not isinstance(tickets, Tickets) or not tickets.has_close_dates:
        return Review(Skipped(reason="A release review needs tickets with their close dates."))

    def find(name: str | None) -> Subject | Skipped:
        digits = manifest.release_timing.major_digits
        return find_subject(history, tickets, versions, name and one_line(name), digits)

    notices: tuple[Notice, ...] = ()
    subject = find(release) if release else None
    if subject is None and tag:
        try:
            subject = find(tag)
        except InputError as error:
            message = f"The tag is not reviewed, as {error.cause}. {error.remedy}"
            notices = (Notice("unknown-tag", message),)
    if subject is None:
        try:
            subject = find(settings.version)
        except InputError as error:
            if not rewound:
                raise
            subject = find(None)
            message = f"Whatever was unreleased is reviewed, since on that date {error.cause}."
            notices += (Notice("release-not-yet-named", message),)
    if isinstance(subject, Skipped):
        return Review(subject, notices)
    # The manifest's date belongs to the manifest's version.
    ours = (
        version_named(one_line(each or ""), subject.ledger.lines) or each
        for each in (settings.version, subject.name)
    )
    is_planned = not subject.released and (settings.version is None or len(set(ours)) == 1)
    planned = settings.date if is_planned else None
    if planned and history.as_of and planned < history.as_of:
        message = (
            f"The planned date, {planned}, has passed: the report is as of {history.as_of}. "
            "Move [review] date, or add the release to the release list if it is out."
        )
        notices += (Notice("review-date-passed", message),)
    result, lists = _review(history, tickets, subject, planned, incomplete)
    return Review(result, notices, lists)


def _review(
    history: History, tickets: Tickets, subject: Subject, planned: dt.date | None, incomplete: bool
) -> tuple[ReviewResult, tuple[TicketList, ...]]:
    assert history.as_of
    frame, lines, names = tickets.frame, subject.ledger.lines, TicketNames(history, tickets)
    kinds: dict[ObstacleKind, Flags | None] = {
        "in_release": subject.aimed,
        "critical": frame["critical"].to_numpy() if tickets.knows_critical else None,
        "regressions": frame["regression"].to_numpy() if frame["regression"].any() else None,
    }
    previous = _eves(history, tickets, subject, kinds)
    is_open, obstacles = frame["open"].to_numpy(), []
    for kind, chosen in kinds.items():
        if chosen is None:
            continue
        waiting = chosen & is_open
        # Those that name a fix version are mostly the fixed ones, so they would flatter the pace.
        like = np.ones(len(frame), bool) if kind == "in_release" else chosen
        faults = None if incomplete else open_faults(history, tickets, waiting, like)
        earlier = [] if kind == "in_release" else [getattr(eve, f"open_{kind}") for eve in previous]
        shown = names.shown(np.flatnonzero(waiting), _NAMED_TICKETS)
        at_gravest = (frame["severity"][waiting] == shown[0].severity).sum() if shown else 0
        obstacles.append(
            Obstacle(
                kind=kind,
                open=int(waiting.sum()),
                tickets=shown,
                open_at_gravest=int(at_gravest),
                clearing=clearing(faults, history.as_of, planned) if faults else None,
                usual=_against(int(waiting.sum()), earlier),
            )
        )
    counts = {obstacle.kind: obstacle.open for obstacle in obstacles}
    fixed = subject.ledger.faults(subject.fixes)
    before = len(lines) - 1 if subject.at is None else lines.previous(subject.at)
    severities = _shares(frame["severity"].iloc[fixed])
    result = ReviewResult(
        version=subject.name,
        released=subject.released,
        planned=planned,
        follows=None if before is None else lines.releases[before].name,
        kind=None
        if subject.at is None
        else "series"
        if lines.opens_series(subject.at)
        else "patch",
        standing=standing_of(counted_for(subject.name, obstacles), incomplete),
        fixes=len(fixed),
        sees_fixes=subject.at is None or subject.ledger.sees(subject.at),
        critical_fixes=int(frame["critical"].iloc[fixed].sum()) if tickets.knows_critical else None,
        by_severity=sorted(severities, key=lambda share: severity_rank(share.name)),
        by_component=_shares(frame["components"].iloc[fixed]),
        open_in_release=counts.get("in_release"),
        open_critical=counts.get("critical"),
        open_regressions=counts.get("regressions"),
        obstacles=obstacles,
        previous=previous,
    )
    known = {kind: chosen for kind, chosen in kinds.items() if chosen is not None}
    in_the_way = names.gravest(np.flatnonzero(is_open & np.any([*known.values()], axis=0)))
    headers = {"in_release": "aimed at it", "regressions": "regression"}
    more = {
        header: np.where(known[kind][in_the_way], "yes", "no").tolist()
        for kind, header in headers.items()
        if kind in known
    }
    return result, (
        names.listed("review-fixes", names.gravest(fixed), {}),
        names.listed("review-open", in_the_way, more),
    )


def _eves(
    history: History, tickets: Tickets, subject: Subject, kinds: dict[ObstacleKind, Flags | None]
) -> list[Eve]:
    frame, ledger, lines = tickets.frame, subject.ledger, subject.ledger.lines
    opened, closed = frame["opened"].to_numpy(), frame["closed"].to_numpy()
    if subject.at is None:
        comparable = list(lines.on_main_line)
        until = history.span
    else:
        opens = lines.opens_series(subject.at)
        comparable = [at for at in range(len(lines)) if lines.opens_series(at) == opens]
        until = lines.releases[subject.at].time
    # Before the history began, nothing was open only because nothing was recorded.
    earlier = [at for at in comparable if 0 < lines.releases[at].time < until and ledger.sees(at)]
    targets, eves = Targets(tickets, lines), []
    for at in sorted(earlier, key=lambda at: (lines.releases[at].time, at))[::-1][:_EVES]:
        release = lines.releases[at]
        waiting = (opened < release.time) & (frame["open"].to_numpy() | (closed >= release.time))
        aimed = None if subject.aimed is None else targets.aimed_at(release.version)
        counts = {
            f"open_{kind}": None if chosen is None else int((chosen & waiting).sum())
            for kind, chosen in (kinds | {"in_release": aimed}).items()
        }
        after = np.diff(np.searchsorted(opened, [release.time, release.time + _AFTER_DAYS]))[0]
        patch = lines.releases[at + 1] if lines.newest_patch(at) > at else None
        patched = patch is not None and patch.time < history.span
        eves.append(
            Eve(
                version=release.name,
                date=release.date,
                fixes=size(ledger.brings(at)),
                reports_after=after
                if release.time + _AFTER_DAYS <= history.openings_span
                else None,
                days_to_patch=(patch.date - release.date).days if patch and patched else None,
                **counts,
            )
        )
    return eves


def _against(now: int, earlier: list[int]) -> Literal["fewer", "usual", "more"] | None:
    if len(earlier) < _FEWEST_EVES:
        return None
    if now > _MARGIN * max(earlier):
        return "more"
    return "fewer" if _MARGIN * now < min(earlier) else "usual"


def _shares(column: pd.Series) -> list[Share]:
    groups = split(column, _MOST_SHARES).members if len(column) else {}
    return [Share(name=name, fixes=int(chosen.sum())) for name, chosen in groups.items()]
