"""How long to wait after a new series, and the settings that make a bot do so."""

from reportgen.report.page import Block, Text, sentences
from reportgen.report.words import count, days, number
from reportgen.results.versions import Wait
from reportgen.wording import plural

_LEAD = "After a new series."
_UNPAID = "Waiting for a first patch has not paid here"


def blocks(wait: Wait) -> list[Block]:
    """The wait, its record, and the lines to paste."""
    unpatched = None
    if wait.never_patched:
        unpatched = f"Of {wait.superseded} earlier series, {wait.never_patched} never had a patch."
    if not (wait.days and wait.renovate and wait.dependabot):
        why = "Too few series have had a patch to say how long to wait for the first."
        if wait.days == 0:
            why = "First patches have come on the same day, so there is nothing to wait for."
        return [Text(sentences(why, spared(wait), unpatched), _LEAD)]
    record = "There are too few series to test that on."
    if wait.tried:
        record = (
            "Worked out afresh before each earlier series, such a wait reached the first patch "
            f"{plural(wait.reached, 'time')} out of {wait.tried}."
        )
    fixed = None
    if wait.first_patch_fixes is not None:
        fixed = (
            "The median number of fixes in those first patches was "
            f"{number(wait.first_patch_fixes, 3)}"
        )
        fixed += (
            f"; critical ones came to {count(wait.first_patch_critical)} in all."
            if wait.first_patch_critical
            else "."
        )
    advice = f"Wait {plural(wait.days, 'day')}, or until its first patch. That"
    if not wait.applies:
        # The figures against waiting follow, so they are not given twice.
        why = f"{_UNPAID}." if wait.spared and not wait.spared.pays else why_not(wait)
        advice = f"{why} If you wait all the same, {plural(wait.days, 'day')}"
    text = sentences(
        f"{advice} should reach the patch "
        f"about four times in five: over the last {wait.series} patched series it took a median of "
        f"{days(wait.median_days)}.",
        fixed,
        spared(wait),
        record,
        unpatched,
        "Never delay a security fix. The wait says nothing about malicious releases.",
    )
    capped = " It allows 90 days at most." if wait.days > 90 else ""
    return [
        Text(text, _LEAD),
        Text("Add this to packageRules, with the package's name.", "Renovate.", wait.renovate),
        Text(f"Add this to the entry under updates.{capped}", "Dependabot.", wait.dependabot),
    ]


def spared(wait: Wait) -> str | None:
    """What waiting has spared this project's users, where a clone shows it."""
    if wait.spared is None:
        return None
    record = wait.spared
    return (
        f"The last {record.series} series shed {plural(record.sheds, 'known bug')} and brought "
        f"{record.bugs:,}. Waiting for the first patch spared {record.by_first_patch:,} of those, "
        f"and waiting 30 days {record.by_30_days:,}."
    )


def why_not(wait: Wait) -> str:
    """Why no release is held back for its first patch."""
    if wait.spared and not wait.spared.pays:
        return (
            f"{_UNPAID}: it spared {plural(wait.spared.by_first_patch, 'new bug')}, but kept users "
            f"on {wait.spared.sheds:,} old ones."
        )
    return "Most series here never get a patch, so do not wait for one."
