"""A first manifest for a data file, with comments that say what was detected."""

import dataclasses
import os
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from reportgen.errors import InputError, SettingNeededError
from reportgen.manifest.discover import MANIFEST_NAME
from reportgen.manifest.inputs import Columns, Faults
from reportgen.manifest.schema import Manifest, Project
from reportgen.manifest.writing import toml_string
from reportgen.sources.cells.dates import AmbiguousDatesError
from reportgen.sources.cells.names import commonest
from reportgen.sources.history import History, Periods
from reportgen.sources.read import Source, history_at, read_source
from reportgen.sources.tickets.as_of import TicketData
from reportgen.wording import one_line, plural

_WIDTH = 96
_ROLES_TO_OFFER = (
    *("opened", "closed"),
    *("period", "length", "end", "faults", "running_total"),
    *("gap", "failure_time"),
)
_OPTIONAL_TABLES = """
# For advice on when to upgrade and when to release. In place of path, git = "." reads a clone.
# [releases]
# path = "releases.csv"  # with the columns version, date and, if known, security

# The release to review. By default, whatever is unreleased.
[review]
# version = "2.4.0"

# The version that you run, and your own costs in any one unit. Until given, they are assumed.
# [upgrade]
# installed = "2.3.1"
# update_cost = 1
# failure_cost = 1
# failure_rate = 0.0003  # failures that one unfixed fault causes you, per day or other unit

# What reportgen check requires:
# [gates]
# no_decay = true
# max_open_critical = 0
# max_open_in_release = 0
"""


def draft_manifest(data_file: Path, manifest_dir: Path) -> str:
    """The text of a manifest in `manifest_dir`. It reads the file just as no manifest would.

    Where a setting is needed (the order of day and month, which types are faults, which column
    holds the date), the draft asks for it under "TO DECIDE". A problem that no setting can mend
    is raised.
    """
    try:
        return _draft(data_file, manifest_dir)
    except SettingNeededError as error:
        lines = [f"name = {toml_string(one_line(data_file.stem))}", ""]
        lines += _comment(f"TO DECIDE: {error.cause}. {error.remedy}")
        lines += ["[faults]", f"path = {toml_string(_relative(data_file, manifest_dir))}"]
        lines += ["", "[faults.columns]"]
        lines += [f'# {role} = "HEADER"' for role in _ROLES_TO_OFFER]
        return "\n".join(lines) + "\n"


def _draft(data_file: Path, manifest_dir: Path) -> str:
    ambiguous = False
    try:
        source = _read(data_file)
    except AmbiguousDatesError:
        source, ambiguous = _read(data_file, date_format="day-first"), True
    if source.sheets and not isinstance(source.data, TicketData):
        return _one_project_a_sheet(data_file, manifest_dir, source.sheets)
    undecided = False
    try:
        history = history_at(source, None)
    except InputError:
        undecided = True
        history = history_at(_read(data_file, keep="all", date_format=_order(source)), None)

    lines = [*_summary(history, ambiguous, undecided), ""]
    lines += [
        f"name = {toml_string(one_line(data_file.stem))}",
        '# credit = "where the data comes from"',
    ]
    if history.as_of and not ambiguous:
        lines.append(f"# as_of = {history.as_of}  # report as of this day; later events are hidden")
    lines += ["", "[faults]", f"path = {toml_string(_relative(data_file, manifest_dir))}"]
    if source.sheets:
        lines.append(f"# sheets = {_toml_list(source.sheets)}  # one project from each")
    if isinstance(source.data, TicketData):
        lines += _dates(source.data, ambiguous) + _filters(source.data, history, undecided)
    else:
        lines += _series(history)
    lines += ["", "# The columns that were recognised. To use another, remove the # and change it."]
    lines.append("[faults.columns]")
    lines += [
        f"# {key} = {toml_string(header)}"
        for role, header in source.columns.items()
        if (key := role.replace(" ", "_")) in Columns.model_fields and header in source.headers
    ]
    return "\n".join(lines) + "\n" + _OPTIONAL_TABLES


