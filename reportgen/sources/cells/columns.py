"""Which column plays which role."""

import difflib
import re
from collections.abc import Iterable, Mapping

from reportgen.errors import InputError
from reportgen.manifest.inputs import Columns
from reportgen.sources.formats.table import Column, RawTable, WantedColumns
from reportgen.sources.vocabulary import is_nothing, roles_of, same_name, table, tracker_of
from reportgen.wording import one_line, quoted, some

_RELEASE_ONLY = frozenset(
    {"release", "released", "security", "prerelease", "draft", "yanked", "is_released"}
)
_NUMBER = re.compile(r"(?!\d\d?\.\d\d?\.\d+$)['+−-]?[\d.,][\d.,'’\s]*([eE][+-]?\d+)?")
RELEASE_ROLES = _RELEASE_ONLY | {"status", "type"}


def named_in(columns: Columns) -> dict[str, str]:
    """The headers that the manifest names, by role."""
    return {role: header for role, header in columns if header is not None}


def wanted_for_faults(named: Mapping[str, str], titles: bool = False) -> WantedColumns:
    """The columns to keep when reading a bug history."""
    roles = frozenset(table("headers")) - _RELEASE_ONLY
    headers = {same_name(header): role for role, header in named.items() if header}
    return WantedColumns(roles, headers, titles)


class Roles:
    """Finds each role's column, and remembers the choice for the report."""

    def __init__(self, table: RawTable, named: Mapping[str, str]) -> None:
        self.table = table
        self.named = {
            role: self.locate(f"[faults.columns] {role}", name) for role, name in named.items()
        }
        self.tracker = tracker_of(table.headers, table.tracker)
        self.used: dict[str, str] = {}

    def candidates(self, role: str) -> list[str]:
        """The headers that may have this role, the likeliest first."""
        if role in self.named:
            return [self.named[role]] if self.named[role] else []
        free = (header for header in self.table.columns if header not in self.named.values())
        known = [header for header in free if role in roles_of(header)]
        return sorted(known, key=lambda h: (h not in self.tracker.prefers, roles_of(h)[role]))

    def has(self, *roles: str) -> bool:
        return any(self.candidates(role) for role in roles)

    def numeric(self, role: str) -> list[str]:
        """The candidates that hold numbers: "End" may hold dates, and "Fault" descriptions."""
        return [h for h in self.candidates(role) if role in self.named or self.holds_numbers(h)]

    def holds_numbers(self, header: str) -> bool:
        """Whether at least half of a column's filled cells are numbers."""
        column = self.table.columns[header]
        return bool(0 < column.where(bool).sum() <= 2 * column.where(_NUMBER.fullmatch).sum())

    def take(self, role: str, headers: Iterable[str] | None = None) -> Column | None:
        """The likeliest column that holds anything."""
        for header in self.candidates(role) if headers is None else headers:
            column = self.table.columns[header].distinct()
            if not all(map(is_nothing, column.values)):
                self.note(role, header)
                return column
        return None

    def take_or_blank(self, role: str) -> Column:
        return self.take(role) or Column.blank(len(self.table))

    def note(self, role: str, *headers: str) -> None:
        """Record which headers a role was read from."""
        self.used[role.replace("_", " ")] = ", ".join(one_line(header) for header in headers)

    def headers_seen(self) -> str:
        return some(map(quoted, self.table.headers), 20) or "none"

    def locate(self, key: str, name: str) -> str:
        """The header that a key of the manifest names."""
        if not name or name in self.table.columns:
            return name
        for header in self.table.columns:
            if same_name(header) == same_name(name):
                return header
        near = difflib.get_close_matches(name, [h[:200] for h in self.table.headers], n=1)
        raise InputError(
            self.table.path,
            f"{key} names {quoted(name)}, but there is no such column",
            f"Did you mean {quoted(near[0])}?" if near else f"It has: {self.headers_seen()}.",
        )
