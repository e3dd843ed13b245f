"""The test effort of each period: hours, test cases, coverage and the like."""

import numpy as np

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.numbers import read_numbers
from reportgen.sources.series.columns import Indices, Numbers
from reportgen.sources.vocabulary import english_words, fold, roles_of, table
from reportgen.wording import one_line, quoted, some

Covariates = dict[str, Numbers]
_CHOOSE = "To leave it out, list the others in [faults] covariates, or set that to []."


def read_covariates(
    roles: Roles, settings: Faults, at: Indices, period: Indices
) -> tuple[Covariates, list[Notice]]:
    """The covariates that the manifest names, or else every further column of a C-SFRAT file."""
    path, named = roles.table.path, settings.covariates
    headers = _further_columns(roles) if named is None else _located(roles, named)
    if len(headers) > limits.MAX_COVARIATES:
        cause = f"it has more than {limits.MAX_COVARIATES} covariates"
        raise SettingNeededError(path, cause, "Choose some with [faults] covariates.")
    covariates, notices = {}, []
    for header in headers:
        if named is None and not roles.holds_numbers(header):
            notices.append(_left_out(header, "holds no numbers"))
            continue
        values = _by_period(_values(roles, header, at, settings.decimal), period)
        if np.ptp(values) > 0:
            covariates[one_line(header)] = values
        elif named is None:
            notices.append(constant(header, values[0]))
        else:
            cause = f"the covariate {quoted(header)} is {values[0]:g} in every period"
            remedy = "It can explain nothing, so remove it from [faults] covariates."
            raise InputError(path, cause, remedy)
    if covariates:
        roles.note("covariates", *covariates)
    return covariates, notices


def unused_effort(roles: Roles, settings: Faults) -> tuple[str, ...]:
    """The unread columns of varying numbers that are named like effort, unless the user chose."""
    if settings.covariates is not None:
        return ()
    return tuple(
        header
        for header, column in roles.table.columns.items()
        if one_line(header) not in roles.used.values()
        and english_words(header) & set(table("patterns")["effort_words"])
        and roles.holds_numbers(header)
        and len(set(column.distinct().values)) > 1
    )


def effort_ignored(headers: tuple[str, ...]) -> Notice:
    """The warning that a log's effort is not used."""
    return Notice(
        "unused-effort",
        f"The test effort in {some(map(quoted, headers))} is not used, so less testing would pass "
        "for better software. Name it in [faults] covariates, which also gives a stopping date.",
    )


def constant(name: str, value: float) -> Notice:
    """The warning that a covariate does not vary."""
    return _left_out(name, f"is {value:g} in every period and can explain nothing")


def _left_out(name: str, reason: str) -> Notice:
    """The warning that a column is not used as a covariate."""
    return Notice("unused-covariate", f"{quoted(name)} {reason}, so it is left out as a covariate.")


def _further_columns(roles: Roles) -> list[str]:
    counts = roles.used.get("faults") or roles.used["running total"]
    if fold(roles.used.get("end", "")) != "t" or fold(counts) not in ("fc", "cfc"):
        return []
    free = (h for h in roles.table.columns if one_line(h) not in roles.used.values())
    return [h for h in free if not roles_of(h).keys() & {"faults", "running_total"}]


def _located(roles: Roles, names: list[str]) -> list[str]:
    headers = list(dict.fromkeys(roles.locate("[faults] covariates", name) for name in names))
    counts = roles.used.get("faults") or roles.used["running total"]
    if own := [header for header in headers if not header or one_line(header) == counts]:
        cause = f"[faults] covariates names {some(map(quoted, own))}, which is no measure of effort"
        raise InputError(roles.table.path, cause, "Name columns other than the faults.")
    return headers


def _values(roles: Roles, header: str, at: Indices, decimal: str | None) -> Numbers:
    try:
        values = read_numbers(roles.table, header, at, decimal)
    except SettingNeededError:
        raise
    except InputError as error:
        remedy = f"Write the period's effort, 0 or more: 0 only if there was none. {_CHOOSE}"
        raise SettingNeededError(error.where, f"the covariate {error.cause}", remedy) from None
    if values.max() > limits.LONGEST_TIME:
        cause = f"the covariate {quoted(header)} is over {limits.LONGEST_TIME:g}"
        raise InputError(roles.table.place(at[np.argmax(values)]), cause, "Use a larger unit.")
    return values


def _by_period(values: Numbers, period: Indices) -> Numbers:
    """Each period's effort: the figure that all its components repeat, else the sum of theirs."""
    first = values[np.unique(period, return_index=True)[1]]
    return first if (values == first[period]).all() else np.bincount(period, values).astype(float)
