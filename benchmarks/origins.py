"""How often blame alone agrees with the `Fixes:` trailers and the backports of real clones.

python -m benchmarks.origins CLONE...
"""

import sys
from collections import Counter
from pathlib import Path

from reportgen.manifest.inputs import CommitSettings
from reportgen.pipeline.cache import Cache, default_folder
from reportgen.releases.versions import parse_version
from reportgen.sources.commits import Log
from reportgen.sources.fix_history import FixHistory
from reportgen.sources.git.fix_wording import trailers
from reportgen.sources.git.fixes import read_fixes
from tests.clones import log_of

YEAR = 365.25 * 86400
FIX_YEARS, ORIGIN_YEARS = 4, 7


def agreement(log: Log, history: FixHistory) -> Counter[str]:
    """Counts over recent fixes with one `Fixes:` trailer. An untraced fix is wrong throughout."""
    position = {commit.hash: at for at, commit in enumerate(log.commits)}
    now = log.commits[log.tips[log.trunk].commit or 0].time
    finals = [
        (version, bit, log.commits[tag.commit].time)
        for bit, tag in enumerate(log.tags)
        if tag.commit and (version := parse_version(tag.name)) and not version.prerelease
    ]
    # Each series' first release, oldest first.
    firsts = {v.numbers[:2]: (bit, time) for v, bit, time in sorted(finals, reverse=True)}
    series = sorted(firsts.values(), key=lambda first: first[1])

    def first_series(commit: str) -> int | None:
        return next((bit for bit, _ in series if log.holders[position[commit]] >> bit & 1), None)

    counts = Counter[str]()
    for fix in history.fixes:
        commit = log.commits[position[fix.commit]]
        if now - commit.time > FIX_YEARS * YEAR:
            continue
        counts["backported"] += fix.blame_fits_backports is not None
        counts["fits"] += bool(fix.blame_fits_backports)
        if len(fix.stated) != 1 or len(trailers(commit.message)) != 1:
            continue
        stated, blamed = fix.stated[0], fix.blamed
        if now - log.commits[position[stated]].time > ORIGIN_YEARS * YEAR:
            continue
        counts["fixes"] += 1
        counts["commit"] += blamed == stated
        counts["series"] += blamed is not None and first_series(blamed) == first_series(stated)
        # "Is it in my version?" is asked of the first release of each series of those years.
        for bit in (bit for bit, time in series if now - time < ORIGIN_YEARS * YEAR):
            has = log.holders[position[stated]] >> bit & 1
            is_right = blamed is not None and has == log.holders[position[blamed]] >> bit & 1
            is_fixed = bool(fix.tags >> bit & 1)
            counts["asked"] += 1
            counts["right"] += is_right or is_fixed
            if not is_fixed:
                counts["asked, unfixed"] += 1
                counts["right, unfixed"] += is_right
                counts["always"] += has
    return counts


def show(name: str, counts: Counter[str]) -> None:
    def share(part: str, whole: str) -> str:
        return f"{counts[part] / counts[whole]:.1%}" if counts[whole] else "-"

    print(
        f"{name}: of {counts['fixes']} fixes, the stated commit {share('commit', 'fixes')}, "
        f"its series {share('series', 'fixes')}; is it in my version? {share('right', 'asked')} "
        f"({share('right, unfixed', 'asked, unfixed')} of those without the fix, against "
        f"{share('always', 'asked, unfixed')} for always); fits {share('fits', 'backported')} of "
        f"{counts['backported']} backported"
    )


def main() -> None:
    default_folder().mkdir(parents=True, exist_ok=True)
    pooled = Counter[str]()
    for clone in (Path(name).resolve() for name in sys.argv[1:]):
        log = log_of(clone)
        history = read_fixes(clone, log, CommitSettings(), store=Cache(default_folder()))
        counts = agreement(log, history)
        show(str(clone), counts)
        pooled += counts
    show("pooled (targets: series 72%, in my version 93%)", pooled)


if __name__ == "__main__":
    main()
