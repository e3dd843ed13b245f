"""How do the platforms compare?"""

from reportgen.report.page import Answer, Section, Table, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.rate_changes import CHANGE_COLUMNS, change_cells, windows_note
from reportgen.report.words import Clock, count, listing, number, percent
from reportgen.results.base import Skipped
from reportgen.results.platforms import PlatformsResult
from reportgen.results.report import Report

_NAMES = "platforms", "Platforms", "How do the platforms compare?"


def section(report: Report, clock: Clock) -> Section:
    """The section on platforms."""
    result = report.platforms
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    largest = result.platforms[0]
    answer = Answer(f"{largest.name} has the most faults", platform_findings(result))
    rows = [
        (
            platform.name,
            count(platform.faults),
            percent(platform.share),
            number(platform.fix_times.median_days, 2, "not reached")
            if platform.fix_times
            else number(None),
            *change_cells(platform.change),
        )
        for platform in result.platforms
    ]
    note = sentences(
        windows_note(result.windows, clock),
        f"Faults that name no platform, or all: {count(result.unnamed)}.",
        "Shares follow the number of users as much as quality.",
    )
    header = ("Platform", "Faults", "Share", "Median days to fix", *CHANGE_COLUMNS)
    return Section(*_NAMES, answer, [Table("platforms", "Faults by platform", header, rows, note)])


def platform_findings(result: PlatformsResult) -> str:
    """Which platform has the most faults, rising reports and the slowest fixes."""
    largest = result.platforms[0]
    rising = [p.name for p in result.platforms if p.change.direction == "rising"]
    speed = None
    if result.slowest:
        speed = f"Fixes are slowest on {result.slowest} and fastest on {result.fastest}."
    elif result.fix_time_p_value is not None:
        speed = "Fix times do not differ clearly between platforms."
    return sentences(
        f"{percent(largest.share)} of the {count(result.named)} faults that name a platform "
        f"are on {largest.name}.",
        f"Reports are rising on {listing(rising)}." if rising else None,
        speed,
    )