def _one_project_a_sheet(data_file: Path, manifest_dir: Path, sheets: Sequence[str]) -> str:
    lines = [
        f"name = {toml_string(one_line(data_file.stem))}",
        "",
        "[faults]",
        f"path = {toml_string(_relative(data_file, manifest_dir))}",
        "# Each of these sheets is built as a project of its own.",
        f"sheets = {_toml_list(sheets)}",
    ]
    return "\n".join(lines) + "\n" + _OPTIONAL_TABLES


def _toml_list(names: Iterable[str]) -> str:
    return f"[{', '.join(map(toml_string, names))}]"


def _read(data_file: Path, **settings: Any) -> Source:
    manifest = Manifest(faults=Faults(path=data_file.name, **settings))
    return read_source(Project(data_file.stem, data_file.parent / MANIFEST_NAME, manifest))


def _order(source: Source) -> str | None:
    return source.data.parsed.date_order if isinstance(source.data, TicketData) else None


def _summary(history: History, ambiguous: bool, undecided: bool) -> list[str]:
    accounting = history.accounting
    rows = plural(accounting.rows, "row")
    text = f"{accounting.file}: {accounting.layout}, {rows} of {history.kind}."
    if not undecided:
        excluded = "".join(f"; {reason}: {n:,}" for reason, n in accounting.excluded.items())
        text += f" Counted: {accounting.counted:,}{excluded}."
    # With the dates in doubt, so is every warning that names one.
    warnings = [] if ambiguous else [f"Warning: {notice.message}" for notice in history.notices]
    return [line for paragraph in (text, *warnings) for line in _comment(paragraph)]


def _dates(data: TicketData, ambiguous: bool) -> list[str]:
    lines = []
    if ambiguous:
        lines += _comment(
            "TO DECIDE: every date reads both ways. Remove the # from the right line."
        )
        lines.append('# date_format = "day-first"    # 03/04/2025 is 3 April')
        lines.append('# date_format = "month-first"  # 03/04/2025 is March 4')
    elif data.parsed.date_order:
        lines.append(f'date_format = "{data.parsed.date_order}"  # settled from all the dates')
    return [*lines, '# timezone = "Europe/Berlin"  # of times that name no zone; default: UTC']


def _filters(data: TicketData, history: History, undecided: bool) -> list[str]:
    attributes = data.parsed.attributes
    lines = [f"# since = {history.timeline.start}  # leave out tickets opened before this day", ""]
    if undecided:
        lines += _comment(
            "TO DECIDE: no ticket counts as a bug. Choose types or labels, or keep all."
        )
    else:
        lines += _comment("By default, faults are the bugs, less duplicates and invalid reports.")
    lines.append('# link = "https://tracker.example/browse/{id}"  # makes each ticket a link')
    lines.append('# keep = "all"  # count every ticket')
    seen = {
        "types": attributes.type,
        "labels": attributes.labels,
        "components": attributes.components,
        "versions": attributes.versions,
    }
    for key, column in seen.items():
        if names := commonest(column)[:6]:
            lines.append(f"# {key} = {_toml_list(names)}")
    return lines


def _series(history: History) -> list[str]:
    unit, start = dataclasses.astuple(history.timeline)
    lines = [f'kind = "{history.kind}"']
    if unit == "period":
        lines.append('# unit = "day"  # second, minute, hour, day, week, month, quarter or year')
    else:
        lines.append(f'unit = "{unit}"')
    if start is None:
        lines.append("# start = 2025-01-01  # the date of time 0; with unit, it dates the charts")
    if isinstance(history.faults, Periods) and history.faults.covariates:
        lines.append(f"# covariates = {_toml_list(history.faults.covariates)}  # the test effort")
    if history.kind == "intervals":
        lines.append("# quiet = 0  # the time watched after the last failure")
    return lines


def _relative(data_file: Path, manifest_dir: Path) -> str:
    file = data_file.parent.resolve() / data_file.name
    try:
        return Path(os.path.relpath(file, manifest_dir.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return file.as_posix()


def _comment(text: str) -> list[str]:
    return textwrap.wrap(one_line(text, 2000), _WIDTH, initial_indent="# ", subsequent_indent="# ")
