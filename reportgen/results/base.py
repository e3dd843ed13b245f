"""What all results share."""

import datetime as dt
from collections.abc import Iterable
from typing import Literal

from pydantic import BaseModel, ConfigDict

OTHERS = "All others"  # the name of the smallest groups, pooled
_NOT_IN_ADVICE = ("upgrade.emergency_cost", "release_timing.longest_wait_days")


class Result(BaseModel):
    """A part of a report. As JSON is strict, a missing value is None, never NaN or infinity."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        json_schema_serialization_defaults_required=True,
    )


class Answered(Result):
    """A question that the data could answer."""

    status: Literal["ok"] = "ok"


class Skipped(Result):
    """A question that the data could not answer."""

    status: Literal["skipped"] = "skipped"
    reason: str
    """What is lacking, and how to supply it."""


NOT_NEEDED = Skipped(reason="Neither the verdict nor the gates rest on it.")


class Range(Result):
    """An interval."""

    low: float
    high: float | None
    """None where the range has no upper end."""


class Moment(Result):
    """A time, with its date where the data has dates."""

    time: float
    """In the data's unit, since the start of the data."""
    date: dt.date | None


class Setting(Result):
    """A figure that advice rests on."""

    key: str
    """Its manifest key, such as upgrade.update_cost."""
    meaning: str
    value: float
    source: Literal["manifest", "data", "assumed"]


def assumed(settings: Iterable[Setting]) -> list[Setting]:
    """Those of `settings` that are defaults, and that move the advice."""
    return [
        setting
        for setting in settings
        if setting.source == "assumed" and setting.value and setting.key not in _NOT_IN_ADVICE
    ]


def costs_given(settings: Iterable[Setting]) -> bool:
    """Whether the manifest gives any of the costs that the advice weighs."""
    return any(
        setting.source == "manifest"
        and setting.key.endswith(("_cost", "_effort", "failure_rate"))
        and setting.key not in _NOT_IN_ADVICE
        for setting in settings
    )
