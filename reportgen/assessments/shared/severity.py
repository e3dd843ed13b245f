"""The order of severities, most severe first."""

import re

_LADDER = (
    "blocker blocking block showstopper immediate catastrophic fatal highest",
    "critical crash urgent",
    "major high serious important",
    "normal medium moderate average",
    "minor low",
    "trivial lowest cosmetic tweak text",
)
_RANKS = {word: rank for rank, words in enumerate(_LADDER) for word in words.split()}


def severity_rank(name: str) -> float:
    """Lower is more severe. A number counts as in P0 to P4; what is not known comes last."""
    words = re.findall(r"[a-z]+", name.lower())
    if known := [_RANKS[word] for word in words if word in _RANKS]:
        return min(known)
    number = re.search(r"[0-9]", name)
    return int(number[0]) if number else 10.0
