"""What the command line prints. Text from users' files is never read as markup or commands."""

import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reportgen.pipeline.site import BuildResult

_MOST_ROWS = 30


def printable(text: str) -> str:
    """`text` on one line, with nothing that a terminal or GitHub Actions takes for a command."""
    flat = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)
    return re.sub(r"^(\s*):(?=:)", r"\1: ", flat).replace("##[", "## [")


def say(text: str) -> None:
    """Print a line of results."""
    print(printable(text), flush=True)


def tell(text: str) -> None:
    """Print a line of progress or an error, which stays out of piped output."""
    print(printable(text), file=sys.stderr, flush=True)


def show_results(result: "BuildResult") -> None:
    """Print the table of projects that a build ends with, and their warnings."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from reportgen.results.verdict import verdict_label

    table = Table(
        "Project", "Verdict", "Reports", "Forecast", "For users", box=None, pad_edge=False
    )
    table.columns[2].justify = "right"
    for card in result.cards[:_MOST_ROWS]:
        verdict = verdict_label(card.verdict) + (", gate failed" if card.failed_gates else "")
        cells = (card.slug, verdict, f"{card.faults:,}", card.forecast, card.action)
        # A cell can wrap to the start of a line.
        table.add_row(*(Text(printable(cell).replace("::", ": :")) for cell in cells))
    print()
    Console(width=None if sys.stdout.isatty() else 150).print(table)
    if len(result.cards) > _MOST_ROWS:
        say(f"and {len(result.cards) - _MOST_ROWS} more")
    print()
    for card in result.cards[:_MOST_ROWS]:
        if card.review and (card.review.version or len(result.cards) == 1):
            say(f"{card.review.headline}. {card.review.text}")
        for warning in card.warnings:
            say(f"Warning for {card.slug}: {warning.message}")
