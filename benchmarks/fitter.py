"""The eleven finite growth models against pysrat, on the public sets that it ships.

Needs: pip install pysrat==0.2.7
"""

import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module, resources
from typing import Any, TypeVar

import pandas as pd

from reportgen import Counts, Intervals, fit_growth

PYSRAT_NAMES = {
    "exponential": "Exponential",
    "gamma": "Gamma",
    "pareto": "Pareto2",
    "truncated-normal": "TruncatedNormal",
    "log-normal": "LogNormal",
    "truncated-logistic": "TruncatedLogistic",
    "log-logistic": "LogLogistic",
    "truncated-extreme-max": "TruncatedExtremeValueMax",
    "log-extreme-max": "LogExtremeValueMax",
    "truncated-extreme-min": "TruncatedExtremeValueMin",
    "log-extreme-min": "LogExtremeValueMin",
}
Likelihoods = dict[str, float]
T = TypeVar("T")


def ours(table: pd.DataFrame) -> Likelihoods:
    times = table["time"].to_numpy()
    exact = "indicator" in table
    data = Intervals(times[:-1], times[-1]) if exact else Counts(times, table["fault"])
    return {fit.id: fit.log_likelihood for fit in fit_growth(data, PYSRAT_NAMES)}


def theirs(table: pd.DataFrame) -> Likelihoods:
    models = import_module("pysrat.nhpp.models")
    data = import_module("pysrat.data.nhpp").NHPPData.from_intervals(
        intervals=table["time"].tolist(),
        counts=table["fault"].tolist(),
        on_boundary=table["indicator"].tolist() if "indicator" in table else None,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns on each fit that does not converge
        return {
            id: getattr(models, f"{name}NHPP")().fit(data).llf_ for id, name in PYSRAT_NAMES.items()
        }


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def measure() -> str:
    root: Any = resources.files("pysrat") / "datasets"
    paths = sorted([*root.glob("musa/*.csv"), *root.glob("smetrics/*.csv")])
    tables = [table for table in map(pd.read_csv, paths) if "fault" in table]
    for fit in (ours, theirs):  # so that neither is timed loading itself
        fit(tables[0])
    seconds, gains = [], []
    for table in tables:
        (our_time, reached), (their_time, rival) = (
            timed(partial(f, table)) for f in (ours, theirs)
        )
        seconds.append((our_time, their_time))
        gains += [reached[model] - rival[model] for model in PYSRAT_NAMES]
    our_total, their_total = map(sum, zip(*seconds, strict=True))
    ratios = [their_time / our_time for our_time, their_time in seconds]
    return (
        f"{len(tables)} sets: {our_total:.1f} s against {their_total:.1f} s, "
        f"{their_total / our_total:.0f} times in total, {statistics.median(ratios):.0f} on the "
        f"median set, {min(ratios):.1f} at worst. Of {len(gains)} fits, "
        f"{sum(gain > 0.05 for gain in gains)} are higher by over 0.05 and "
        f"{sum(gain < -1e-3 for gain in gains)} lower by over 0.001 (worst {min(gains):+.1e})."
    )
