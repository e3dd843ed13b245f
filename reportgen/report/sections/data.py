"""What was read, and what was assumed."""

from reportgen.report.page import Section, Table, Text, present, sentences
from reportgen.report.words import Clock, capital, count, date, number
from reportgen.results.base import Setting
from reportgen.results.report import Report
from reportgen.wording import plural

_SOURCES = {"assumed": "Assumed", "manifest": "Manifest", "data": "From the data"}


def section(report: Report, clock: Clock) -> Section:
    """The section on the rows read, the warnings and the assumptions."""
    data = report.data
    dates = ""
    if data.first and data.last:
        dates = f", from {date(data.first)} to {date(data.last)}"
    columns = "; ".join(
        f"{role.replace('_', ' ')} from “{header}”" for role, header in data.columns.items()
    )
    summary = sentences(
        "This data is simulated: it describes no real project." if report.simulated else None,
        f"{data.file} was read as {data.layout}: {plural(data.faults, data.noun)}{dates}.",
        f"Counted but not named, as restricted: {count(data.restricted)}."
        if data.restricted
        else None,
        f"Source: {report.credit.rstrip('.')}." if report.credit else None,
    )
    rows = [
        ("Counted", count(data.counted)),
        *((f"Excluded: {reason}", count(rows)) for reason, rows in data.excluded.items()),
        ("Read in all", count(data.rows)),
    ]
    types = f"Types that are not bugs: {', '.join(data.other_types)}." if data.other_types else ""
    header = ("What became of it", "Rows")
    blocks = present(
        Text(summary),
        Text(f"{columns}.", "Columns used:") if columns else None,
        Table("rows", "Every row accounted for", header, rows, types, narrow=True),
        *(Text(f"{warning.message} ({warning.code})", "Warning.") for warning in report.warnings),
        _assumptions(report.settings) if report.settings else None,
    )
    return Section("data", "Data and assumptions", "Data and assumptions", None, blocks)


def _assumptions(settings: list[Setting]) -> Table:
    rows = [(capital(s.meaning), number(s.value, 3), _SOURCES[s.source], s.key) for s in settings]
    note = "An assumed figure stands in for one that only you know. Set its key in the manifest."
    header = ("Figure", "Value", "Source", "Manifest key")
    return Table("assumptions", "What the advice rests on", header, rows, note, most=40)
