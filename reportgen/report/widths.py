"""How wide text is, by estimate rather than by a font's measure, so that every machine agrees."""

import unicodedata
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # so that the process that draws charts needs no pydantic
    from reportgen.report.page import Table

# In digits: a printed table's width, less a margin for error, and the space between its columns.
_SHEET, _GAP = 110, 3
_UNUSUAL = {" .,:;()-Ifijlrt": 0.6, "bdhnopqu": 1.1, "mw%": 1.6, "MW@": 2.05}


@lru_cache(maxsize=4096)
def width(text: str) -> float:
    """The width of `text`, in digits."""
    return sum(map(_letter_width, text))


def column_shares(table: "Table") -> list[float]:
    """Each column's percentage of a printed table's width; none if some cell may have to wrap.

    Left to itself, WeasyPrint lays out every word of a table to find this.
    """
    columns = zip(table.header, *table.rows[: table.most], strict=True)
    needs = [max(map(width, cells)) + _GAP for cells in columns]
    if table.narrow or sum(needs) > _SHEET:
        return []
    return [100 * each / sum(needs) for each in needs]


def _letter_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 2.05
    usual = 1.25 if character.isupper() else 1
    return next((each for letters, each in _UNUSUAL.items() if character in letters), usual)
