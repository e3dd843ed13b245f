"""The commits whose tickets, messages or backports say that they are fixes."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import NamedTuple

from reportgen.sources.commits import Link
from reportgen.sources.fix_history import Basis
from reportgen.sources.git import fix_wording as wording
from reportgen.sources.git.main_line import MainLine

# Habits change, so each is judged by the commits this near, on either side.
_NEIGHBOURS = 50
_CONVENTION_SHARE = 0.5
# Where nearly all commits have copies, as after history was rewritten, a copy says nothing.
_WHOLESALE_SHARE = 0.8


class Candidate(NamedTuple):
    """A fix, if it turns out to change the product's code, and not only its own branch's."""

    basis: Basis
    subject: wording.Subject
    tickets: tuple[str, ...]
    stated: list[int]  # the commits that it names as the cause, oldest first


def find_candidates(
    line: MainLine, tickets: Mapping[str, Link], pattern: str | None
) -> dict[int, Candidate]:
    """The candidates by commit, in the line's order. A pull request's merge may be one."""
    log = line.log
    fixed_tickets = defaultdict(list)
    for ticket, link in tickets.items():
        for first in {line.first_copy(at) for at in link.commits}:
            fixed_tickets[first].append(ticket)
    own = re.compile(pattern) if pattern else None
    judged = [at for at in line.order if at not in line.merges or at in line.titles]
    subjects = [
        wording.parse_subject(line.titles.get(at) or log.commits[at].subject) for at in judged
    ]
    typed = _share_nearby([bool(subject.kind) for subject in subjects])
    typed_fixes = _share_nearby([subject.kind == "fix" for subject in subjects])
    # A copy is in a release, or on a branch, that lacks the commit itself.
    picked = [log.reach(at) != log.holders[at] for at in judged]
    all_picked = _share_nearby(picked, least=_NEIGHBOURS)

    found = {}
    for index, (at, subject) in enumerate(zip(judged, subjects, strict=True)):
        message, copies = log.commits[at].message, log.copies(at)
        stands = any(log.in_effect[copy] >> log.trunk & 1 for copy in copies)
        if not stands or (len(copies) > 1 and line.first_copy(at) != at):
            continue
        trailers = wording.trailers(message)
        stated = {line.named(*trailer) for trailer in trailers} - {None}
        is_typed = subject.kind and typed(index) >= _CONVENTION_SHARE and typed_fixes(index) > 0
        basis: Basis
        if at in fixed_tickets:
            basis = "ticket"
        elif stated or any(not name.isdigit() for name, _ in trailers):
            basis = "trailer"
        elif own and own.search(f"{line.titles[at]}\n{message}" if at in line.titles else message):
            basis = "convention"
        else:
            if not own and is_typed and subject.kind == "fix":
                basis = "convention"
            elif picked[index] and all_picked(index) < _WHOLESALE_SHARE:
                basis = "backport"
            elif not own and not is_typed and wording.is_worded_as_fix(subject, message):
                basis = "subject"
            else:
                continue
            if wording.is_upkeep(subject):
                continue
        stated = stated or {*map(line.named, wording.causes(message)), *log.commits[at].reverts[:1]}
        earlier = [c for c in stated if c in line.place and line.place[c] < line.place[at]]
        earlier.sort(key=line.place.__getitem__)
        found[at] = Candidate(basis, subject, tuple(sorted(fixed_tickets.get(at, ()))), earlier)
    return found


def _share_nearby(flags: list[bool], least: int = 1) -> Callable[[int], float]:
    """The share of the flags near an index that are set, out of at least `least`."""
    before = [0, *accumulate(flags)]

    def share(index: int) -> float:
        start, end = max(index - _NEIGHBOURS, 0), min(index + _NEIGHBOURS, len(flags))
        return (before[end] - before[start]) / max(end - start, least)

    return share
