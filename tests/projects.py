"""Small simulated projects on disk, and the commands that a user would run on them."""

import csv
import datetime as dt
import functools
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

from reportgen.assessments.project import assess_project
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project

ROOT = Path(__file__).parent.parent
DATASETS = ROOT / "datasets"
START = dt.datetime(2021, 1, 4)


def tickets(seed=0, days=900, per_day=0.5, slope=0.0, slowing=0.0, components=("core", "ui")):
    """The rate grows by e^slope over the history, and the time to fix by e^slowing."""
    rng = np.random.default_rng(seed)
    daily = rng.poisson(per_day * np.exp(slope * np.linspace(0, 1, days)))
    opened = np.sort(np.repeat(np.arange(days), daily) + rng.random(daily.sum()))
    closed = opened + rng.lognormal(2.3 + slowing * opened / days, 1.1)

    def stamp(day):
        return (START + dt.timedelta(day)).isoformat(" ", "seconds") if day < days else ""

    return [
        {
            "id": number,
            "opened": stamp(opened[number]),
            "closed": stamp(closed[number]),
            "severity": rng.choice(["critical", "major", "minor"]),
            "component": components[rng.integers(len(components))],
            "os": rng.choice(["Linux", "Windows"]),
            "reporter": f"private-person-{rng.integers(9)}",
        }
        for number in range(len(opened))
    ]


def counts(*faults):
    return [{"length": 1, "faults": each} for each in faults]


def write_project(folder, rows, top="", tables="", faults="", releases=None):
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "faults.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    if releases:
        (folder / "releases.csv").write_text("version,date,security\n" + "\n".join(releases) + "\n")
        tables += '\n[releases]\npath = "releases.csv"'
    text = f'{top}\n[faults]\npath = "faults.csv"\n{faults}\n{tables}\n'
    (folder / "manifest.toml").write_text(text, encoding="utf-8")
    return folder


def assess(folder, as_of=None, today=None):
    project = load_project(find_projects([folder])[0])
    return assess_project(project, as_of, today, start=fitted_once)


def fitted_once(task):
    """Many tests share their tickets, and so their growth curves, which are slow to fit."""
    return functools.partial(_result_of, pickle.dumps(task))


@functools.cache
def _result_of(pickled_task):
    return pickle.loads(pickled_task)()


def run(*arguments, cwd=None, **environment):
    command = [sys.executable, "-m", "reportgen", *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )


def read_json(path):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads(path.read_text(encoding="utf-8"), parse_constant=refuse)


def files_in(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }
