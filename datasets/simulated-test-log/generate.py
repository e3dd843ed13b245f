"""Writes weeks.csv: a simulated system test, in which each hour finds a share of the bugs left."""

import csv
import datetime as dt
from pathlib import Path

import numpy as np

BUGS, HOURS_TO_FIND = 240, 380
START = dt.date(2026, 6, 22)
HOURS = [40, 64, 80, 96, 88, 80, 36, 28, 72, 88, 96, 80, 84, 76]  # with a summer lull


def main() -> None:
    random, left = np.random.default_rng(1), BUGS
    with Path(__file__).with_name("weeks.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["week", "bugs", "hours"])
        for week, hours in enumerate(HOURS):
            found = random.binomial(left, -np.expm1(-hours / HOURS_TO_FIND))
            left -= found
            writer.writerow([START + dt.timedelta(weeks=week), found, hours])


if __name__ == "__main__":
    main()
