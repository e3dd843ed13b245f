"""The upgrade list, in words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.report.page import sentences
from reportgen.report.sections.upgrade_advice import go_back, instead, named, rated, why
from reportgen.report.words import date
from reportgen.results.dependencies import MOST_URGENT_FIRST, Coverage, DependencyRow, Urgency
from reportgen.timeline import YEAR_DAYS
from reportgen.wording import plural

_TALLY: dict[Urgency, str] = {
    "vulnerable": "vulnerable",
    "unknown": "not known",
    "update": "to update",
    "wait": "can wait",
    "current": "up to date",
    "not-looked-up": "not looked up",
}


@dataclass(frozen=True)
class Line:
    """One package's cells."""

    row: DependencyRow
    name: str
    kind: str  # its ecosystem, where there are several, and whether it is indirect
    behind: str
    known: str  # its vulnerabilities
    lacking: str
    action: str
    reason: str

    @property
    def ratings(self) -> list[str]:
        """What follows each vulnerability's name."""
        return [rated(each.rating) for each in self.row.vulnerabilities]

    @property
    def names(self) -> str:
        """Its vulnerabilities' names and severities."""
        return named([each.rating for each in self.row.vulnerabilities], 10)


@dataclass(frozen=True)
class UpgradeList:
    """The packages that were looked up, and the others by reason."""

    tally: list[tuple[Urgency, int, str]]
    lines: list[Line]
    passed_over: dict[str, list[str]]
    unmet_gates: list[tuple[str, DependencyRow]]  # of packages with no report to show them
    fetched: str | None
    simulated: bool  # all of it
    coverage: str  # how many were checked, and when


def upgrade_list(rows: Sequence[DependencyRow]) -> UpgradeList:
    """Lay out the rows, which are in order already."""
    packages = [row for row in rows if not row.is_own] or rows  # a tally is never empty
    counts = Counter(row.urgency for row in packages if not row.needs_no_line)
    several = len({row.manifest for row in rows}) > 1
    passed_over: dict[str, list[str]] = {}
    for row in rows:
        if row.not_looked_up:
            passed_over.setdefault(row.not_looked_up, []).append(label(row, several, version=True))
    looked_up = [row for row in rows if not (row.not_looked_up or row.needs_no_line)]
    mixed = len({row.ecosystem for row in looked_up}) > 1
    days = [row.fetched for row in rows if row.fetched]
    malicious = sum(row.is_malicious for row in rows)
    counts["vulnerable"] -= malicious
    tally: list[tuple[Urgency, int, str]] = [("vulnerable", malicious, "malicious")]
    tally += [(each, counts[each], _TALLY[each]) for each in MOST_URGENT_FIRST]
    clear = sum(row.needs_no_line for row in rows)
    tally.insert(-1, ("current", clear, "indirect with no known vulnerability"))
    unmet = [row for row in rows if any(gate.outcome != "passed" for gate in row.gates)]
    return UpgradeList(
        tally=[each for each in tally if each[1]],
        lines=[_line(row, several, mixed) for row in looked_up],
        passed_over=passed_over,
        unmet_gates=[(label(row, several), row) for row in unmet if row.slug is None],
        fetched=date(min(days)) if days else None,
        simulated=all(row.simulated for row in rows),
        coverage=coverage(rows),
    )


def coverage(rows: Sequence[DependencyRow]) -> str:
    """How many entries were checked for vulnerabilities, and the age of each source."""
    counts = Coverage.of(rows)
    total = counts.checked + counts.not_checked
    days = {
        "Advisories": [row.advisories_fetched for row in rows if row.advisories_fetched],
        "Releases": [row.releases_fetched for row in rows if row.releases_fetched],
    }
    dated = (
        f"{source} are of {date(min(each))}{' or later' if min(each) < max(each) else ''}."
        for source, each in days.items()
        if each
    )
    stale = sum(bool(row.stale) for row in rows)
    return sentences(
        f"Checked for vulnerabilities: {counts.checked:,} of {plural(total, 'package')}; "
        f"not checked: {counts.not_checked:,}.",
        *dated,
        f"The last fetch failed for {plural(stale, 'package')}." if stale else None,
    )


def label(row: DependencyRow, several: bool = False, version: bool = False) -> str:
    """A package's name, with its manifest if there are `several`, and marked if simulated."""
    notes = [row.manifest] if several else []
    if row.simulated:
        notes.append("simulated")
    name = f"{row.name} {row.installed}" if version and row.installed else row.name
    return f"{name} ({', '.join(notes)})" if notes else name


def vulnerabilities(row: DependencyRow) -> str:
    """How many known vulnerabilities a package has."""
    if row.advisories is None:
        return "Not known"
    if row.is_malicious:
        return "Malware"
    return f"{row.advisories:,}{' or more' if row.doubt else ''}" if row.advisories else "None"


def _line(row: DependencyRow, several: bool, mixed: bool) -> Line:
    indirect = f"indirect, via {', '.join(row.via)}" if row.via else "indirect"
    kinds = row.ecosystem if mixed else None, indirect if row.direct is False else None
    kind = ", ".join(filter(None, kinds))
    lacking = "–" if row.fixes_lacking is None else f"{row.fixes_lacking:,}"
    if row.fixes_at_least:
        lacking = f"at least {lacking}"
    if row.fixes_until:
        lacking += f" up to {date(row.fixes_until)}"
    if row.fixes_guessed:
        lacking += " (a guess)"
    return Line(
        row, label(row, several), kind, _behind(row), vulnerabilities(row), lacking, *_advice(row)
    )


def _behind(row: DependencyRow) -> str:
    if not row.releases_behind:
        return "Later releases are not known" if "releases" in row.stale else ""
    parts, days = [plural(row.releases_behind, "release")], row.days_behind
    if days and days > 2 * YEAR_DAYS:
        parts.append(plural(days / YEAR_DAYS, "year"))
    elif days:
        parts.append(plural(days, "day") if days < 60 else plural(12 * days / YEAR_DAYS, "month"))
    return f"{', '.join(parts)} behind"


def _advice(row: DependencyRow) -> tuple[str, str]:
    """What to do and when, and why."""
    move, back = row.move, go_back(row.safe_below)
    if move and move.malware:
        return instead(move), sentences(why(move), back)
    if move and move.to and move.reason == "security":
        smaller = None
        if row.smallest_safe not in (None, move.to):
            smaller = f"If that is too big a step, {row.smallest_safe} has it too."
        return f"Update to {move.to} now", sentences(why(move), smaller, back)
    if move and move.to:
        return f"Update to {move.to}", why(move)
    if move and (move.unfixed or move.reason == "deprecated"):
        return instead(move), sentences(why(move), back)
    if move is None or row.is_in_doubt:
        return "Check it yourself", "Whether it is safe to stay is not known."
    if move.reason == "young" and row.next_update:
        return f"Wait until {date(row.next_update)}", why(move)
    planned = f"Next update around {date(row.next_update)}." if row.next_update else None
    return "Stay", sentences(None if move.reason == "newest" else why(move), planned)
