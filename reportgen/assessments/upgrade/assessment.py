"""When should a user upgrade? A plan over the releases to come, and how firm it is."""

import difflib
import math
from dataclasses import replace
from typing import Literal

import numpy as np

from reportgen.assessments.shared.releases import listed_releases, main_line
from reportgen.assessments.shared.series import failure_data
from reportgen.assessments.upgrade.candidates import (
    Candidates,
    at_intervals,
    from_list,
    installed_release,
)
from reportgen.assessments.upgrade.choices import choices, differences
from reportgen.assessments.upgrade.fixes_to_date import FixesToDate, fixes_to_date
from reportgen.assessments.upgrade.plan import FixedBy, make_plan, schedule_of
from reportgen.assessments.upgrade.routes import counted, routes
from reportgen.assessments.upgrade.terms import Terms, terms_of
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.moves import Adviser
from reportgen.errors import Notice
from reportgen.manifest.schema import Manifest
from reportgen.models import upgrade as model
from reportgen.models.forecast.outlook import Outlook
from reportgen.models.growth import Fit
from reportgen.results.base import Skipped
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import UpgradeResult
from reportgen.results.versions import Move
from reportgen.sources.history import History
from reportgen.wording import one_line

# With no releases to go by, an update may come at any of this many times.
_ANY_TIME = 52
_OLDER_VERSIONS_TRIED = 24
_FEWEST_FAULTS = 5


def assess(
    history: History,
    manifest: Manifest,
    outlook: Outlook | None,
    curve: Fit | None,
    remaining: float | None,
    versions: Versions | Skipped,
) -> tuple[UpgradeResult | Skipped, list[TicketList]]:
    """The cheapest upgrade plan over the period of use, and the fixes that its choices differ in.

    `curve` and `remaining` come from the reliability assessment.
    """
    terms = terms_of(history, manifest.upgrade)
    if isinstance(terms, Skipped):
        return terms, []
    basis, offers = _offers(history, manifest, terms)
    last_built = (offers.installed, *offers.later)[-1].built
    pinned = manifest.reliability
    if curve and curve.model.finite and (pinned.parameters or (pinned.model and remaining)):
        left = float(curve.remaining(max(last_built, 0)))
        return make_plan(history, terms, basis, offers, _on_curve(curve), None, left), []
    if outlook is None or failure_data(history).total < _FEWEST_FAULTS:
        reason = (
            f"A plan needs at least {_FEWEST_FAULTS} reports to forecast from. "
            "Supply a longer history, or pin a curve under [reliability]."
        )
        return Skipped(reason=reason), []
    fixes = fixes_to_date(history, outlook)
    if remaining is not None:
        since = np.diff(fixes.by(np.array([history.openings_span, last_built])))
        remaining = max(remaining - float(since[0]), 0.0)

    def plan(route: Candidates) -> UpgradeResult:
        return make_plan(history, terms, basis, route, fixes.by, fixes, remaining)

    if isinstance(versions, Skipped):
        return plan(offers), []
    adviser, listed = versions.adviser, listed_releases(history)
    current = installed_release(listed, terms.installed, listed)[0]
    at = adviser.lines.at_or_below(current.version)
    offers = counted(offers, adviser, at)
    running = versions.result.releases[at]
    if not running.main_line and not versions.result.sees_fixes_of(running):
        note = (
            f"{running.version} is a maintenance release. It is taken to lack every fix made since "
            "its series was the newest, although some will have been backported."
        )
        offers = replace(offers, notes=[note, *offers.notes])
    if terms.installed is None:
        oldest_fit = _update_now_from(history, terms, fixes, adviser)
        return plan(offers).model_copy(update={"update_now_from": oldest_fit}), []

    move, options = adviser.advise(current.version)
    if (
        move.to
        and adviser.ledger
        and not versions.result.sees_fixes_of(versions.result.named(move.to))
    ):
        note = f"The fixes backported to {move.to} cannot be counted from close dates."
        offers = replace(offers, notes=[*offers.notes, note])
    update: dict[str, object] = {"choices": choices(versions, current.version, options)}
    if math.isclose(terms.start, history.span):
        offers, update["advice"] = _best_route(offers, adviser, at, move, options, terms, fixes)
    return plan(offers).model_copy(update=update), differences(versions, at, options)


