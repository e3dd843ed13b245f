"""When should a user upgrade? The advice for now, and a plan over the releases to come."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from reportgen.assessments.evidence import FEWEST_TO_FORECAST
from reportgen.assessments.origins.series import OwnBugs
from reportgen.assessments.upgrade import advice
from reportgen.assessments.upgrade.advice import Sides
from reportgen.assessments.upgrade.candidates import (
    MOST_CANDIDATES,
    Candidate,
    Candidates,
    Routes,
    expected_releases,
    from_list,
)
from reportgen.assessments.upgrade.exposure import Exposure, exposure_of
from reportgen.assessments.upgrade.plan import (
    FixedBy,
    Terms,
    fixes_to_date,
    make_plan,
    schedule_of,
    terms_of,
)
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.moves import Adviser
from reportgen.dependencies.known import KnownPackage
from reportgen.errors import Notice
from reportgen.manifest.schema import Manifest
from reportgen.models import upgrade as model
from reportgen.models.forecast.blend import Outlook
from reportgen.models.growth import Fit
from reportgen.releases.catalogue import Release
from reportgen.results.base import Skipped, costs_given
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Recommendation, UpgradeResult
from reportgen.results.versions import Move
from reportgen.sources.history import History

# With no releases to go by, an update may come at any of this many times.
_ANY_TIME = 52
_OLDER_VERSIONS_TRIED = 24


@dataclass(frozen=True)
class Upgrade:
    """The plan, and for an installed version the advice, with its warnings and CSV files."""

    plan: UpgradeResult | Skipped
    advice: Recommendation | None = None
    notices: list[Notice] = field(default_factory=list)
    lists: list[TicketList] = field(default_factory=list)


def assess(
    history: History,
    manifest: Manifest,
    outlook: Outlook | None,
    curve: Fit | None,
    remaining: float | None,
    versions: Versions | Skipped,
    package: KnownPackage | None = None,
    own_bugs: OwnBugs | None = None,
) -> Upgrade:
    """What to do now, and the cheapest plan over the period of use.

    `curve` and `remaining` come from the reliability assessment, and `own_bugs` from a traced
    clone. Advice needs only releases, so it is given even with too little to plan from.
    """
    known = versions if isinstance(versions, Versions) else None
    asked = manifest.upgrade.model_fields_set or manifest.releases.every
    if history.is_test_log and not (asked or known or package):
        reason = "A test log describes no release that users run. To plan anyway, set [upgrade]."
        return Upgrade(Skipped(reason=reason))
    catalogue, installed = history.known_releases, None
    adviser = known.adviser if known else Adviser(catalogue)
    if known or package:
        installed = advice.installed_release(manifest.upgrade.installed, catalogue, package)
    pinned = manifest.reliability
    if not (curve and curve.model.finite and (pinned.parameters or (pinned.model and remaining))):
        curve = None
    listed = known and not manifest.releases.every
    exposure = exposure_of(history, adviser.contents, own_bugs)
    # Where the tickets end before the last releases, their known bugs say nothing of those.
    is_current = listed and len(history.releases) == len(catalogue)
    future = curve or (exposure if is_current else None) or outlook
    plan = _plan(history, manifest, future, remaining, adviser if listed else None, installed)
    if installed is None:
        return Upgrade(plan)
    sides = Sides(history, known, exposure, manifest.show_titles) if known else None
    said = advice.recommend(adviser, installed, plan, sides)
    if isinstance(plan, UpgradeResult):
        plan = plan.model_copy(update={"choices": said.choices})
    lists = advice.differences(adviser, installed, known.names if known else None)
    return Upgrade(plan, said, advice.notices(installed, catalogue), lists)


def _plan(
    history: History,
    manifest: Manifest,
    future: Fit | Exposure | Outlook | None,
    remaining: float | None,
    adviser: Adviser | None,
    installed: Release | None,
) -> UpgradeResult | Skipped:
    """The `future` is a pinned curve, a clone's traced bugs, or a forecast of reports."""
    now = _now(history, manifest, adviser)
    terms = terms_of(history, manifest.upgrade, now)
    if isinstance(terms, Skipped):
        return terms
    basis: Literal["releases", "every", "cadence"] = "releases"
    if adviser:
        offers = from_list(adviser, installed, terms.start, terms.end, now)
    else:
        basis = "every" if manifest.releases.every else "cadence"
        offers = _unlisted(history, manifest, terms)
    last_built = (offers.installed, *offers.later)[-1].built
    fixes, exposure, found = None, None, dict[str, object]()
    if future is None:
        return Skipped(
            reason=f"A plan needs a forecast, from at least {FEWEST_TO_FORECAST} reports. "
            "Supply a longer history, or pin a curve under [reliability]."
        )
    if isinstance(future, Fit):
        fixed_by, remaining = _on_curve(future), float(future.remaining(max(last_built, 0)))
    elif isinstance(future, Exposure):
        fixed_by, exposure, found["source"] = future.shed_by, future, "origins"
        remaining = None
    else:
        fixes = fixes_to_date(history, future)
        fixed_by = fixes.by
        if remaining is not None:
            since = np.diff(fixes.by(np.array([history.openings_span, last_built])))
            remaining = max(remaining - float(since[0]), 0.0)
    if adviser:
        routes = Routes(adviser, terms.end, fixes.fix_times if fixes else None, exposure)
        if not isinstance(future, Fit):
            offers = routes.counted(offers)
            if installed is None:
                found["update_now_from"] = _update_now_from(routes, terms, fixed_by, now)
        if installed and math.isclose(terms.start, now):
            offers, found["advice"] = _best_route(offers, routes, installed, terms, fixed_by)
        offers = replace(offers, notes=_caveats(history, adviser, installed, offers))
    plan = make_plan(history, terms, basis, offers, fixed_by, fixes, remaining)
    return plan.model_copy(update=found)


