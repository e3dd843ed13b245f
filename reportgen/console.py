"""What the command line prints. Text from users' files is never read as markup or commands."""

import re
import shlex
import shutil
import sys
import unicodedata
from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING

from reportgen.wording import plural

if TYPE_CHECKING:
    from reportgen.pipeline.site import BuildResult
    from reportgen.results.dependencies import DependencyRow
    from reportgen.results.gates import GateResult
    from reportgen.results.report import Report

_MOST_ROWS = 30
_COUNTS_COLUMN = 2
_NAMES_A_KEY = re.compile(r"\[[a-z_.]+\]|\b[a-z_]+ = ")


def printable(text: str) -> str:
    """`text` on one line, with nothing that a terminal or GitHub Actions takes for a command."""
    flat = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)
    return re.sub(r"^(\s*):(?=:)", r"\1: ", flat).replace("##[", "## [")


def shell_word(text: str) -> str:
    """`text` as one argument of a command that the user may paste."""
    if re.fullmatch(r"[\w./:-]+", text):
        return text
    return f'"{text}"' if sys.platform == "win32" else shlex.quote(text)


def say(text: str) -> None:
    """Print a line of results."""
    print(printable(text), flush=True)


def tell(text: str) -> None:
    """Print a line of progress or an error, which stays out of piped output."""
    print(printable(text), file=sys.stderr, flush=True)


def show_results(result: "BuildResult") -> None:
    """Print the table of projects that a build ends with, and their warnings."""
    from reportgen.results.verdict import verdict_label

    reported = {row.slug for row in result.rows}
    cards = [card for card in result.cards if card.slug not in reported]
    if result.rows:
        _show_upgrades(result.rows)
    if not cards:
        return
    lines = []
    for card in cards:
        verdict = card.known or verdict_label(card.verdict)
        verdict += ", gate not passed" if card.failed_gates else ""
        lines.append((card.slug, verdict, f"{card.faults:,}", card.forecast, card.action))
    clones = all(card.known for card in cards)
    counted = ("From the clone", "Fixes") if clones else ("Verdict", "Reports")
    _show_table(("Project", *counted, "Forecast", "For users"), lines)
    for card in cards[:_MOST_ROWS]:
        if card.review and (card.review.version or len(result.cards) == 1):
            whose = f"{card.slug}: " if len(result.cards) > 1 else ""
            say(f"{whose}{card.review.headline}. {card.review.text}")
        for warning in card.warnings:
            say(f"Warning for {card.slug}: {warning.message}")
        names_a_key = any(_NAMES_A_KEY.search(warning.message) for warning in card.warnings)
        if names_a_key and (origin := result.without_manifest.get(card.slug)):
            say(
                f"Settings go in a manifest. To write one: reportgen init {shell_word(str(origin))}"
            )


def show_checked(slug: str, report: "Report") -> None:
    """Print what `check` found in a project."""
    counted = plural(report.data.faults, report.data.noun)
    verdict = "from commits alone" if report.data.kind == "commits" else report.verdict
    warnings = [warning.message for warning in report.warnings]
    _show_check(f"{slug}: {counted}, {verdict}", warnings, report.gates)


def show_checked_package(row: "DependencyRow") -> None:
    """Print what `check` found in a package, if there is anything to say."""
    from reportgen.report.dependencies_page import label, vulnerabilities

    if not (_is_passed_over(row) or row.needs_no_line):
        found = f"{label(row, version=True)}: vulnerabilities: {vulnerabilities(row).lower()}"
        _show_check(found, [row.doubt or ""] if row.stale else [], row.gates)


def show_coverage(rows: Sequence["DependencyRow"]) -> None:
    """Print how many packages `check` could and could not look at."""
    from reportgen.report.dependencies_page import coverage

    listed = (row for row in rows if not row.needs_no_line)
    if unfetched := sum(not (row.fetched or row.stale or row.not_looked_up) for row in listed):
        say(f"Nothing has been fetched yet for {unfetched:,} of these. Run: reportgen fetch")
    if passed_over := sum(_is_passed_over(row) and not row.is_own for row in rows):
        say(f"Not checked, as indirect, excluded or not from the public index: {passed_over:,}")
    say(coverage(rows))


def _is_passed_over(row: "DependencyRow") -> bool:
    return bool(row.not_looked_up) and not row.gates


def _show_check(found: str, warnings: Sequence[str], gates: Sequence["GateResult"]) -> None:
    say(f"Checked {found}" if gates else f"Checked {found}; no gates are set")
    for warning in warnings:
        say(f"  WARNING  {warning}")
    for gate in gates:
        say(f"  {gate.outcome.upper():8} {gate.key}: {gate.text}")


def _show_upgrades(rows: Sequence["DependencyRow"]) -> None:
    from reportgen.report.dependencies_page import upgrade_list

    upgrades = upgrade_list(rows)
    lines = [
        (line.name, line.row.installed or "–", line.known, line.row.latest or "–", line.action)
        for line in upgrades.lines
    ]
    if lines:
        _show_table(("Package", "Installed", "Vulnerabilities", "Latest", "Next"), lines)
    say(f"Packages: {', '.join(f'{number:,} {words}' for _, number, words in upgrades.tally)}.")
    say(upgrades.coverage)
    if waiting := sum(not (line.row.fetched or line.row.stale) for line in upgrades.lines):
        say(f"Nothing has been fetched yet for {waiting:,} of those listed. Run: reportgen fetch")


def _show_table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> None:
    """Print a row to a line, so that a log can be searched, unless a terminal is too narrow."""
    rows = [list(map(printable, cells)) for cells in (header, *lines[:_MOST_ROWS])]
    widths = [max(map(_columns, cells)) for cells in zip(*rows, strict=True)]
    padded = ["  ".join(map(_padded, cells, widths, count())).rstrip() for cells in rows]
    print()
    if sys.stdout.isatty() and max(map(_columns, padded)) > shutil.get_terminal_size().columns:
        _show_wrapped(rows)
    else:
        print(*map(printable, padded), sep="\n")
    if len(lines) > _MOST_ROWS:
        say(f"and {len(lines) - _MOST_ROWS} more")
    print()


def _columns(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


def _padded(cell: str, width: int, column: int) -> str:
    room = " " * (width - _columns(cell))
    return room + cell if column == _COUNTS_COLUMN else cell + room


def _show_wrapped(rows: Sequence[Sequence[str]]) -> None:
    from rich.console import Console  # a tenth of a rebuild's time
    from rich.table import Table
    from rich.text import Text

    table = Table(*rows[0], box=None, pad_edge=False)
    table.columns[_COUNTS_COLUMN].justify = "right"
    for cells in rows[1:]:
        # A cell can wrap to the start of a line.
        table.add_row(*(Text(cell.replace("::", ": :")) for cell in cells))
    Console().print(table)
