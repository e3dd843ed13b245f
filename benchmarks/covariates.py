"""The models of test effort: selection against pysrat's stepwise, and a study on simulated logs.

python -m benchmarks.covariates selection    # needs: pip install pysrat==0.2.7
python -m benchmarks.covariates study
"""

import csv
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module, resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reportgen.assessments import covariates, forecast
from reportgen.assessments.evidence import gather_evidence
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.models.covariates.families import FAMILIES
from reportgen.models.covariates.fitting import select
from reportgen.models.covariates.likelihood import EffortLog
from reportgen.models.data import Floats
from reportgen.results.covariates import CovariatesResult
from reportgen.sources.read import history_at, read_source

LINKS = {"logit": "MFLogitNHPP", "probit": "MFProbitNHPP", "cloglog": "MFCloglogNHPP"}
METRICS = ["day", "tc", "ctc", "cov", "ccov"]
PAST, COMING, TRIALS = 20, 3, 100


def ours(table: pd.DataFrame, families: list[str]) -> float:
    faults, metrics = table["fault"].to_numpy(float), table[METRICS].to_numpy(float)
    return select(EffortLog(np.ones(len(table)), faults, metrics), families)[0].aic


def theirs(table: pd.DataFrame, link: str) -> float:
    nhpp = import_module("pysrat.nhpp")
    data = import_module("pysrat.data").DMetricsData.from_dataframe(
        table, metrics=METRICS, fault="fault"
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns on each fit that does not converge
        return nhpp.stepwise(getattr(nhpp, LINKS[link])(), data=data).aic_


def timed(work: Callable[[], float]) -> str:
    """The AIC reached, and the median processor time of five runs after a first."""
    aic, seconds = work(), []
    for _ in range(5):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return f"AIC {aic:.3f} in {statistics.median(seconds) * 1000:.0f} ms"


def selection() -> None:
    root: Any = resources.files("pysrat") / "datasets" / "dmetrics"
    for path in sorted(root.glob("*.csv")):
        table = pd.read_csv(path)
        for link in LINKS:
            mine, rival = timed(partial(ours, table, [link])), timed(partial(theirs, table, link))
            print(f"{path.stem}, {link}: {mine}; pysrat {rival}")
        print(f"{path.stem}, all families: {timed(partial(ours, table, list(FAMILIES)))}")


def in_proportion(hours: Floats) -> Floats:
    return 0.4 * hours


def running_out(hours: Floats) -> Floats:
    return -np.diff(200 * np.exp(-np.r_[0, np.cumsum(hours)] / 300))


def by_cloglog(hours: Floats) -> Floats:
    return -np.diff(200 * np.exp(-np.r_[0, np.cumsum(np.exp(0.05 * hours - 4))]))


def trial(folder: Path, seed: int, means: Callable[[Floats], Floats], last: float) -> list[float]:
    """Weekly hours drift from 40 to `last`, and the plan is to go back to 30."""
    rng = np.random.default_rng(seed)
    hours = np.r_[np.linspace(40, last, PAST) * rng.uniform(0.7, 1.3, PAST), [30] * COMING]
    failures, meetings = rng.poisson(means(hours)), rng.integers(1, 9, PAST)
    with (folder / "log.csv").open("w", newline="") as file:
        rows = zip(range(1, PAST + 1), failures, hours, meetings, strict=False)
        csv.writer(file).writerows([("T", "FC", "hours", "meetings"), *rows])
    (folder / "manifest.toml").write_text(
        f'[faults]\npath = "log.csv"\n[effort]\nplanned = {{ hours = 30 }}\nperiods = {COMING}\n'
    )
    project = load_project(find_projects([folder])[0])
    history = history_at(read_source(project), None)
    evidence = gather_evidence(history, project.manifest)
    result = covariates.assess(history, project.manifest, evidence.effort_model, evidence.effort)
    assert isinstance(result, CovariatesResult) and result.plans
    span, stop = result.plans.planned.range, result.stop
    onward = means(np.r_[hours[:PAST], [30] * 200])[PAST:]
    true_stop = PAST + (onward > 1).sum() if onward[-1] <= 1 else np.inf
    held, errors = np.nan, [np.nan, np.nan]
    if stop and evidence.outlook:
        first, final = (each.time if each else np.inf for each in (stop.earliest, stop.latest))
        held = first <= true_stop <= final
        outlooks = evidence.outlook, forecast.assess(history, None, brief=True)[1]
        errors = [
            abs(each.expected(np.array([COMING]))[0] - failures[PAST:].sum())
            for each in filter(None, outlooks)
        ]
    return [
        evidence.recent.direction == "growth",
        evidence.verdict == "improving",
        span.low <= failures[PAST:].sum() <= (span.high or 0),
        result.remaining is not None,
        stop is not None,
        held,
        *errors,
    ]


def study() -> None:
    cases = [(in_proportion, 5), (running_out, 5), (running_out, 40), (by_cloglog, 40)]
    with tempfile.TemporaryDirectory() as folder:
        for means, last in cases:
            trials = [trial(Path(folder), seed, means, last) for seed in range(TRIALS)]
            fell, improving, held, bounded, dated, stop_held, error, blind = np.nanmean(
                trials, axis=0
            )
            print(
                f"{means.__name__}, hours from 40 to {last}: failures fell {fell:.0%}, improving "
                f"{improving:.0%}, range held {held:.0%}, faults remaining given {bounded:.0%}, "
                f"stop given {dated:.0%}, its range held {stop_held:.0%}, forecast error "
                f"{error:.1f} against {blind:.1f} by time alone",
                flush=True,
            )


if __name__ == "__main__":
    chosen = {"selection": selection, "study": study}.get("".join(sys.argv[1:]))
    if chosen is None:
        sys.exit(__doc__)
    chosen()
