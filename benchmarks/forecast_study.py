"""Rolling-origin study of the forecast against its baselines, as Markdown tables.

REPORTGEN_CORPUS=<folder of projects> python -m benchmarks.forecast_study

Without a corpus, only the published data sets are studied.
"""

import itertools
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import forecast_methods as methods
from benchmarks import forecast_trials as trials
from benchmarks.forecast_trials import Projects, Trial
from reportgen.models.data import Counts, Floats, Intervals
from reportgen.models.forecast.blend import SHIPPED, Design
from reportgen.models.forecast.scores import coverage
from reportgen.models.growth import FINITE

VARIANTS = {
    "without the year-end dip": replace(SHIPPED, holidays=False),
    "without trimming bursts": replace(SHIPPED, trim_bursts=False),
    "without weighting by past error": replace(SHIPPED, sharpness=0),
    "without discounting thin evidence": replace(SHIPPED, credible_faults=0),
    "without discounting old faults in the curve": replace(SHIPPED, curve_half_life=np.inf),
    "with a third part, a 26-week rate": replace(SHIPPED, half_lives=(3, 26)),
    "the growth curve alone": replace(SHIPPED, half_lives=()),
    "a 6.5-week rate alone": replace(SHIPPED, half_lives=(6.5,), curve=False),
    "3- and 26-week rates, no curve": replace(SHIPPED, half_lives=(3, 26), curve=False),
}
GRID = [
    Design(half_lives=half_lives, sharpness=sharpness, credible_faults=credible)
    for half_lives, sharpness, credible in itertools.product(
        [(2.0,), (3.0,), (6.5,), (3.0, 26.0)], [0.5, 1.0, 2.0], [0.0, 20.0]
    )
]
SCORES = ("error", "interval score", "50% held", "90% held")


def main() -> None:
    groups = {"Musa, failure times": trials.musa(Intervals), "Musa, counts": trials.musa(Counts)}
    folder = os.environ.get("REPORTGEN_CORPUS")
    histories = trials.read_corpus(Path(folder)) if folder else {}
    if histories:
        groups = {"Trackers": trials.trackers(histories), **groups}
    else:
        print("REPORTGEN_CORPUS names no ticket histories, so trackers are left out.")

    for title, projects in {**groups, "Tomcat": trials.tomcat()}.items():
        compare(title, projects)
    leave_out(groups)
    if histories:
        by_project(groups["Trackers"])
        heading("Trackers at other horizons", "weeks ahead", *SCORES)
        for weeks in (4, 26, 52):
            projects = trials.trackers(histories, weeks)
            row(str(weeks), *summary(run(projects, methods.lead(SHIPPED))))


def compare(title: str, projects: Projects) -> None:
    count = sum(map(len, projects.values()))
    heading(f"{title}: {len(projects)} histories, {count} origins", "method", *SCORES)
    row("naive", *summary(run(projects, methods.naive)))
    row("weighted rate", *summary(run(projects, methods.weighted_rate)))
    row("weighted rate with damped trend", *summary(run(projects, methods.damped_trend)))

    curves = [methods.growth_curves(project, FINITE) for project in projects.values()]
    pairs = list(zip(projects.values(), curves, strict=True))
    row("textbook", *summary(np.array([score(project, best) for project, (best, _) in pairs])))
    families = {
        model: np.array([score(project, each[model]) for project, (_, each) in pairs])
        for model in FINITE
    }
    best = min(FINITE, key=lambda model: geometric_mean(families[model][:, 0]))
    row(f"best family in hindsight ({best})", *summary(families[best]))
    if title == "Trackers":
        windowed = run(projects, lambda project: methods.growth_curves(project, FINITE, 52)[0])
        row("textbook on the last 52 weeks", *summary(windowed))

    row("**our forecast**", *summary(run(projects, methods.lead(SHIPPED))))
    for name, design in VARIANTS.items():
        row(name, *summary(run(projects, methods.lead(design))))


def leave_out(groups: dict[str, Projects]) -> None:
    """Score each history with the design that does best on all the others."""
    designs = list(dict.fromkeys([*GRID, *VARIANTS.values()]))
    scores = {
        title: np.array([run(projects, methods.lead(design)) for design in designs])
        for title, projects in groups.items()
    }
    heading(f"Each history left out of the choice among {len(designs)} designs", "data", *SCORES)
    for title, projects in groups.items():
        left_out = []
        for index, name in enumerate(projects):
            # Musa's counts (sys1g) and times (sys1) are of the same systems: leave out both.
            losses = [
                np.log(scores[group][:, _others(groups[group], name), 0]).mean(axis=1)
                for group in groups
            ]
            left_out.append(scores[title][np.sum(losses, axis=0).argmin(), index])
        row(title, *summary(np.array(left_out)))


def _others(projects: Projects, name: str) -> list[bool]:
    return [other.removesuffix("g") != name.removesuffix("g") for other in projects]


def by_project(projects: Projects) -> None:
    heading("The forecast by tracker", "project", "origins", *SCORES)
    for name, scores in zip(projects, run(projects, methods.lead(SHIPPED)), strict=True):
        ratios, shares = (f"{x:.2f}" for x in scores[:2]), (f"{x:.0%}" for x in scores[2:])
        row(name, str(len(projects[name])), *ratios, *shares)


def run(projects: Projects, method: methods.Method) -> Floats:
    return np.array([score(project, method(project)) for project in projects.values()])


def score(project: list[Trial], figures: Floats) -> list[float]:
    """One project's SCORES; the first two are relative to the naive guess's."""
    actual = np.array([trial.actual for trial in project])
    relative = _losses(figures, actual) / _losses(methods.naive(project), actual)
    _, low, likely_low, likely_high, high = figures.T
    return [*relative, coverage(likely_low, likely_high, actual), coverage(low, high, actual)]


def _losses(figures: Floats, actual: Floats) -> Floats:
    """Absolute error, and the 90% interval score: the width plus 20 times any miss."""
    expected, low, _, _, high = figures.T
    miss = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return np.array([np.abs(expected - actual).sum(), (high - low + 20 * miss).sum()])


def summary(scores: Floats) -> list[str]:
    """Means over projects; the error has a 90% interval from resampling the projects."""
    errors = scores[:, 0]
    resampled = np.random.default_rng(0).choice(np.log(errors), (4000, len(errors))).mean(axis=1)
    error, interval = geometric_mean(errors), geometric_mean(scores[:, 1])
    low, high = np.exp(np.quantile(resampled, [0.05, 0.95]))
    return [
        f"{error:.3f} ({low:.2f}–{high:.2f})" if error < 100 else "over 100",
        f"{interval:.2f}" if interval < 100 else "over 100",
        *(f"{share:.0%}" for share in scores[:, 2:].mean(axis=0)),
    ]


def geometric_mean(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
