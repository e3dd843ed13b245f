"""The index: each project in one row, and the upgrades recommended across them."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from reportgen.report import words
from reportgen.report.charts.scales import date_ticks
from reportgen.report.first_page import portability_panel
from reportgen.report.project_page import clock_of, shown_name
from reportgen.report.sections import fixes, origins, review_answer, since, upgrade_advice
from reportgen.results.base import Skipped
from reportgen.results.origins import OriginsResult
from reportgen.results.portfolio import Card, CardReview, Portfolio
from reportgen.results.report import Report
from reportgen.results.review import Decided
from reportgen.results.verdict import WORST_FIRST, Verdict
from reportgen.timeline import YEAR_DAYS, Timeline

_TRENDS = {"good": "Falling", "bad": "Rising", "neutral": "No clear change", "unknown": "Not known"}
_FIX_TRENDS = {"faster": "faster", "slower": "slower", "stable": "no clear change"}
_TIMELINE_ROWS = 40


def card_of(report: Report, slug: str) -> Card:
    """A project's row in the index."""
    clock = clock_of(report)
    growth, coming = report.reliability, report.forecast
    fixing, plan = report.fix_time, report.upgrade
    forecast, fix_time, expected, median = "–", "–", None, None
    rates, upgrades = [], []
    if not isinstance(growth, Skipped):
        rates = [float(f"{p.rate:.3g}") for p in growth.periods]
    if not isinstance(coming, Skipped):
        expected, length = coming.expected, clock.duration(coming.horizon)
        spread = f"{words.estimate(coming.low)}–{words.estimate(coming.high)}"
        if report.signal("reports") != "unknown":
            forecast = f"{words.estimate(expected)} ({spread}) in {length}"
    if not isinstance(fixing, Skipped):
        median = fixing.headline.median_days
        fix_time = words.days(median, "Over half still open")
        if report.signal("fixes") != "unknown":
            fix_time += f", {_FIX_TRENDS[fixing.direction]}"
    if not isinstance(plan, Skipped):
        upgrades = [step.at.date for step in plan.taken if step.at.date]
    port = None if report.too_little_data else portability_panel(report, clock)
    if (lead := origins.lead(report)) and isinstance(clone := report.origins, OriginsResult):
        port = fixes.platforms_panel(report, clock)
        if clone.latest:
            ahead, expected = clone.latest.to_come, clone.latest.to_come.expected
            forecast = f"{words.estimate(expected)} ({ahead.low:,}–{ahead.high:,}) in 180 days"
            forecast += f", from {clone.latest.series}"
        if clone.waits and clone.waits.median_days is not None:
            fix_time = f"{words.days(clone.waits.median_days)} from fix to release"
    return Card(
        slug=slug,
        name=shown_name(report),
        simulated=report.simulated,
        as_of=report.as_of,
        verdict=report.verdict,
        faults=report.data.faults,
        trend=_TRENDS[report.signal("reports")],
        rates=rates,
        forecast=forecast,
        expected=expected,
        fix_time=fix_time,
        recent_median_days=median,
        action=upgrade_advice.action(report, clock),
        upgrades=upgrades,
        gates=report.gates,
        warnings=report.warnings,
        portability=port.answer.headline if port else "–",
        review=_review(report, clock),
        changes=since.changes(report),
        known=words.capital(f"{lead[0]}: {lead[1]}") if lead else None,
    )


def _review(report: Report, clock: words.Clock) -> CardReview | None:
    if (panel := review_answer.panel(report, clock)) is None:
        return None
    return CardReview(
        **report.review.model_dump(include=set(Decided.model_fields)),
        version=None if isinstance(report.review, Skipped) else report.review.version,
        headline=panel.answer.headline,
        text=panel.answer.text,
        tickets=list(panel.tickets),
    )


def sparkline(rates: list[float]) -> str:
    """The points of a polyline in a box of 96 by 24."""
    top, steps = max(rates) or 1, max(len(rates) - 1, 1)
    return " ".join(
        f"{1 + 94 * i / steps:.1f},{23 - 22 * rate / top:.1f}" for i, rate in enumerate(rates)
    )


@dataclass(frozen=True)
class UpgradeTimeline:
    """Each project's planned updates, placed by percentage of the width."""

    relative: bool  # each project is placed from its own date, as the dates are far apart
    ticks: list[tuple[float, str]]
    rows: list[tuple[Card, list[tuple[float, dt.date]]]]
    left_out: int


@dataclass(frozen=True)
class PortfolioPage:
    """The index's contents."""

    portfolio: Portfolio
    counts: list[tuple[Verdict, int]]
    timeline: UpgradeTimeline | None

    @property
    def has_own_projects(self) -> bool:
        """Whether some project is no package of a lock file. The index then opens on projects."""
        return any(card.slug not in self._packages for card in self.portfolio.projects)

    @property
    def in_order(self) -> list[Card]:
        """The projects, and then the packages, each worst first."""
        return sorted(self.portfolio.projects, key=lambda card: card.slug in self._packages)

    @cached_property
    def changed(self) -> list[Card]:
        """Those with a baseline: projects before packages, a new verdict or decision first."""
        known = [card for card in self.portfolio.projects if card.changes]
        return sorted(
            known, key=lambda c: (c.slug in self._packages, not (c.changes and c.changes.moved))
        )

    @cached_property
    def _packages(self) -> set[str | None]:
        return {row.slug for row in self.portfolio.dependencies}


def portfolio_page(portfolio: Portfolio) -> PortfolioPage:
    """Lay out the index."""
    counts = Counter(card.verdict for card in portfolio.projects if not card.known)
    return PortfolioPage(
        portfolio,
        [(verdict, counts[verdict]) for verdict in WORST_FIRST if counts[verdict]],
        _timeline(portfolio.projects),
    )


def _timeline(cards: list[Card]) -> UpgradeTimeline | None:
    starts = {c.slug: min(c.as_of, c.upgrades[0]) for c in cards if c.upgrades and c.as_of}
    if not starts:
        return None
    first = min(starts.values())
    relative = (max(starts.values()) - first).days > YEAR_DAYS

    def offset(card: Card, day: dt.date) -> int:
        return (day - (starts[card.slug] if relative else first)).days

    planned = [card for card in cards if card.slug in starts]
    shown = sorted(planned, key=lambda card: offset(card, card.upgrades[0]))[:_TIMELINE_ROWS]
    length = max(YEAR_DAYS, *(offset(card, card.upgrades[-1]) for card in shown))
    if relative:
        step = 3 * round(length / YEAR_DAYS)
        months = range(0, int(length / YEAR_DAYS * 12), step)
        ticks = {month * YEAR_DAYS / 12: f"+{month} mo" if month else "now" for month in months}
    else:
        ticks = date_ticks(Timeline("day", first), 0, length * 0.85)

    def place(days: float) -> float:
        return round(100 * days / length, 1)

    labels = [(place(time), label) for time, label in ticks.items()]
    rows = [(card, [(place(offset(card, day)), day) for day in card.upgrades]) for card in shown]
    return UpgradeTimeline(relative, labels, rows, len(planned) - len(shown))
