"""Faults counted per period, in all or by component."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reportgen.errors import InputError, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import one_spelling, seen_in, word_of
from reportgen.sources.cells.numbers import read_numbers
from reportgen.sources.history import Periods
from reportgen.sources.series.as_of import SeriesData
from reportgen.sources.series.columns import (
    data_rows,
    disagreement,
    required,
    steps_of,
    suspected_total,
)
from reportgen.sources.series.covariates import effort_ignored, read_covariates, unused_effort
from reportgen.sources.series.periods import (
    end_column,
    periods_by_end,
    periods_of,
    time_warnings,
)
from reportgen.sources.vocabulary import same_name
from reportgen.timeline import Timeline

_ZERO = re.compile(r"0+([.,]0*)?")


def read_counts(roles: Roles, settings: Faults) -> SeriesData:
    """Read faults per period."""
    table = roles.table
    running = bool(roles.numeric("running_total")) and (
        "running_total" in roles.named or not roles.has("faults")
    )
    header = required(roles, "running_total" if running else "faults", "counts")
    tally = data_rows(table, header)
    ends = end_column(roles)
    if ends:
        zero = [table.columns[each].where(_ZERO.fullmatch) for each in (ends, header)]
        tally.exclude("start row", zero[0] & zero[1] & (tally.kept & ~zero[0]).any())
    names = roles.take_or_blank("component").recode(word_of).recode(one_spelling())
    if settings.components:
        chosen = {same_name(name) for name in settings.components}
        tally.exclude("other component", names.where(lambda name: same_name(name) not in chosen))
        if not tally.kept.any():
            cause = f"no row is in the chosen components. Values seen: {seen_in(names)}"
            raise SettingNeededError(table.path, cause, "Correct [faults] components.")
    at = np.flatnonzero(tally.kept)
    counts = read_numbers(table, header, at, settings.decimal, whole=True)
    if counts.max() > limits.MAX_FAULTS_IN_PERIOD:
        cause = f"a period has more than {limits.MAX_FAULTS_IN_PERIOD:,} faults"
        raise InputError(table.place(at[np.argmax(counts)]), cause, "Correct the count.")

    components = names.codes[at]
    if ends:
        period, lengths = periods_by_end(roles, ends, at, components, settings)
        timeline = Timeline(settings.unit or "period", settings.start)
    else:
        period, lengths, timeline = periods_of(roles, at, components, settings)
    if len(lengths) > limits.MAX_PERIODS:
        cause = f"it has more than {limits.MAX_PERIODS:,} periods"
        raise InputError(table.path, cause, "Count by longer periods.")
    if len(lengths) * len(names.values) > limits.MAX_WORKBOOK_CELLS:
        raise InputError(table.path, "it has too many components", "Group them into fewer.")

    if running:
        in_order = np.lexsort((period, components))
        for own in np.split(in_order, np.flatnonzero(np.diff(components[in_order])) + 1):
            counts[own] = steps_of(table, header, counts[own], at[own], "faults")

    def total(rows: NDArray[np.bool_] | slice) -> NDArray[np.int64]:
        return np.bincount(period[rows], counts[rows], len(lengths)).astype(np.int64)

    by_component = {
        str(names.values[code]): total(components == code)
        for code in pd.unique(components)
        if names.values[code]
    }
    covariates, notices = read_covariates(roles, settings, at, period)
    unused = () if covariates else unused_effort(roles, settings)
    notices += [effort_ignored(unused)] if unused else []
    periods = Periods(lengths, total(slice(None)), by_component, covariates, unused)
    if not running and not roles.numeric("running_total"):
        read_as = "the new faults of each period"
        notices += suspected_total(header, periods.faults, read_as, "running_total")
    elif not running and len(by_component) < 2:
        order = np.argsort(period)
        notices += disagreement(
            roles, header, counts[order], "running_total", at[order], settings.decimal
        )
    notices += time_warnings(roles, lengths)
    rows = np.bincount(period, minlength=len(lengths))
    return SeriesData(table.path, periods, timeline, rows, tally.excluded, notices)