def _best_route(
    offers: Candidates,
    adviser: Adviser,
    at: int,
    move: Move,
    options: list[int],
    terms: Terms,
    fixes: FixesToDate,
) -> tuple[Candidates, Move]:
    """The user's costs choose the first step. Assumed ones only follow the project's record."""
    lines = adviser.lines
    firsts: list[int | None]
    if not terms.costs_given:
        firsts = [next((each for each in options if lines.releases[each].name == move.to), None)]
    elif move.reason == "security":
        firsts = [each for each in reversed(options) if each in adviser.safe(at)] or [options[-1]]
    else:
        firsts = [*reversed(options), None]
    found = routes(offers, adviser, at, firsts, terms.end, fixes.fix_times)
    if not terms.costs_given and move.to:
        found = [replace(r, later=[replace(r.later[0], advised=True), *r.later[1:]]) for r in found]

    def outcome(route: Candidates) -> tuple[float, str | None]:
        """Its cost against never updating, and the release that it installs now."""
        schedule = schedule_of(route, terms.end, fixes.by)
        plan = model.best_plan(schedule, terms.costs)
        extra = round(plan.cost - model.cost_of(schedule, terms.costs, ()), 6)
        return extra, route.later[0].name if plan.first == 1 else None

    best = min(found, key=lambda route: outcome(route)[0])
    if terms.costs_given and options:
        move = Move(
            reason="security" if move.reason == "security" else "costs", to=outcome(best)[1]
        )
    return best, move


def _on_curve(curve: Fit) -> FixedBy:
    return lambda times: curve.mean(np.maximum(times, 0))


def _offers(
    history: History, manifest: Manifest, terms: Terms
) -> tuple[Literal["releases", "every", "cadence"], Candidates]:
    listed = listed_releases(history)
    installed = manifest.upgrade.installed
    if listed:
        return "releases", from_list(listed, installed, terms.start, terms.end, history.span)
    notes = []
    if manifest.releases.path:
        notes.append(
            "The release list is not used: it has no final release dated within the report's time."
            if history.as_of
            else "The release list is not used: the data has no dates. Set faults.start and unit."
        )
    if installed:
        notes.append(f"The installed {installed} is not used, for want of a release list.")
    every = manifest.releases.every
    gap = every or (terms.end - terms.start) / _ANY_TIME
    offers = at_intervals(gap, terms.start, terms.end)
    offers = replace(offers, gap=every, notes=[*notes, *offers.notes])
    return "every" if every else "cadence", offers


def _update_now_from(
    history: History, terms: Terms, fixes: FixesToDate, adviser: Adviser
) -> str | None:
    listed = listed_releases(history)
    out = [release for release in main_line(listed) if release.time <= terms.start]
    for release in reversed(out[-_OLDER_VERSIONS_TRIED - 1 : -1]):
        offers = from_list(listed, release.name, terms.start, terms.end, history.span)
        offers = counted(offers, adviser, adviser.lines.at_or_below(release.version))
        if model.best_plan(schedule_of(offers, terms.end, fixes.by), terms.costs).first == 1:
            return release.name
    return None


def notices(history: History, installed: str | None) -> list[Notice]:
    """A warning if the installed version is not in the release list, as after a typo."""
    listed = listed_releases(history)
    if not (installed and listed) or not (
        caveats := installed_release(listed, installed, listed)[1]
    ):
        return []
    meant = _likeliest(installed, [release.name for release in listed])
    hint = f" Did you mean {meant}?" if meant else ""
    return [Notice("unknown-installed", one_line(caveats[0] + hint, 400))]


def _likeliest(typed: str, names: list[str]) -> str | None:
    """The one closest name. Versions look alike, so a tie says nothing about a typo."""
    near = difflib.get_close_matches(typed, names, n=2)
    scores = {difflib.SequenceMatcher(None, name, typed).ratio() for name in near}
    return near[0] if near and len(scores) == len(near) else None
