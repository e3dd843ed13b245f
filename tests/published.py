"""Published failure data; see data/README.md."""

from pathlib import Path

import numpy as np

from reportgen import Counts, Intervals

DATA = Path(__file__).parent / "data"
MUSA = sorted(path.stem for path in (DATA / "musa").glob("*.csv"))
TOMCAT = sorted(path.stem for path in (DATA / "tomcat").glob("*.csv"))
IE9 = Counts(
    [2] * 7 + [1] * 14,
    [11, 7, 8, 3, 4, 5, 13, 2, 4, 5, 3, 3, 13, 9, 2, 11, 19, 18, 11, 10, 9],
)


def load(name: str) -> Counts | Intervals:
    if name == "ie9":
        return IE9
    path = DATA / ("musa" if name in MUSA else "tomcat") / f"{name}.csv"
    header, *rows = path.read_text().split()
    first, second = np.array([row.split(",") for row in rows], float).T
    return Intervals(first[:-1], first[-1]) if header == "gap,failed" else Counts(first, second)
