"""What the command line prints. Text from users' files is never read as markup or commands."""

import re
import shlex
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reportgen.pipeline.site import BuildResult
    from reportgen.results.dependencies import DependencyRow

_MOST_ROWS = 30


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
            say(f"{card.review.headline}. {card.review.text}")
        for warning in card.warnings:
            say(f"Warning for {card.slug}: {warning.message}")


def _show_upgrades(rows: Sequence["DependencyRow"]) -> None:
    from reportgen.report.dependencies_page import upgrade_list

    upgrades = upgrade_list(rows)
    lines = [
        (line.name, line.row.installed or "–", line.known, line.row.latest or "–", line.action)
        for line in upgrades.lines
    ]
    if lines:
        _show_table(("Package", "Installed", "Vulnerabilities", "Latest", "Next"), lines)
    say(f"Packages: {', '.join(f'{count:,} {words}' for _, count, words in upgrades.tally)}.")
    say(upgrades.coverage)
    if waiting := sum(not (line.row.fetched or line.row.stale) for line in upgrades.lines):
        say(f"Nothing has been fetched yet for {waiting:,} of those listed. Run: reportgen fetch")


def _show_table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(*header, box=None, pad_edge=False)
    table.columns[2].justify = "right"
    for cells in lines[:_MOST_ROWS]:
        # A cell can wrap to the start of a line.
        table.add_row(*(Text(printable(cell).replace("::", ": :")) for cell in cells))
    print()
    Console(width=None if sys.stdout.isatty() else 150).print(table)
    if len(lines) > _MOST_ROWS:
        say(f"and {len(lines) - _MOST_ROWS} more")
    print()
