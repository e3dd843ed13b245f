"""The review's single figures, which the first and second pages share."""

from collections.abc import Sequence

from reportgen.report import words
from reportgen.report.page import Fact
from reportgen.report.words import count
from reportgen.results.review import ReviewResult


def earlier_range(counts: Sequence[int]) -> str:
    """The least and the most of some counts, such as "25 to 32"."""
    return words.between(count(min(counts)), count(max(counts)))


def fixes_fact(review: ReviewResult) -> Fact | None:
    """How many fixes it ships, and since when."""
    if not review.sees_fixes:
        return Fact("Fixes", "–", "the data cannot show which")
    if (
        review.version
        and not (review.follows or review.released)
        and review.open_in_release is None
    ):
        return None  # nothing says which of all fixes are new
    notes = (
        f"since {review.follows}" if review.follows else None,
        f"{review.version} came out on {words.date(review.released)}" if review.released else None,
        f"{count(review.critical_fixes)} critical" if review.critical_fixes else None,
        "a guess from close dates" if review.guessed else None,
    )
    return Fact("Fixes", count(review.fixes), "; ".join(filter(None, notes)))


def commits_fact(review: ReviewResult) -> Fact | None:
    """Its size, against that of earlier releases."""
    if review.commits is None:
        return None
    earlier = [each.commits for each in review.previous if each.commits is not None]
    against = f"{earlier_range(earlier)} in the last {len(earlier)} releases" if earlier[1:] else ""
    return Fact("Commits", count(review.commits), against)


def breaking_fact(review: ReviewResult) -> Fact | None:
    """How many of its commits are marked as breaking, in a project that marks them."""
    if review.breaking is None:
        return None
    return Fact("Breaking", count(len(review.breaking)), "commits that are marked so")


def expected_fact(review: ReviewResult) -> Fact | None:
    """The bugs that its new code should turn out to have."""
    if review.expected_bugs is None or review.expected_range is None:
        return None
    spread = words.between(count(review.expected_range.low), count(review.expected_range.high))
    value = count(review.expected_bugs) if review.expected_bugs >= 1 else "under 1"
    label = "Bugs expected at release" if review.released else "Bugs to expect"
    return Fact(label, value, f"in its new code, over 180 days; 90% range {spread}")
