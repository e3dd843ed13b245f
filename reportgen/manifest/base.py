"""What every table of a manifest shares: strict keys, and the spellings that are forgiven."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0, le=1e15)]
NonNegative = Annotated[float, Field(ge=0, le=1e15)]
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")


class ManifestTable(BaseModel):
    """A table of a manifest: frozen, and refusing unknown keys.

    A field's docstring becomes its description in the JSON Schema.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
    )


def keys_of(model: type[BaseModel]) -> dict[str, Any]:
    """Each key of a table, as a manifest spells it, with its type."""
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def table_in(annotation: Any) -> type[BaseModel] | None:
    """The table class within a key's type, if it has one."""
    tables = (p for p in _parts(annotation) if isinstance(p, type) and issubclass(p, BaseModel))
    return next(tables, None)


def tidy(table: dict[str, Any], model: type[BaseModel]) -> dict[str, Any]:
    """The table with each forgivable spelling put right, ready to validate."""
    keys = keys_of(model)
    return {
        key: _tidy_value(key, value, keys[key]) if key in keys else value
        for key, value in table.items()
    }


def _tidy_value(key: str, value: Any, annotation: Any) -> Any:
    if isinstance(value, dict) and (model := table_in(annotation)):
        return tidy(value, model)
    parts = list(_parts(annotation))
    if isinstance(value, dt.datetime) and dt.date in parts:
        return value.date()
    if isinstance(value, bool) and bool not in parts:
        return str(value).lower()  # pydantic would take true for the number 1
    if not isinstance(value, str):
        return value
    text = value.strip()
    if key in ("path", "git"):
        return text.replace("\\", "/")
    if dt.date in parts and (match := _YEAR_FIRST.fullmatch(text)):
        return "{}-{:0>2}-{:0>2}".format(*match.groups())
    for part in parts:
        if get_origin(part) in (list, tuple):
            return [text]
        if get_origin(part) is Literal:
            for choice in get_args(part):
                if text.casefold() in (str(choice).casefold(), f"{choice}s"):
                    return choice
    return text


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)
