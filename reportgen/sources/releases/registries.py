"""Release lists in the JSON of PyPI, npm and endoflife.date."""

import json
import re
from collections.abc import Iterator
from typing import Any

from reportgen.errors import Notice
from reportgen.releases.versions import parse_version
from reportgen.sources.releases.texts import Entry

_Row = tuple[str, str, str]  # version, date, status
_NPM_EVENTS = ("created", "modified", "unpublished")


def registry_entries(text: str, file_name: str) -> tuple[list[Entry], list[Notice]]:
    """The releases in a registry's reply, and what it leaves out. Other JSON has none."""
    notices = []
    text = re.sub(r",(?=\s*\]\s*$)", "", text)  # forgiven, as it is in a table
    try:
        reply, _ = json.JSONDecoder(parse_int=str, parse_float=str).raw_decode(text)
        match reply:
            case {"info": dict(), "releases": dict(releases)}:
                rows = [_pypi(version, files) for version, files in releases.items()]
            case {"time": dict(times)}:
                rows = list(_npm(times, reply.get("versions", times)))
            case {"created": str(), "modified": str()}:  # npm view NAME time --json
                rows = list(_npm(reply, reply))
            case {"result": {"releases": [{"releaseDate": _}, *_] as cycles}} | (
                [{"cycle": _, "latest": _}, *_] as cycles
            ):
                rows = [row for cycle in cycles for row in _end_of_life(cycle)]
                message = (
                    f"{file_name} gives only the first and the latest release of each series, "
                    "so the fixes of the patches between them count for the latest."
                )
                notices.append(Notice("partial-releases", message))
            case _:
                rows = []
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return [], []  # the reader of tables says what is wrong with it
    return [Entry(at, *map(str, row)) for at, row in enumerate(rows, 1)], notices


def _pypi(version: str, files: list[dict[str, Any]]) -> _Row:
    """A release dates from its first file. With none left to install, it is withdrawn."""
    times = (file.get("upload_time_iso_8601") or file["upload_time"] for file in files)
    gone = all(file.get("yanked") for file in files)
    return version, min(times, default=""), "yanked" if gone else ""


def _npm(times: dict[str, Any], offered: Any) -> Iterator[_Row]:
    """An unpublished version keeps its time, but leaves `versions`."""
    offered = [offered] if isinstance(offered, str) else offered  # as npm view gives a single one
    for version in dict.fromkeys([*times, *offered]):
        if version not in _NPM_EVENTS:
            yield version, times.get(version, ""), "" if version in offered else "yanked"


def _end_of_life(cycle: dict[str, Any]) -> Iterator[_Row]:
    """A series' first and latest release. The first API is flat, and v1 nests `latest`."""
    first, latest = cycle.get("cycle") or cycle["name"], cycle.get("latest")
    if not isinstance(latest, dict):
        latest = {"name": latest, "date": cycle.get("latestReleaseDate")}
    yield first, cycle.get("releaseDate") or "", ""
    if latest["name"] and parse_version(latest["name"]) != parse_version(first):
        yield latest["name"], latest.get("date") or "", ""
