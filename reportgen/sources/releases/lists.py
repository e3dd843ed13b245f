"""Release lists: a table of versions and dates, or another kind of list made into one."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from reportgen.errors import InputError, Notice
from reportgen.manifest.data_files import HEAD_BYTES, JSON_OPENING
from reportgen.manifest.inputs import Releases
from reportgen.manifest.text import marked_encoding, normalised
from reportgen.releases.catalogue import Release
from reportgen.snapshot import Snapshot
from reportgen.sources import limits
from reportgen.sources.cells.columns import RELEASE_ROLES, Roles
from reportgen.sources.cells.dates import DateSettings, day_of, read_date_column
from reportgen.sources.cells.names import word_of
from reportgen.sources.formats.files import read_table
from reportgen.sources.formats.table import Column, RawTable, RowNames, WantedColumns
from reportgen.sources.releases.texts import Entry, registry_entries, text_entries
from reportgen.sources.vocabulary import is_flag, is_nothing, says
from reportgen.wording import one_line, quoted, some

_WANTED = WantedColumns(RELEASE_ROLES)
_MOST_TEXT_BYTES = 200_000_000
_GH_LIMIT = 30  # what `gh release list` prints unless told otherwise
_OTHER_LISTS = "A changelog or a list of tags needs versions with their dates, such as 2025-01-31."


def read_releases(path: Path, settings: Releases) -> tuple[list[Release], list[Notice]]:
    """The releases in a list, and warnings about its rows."""
    table = _table_in(path, settings.encoding)
    if len(table) == 0 and (table.format == "JSON" or _WANTED.score(table.headers)):
        return [], [Notice("no-releases", f"The release list {path.name} is empty.")]
    if len(table) > limits.MAX_RELEASES:
        cause = f"it has more than {limits.MAX_RELEASES:,} releases"
        raise InputError(path, cause, "Keep the releases of the years that the bugs cover.")
    roles = Roles(table, {})
    names = roles.take("release")
    # Jira's "released" is a flag beside the date.
    flags = [h for h in roles.candidates("is_released") if is_flag(table.columns[h].values)]
    dated = [header for header in roles.candidates("released") if header not in flags]
    if names is None or not dated:
        missing = "version" if names is None else "date"
        cause = f"a release list needs a column named {missing} (it has {roles.headers_seen()})"
        raise InputError(path, cause, f"Give it the columns version and date. {_OTHER_LISTS}")
    header = dated[0]
    dates = read_date_column(table, header, DateSettings(settings.date_format, table="releases"))
    if not dates.holds_dates:
        index = np.argmax(dates.unreadable)
        cause = f"{quoted(table.columns[header][index])} is not a date"
        remedy = "Write dates as 2025-01-31, or set [releases] date_format."
        raise InputError(table.place(index), cause, remedy)

    def flag(role: str) -> np.ndarray:
        return roles.take_or_blank(role).where(lambda w: not is_nothing(w) and not says(w, "no"))

    states = roles.take_or_blank("status"), roles.take_or_blank("type")  # gh's is TYPE

    def state(meaning: str) -> np.ndarray:
        return np.any([each.where(lambda word: says(word, meaning)) for each in states], axis=0)

    unreleased, yanked = flag("draft") | state("unreleased"), flag("yanked") | state("yanked")
    if flags:
        unreleased |= table.columns[flags[0]].where(lambda word: says(word, "no"))
    names = names.recode(word_of)
    nameless = ~names.where(bool) | np.isin(np.arange(len(table)), list(table.remarks))
    prerelease, security, known = flag("prerelease"), flag("security"), dates.known
    prerelease |= state("prerelease")
    releases = [
        Release(
            names[i],
            day_of(dates.seconds[i]) if known[i] else None,
            bool(prerelease[i]),
            bool(security[i]),
            moment=int(dates.seconds[i]) if known[i] and dates.timed[i] else None,
        )
        for i in np.flatnonzero(~unreleased & ~yanked & ~nameless)
    ]
    notices = list(table.notices)
    problems = (
        (nameless & ~unreleased, "name no version and were left out"),
        (unreleased, "are drafts or not yet released, and were left out"),
        (np.isin(np.arange(len(table)), table.overlong_rows), "have more cells than the header"),
        ((dates.unreadable | dates.impossible) & ~unreleased, "have a date that cannot be read"),
    )
    for mask, problem in problems:
        if mask.any():
            rows = some(map(table.rows.name, np.flatnonzero(mask)), 5)
            message = f"In {path.name}, these {table.rows.word}s {problem}: {rows}."
            notices.append(Notice("release-rows", message))
    if yanked.any():
        versions = some((names[i] for i in np.flatnonzero(yanked)), 5)
        message = f"In {path.name}, these releases were withdrawn, and were left out: {versions}."
        notices.append(Notice("release-rows", message))
    if len(table) == _GH_LIMIT and _is_from_gh(table):
        message = (
            f"{path.name} has {_GH_LIMIT} releases, which is where gh stops. "
            "For the older ones, run: gh release list --limit 1000"
        )
        notices.append(Notice("partial-releases", message))
    return releases, notices


def _is_from_gh(table: RawTable) -> bool:
    return table.format == "gh" or not {"TAG NAME", "tagName"}.isdisjoint(table.headers)


def _table_in(path: Path, encoding: str | None) -> RawTable:
    """A registry's JSON, else a table with a header, else the releases in the file's text."""
    text = _text_of(path, encoding)
    if opening := JSON_OPENING.match(text[:HEAD_BYTES]):
        entries, notices = registry_entries(text[opening.start(1) :], path.name)
        if entries:
            return _tabulated(path, "JSON", entries, notices)
        return read_table(path, _WANTED, encoding)
    try:
        table = read_table(path, _WANTED, encoding)
    except InputError:
        kind, entries = text_entries(text)
        if not entries:
            raise
    else:
        roles = Roles(table, {})
        known = [role for role in ("release", "released") if roles.candidates(role)]
        if len(known) == 2 or (known and len(table.headers) > 1 and 2 in table.rows.numbers[:1]):
            return table
        kind, entries = text_entries(text)
    return _tabulated(path, kind, entries) if entries else table


def _text_of(path: Path, encoding: str | None) -> str:
    """A file's text; none if it is too large or cannot be read, which `read_table` then reports."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_TEXT_BYTES:
            return ""
        raw = path.read_bytes()
    except OSError:
        return ""
    # Versions and dates are ASCII, so a wrong guess of the encoding spoils neither.
    return normalised(raw.decode(marked_encoding(raw) or encoding or "utf-8", "replace"))


def _tabulated(
    path: Path, kind: str, entries: Sequence[Entry], notices: Sequence[Notice] = ()
) -> RawTable:
    numbers, *cells = zip(*entries, strict=True)
    columns = dict(zip(Entry._fields[1:], map(Column.of, cells), strict=True))
    rows = RowNames(np.array(numbers), "record" if kind == "JSON" else "line")
    return RawTable(path, kind, list(columns), columns, rows, notices=tuple(notices))


def releases_of(snapshot: Snapshot) -> list[Release]:
    """The releases in a snapshot."""
    return [
        Release(
            one_line(each.name),
            each.date,
            each.prerelease,
            moment=int(each.time.timestamp()) if each.time else None,
        )
        for each in snapshot.releases
    ]
