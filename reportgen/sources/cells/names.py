"""Cells that hold names: of components, statuses, severities and people."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from reportgen.sources.formats.table import ITEM_END, Column
from reportgen.sources.vocabulary import is_nothing, same_name
from reportgen.wording import one_line, quoted, some


def word_of(cell: str) -> str:
    """A cell that holds one value; of a list, the first."""
    word = one_line(cell.partition(ITEM_END)[0])
    return "" if is_nothing(word) else word


def one_spelling() -> Callable[[str], str]:
    """A function that makes "UI" and "ui" one name: the first that it meets."""
    first: dict[str, str] = {}
    return lambda name: first.setdefault(same_name(name), name)


def commonest(column: Column) -> list[str]:
    """The names in a column of names or of lists of them, the most frequent first."""
    times: Counter[str] = Counter()
    for value, number in zip(column.values, np.bincount(column.codes), strict=False):
        for name in value if isinstance(value, tuple) else (value,):
            times[name] += int(number)
    return [name for name, number in times.most_common() if name and number]


def seen_in(column: Column) -> str:
    """A column's commonest names, quoted for a message."""
    return some(map(quoted, commonest(column))) or "none"
