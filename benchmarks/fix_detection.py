"""Precision and recall of finding fixes with no tickets, on the model-labelled `fix_labels.csv`.

python -m benchmarks.fix_detection CLONE...

Each clone is scored on those of the labelled commits that it has.
"""

import csv
import sys
from collections import Counter, defaultdict
from pathlib import Path

from reportgen.manifest.inputs import CommitSettings
from reportgen.sources.git.fixes import read_fixes
from tests.clones import log_of

DIGITS = 12


def main() -> None:
    with Path(__file__).with_name("fix_labels.csv").open() as file:
        rows = {row["commit"]: row for row in csv.DictReader(file)}
    counts: dict[str, Counter[tuple[bool, bool]]] = defaultdict(Counter)
    for clone in (Path(name).resolve() for name in sys.argv[1:]):
        log = log_of(clone)
        fixes = read_fixes(clone, log, CommitSettings(trace=False)).fixes
        found = {commit for fix in fixes for commit in (fix.commit, *fix.backports)}
        for commit in log.commits:
            if row := rows.get(commit.hash[:DIGITS]):
                for group in (row["repository"], f"all {row['set']}"):
                    counts[group][commit.hash in found, row["is_fix"] == "1"] += 1
    for group, count in sorted(counts.items()):
        right, wrong, missed = count[True, True], count[True, False], count[False, True]
        print(
            f"{group}, {count.total()} commits: precision {right}/{right + wrong}, "
            f"recall {right}/{right + missed}"
        )


if __name__ == "__main__":
    main()
