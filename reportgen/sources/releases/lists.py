"""Release lists: a table or JSON of versions and dates."""

import dataclasses
import datetime as dt
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from packaging.version import Version

from reportgen.errors import InputError, Notice
from reportgen.manifest.inputs import Releases
from reportgen.snapshot import Snapshot
from reportgen.sources import limits
from reportgen.sources.cells.columns import RELEASE_ROLES, Roles
from reportgen.sources.cells.dates import DateSettings, day_of, read_date_column
from reportgen.sources.cells.names import word_of
from reportgen.sources.formats.files import read_table
from reportgen.sources.formats.table import WantedColumns
from reportgen.sources.history import Release
from reportgen.sources.releases.version_numbers import parse_version
from reportgen.sources.vocabulary import is_flag, is_nothing, says
from reportgen.wording import one_line, plural, quoted, some


def release_named(
    name: str, date: dt.date | None, prerelease: bool = False, security: bool = False
) -> Release:
    """A release, with its version number parsed from its name."""
    version, early = parse_version(name)
    return Release(name, version, date, prerelease or early, security)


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
        release_named(
            names[i],
            day_of(dates.seconds[i]) if known[i] else None,
            bool(prerelease[i]),
            bool(security[i]),
        )
        for i in np.flatnonzero(~unreleased & ~nameless)
    ]
    if _numbers_do_not_tell_apart(releases):
        releases = [dataclasses.replace(release, version=None) for release in releases]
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


def _numbers_do_not_tell_apart(releases: list[Release]) -> bool:
    """As in "Spring 2025" and "Autumn 2025", which are then ordered by date."""
    finals = [release for release in releases if release.version and not release.prerelease]
    wordings = {
        (release.version, re.sub(r"[\W\d_]", "", release.name.lower())) for release in finals
    }
    worded = [version for version, words in wordings if len(words) > 1]
    return len(worded) > 1 and len(worded) >= 1.5 * len(set(worded))


def releases_at(
    releases: Iterable[Release], as_of: dt.date | None
) -> tuple[tuple[Release, ...], list[Notice]]:
    """The releases out by `as_of`, each once, by date and then version."""
    listed = sorted(releases, key=_order)
    later = {_identity(r) for r in listed if r.date and as_of and r.date > as_of}
    merged: dict[object, Release] = {}
    conflicts = []
    for release in listed:
        key = _identity(release)
        if (as_of and release.date and release.date > as_of) or (not release.date and key in later):
            continue
        first = merged.setdefault(key, release)
        if release.date and release.date != first.date:
            conflicts.append(release.name)
        if release.security and not first.security:
            merged[key] = dataclasses.replace(first, security=True)
    notices = []
    if conflicts:
        message = (
            "These versions are listed with more than one date, and the earliest is used: "
            f"{some(dict.fromkeys(conflicts), 5)}."
        )
        notices.append(Notice("repeated-releases", message))
    if undated := [release.name for release in merged.values() if release.date is None]:
        message = f"There is no date for {plural(len(undated), 'release')}: {some(undated, 5)}."
        notices.append(Notice("undated-releases", message))
    return tuple(merged.values()), notices


def _identity(release: Release) -> object:
    """v1.2 and 1.2.0 are one release; 1.0-next.1 and 1.0-canary.1 are two."""
    return release.name if release.prerelease else release.version or release.name


def _order(release: Release) -> tuple[dt.date, Version, str]:
    return release.date or dt.date.max, release.version or Version("0"), release.name


def releases_of(snapshot: Snapshot) -> list[Release]:
    """The releases in a snapshot."""
    return [release_named(one_line(r.name), r.date, r.prerelease) for r in snapshot.releases]
