"""The period of use and the costs behind an upgrade plan, from the manifest or assumed."""

import datetime as dt
from dataclasses import dataclass

from reportgen.assessments.shared.settings import Settings
from reportgen.errors import InputError
from reportgen.manifest.schema import Upgrade
from reportgen.models.upgrade import Costs
from reportgen.results.base import Setting, Skipped
from reportgen.sources.history import History
from reportgen.timeline import YEAR_DAYS

_FAILURES_A_YEAR = 0.1
_EMERGENCY_FACTOR = 1.5


@dataclass(frozen=True)
class Terms:
    """The period of use, the installed version and the costs."""

    start: float
    end: float
    installed: str | None
    costs: Costs
    settings: list[Setting]


def terms_of(history: History, table: Upgrade, now: float) -> Terms | Skipped:
    """The terms that the manifest gives, with defaults for the rest, such as starting `now`."""
    unit_days = history.timeline.unit_days
    # Undated seconds or hours are usually test time, in which a year means nothing.
    on_calendar = unit_days is not None and (unit_days >= 1 or history.as_of is not None)
    year = YEAR_DAYS / unit_days if unit_days and on_calendar else history.span
    start = now if table.start is None else _time(history, table.start, "from")
    end = start + year if table.until is None else _time(history, table.until, "until")
    if end <= start and table.start is None:
        return Skipped(reason="The period of use is over. Move upgrade.until past as_of.")
    if end <= start:
        cause = "the period of use ends before it begins"
        raise InputError("key upgrade.until", cause, "Set it later than upgrade.from.")

    # In test time, a fault is taken to fail about once in the time that testing has taken.
    rate = (_FAILURES_A_YEAR if on_calendar else 1) / year
    read, unit = Settings("upgrade", table).read, history.timeline.unit
    update = read("update_cost", "the cost of a planned update", 1.0)
    emergency = _EMERGENCY_FACTOR * update.value
    settings = {
        "update": update,
        "failure": read("failure_cost", "the cost of a failure", 1.0),
        "failure_rate": read("failure_rate", f"failures that one fault causes per {unit}", rate),
        "emergency": read("emergency_cost", "the cost of an emergency update", emergency),
        "regression": read("regression_cost", "the cost of what an update breaks", 0.0),
        "series": read("series_cost", "the extra cost of a move to another series", 0.0),
    }
    costs = Costs(**{name: each.value for name, each in settings.items()})
    return Terms(start, end, table.installed, costs, list(settings.values()))


def _time(history: History, when: float | dt.date, key: str) -> float:
    if not isinstance(when, dt.date):
        return when
    if history.as_of is None:
        raise InputError(
            f"key upgrade.{key}",
            "it is a date, but the data has no dates",
            "Give a time since the start, or set faults.start and faults.unit.",
        )
    return history.timeline.time_of(when)
