"""When should users upgrade?"""

from reportgen.report.page import Block, Panel, Section, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.upgrade import advice, plan_charts, releases, sides, wait
from reportgen.report.words import Clock, count, listing
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.results.versions import VersionsResult

_NAMES = "upgrade", "Upgrade", "When should users upgrade?"
_NOT_CHECKED = "No package is named, so no advisory was looked up. Name it under [package]."
_BASES = {
    "fix_version": "their fix version",
    "git": "the git history",
    "close_date": "their close date",
}


def section(report: Report, clock: Clock) -> Section:
    """The section on upgrading. With no release list, only the plan can answer."""
    versions, said = report.versions, advice.answer(report, clock)
    if isinstance(versions, Skipped):
        return Section(*_NAMES, said) if said else shared.skipped(*_NAMES, versions)
    blocks: list[Block] = []
    if report.advice and report.advice.choices:
        blocks += [sides.table(report.advice), *sides.breaking(report.advice)]
    if report.package is None:
        blocks.append(Text(_NOT_CHECKED, "Vulnerabilities: not checked."))
    blocks += [
        releases.table(versions, report.advice.installed if report.advice else None),
        figures(releases.by_series(versions, clock)),
        *wait.blocks(versions.wait),
        Text(_evidence(report, versions), "The evidence.", files=_files(report)),
    ]
    return Section(*_NAMES, said, blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The recommendation, over what the reader's release and its rivals lack."""
    versions, plan, said = report.versions, report.upgrade, advice.answer(report, clock)
    if said is None:
        return None
    if isinstance(versions, Skipped):
        if report.advice or isinstance(plan, Skipped):
            return Panel("", _NAMES[2], said)
        figure = plan_charts.fixes_lacking(plan, clock)
        chart = figure and shared.small("first-upgrade", figure.title, figure.chart)
        return Panel("upgrade-plan", _NAMES[2], said, chart)
    installed, advised = None, versions.recommended
    if report.advice:
        installed, advised = report.advice.installed, [report.advice.move.to or versions.settled]
    return Panel("upgrade", _NAMES[2], said, releases.lacking(versions, installed, advised))


def _files(report: Report) -> dict[str, str]:
    names = {"fixes": "Every fix and its releases", "upgrade-fixes": "The fixes in your choices"}
    return shared.ticket_files(report, names)


def _evidence(report: Report, versions: VersionsResult) -> str:
    placed = [f"{count(fixes)} by {_BASES[basis]}" for basis, fixes in versions.basis if fixes]
    if not placed:
        return advice.reach(versions) or (
            "The data does not say when bugs were fixed, so only dates and versions are compared."
        )
    rewound = versions.basis.fix_version and "after as_of" in report.data.excluded
    return sentences(
        f"Fixed bugs are placed in releases: {listing(placed)}.",
        f"Another {count(versions.unplaced)} could not be placed." if versions.unplaced else None,
        "Fix versions are as they stood at export, so this rewound report has some hindsight."
        if rewound
        else None,
        advice.reach(versions),
    )
