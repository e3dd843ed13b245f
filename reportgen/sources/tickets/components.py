"""A column of components: whether a cell is one name or a list, and what a path is short for."""

import re
from collections import Counter

from reportgen.errors import Notice
from reportgen.sources.cells.columns import Roles
from reportgen.sources.formats.table import ITEM_END, Column
from reportgen.sources.tickets.labels import items_of
from reportgen.sources.vocabulary import fold, same_name, says
from reportgen.wording import quoted

_ROOT = re.compile(r"^[^\\]+\\(?=.)")


def read_components(roles: Roles) -> tuple[Column, tuple[Notice, ...]]:
    """Each ticket's components, and a warning if they were split on the evidence of the cells."""
    column = roles.take_or_blank("component")
    header, tracker = roles.used.get("component", ""), roles.tracker
    # Jira's own CSV repeats the header for each component, but its HTML joins them with commas,
    # as do scripts. Those two head the id plain "Key".
    from_jira = tracker.name == "Jira" and "key" not in map(fold, roles.table.headers)
    split = not tracker.one_component and says(header, "list_header") and not from_jira
    example = None if split or tracker.one_component else _evident_list(column)
    names = column.recode(lambda cell: items_of(cell, split=split or bool(example)))
    roots = {name.partition("\\")[0] for items in names.values for name in items}
    if fold(header).endswith("areapath") and len(roots) == 1:  # the project's name
        names = names.recode(lambda items: tuple(_ROOT.sub("", name) for name in items))
    if not example:
        return names, ()
    message = (
        f"Cells of {quoted(header)} such as {quoted(example)} were read as lists, since their "
        "parts also occur apart. If one is a single name, write it without the separator."
    )
    return names, (Notice("split-components", message),)


def _evident_list(column: Column) -> str | None:
    """A cell that is a list, if most cells with a separator are made of names met elsewhere."""
    cells = {
        same_name(cell): (cell, items_of(cell))
        for cell in column.values
        if ITEM_END not in cell and cell[:1] != "["
    }.values()
    times = Counter(same_name(name) for _, names in cells for name in names)
    several = [(cell, names) for cell, names in cells if len(names) > 1]
    lists = [cell for cell, names in several if all(times[same_name(n)] > 1 for n in names)]
    return lists[0] if 2 * len(lists) > len(several) else None
