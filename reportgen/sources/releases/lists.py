"""Release lists: a table or JSON of versions and dates."""

from pathlib import Path

import numpy as np

from reportgen.errors import InputError, Notice
from reportgen.manifest.inputs import Releases
from reportgen.releases.catalogue import Release
from reportgen.snapshot import Snapshot
from reportgen.sources import limits
from reportgen.sources.cells.columns import RELEASE_ROLES, Roles
from reportgen.sources.cells.dates import DateSettings, day_of, read_date_column
from reportgen.sources.cells.names import word_of
from reportgen.sources.formats.files import read_table
from reportgen.sources.formats.table import WantedColumns
from reportgen.sources.vocabulary import is_flag, is_nothing, says
from reportgen.wording import one_line, quoted, some


def read_releases(path: Path, settings: Releases) -> tuple[list[Release], list[Notice]]:
    """The releases in a list, and warnings about its rows."""
    wanted = WantedColumns(RELEASE_ROLES)
    table = read_table(path, wanted, settings.encoding)
    if len(table) == 0 and (table.format == "JSON" or wanted.score(table.headers)):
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
        raise InputError(path, cause, "Give it the columns version and date.")
    header = dated[0]
    dates = read_date_column(table, header, DateSettings(settings.date_format, table="releases"))
    if not dates.holds_dates:
        index = np.argmax(dates.unreadable)
        cause = f"{quoted(table.columns[header][index])} is not a date"
        remedy = "Write dates as 2025-01-31, or set [releases] date_format."
        raise InputError(table.place(index), cause, remedy)

    def flag(role: str) -> np.ndarray:
        return roles.take_or_blank(role).where(lambda w: not is_nothing(w) and not says(w, "no"))

    planned = roles.take_or_blank("status").where(lambda word: says(word, "unreleased"))
    unreleased = flag("draft") | planned
    if flags:
        unreleased |= table.columns[flags[0]].where(lambda word: says(word, "no"))
    names = names.recode(word_of)
    nameless = ~names.where(bool) | np.isin(np.arange(len(table)), list(table.remarks))
    prerelease, security, known = flag("prerelease"), flag("security"), dates.known
    releases = [
        Release(
            names[i],
            day_of(dates.seconds[i]) if known[i] else None,
            bool(prerelease[i]),
            bool(security[i]),
        )
        for i in np.flatnonzero(~unreleased & ~nameless)
    ]
    notices = list(table.notices)
    problems = (
        (nameless & ~unreleased, "name no version and were left out"),
        (unreleased, "are drafts or not yet released, and were left out"),
        (np.isin(np.arange(len(table)), table.overlong_rows), "have more cells than the header"),
        (dates.unreadable | dates.impossible, "have a date that cannot be read"),
    )
    for mask, problem in problems:
        if mask.any():
            rows = some(map(table.rows.name, np.flatnonzero(mask)), 5)
            message = f"In {path.name}, these {table.rows.word}s {problem}: {rows}."
            notices.append(Notice("release-rows", message))
    return releases, notices


def releases_of(snapshot: Snapshot) -> list[Release]:
    """The releases in a snapshot."""
    return [Release(one_line(r.name), r.date, r.prerelease) for r in snapshot.releases]
