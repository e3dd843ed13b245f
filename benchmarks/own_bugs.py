"""The record of the forecast of each series' own bugs, on real clones.

python -m benchmarks.own_bugs CLONE...
"""

import sys
from pathlib import Path
from statistics import mean

from reportgen.assessments.project import assess_project
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline.cache import Cache, default_folder
from reportgen.results.origins import OriginsResult
from reportgen.sources.clone import Tracing


def main() -> None:
    default_folder().mkdir(parents=True, exist_ok=True)
    ratios, held, tried = [], 0, 0
    for name in sys.argv[1:]:
        project = load_project(find_projects([Path(name)])[0])
        origins = assess_project(project, tracing=Tracing(Cache(default_folder()))).origins
        assert isinstance(origins, OriginsResult)
        backtest, records = origins.backtest, len(origins.backtest.records)
        if backtest.error_ratio is None:
            print(f"{name}: too few series")
            continue
        print(f"{name}: {backtest.error_ratio:.2f} of naive; {backtest.held} of {records} held")
        ratios.append(backtest.error_ratio)
        held, tried = held + backtest.held, tried + records
    print(f"mean {mean(ratios):.2f} (target 0.55); ranges held {held / tried:.0%} (85-95%)")


if __name__ == "__main__":
    main()
