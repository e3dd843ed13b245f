"""Cells that hold names: of components, statuses, severities and people."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from reportgen.sources.formats.table import ITEM_END, Column
from reportgen.sources.vocabulary import is_nothing, same_name
from reportgen.wording import one_line, quoted, some

_LONGEST_LIST = 20_000
_NAME_IN_DUMP = re.compile(r"""\bname["']?\s*[:=]\s*u?(["'])(.*?)\1""")


def word_of(cell: str) -> str:
    """The one name in a cell, or the first of a list; "" for a placeholder such as "n/a"."""
    return _name(cell.partition(ITEM_END)[0])


def one_spelling() -> Callable[[str], str]:
    """A function that makes "UI" and "ui" one name: the first that it meets."""
    first: dict[str, str] = {}
    return lambda name: first.setdefault(same_name(name), name)


def name_counts(column: Column) -> Counter[str]:
    """How many rows have each name, in a column of names or of lists of them."""
    times: Counter[str] = Counter()
    for value, number in zip(column.values, np.bincount(column.codes), strict=False):
        for name in value if isinstance(value, tuple) else (value,):
            times[name] += int(number)
    return +times


def commonest(column: Column) -> list[str]:
    """Those names, the most frequent first."""
    return [name for name, _ in name_counts(column).most_common() if name]


def seen_in(column: Column) -> str:
    """A column's commonest names, quoted for a message."""
    return some(map(quoted, commonest(column))) or "none"


def items_of(cell: str, *, split: bool = True) -> tuple[str, ...]:
    """The distinct items of a cell that holds a list."""
    cell = cell[:_LONGEST_LIST]
    if ITEM_END in cell:
        items = cell.split(ITEM_END)
    elif cell[:1] == "[" and (named := _NAME_IN_DUMP.findall(cell)):
        items = [name for _, name in named]  # a list of objects, saved by a script
    elif re.fullmatch(r"""\[\s*["'].*\]""", cell):
        items = [item for _, item in re.findall(r"""(["'])(.*?)\1""", cell)]
    else:
        items = re.split(r"[,;|\n](?![^()]{0,80}\))", cell) if split else [cell]
    return tuple(dict.fromkeys(filter(None, map(_name, items))))


@lru_cache(maxsize=20_000)
def _name(text: str) -> str:
    item = one_line(text)
    return "" if is_nothing(item) else item
