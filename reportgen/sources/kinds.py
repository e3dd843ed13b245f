"""Whether a file holds tickets, counts or intervals, and which keys suit each."""

from reportgen.errors import InputError
from reportgen.manifest.inputs import Faults, Kind
from reportgen.manifest.schema import Project
from reportgen.sources.cells.columns import Roles

_ANY_KIND = {"path", "kind", "unit", "columns", "encoding", "sheet", "decimal", "date_format"}
_KEYS: dict[Kind, set[str]] = {
    "tickets": set(Faults.model_fields) - {"start", "quiet"},
    "counts": _ANY_KIND | {"start", "components"},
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
    )
    for role, kind in named:
        if roles.named.get(role):
            return kind
    if roles.has("faults") and roles.has("length"):
        return "counts"
    tracked = roles.has("status", "closed", "resolution", "type") and not roles.has("period")
    if tracked or (roles.has("opened") and roles.has("id")):
        return "tickets"
    if roles.has("gap"):
        return "intervals"
    counted = any(_holds_numbers(roles, header) for header in roles.candidates("faults"))
    return "counts" if counted else "tickets"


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


def _holds_numbers(roles: Roles, header: str) -> bool:
    """A log's "Fault" column describes each fault; it does not count them."""
    worded = roles.table.columns[header].where(lambda cell: cell[:1].isalpha())
    return bool(worded.mean() <= 0.5)
