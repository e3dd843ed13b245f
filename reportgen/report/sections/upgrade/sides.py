"""The releases on offer against the installed one, with both sides of each move."""

from dataclasses import replace

from reportgen.report.page import Links, Table, sentences
from reportgen.report.sections.shared import ticket_links
from reportgen.report.words import count, estimate
from reportgen.results.tickets import Ticket
from reportgen.results.upgrade import Choice, Recommendation
from reportgen.wording import one_line, plural

_FILE_COLUMNS = (
    *("Move to", "Series", "Fixes gained", "Critical", "Critical gains", "Fixes lost", "Losses"),
    *("Reported only later", "Open against it", "Sheds", "Takes on", "Expected", "Breaking"),
)


def table(advice: Recommendation) -> Table:
    """A column for each choice. The CSV file has a row for each."""
    names = [
        f"{each.version} (recommended)" if each.version == advice.move.to else each.version
        for each in advice.choices
    ]
    columns = [_sides(choice) for choice in advice.choices]
    labels = [label for label in columns[0] if any(each[label] != "–" for each in columns)]
    notes = {
        "The data cannot count what these moves gain or lose.": "Fixes gained" not in labels,
        "A higher release can lack a fix that was only made in your series.": any(
            choice.loses for choice in advice.choices
        ),
        "A bug that was reported only against later versions may still be in yours.": any(
            choice.reported_later for choice in advice.choices
        ),
        "Known bugs are placed by the commits that probably brought them.": any(
            choice.sheds is not None for choice in advice.choices
        ),
        "The counts are a guess from close dates.": any(each.guessed for each in advice.choices),
    }
    shown = Table(
        "upgrade-choices",
        f"Your choices from {advice.installed}",
        ("Move to", *names),
        [(label, *(each[label] for each in columns)) for label in labels],
        sentences(*(text for text, applies in notes.items() if applies)),
    )
    rows = [_row(name, choice) for name, choice in zip(names, advice.choices, strict=True)]
    return replace(shown, header=_FILE_COLUMNS, rows=rows, shown=shown)


def breaking(advice: Recommendation) -> list[Table]:
    """The commits marked as breaking in the advised move, or else in the furthest."""
    advised = (each for each in advice.choices if each.version == advice.move.to)
    choice = next(advised, advice.choices[-1])
    if not choice.breaking:
        return []
    titled = any(commit.title for commit in choice.breaking)
    rows = [(ticket_links([each]), each.title or "")[: 1 + titled] for each in choice.breaking]
    title = f"Marked as breaking, on the way to {choice.version}"
    header = ("Commit", "Subject")[: 1 + titled]
    return [Table("upgrade-breaking", title, header, rows, most=10, narrow=not titled)]


def risks(choice: Choice) -> str | None:
    """What a count of the fixes gained leaves out, in a sentence or two."""
    traced = later = still_open = None
    if choice.sheds is not None:
        traced = f"It sheds {plural(choice.sheds, 'known bug')} and takes on {choice.takes_on:,}"
        if choice.expected_new is not None:
            traced += f", with about {estimate(choice.expected_new)} more to surface in 180 days"
        traced += "."
    elif choice.reported_later:
        later = (
            f"Of those gained, {choice.reported_later:,} were reported only against later versions."
        )
    if choice.open_against:
        severity = one_line(choice.gravest_open[0].severity, 24)
        worst = f"; the most severe is marked {severity}" if severity else ""
        verb = "is" if choice.open_against == 1 else "are"
        still_open = f"{plural(choice.open_against, 'bug')} {verb} open against it{worst}."
    breaks = (
        f"Marked as breaking: {plural(len(choice.breaking), 'commit')}."
        if choice.breaking
        else None
    )
    return sentences(traced, later, still_open, breaks) or None


def _sides(choice: Choice) -> dict[str, str]:
    expected = choice.expected_new
    return {
        "Series": "yours" if choice.same_series else "newer",
        "Fixes gained": _figure(choice.gains),
        "…of which critical": _figure(choice.critical_gains, choice.gravest_gains),
        "…reported only against later versions": _figure(choice.reported_later),
        "Fixes lost": _figure(choice.loses, choice.gravest_losses),
        "Known bugs that it sheds": _figure(choice.sheds),
        "Known bugs that it takes on": _figure(choice.takes_on),
        "Expected in 180 days, from code new to you": (
            "–" if expected is None else f"about {estimate(expected)}"
        ),
        "Bugs open against it": _figure(choice.open_against, choice.gravest_open),
        "Commits marked as breaking": _figure(
            None if choice.breaking is None else len(choice.breaking)
        ),
    }


def _figure(total: int | None, examples: list[Ticket] | None = None) -> str:
    """A count, and the first few of what it counts."""
    named = ticket_links(examples or []).parts[:2]
    if not named:
        return str(count(total))
    (first, link), *others = named
    return Links([(count(total), None), (f"such as {first}", link), *others])


def _row(name: str, choice: Choice) -> tuple[str, ...]:
    return (
        name,
        "yours" if choice.same_series else "newer",
        count(choice.gains),
        count(choice.critical_gains),
        ticket_links(choice.gravest_gains, choice.critical_gains),
        count(choice.loses),
        ticket_links(choice.gravest_losses, choice.loses),
        *map(count, (choice.reported_later, choice.open_against, choice.sheds, choice.takes_on)),
        count(choice.expected_new),
        count(None if choice.breaking is None else len(choice.breaking)),
    )