def _now(history: History, manifest: Manifest, adviser: Adviser | None) -> float:
    """The end of the last day that releases are known for, unless the period of use ends first."""
    if adviser is None or history.as_of is None or adviser.catalogue.as_of <= history.as_of:
        return history.span
    later, until = adviser.catalogue.now, manifest.upgrade.until
    if until is not None and not isinstance(until, float | int):
        until = history.timeline.time_of(until)
    return later if until is None or until > later else history.span


def _best_route(
    offers: Candidates, routes: Routes, installed: Release, terms: Terms, fixed_by: FixedBy
) -> tuple[Candidates, Move]:
    """The user's costs choose the first step. Assumed ones only follow the project's record."""
    adviser = routes.adviser
    move, options = adviser.recommend(installed), adviser.options(installed)
    safer, own_costs = adviser.safer(installed), costs_given(terms.settings)
    by_name: dict[str | None, Release] = {each.name: each for each in options}
    firsts: list[Release | None]
    if not own_costs:
        firsts = [by_name.get(move.to)]
    elif safer:
        firsts = [each for each in reversed(options) if each in safer]
    else:
        firsts = [*reversed(options), None]
    found = routes.starting_with(firsts, offers, installed)
    if not own_costs and move.to:
        found = [replace(r, later=[replace(r.later[0], advised=True), *r.later[1:]]) for r in found]

    def outcome(route: Candidates) -> tuple[float, str | None]:
        """Its cost against never updating, and the release that it installs now."""
        schedule = schedule_of(route, terms.end, fixed_by)
        plan = model.best_plan(schedule, terms.costs)
        extra = round(plan.cost - model.cost_of(schedule, terms.costs, ()), 6)
        at_once = plan.first == 1 and route.later[0].offered == terms.start
        return extra, route.later[0].name if at_once else None

    best = min(found, key=lambda route: outcome(route)[0])
    if own_costs and options:
        target = by_name.get(outcome(best)[1])
        move = adviser.move_to("security" if safer else "costs", target, installed)
    return best, move


def _on_curve(curve: Fit) -> FixedBy:
    return lambda times: curve.mean(np.maximum(times, 0))


def _unlisted(history: History, manifest: Manifest, terms: Terms) -> Candidates:
    """The offers where there is no release list: at the manifest's interval, or at any time."""
    notes = []
    if manifest.releases.path:
        notes.append(
            "The release list is not used: it has no final release dated within the report's time."
            if history.as_of
            else "The release list is not used: the data has no dates. Set faults.start and unit."
        )
    if installed := manifest.upgrade.installed:
        notes.append(f"The installed {installed} is not in the plan, for want of a release list.")
    every, start, end = manifest.releases.every, terms.start, terms.end
    gap = every or (end - start) / _ANY_TIME
    step = gap * math.ceil((end - start) / gap / MOST_CANDIDATES)
    if step > gap:
        notes.append(f"The plan considers only one release in every {step / gap:,.0f}.")
    later = expected_releases(start + step, step, end)
    return Candidates(Candidate(start, start), later, every, notes)


def _caveats(
    history: History, adviser: Adviser, installed: Release | None, offers: Candidates
) -> list[str]:
    """What the plan cannot count, around the offers' own notes."""
    catalogue, contents = adviser.catalogue, adviser.contents

    def hides_backports(name: str | None) -> bool:
        release = catalogue.named(name or "")
        at = catalogue.find(release.version) if release else None
        if at is None or at in catalogue.on_main_line:
            return False
        return contents is None or not contents.sees_backports

    notes = []
    if hides_backports(name := offers.installed.name):
        notes.append(
            f"{name} is a maintenance release. It is taken to lack every fix made since its series "
            "was the newest, although some will have been backported."
        )
    if installed and (caveat := advice.unlisted(installed, catalogue)):
        notes.append(caveat)
    notes += offers.notes
    if contents and installed and hides_backports(to := adviser.recommend(installed).to):
        notes.append(f"The fixes backported to {to} cannot be counted from close dates.")
    if history.as_of and max(catalogue.dates) > history.as_of:
        notes.append(
            f"The data ends on {history.as_of}, so the fixes in later releases are forecast."
        )
    return notes


def _update_now_from(routes: Routes, terms: Terms, fixed_by: FixedBy, now: float) -> str | None:
    """The newest main-line release from which the plan updates at once."""
    catalogue = routes.adviser.catalogue
    out = [at for at in catalogue.main_line if catalogue.times[at] <= terms.start]
    for at in reversed(out[-_OLDER_VERSIONS_TRIED - 1 : -1]):
        offers = from_list(routes.adviser, catalogue.releases[at], terms.start, terms.end, now)
        schedule = schedule_of(routes.counted(offers), terms.end, fixed_by)
        if model.best_plan(schedule, terms.costs).first == 1:
            return catalogue.names[at]
    return None
