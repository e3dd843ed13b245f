"""Which of the names among a project's tags, releases and fix versions are its own.

A family is the names that share a prefix, such as docker/1.2 and docker/1.3.
"""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from reportgen.releases.versions import (
    FIRST_YEAR,
    Version,
    is_version_name,
    parse_version,
    split_name,
)

BARE = ""  # the family of 1.2, v1.2 and release-1.2
_NEUTRAL = re.compile(r"[vr]|ver|version|rel|releases?|tags?|stable|final|hotfix|patch|milestone")
# Branch points, packaging and images repeat a project's versions, and are none of its releases.
_AUXILIARY = re.compile(
    r"base|branch|branchpoint|bp|fork|start|begin|before|after|pre|post|rc|backup|archive|old|merge"
    r"|debian|deb|ubuntu|upstream|rpm|fedora|pkg|packaging|docker|images?|container|helm|charts?"
    r"|docs?|nightly|snapshot|ci|build|deploy"
)
_RETIRED = dt.timedelta(days=730)
_SAME_RELEASE = dt.timedelta(days=3)

_Dates = dict[Version, dt.date]  # of a family's final releases


@dataclass(frozen=True)
class Families:
    """The families that a report is about, and those set aside."""

    own: frozenset[str] = frozenset()
    others: frozenset[str] = frozenset()

    def keeps(self, name: str) -> bool:
        """Whether a name is of no family that was set aside."""
        return not self.others or family_of(name) not in self.others


@lru_cache(maxsize=20_000)
def family_of(name: str) -> str | None:
    """The words before a name's version; None if it has none, or only a year as "May 2025" has."""
    prefix, number, _ = split_name(name.lower())
    if not number or (number.isdigit() and int(number) >= FIRST_YEAR and " " in prefix):
        return None
    words = re.findall(r"[^\W_]+", prefix)
    return "-".join(word for word in words if not _NEUTRAL.fullmatch(word))


def choose_families(
    releases: Mapping[str, dt.date | None], asked: Collection[str], names: Collection[str]
) -> Families:
    """The project's own family among `releases`, with any that it was renamed from or to.

    `asked` are versions that the user named, and the first whose family is there chooses it.
    `names` are what the project is called.
    """
    members: dict[str, _Dates] = defaultdict(dict)
    for name, date in releases.items():
        if (family := family_of(name)) is not None and (version := parse_version(name)):
            finals = members[family]
            if date and not version.prerelease:
                finals[version] = min(date, finals.get(version, date))
    has_code_names = len(members) > 2 and 3 * len(members) > 2 * len(releases)
    if len(members) < 2 or (has_code_names and BARE not in members):
        return Families(frozenset(members))
    called = {BARE, *(family_of(f"{name} 1") for name in names)}
    scoped = {name: name.partition("/")[2] for name in releases if name.startswith("@")}
    called |= {family_of(name) for name, rest in scoped.items() if family_of(rest) in called}
    products = [each for each in members if each in called or not _is_auxiliary(each)]
    ranked = _ranked({each: members[each] for each in products or members}, called)
    wanted = (family_of(name) for name in asked)
    first = next((each for each in wanted if each and each in ranked), ranked[0])
    own, dates = {first}, dict(members[first])

    def joins(family: str) -> bool:
        may_be_part = "-" in family and family not in called
        return family not in own and _continues(dates, members[family], may_be_part)

    while (joining := next(filter(joins, ranked), None)) is not None:
        own.add(joining)
        dates = members[joining] | dates
    return Families(frozenset(own), frozenset(members.keys() - own))


def with_fix_versions(
    families: Families,
    fix_versions: Mapping[str, int],
    releases: Collection[str],
    asked: Collection[str],
) -> Families:
    """`families`, less the products that only tickets name, such as "Billing 1.2".

    `fix_versions` counts the tickets that name each. A new prefix is the project's own if it was
    asked for, is the commonest, or is another spelling of listed releases that nothing else names.
    """
    used: Counter[str] = Counter()
    versions: dict[str, set[Version | None]] = defaultdict(set)
    for name, tickets in fix_versions.items():
        if is_version_name(name) and (family := family_of(name)) is not None:
            used[family] += tickets
            versions[family].add(parse_version(name))
    own, others = set(families.own), set(families.others)
    # Bare milestones are the main product's, even where some old tags were bare too.
    if not any(map(family_of, asked)):
        others.discard(BARE)
    commonest = [each for each, _ in used.most_common() if each not in others]
    wanted = [each for each in map(family_of, asked) if each and each in commonest]
    if wanted and wanted[0] not in own and versions[wanted[0]] & versions[BARE]:
        return Families(frozenset(wanted[:1]), frozenset({*own, *others, *used} - {wanted[0]}))
    own.update(wanted[:1] or commonest[:1], {BARE} - others)
    listed = set(map(parse_version, releases))
    for family in commonest:
        taken = set().union(*(versions[each] for each in own))
        if versions[family] <= listed - taken:
            own.add(family)
    return Families(frozenset(own), frozenset(others | (used.keys() - own)))


def _is_auxiliary(family: str) -> bool:
    return any(_AUXILIARY.fullmatch(word) for word in family.split("-"))


def _ranked(members: Mapping[str, _Dates], called: Collection[str | None]) -> list[str]:
    """Bare names and the project's own name first, unless retired; then by number of releases."""
    last = {each: max(dates.values(), default=dt.date.min) for each, dates in members.items()}
    newest, most = max(last.values()), max(map(len, members.values()))

    def rank(family: str) -> tuple[bool, bool, int]:
        alive = newest - last[family] < _RETIRED
        count = len(members[family])
        return family in called and count > 0 and (alive or count == most), alive, count

    return sorted(sorted(members), key=rank, reverse=True)


def _continues(own: _Dates, other: _Dates, may_be_part: bool) -> bool:
    """Whether two families are one line of releases under two names.

    Wherever the order of versions passes from one to the other, the step must be small and forward
    in time. A version in both must be one release, as around a rename.
    """
    shared = own.keys() & other.keys()
    new = other.keys() - shared
    if not (own and new) or any(abs(own[each] - other[each]) > _SAME_RELEASE for each in shared):
        return False
    is_rename = min(new) > max(own) or max(new) < min(own)
    minors = {each.numbers[:2] for each in own}
    strays = {each.numbers[:2] for each in new if min(own) < each < max(own)} - minors
    if not is_rename and (shared or len(strays) > 1):
        return False
    # A rename may leave a few late patches under the old name, but no life of its own.
    older, newer = (other, own) if max(new) < min(own) else (own, other)
    late = sum(date > min(newer.values()) for each, date in older.items() if each not in shared)
    if is_rename and late > max(2, len(older) // 4):
        return False
    dates = other | own
    began: dict[tuple[int, ...], dt.date] = {}
    for version, date in dates.items():
        began[version.numbers[:2]] = min(date, began.get(version.numbers[:2], date))
    for lower, higher in pairwise(sorted(dates)):
        if (lower in new) == (higher in new):
            continue
        # A part of a repository, as cmd/tool/v2.0.0 is, may follow 1.x by chance.
        step = higher.major - lower.major
        if step > 1 or (step == 1 and may_be_part and len(new) < 3):
            return False
        is_patch = lower.numbers[:2] == higher.numbers[:2]
        if dates[higher] < (dates[lower] if is_patch else began[lower.numbers[:2]]):
            return False
    return True
