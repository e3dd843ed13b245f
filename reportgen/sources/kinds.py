"""Whether a file holds tickets, counts or intervals, and which keys suit each."""

import numpy as np

from reportgen.errors import InputError
from reportgen.manifest.inputs import Faults, Kind
from reportgen.manifest.schema import Project
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.numbers import numbers_in
from reportgen.sources.formats.rows import NO_HEADER
from reportgen.sources.series.columns import running_time

_ABOUT_THE_FILE = {"path", "encoding", "sheet", "sheets", "decimal", "date_format"}
_ANY_KIND = _ABOUT_THE_FILE | {"kind", "unit", "columns"}
_KEYS: dict[Kind, set[str]] = {
    "tickets": set(Faults.model_fields) - {"start", "quiet", "covariates"},
    "counts": _ANY_KIND | {"start", "components", "covariates"},
    "intervals": _ANY_KIND | {"start", "quiet", "timezone"},
}
_INSTEAD = {
    "start": " To leave out early tickets, use since.",
    "quiet": " To end later, use as_of.",
}


def detect_kind(roles: Roles) -> Kind:
    """The kind of data that the columns suggest."""
    named: tuple[tuple[str, Kind], ...] = (
        ("opened", "tickets"),
        ("faults", "counts"),
        ("gap", "intervals"),
        ("running_total", "counts"),
        ("end", "counts"),
        ("failure_time", "intervals"),
    )
    for role, kind in named:
        if roles.named.get(role):
            return kind
    if roles.has("faults") and roles.has("length"):
        return "counts"
    tracked = roles.has("status", "closed", "resolution", "type") and not roles.has("period")
    if tracked or (roles.has("opened") and roles.has("id")):
        return "tickets"
    counts = [header for header in roles.candidates("faults") if _holds_numbers(roles, header)]
    counts += roles.numeric("running_total")
    # Beside times of failure, 1, 2, 3... numbers the failures. Beside counts, so does "interval".
    counted = not all(_numbers_the_rows(roles, header) for header in counts)
    gaps = [h for h in roles.candidates("gap") if not (counted and _numbers_the_rows(roles, h))]
    if counted and running_time(roles, "end"):
        return "counts"
    if gaps or (running_time(roles, "failure_time") and not (counts and roles.has("period"))):
        return "intervals"
    if NO_HEADER in roles.table.columns:
        raise InputError(
            roles.table.path,
            "the header row is missing, so nothing says what the numbers are",
            "Add a first line: gap for times between failures, failure time for times since the "
            "start, or faults for counts.",
        )
    return "counts" if counts else "tickets"


def needs_unknown_columns(roles: Roles, kind: Kind) -> bool:
    """Whether columns with unknown headers may matter: as effort, time, or the opening date."""
    if kind == "tickets":
        return not roles.has("opened", "date")
    return kind == "counts"


def check_keys(project: Project, kind: Kind) -> None:
    """Refuse a key under [faults] that would have no effect on this kind of data."""
    settings = project.manifest.faults
    for key, field in Faults.model_fields.items():
        if key not in _KEYS[kind] and getattr(settings, key) != field.default:
            remedy = f"Remove it.{_INSTEAD.get(key, '') if kind == 'tickets' else ''}"
            where = f"{project.origin}, [faults] {key}"
            raise InputError(where, f"this key does not apply to {kind}", remedy)
    if kind == "tickets" and settings.unit not in (None, "day"):
        remedy = "Remove it, and give durations and rates in days."
        raise InputError(f"{project.origin}, [faults] unit", "tickets always use days", remedy)


def _numbers_the_rows(roles: Roles, header: str) -> bool:
    numbers = numbers_in(roles.table, header)
    return len(numbers) > 2 and np.array_equal(numbers, np.arange(len(numbers)) + 1)


def _holds_numbers(roles: Roles, header: str) -> bool:
    """Whether at most half of the cells are words, as those under a log's "Fault" would be."""
    worded = roles.table.columns[header].where(lambda cell: cell[:1].isalpha())
    return bool(worded.mean() <= 0.5)
