"""JSON in any arrangement: an array, one record to a line, pages end to end, or a wrapped list."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from reportgen.errors import InputError
from reportgen.sources.formats.pages import page_of
from reportgen.sources.formats.rows import tabulate
from reportgen.sources.formats.table import (
    BROWSE_LINK,
    ColumnBuilder,
    Page,
    RawTable,
    RowNames,
    WantedColumns,
    list_cell,
    trimmed,
)

Wrappers = tuple[dict[str, Any], ...]  # outermost first

# Objects whose keys belong to the record around them.
_TRANSPARENT = frozenset({"fields", "node", "data", "_source", "attributes", "issue", "_links"})
# What stands for an object: a label, a person, a status.
_NAME_KEYS = ("login", "username", "name", "displayName", "title", "value", "$date", "accountId")
# Objects that mean something by being there, even with no name: Jira's level, GitLab's new issue.
_PRESENT = frozenset({"security", "movedTo", "moved_to"})
# Lists within a record that look like records themselves.
_DETAILS = frozenset(
    {"comments", "history", "changelog", "attachments", "assets", "labels", "events"}
)
# An object with one of these may be a record itself, rather than a wrapper.
_RECORD_ROLES = frozenset({"opened", "date", "id", "status", "release"})
# Jira's `self`. Atlassian's gateway, which OAuth apps use, does not say where the site is.
_JIRA_API = re.compile(
    r"(?!https://api\.atlassian\.com/)(.+)/rest/(?:api|agile)/[\w.]+/issue/[\w-]+"
)
_DEEPEST_WRAPPING = 8
_BETWEEN_VALUES = re.compile(r"(?:[\s,\ufeff\x1a\x1e]+|(?://|```).*)*")
# Numbers stay as they were written; raw line breaks in strings are forgiven.
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False
)


def read_records(path: Path, text: str, wanted: WantedColumns) -> RawTable:
    """Read JSON records, finding them inside any wrapper."""
    try:
        return _Reader(path, wanted).read(text)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or "Unterminated" in error.msg
        cause = "the JSON is cut off" if cut_off else f"this is not valid JSON ({error.msg})"
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(where, cause, "Export the file again.") from None
    except RecursionError:
        cause = "the JSON is nested too deeply"
        raise InputError(path, cause, "Save the records as a plain list.") from None


class _Reader:
    def __init__(self, path: Path, wanted: WantedColumns) -> None:
        self.path, self.wanted = path, wanted
        self.keeps = lru_cache(maxsize=10_000)(wanted.keeps)
        self.keys: dict[str, Any] = {}
        self.pages: list[Page] = []
        self.unwrapped = False

    def read(self, text: str) -> RawTable:
        builder, number = ColumnBuilder(self.path, self.wanted.condenser), 0
        for value in _values(text):
            if not number and isinstance(value, list) and value and isinstance(value[0], str):
                return self._read_grid(text)
            for record in self._unwrap(value):
                number += 1
                builder.add_record(
                    number, self._flatten(record) if isinstance(record, dict) else {}
                )
        columns, numbers = builder.finish()
        headers = [trimmed(key) for key in self.keys]
        rows = RowNames(numbers, "record")
        return RawTable(self.path, "JSON", headers, columns, rows, pages=self.pages)

    def _read_grid(self, text: str) -> RawTable:
        rows = ([_text(cell) for cell in row] for row in _values(text) if isinstance(row, list))
        return tabulate(self.path, "JSON", rows, self.wanted)

    def _unwrap(self, value: Any) -> list[Any]:
        """The records in a top-level value. The first record met shows that none is wrapped."""
        if isinstance(value, list):
            return value
        if not isinstance(value, dict) or self.unwrapped:
            return [value]
        own = self._roles([value])
        lists = [(self._roles(items), items, around) for items, around in _lists_in((value,))]
        best = max((len(roles) for roles, _, _ in lists), default=-1)
        if best < 0 or (own & _RECORD_ROLES and best <= len(own)):
            self.unwrapped = bool(own & _RECORD_ROLES)
            return [value]
        # Such as {"open": [...], "closed": [...]}: lists that are about as good belong together.
        enough = max(best - 1, min(best, 2))
        chosen = [(items, around) for roles, items, around in lists if len(roles) >= enough]
        records = [record for items, _ in chosen for record in items]
        # Each list may have a wrapper of its own, or all may share one.
        for wrappers in {id(around[-1]): around for _, around in chosen}.values():
            size = sum(len(items) for items, around in chosen if around[-1] is wrappers[-1])
            self.pages.append(page_of(size, wrappers))
        _mark_closed(records, value.get("closed_status_names"))
        return records

    def _roles(self, records: list[Any]) -> set[str]:
        sample = (record for record in records[:20] if isinstance(record, dict))
        keys = {key for record in sample for key in _fields(record)}
        return {min(roles) for key in keys if (roles := self.wanted.roles_of(key))}

    def _flatten(self, record: dict[str, Any]) -> dict[str, str]:
        fields = _fields(record)
        if isinstance(custom := fields.get("customFields"), list):  # YouTrack's State and Type
            named = (each for each in custom if isinstance(each, dict))
            fields = {_text(each.get("name")): each.get("value") for each in named} | fields
        if "self" in fields and (site := _JIRA_API.fullmatch(_text(fields["self"]))):
            key = _text(fields.get("key"))
            fields = {**fields, BROWSE_LINK: f"{site[1]}/browse/{key}" if key else ""}
        if len(self.keys) < 1000:
            self.keys.update(dict.fromkeys(fields))
        cells = {
            key.strip(): value if isinstance(value, str) else _text(value)
            for key, value in fields.items()
            if self.keeps(key)
        }
        status = fields.get("status")
        if isinstance(status, dict) and isinstance(status.get("statusCategory"), dict):
            cells["statusCategory"] = _text(status["statusCategory"].get("key"))
        if isinstance(fields.get("pull_request"), dict):
            cells["pull_request"] = "true"
        for key in _PRESENT.intersection(fields):
            if isinstance(fields[key], dict) and fields[key] and not cells.get(key):
                cells[key] = "true"
        return cells


def _values(text: str) -> Iterator[Any]:
    """Top-level values; those of an array one by one, so that it is never whole in memory."""
    position, in_array = 0, False
    while True:
        position = _BETWEEN_VALUES.match(text, position).end()  # type: ignore[union-attr]
        if position == len(text):
            if in_array:
                raise json.JSONDecodeError("Unterminated array", text, position)
            return
        if text[position] == ("]" if in_array else "["):
            position, in_array = position + 1, not in_array
        else:
            value, position = _DECODER.raw_decode(text, position)
            yield value


def _fields(record: dict[str, Any]) -> dict[str, Any]:
    if _TRANSPARENT.isdisjoint(record):
        return record
    fields = dict(record)
    for key in sorted(_TRANSPARENT.intersection(record)):
        if isinstance(record[key], dict):
            del fields[key]
            fields.update(_fields(record[key]))
    return fields


def _lists_in(around: Wrappers) -> Iterator[tuple[list[Any], Wrappers]]:
    """Whatever in the last of these objects could be a list of records, and what wraps it."""
    wrapper = around[-1]
    values = wrapper.values()
    if (
        wrapper
        and all(isinstance(v, dict) for v in values)
        and all(k[-1:].isdigit() for k in wrapper)
    ):
        yield list(values), around  # keyed by id
        return
    for key, value in wrapper.items():
        if isinstance(value, list):
            if key not in _DETAILS and (not value or isinstance(value[0], dict)):
                yield value, around
        elif isinstance(value, dict) and len(around) <= _DEEPEST_WRAPPING and key not in _DETAILS:
            yield from _lists_in((*around, value))


def _mark_closed(records: list[Any], statuses: Any) -> None:
    """Set is_closed on the records in one of `statuses`, which SourceForge's export lists."""
    closed = statuses.split() if isinstance(statuses, str) else []
    for record in records if closed else ():
        if isinstance(record, dict) and record.get("status") in closed:
            record["is_closed"] = True


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return list_cell(map(_text, value))
    if isinstance(value, dict):
        for key in (*_NAME_KEYS, "nodes", "edges", "node"):
            if value.get(key):
                return _text(value[key])
    return ""
