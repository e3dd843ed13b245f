"""Columns of numbers, with either decimal mark and any grouping of thousands."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, SettingNeededError
from reportgen.sources.formats.table import RawTable
from reportgen.wording import quoted

_SPACES = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:\{group}\d\d)*(?:\{group}\d{{3}})+|\d+)(?:\{mark}\d*)?"
        rf"|\{mark}\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


def read_numbers(
    table: RawTable, header: str, at: NDArray[np.intp], decimal: str | None, *, whole: bool = False
) -> NDArray[np.float64]:
    """The numbers in the rows `at`, none negative; anything else is an error."""
    column = table.columns[header]
    codes = column.codes[at]
    readings = {mark: _read(column.values, mark)[codes] for mark in decimal or ".,"}
    mark = min(readings, key=lambda mark: int(np.isnan(readings[mark]).sum()))
    numbers = readings[mark]
    if len(readings) == 2 and not np.isnan(readings[","]).any() and mark == ".":
        differ = readings["."] != readings[","]
        if whole:
            # Among counts, 1.234 and 1.000 are thousands, unless every count is written 3.000.
            padded = differ.all() and table.separator != ";" and not (numbers % 1).any()
            if table.separator and not padded:
                numbers = np.maximum(numbers, readings[","])
        elif differ.any() and _may_be_grouped(table, column.values[codes[differ]]):
            index = at[np.argmax(differ)]
            cause = f"{quoted(column[index])} may have a decimal mark or a thousands separator"
            raise SettingNeededError(
                table.place(index), cause, 'Set [faults] decimal to "." or ",".'
            )
    bad = ~np.isfinite(numbers) | (numbers < 0)
    if whole:
        bad |= np.floor(numbers) != numbers
    if bad.any():
        index = at[np.argmax(bad)]
        found = f"is {quoted(column[index])}" if column[index] else "is empty"
        needed = "a whole number" if whole else "a number"
        raise InputError(
            table.place(index), f"{quoted(header)} {found}", f"Write {needed}, 0 or more."
        )
    return numbers


def numbers_in(table: RawTable, header: str) -> NDArray[np.float64]:
    """The cells that are numbers, under the mark that fits most, for judging what a column is."""
    column = table.columns[header]
    readings = (_read(column.values, mark)[column.codes] for mark in ".,")
    return max((numbers[~np.isnan(numbers)] for numbers in readings), key=len)


def _may_be_grouped(table: RawTable, texts: Sequence[str] | NDArray[np.object_]) -> bool:
    """Whether the mark may group thousands: a comma may, and a point in a semicolon file."""
    return any("," in text for text in texts) or table.separator == ";"


def _read(values: NDArray[np.object_], mark: str) -> NDArray[np.float64]:
    def number(text: str) -> float:
        text = _SPACES.sub("", unicodedata.normalize("NFKC", text[:100])).replace("−", "-")
        text = text.removeprefix("'")  # a spreadsheet's mark for a number kept as text
        if not _BY_MARK[mark].fullmatch(text):
            return np.nan
        return float(text.replace("," if mark == "." else ".", "").replace(",", "."))

    return np.array([number(text) for text in values])
