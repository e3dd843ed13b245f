"""The refusal for counts whose column of time is not recognised, with advice that fits it."""

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, SettingNeededError
from reportgen.manifest.writing import toml_string
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.numbers import read_numbers
from reportgen.wording import quoted


def no_time_column(
    roles: Roles, unused: list[str], at: NDArray[np.intp], decimal: str | None
) -> InputError:
    """Ask which of the `unused` columns is the time. Only one that never falls can be an end."""
    offers = [_offer(roles, header, at, decimal) for header in unused[:4]]
    return SettingNeededError(
        roles.table.path,
        f"counts need a column named length, end or period (it has {roles.headers_seen()})",
        f"Under [faults.columns], set {'; or '.join(offers)}; "
        'or period = "" if the rows are periods of equal length.',
    )


def _offer(roles: Roles, header: str, at: NDArray[np.intp], decimal: str | None) -> str:
    name = toml_string(header[:200])
    try:
        steps = np.diff(read_numbers(roles.table, header, at, decimal))
    except InputError:
        return f"period = {name} if {quoted(header)} names or dates each period"
    if len(steps) > 1 and (steps >= 0).all() and (steps > 0).sum() > 1:
        return f"end = {name} if it is the time at which each period ends"
    return f"length = {name} if it is how long each period lasts"
