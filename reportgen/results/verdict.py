"""The verdict on a project, and the reasons for it."""

from typing import Literal, get_args

from reportgen.results.base import Result

Verdict = Literal["worsening", "watch", "not-enough-evidence", "steady", "improving"]
Topic = Literal["reports", "fixes", "data"]
Signal = Literal["good", "neutral", "bad", "unknown"]
Trust = Literal["all", "rises", "none"]
"""The findings on a part of the project that stand, given the warnings about the data."""
WORST_FIRST: tuple[Verdict, ...] = get_args(Verdict)


def verdict_label(verdict: Verdict) -> str:
    """A verdict as readers see it, such as "Not enough evidence"."""
    return verdict.replace("-", " ").capitalize()


class Reason(Result):
    """One signal behind the verdict."""

    topic: Topic
    signal: Signal
    text: str
