"""Which tickets their tracker hides from the public, so that no report may name them."""

import numpy as np

from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import items_of
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.vocabulary import says


def read_restricted(roles: Roles, ids: Column) -> Mask:
    """The rows that any column marks as confidential, private, or limited to a level or group."""
    table, headers = roles.table, roles.candidates("restricted")
    if roles.tracker.name == "Bugzilla" and "restricted" not in roles.named:
        headers += roles.candidates("bugzilla_group")
    found = np.zeros(len(table), bool)
    marking = {h: rows for h in headers if (rows := table.columns[h].where(_restricts)).any()}
    for rows in marking.values():
        found |= rows
    if marking:
        roles.note("restricted", *marking)
    if headers:  # their mark may have slipped into another column
        found[list(table.overlong_rows)] = True
    if not found.any():
        return found
    # Of a ticket on two pages, the row that is kept may be from before it was restricted.
    ids = ids.distinct()
    return found | (np.isin(ids.codes, ids.codes[found]) & ids.where(bool))


def _restricts(cell: str) -> bool:
    return any(not says(item, "no", "public") for item in items_of(cell, split=False))
