"""CSV, Markdown and JSON, in which users' text must stay text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import quote

from pydantic import BaseModel
from pydantic_core import to_json

from reportgen.report.words import Shown

_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_MARKDOWN = re.compile(r"[\\`*_\[\]|~$#!]|:(?=\S)|(?<=www)\.")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def as_csv(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    """Rows as CSV, with the byte-order mark without which Excel misreads UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _cell(cell: str | float | None) -> str:
    if isinstance(cell, Shown):
        cell = cell.value
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return f"{cell:.7g}"
    cell = cell.replace("\u00a0", " ")
    return f"'{cell}" if _FORMULA_START.match(cell) else cell


def markdown(text: str) -> str:
    """`text` as one line of Markdown with no markup, links or mentions."""
    escaped = _MARKDOWN.sub(r"\\\g<0>", " ".join(text.split()).translate(_ENTITIES))
    return escaped.replace("@", "@&#8203;")


def markdown_address(address: str) -> str:
    """A web address that cannot end its Markdown link early."""
    return quote(address, safe="%/:?#=&+,;@")


def as_json(model: BaseModel) -> bytes:
    """A result as strict JSON, with floats to ten significant digits."""
    return to_json(_rounded(model.model_dump(mode="json")), indent=1) + b"\n"


def _rounded(value: Any) -> Any:
    """`value` with its floats rounded: their last digits are noise, which would clutter diffs."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise ValueError(f"a result holds {value}, which JSON does not allow")
        return float(f"{value:.10g}")
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    return [_rounded(each) for each in value] if isinstance(value, list) else value
