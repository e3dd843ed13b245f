"""A first manifest for a data file, with comments that say what was detected."""

import re
import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from reportgen.errors import InputError, SettingNeededError
from reportgen.manifest.data_files import may_be_data
from reportgen.manifest.discover import MANIFEST_NAME
from reportgen.manifest.inputs import Columns, Faults, Releases
from reportgen.manifest.schema import Manifest, Project
from reportgen.manifest.writing import path_line, toml_string
from reportgen.releases.versions import parse_version
from reportgen.sources.cells.dates import AmbiguousDatesError
from reportgen.sources.cells.names import commonest
from reportgen.sources.history import History, Periods
from reportgen.sources.read import Source, history_at, read_source
from reportgen.sources.releases.lists import read_releases
from reportgen.sources.tickets.as_of import TicketData
from reportgen.wording import one_line, plural

_WIDTH = 94
_ROLES_TO_OFFER = (
    *("opened", "closed"),
    *("period", "length", "end", "faults", "running_total"),
    *("gap", "failure_time"),
)
_WHICH_ORDER = (
    "# TO DECIDE: every date reads both ways. Remove the # from the right line.",
    '# date_format = "day-first"    # 03/04/2025 is 3 April',
    '# date_format = "month-first"  # 03/04/2025 is March 4',
)
_NO_RELEASES = """
# For advice on when to upgrade and when to release. In place of path, git = "." reads a clone.
# [releases]
# path = "releases.csv"  # with the columns version, date and, if known, security"""
_OPTIONAL_TABLES = """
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
# The words in the name of a release list.
_REGISTRIES = ("pypi", "npm", "endoflife", "eol")
_CHANGELOGS = ("changelog", "changes", "news", "history")
# The likeliest first: tags also mark what was never released, and a changelog is typed by hand.
_LIST_WORDS = ("releases", "release", "versions", "version", *_REGISTRIES, "tags", *_CHANGELOGS)
_NEUTRAL_WORDS = frozenset(
    {"list", "notes", "dates", "all", "gh", "git", "github", "gitlab", "jira"}
)


def draft_manifest(data_file: Path, manifest_dir: Path) -> str:
    """The text of a manifest in `manifest_dir`. It reads the file just as no manifest would.

    Where a setting is needed (the order of day and month, which types are faults, which column
    holds the date), the draft asks for it under "TO DECIDE". A problem that no setting can mend
    is raised.
    """
    release_list, refusals = find_release_list(data_file)
    name = f"name = {toml_string(one_line(data_file.stem))}"
    path = path_line(data_file, manifest_dir)
    try:
        lines = _draft(partial(_read, data_file, release_list), name, path)
    except SettingNeededError as error:
        lines = [name, "", *_comment(f"TO DECIDE: {error.cause}. {error.remedy}")]
        lines += ["[faults]", path, "", "[faults.columns]"]
        lines += [f'# {role} = "HEADER"' for role in _ROLES_TO_OFFER]
    lines += _releases(release_list, refusals, manifest_dir)
    return "\n".join([*lines, _OPTIONAL_TABLES])


def _draft(read: Callable[..., Source], name: str, path: str) -> list[str]:
    ambiguous = False
    try:
        source = read()
    except AmbiguousDatesError:
        source, ambiguous = read(date_format="day-first"), True
    data, sheets = source.data, f"sheets = {_toml_list(source.sheets)}"
    if source.sheets and not isinstance(data, TicketData):
        remark = "# Each of these sheets is built as a project of its own."
        return [name, "", "[faults]", path, *(_WHICH_ORDER if ambiguous else ()), remark, sheets]
    order = data.parsed.date_order if isinstance(data, TicketData) else None
    undecided = False
    try:
        history = history_at(source, None)
    except InputError:
        history, undecided = history_at(read(keep="all", date_format=order), None), True

    lines = [*_summary(history, ambiguous, undecided), ""]
    lines += [name, '# credit = "where the data comes from"']
    if history.as_of and not ambiguous:
        lines.append(f"# as_of = {history.as_of}  # report as of this day; later events are hidden")
    lines += ["", "[faults]", path]
    if source.sheets:
        lines.append(f"# {sheets}  # one project from each")
    if ambiguous:
        lines += _WHICH_ORDER
    elif order:
        lines.append(f'date_format = "{order}"  # settled from all the dates')
    if isinstance(data, TicketData):
        lines.append('# timezone = "Europe/Berlin"  # of times that name no zone; default: UTC')
        lines += _filters(data, history, undecided)
    else:
        lines += _series(history, ambiguous)
    lines += ["", "# The columns that were recognised. To use another, remove the # and change it."]
    lines.append("[faults.columns]")
    lines += [
        f"# {key} = {toml_string(header)}"
        for role, header in source.columns.items()
        if (key := role.replace(" ", "_")) in Columns.model_fields and header in source.headers
    ]
    return lines


def _read(data_file: Path, release_list: Path | None, **settings: Any) -> Source:
    """Read with these [faults] settings. The release list is named so that it is no page."""
    folder = data_file.parent
    releases = Releases(path=str(release_list.relative_to(folder)) if release_list else None)
    manifest = Manifest(faults=Faults(path=data_file.name, **settings), releases=releases)
    return read_source(Project(data_file.stem, folder / MANIFEST_NAME, manifest))


def _releases(found: Path | None, refusals: list[InputError], manifest_dir: Path) -> list[str]:
    if found:
        remark = (
            f"{found.name} lies beside the export and reads as a release list, which gives advice "
            "on when to upgrade and when to release. Remove this table if it is another project's."
        )
        return ["", *_comment(remark), "[releases]", path_line(found, manifest_dir)]
    reasons = (f"Not used as the release list: {refusal}" for refusal in refusals)
    return [_NO_RELEASES, *(line for reason in reasons for line in _comment(reason))]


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


def _series(history: History, ambiguous: bool) -> list[str]:
    unit, start = history.timeline.unit, history.timeline.start
    lines = [f'kind = "{history.kind}"']
    if unit == "period":
        lines.append('# unit = "day"  # second, minute, hour, day, week, month, quarter or year')
    elif not ambiguous:  # the order of day and month may decide the unit
        lines.append(f'unit = "{unit}"')
    if start is None:
        lines.append("# start = 2025-01-01  # the date of time 0; with unit, it dates the charts")
    if isinstance(history.faults, Periods) and history.faults.covariates:
        lines.append(f"# covariates = {_toml_list(history.faults.covariates)}  # the test effort")
    elif isinstance(history.faults, Periods) and (effort := history.faults.unused_effort):
        lines.append("# TO DECIDE: remove the # below if these hold each period's test effort.")
        lines.append(f"# covariates = {_toml_list(effort)}")
    if history.kind == "intervals":
        lines.append("# quiet = 0  # the time watched after the last failure")
    return lines


def _toml_list(names: Iterable[str]) -> str:
    return f"[{', '.join(map(toml_string, names))}]"


def _comment(text: str) -> list[str]:
    lines = textwrap.wrap(one_line(text, 2000), _WIDTH, break_on_hyphens=False)
    return [f"# {line}" for line in lines]


def find_release_list(export: Path) -> tuple[Path | None, list[InputError]]:
    """The first file that is named as a release list and reads as one, and why others did not."""
    refusals = []
    for path in _named_as_lists(export):
        try:
            _check_list(path)
        except InputError as error:
            refusals.append(InputError(path.name, error.cause, error.remedy))
        else:
            return path, refusals
    return None, refusals


def _named_as_lists(export: Path) -> list[Path]:
    """Any other word in a name must be the export's too, or it may be another project's list."""
    allowed = {*_LIST_WORDS, *_NEUTRAL_WORDS, *_words_of(export)}
    folders = [export, export.parent] if export.is_dir() else [export.parent]
    files = (path for folder in folders for path in sorted(folder.glob("*")) if path != export)
    # Markdown is never an export, but may be a changelog.
    lists = (path for path in files if may_be_data(path.name.lower().removesuffix(".md")))
    words = {path: _words_of(path) for path in lists if path.is_file()}
    named = (path for word in _LIST_WORDS for path in words if word in words[path])
    return [path for path in dict.fromkeys(named) if words[path] <= allowed]


def _words_of(path: Path) -> set[str]:
    stem = re.sub(r"(\.[a-z]\w*)+$", "", path.name.lower())
    return set(re.findall(r"[^\W_]+", stem))


def _check_list(path: Path) -> None:
    releases, _ = read_releases(path, Releases())
    remedy = "Give it one row for each version, with its date."
    if not any(each.date and parse_version(each.name) for each in releases):
        raise InputError(path, "it has no version with a date", remedy)
    # A table of tickets may have the columns version and date too.
    if 2 * len({each.name for each in releases}) <= len(releases):
        raise InputError(path, "most of its rows repeat a version", remedy)
