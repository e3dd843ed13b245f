"""Release gates. One that cannot be evaluated is `unknown`, which never counts as a pass."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal

from reportgen.assessments.evidence import Evidence
from reportgen.assessments.shared.triage import Triage
from reportgen.assessments.verdict import hides_faults, hides_open_faults
from reportgen.dependencies.vulnerabilities import KnownVulnerability
from reportgen.manifest.schema import Gates
from reportgen.releases.risk import FLOORS, MALICIOUS, most_severe_first, risk_of
from reportgen.results.base import Skipped
from reportgen.results.dependencies import PackageResult
from reportgen.results.gates import GateResult
from reportgen.results.review import ReviewResult
from reportgen.wording import one_line, plural, some

Outcome = Literal["passed", "failed", "unknown"]
_DOUBT = "The data may lack bugs (see the warnings); if not, set complete_export = true."
_MORE_OPEN = "More may be open than the data shows: see the warnings."
_SELDOM_MARKED = "Too few bugs are marked as one; name your label in faults.regression_labels."


def evaluate(
    gates: Gates, evidence: Evidence, review: ReviewResult | Skipped, today: dt.date | None
) -> list[GateResult]:
    """The outcome of each gate that is set.

    `today` is the day of the review, which only the gate on the data's age needs.
    """
    results = [_no_decay(evidence)] if gates.no_decay else []
    if gates.max_forecast_faults is not None:
        results.append(_forecast(evidence, gates.max_forecast_faults))
    if gates.max_median_fix_days is not None:
        results.append(_median_fix(evidence, gates.max_median_fix_days))
    on_open = []
    if gates.max_open_critical is not None:
        on_open.append(_open_critical(evidence, gates.max_open_critical))
    if gates.max_open_in_release is not None:
        on_open.append(_open_in_release(review, gates.max_open_in_release))
    if gates.max_open_regressions is not None:
        on_open.append(_open_regressions(evidence, gates.max_open_regressions))
    if hides_open_faults(evidence.notices):
        on_open = [_doubted(result, _MORE_OPEN) for result in on_open]
    results += on_open
    if hides_faults(evidence.notices):
        results = [_doubted(result) for result in results]
    if gates.max_data_age_days is not None:
        results.append(_data_age(evidence.data.until, gates.max_data_age_days, today))
    return results


def _doubted(result: GateResult, why: str = _DOUBT) -> GateResult:
    if result.outcome != "passed":
        return result
    return result.model_copy(update={"outcome": "unknown", "text": f"{result.text} {why}"})


def _no_decay(evidence: Evidence) -> GateResult:
    outcome: Outcome
    signal = next(reason.signal for reason in evidence.reasons if reason.topic == "reports")
    if signal == "unknown":
        outcome, text = "unknown", "the data cannot show whether reports are rising"
    elif signal == "bad":
        outcome, text = "failed", "reports are rising"
    else:
        outcome, text = "passed", "no significant rise in reports"
    value = None if signal == "unknown" else evidence.recent.corrected
    text = f"No reliability decay: {text}."
    return GateResult(key="no_decay", outcome=outcome, value=value, limit=None, text=text)


def _forecast(evidence: Evidence, limit: float) -> GateResult:
    key, title = "max_forecast_faults", f"{evidence.data.noun.capitalize()}s forecast"
    if isinstance(evidence.forecast, Skipped):
        return _unknown(key, title, limit, evidence.forecast.reason)
    return _ceiling(key, title, evidence.forecast.expected, limit, whole_from=3)


def _median_fix(evidence: Evidence, limit: float) -> GateResult:
    key, title = "max_median_fix_days", "Median days to fix"
    if isinstance(evidence.fix_time, Skipped):
        return _unknown(key, title, limit, evidence.fix_time.reason)
    result = evidence.fix_time
    if result.headline.median_days is not None:
        gate = _ceiling(key, title, result.headline.median_days, limit)
        if result.left_out > evidence.data.faults / 2:
            return _doubted(
                gate, f"It leaves out {result.left_out:,} bugs with no usable close date."
            )
        unswept = result.swept.median_days
        if unswept is None or unswept > limit:
            return _doubted(gate, _only_swept(result.swept.faults, "bug"))
        return gate
    overall = result.headline is result.overall
    if any(p.days >= limit and (overall or p.recent is not None) for p in result.resolved_curve):
        text = f"{title}: over half are still open past the limit of {limit:,.10g}."
        return GateResult(key=key, outcome="failed", value=None, limit=limit, text=text)
    return _unknown(key, title, limit, "Fewer than half of the bugs have been fixed.")


def _open_critical(evidence: Evidence, limit: int) -> GateResult:
    key, title = "max_open_critical", "Open critical bugs"
    if evidence.tickets is None or evidence.data.open_critical is None:
        why = (
            "It needs a status or close date, and severities; name your critical ones in "
            "faults.critical."
        )
        return _unknown(key, title, limit, why)
    gate = _ceiling(key, title, evidence.data.open_critical, limit)
    swept = 0 if isinstance(evidence.fix_time, Skipped) else evidence.fix_time.swept.critical
    if evidence.data.open_critical + swept > limit:
        gate = _doubted(gate, _only_swept(swept, "critical bug"))
    triage = Triage.of(evidence.tickets)
    if not triage.untriaged:
        return gate
    untriaged = f"Untriaged, with no severity: {triage.untriaged:,} of {triage.open:,} open"
    if gate.outcome == "passed" and triage.may_hide_over(limit - evidence.data.open_critical):
        record = f"{triage.critical:,} of {plural(triage.triaged, 'triaged bug')}"
        return _doubted(gate, f"{untriaged}, which may hide more. Critical so far: {record}.")
    return gate.model_copy(update={"text": f"{gate.text} {untriaged}."})


def _open_in_release(review: ReviewResult | Skipped, limit: int) -> GateResult:
    key, title = "max_open_in_release", "Open bugs aimed at the release"
    if isinstance(review, Skipped):
        return _unknown(key, title, limit, review.reason)
    if review.open_in_release is None:
        return _unknown(key, title, limit, "It needs fix versions or milestones that are in use.")
    title = f"Open bugs aimed at {review.version or 'coming releases'}"
    return _ceiling(key, title, review.open_in_release, limit)


def _open_regressions(evidence: Evidence, limit: int) -> GateResult:
    key, title = "max_open_regressions", "Open regressions"
    if evidence.tickets is None or evidence.data.open_regressions is None:
        no_status = evidence.data.open is None
        why = "It needs tickets with a status or close date." if no_status else _SELDOM_MARKED
        return _unknown(key, title, limit, why)
    gate = _ceiling(key, title, evidence.data.open_regressions, limit)
    return gate if evidence.tickets.knows_regressions else _doubted(gate, _SELDOM_MARKED)


def _only_swept(faults: int, noun: str) -> str:
    return f"It is met only by closing {plural(faults, noun)} unfixed, as stale or in bulk."


def _data_age(until: dt.date | None, limit: float, today: dt.date | None) -> GateResult:
    key, title = "max_data_age_days", "Age of the data in days"
    if until is None or today is None:
        return _unknown(key, title, limit, "The data has no dates. Set faults.start and unit.")
    age = (today - until).days
    if age < -1:  # a day's grace for time zones
        why = f"The data runs to {until}, after {today}. Look for a mistyped date."
        return _unknown(key, title, limit, why)
    text = f"On {today} the data is {plural(max(age, 0), 'day')} old (limit {limit:,.10g})."
    return _ceiling(key, title, max(age, 0), limit).model_copy(update={"text": text})


def vulnerabilities_gate(
    gates: Gates, found: Sequence[KnownVulnerability], doubt: str | None, today: dt.date | None
) -> GateResult:
    """The gate on those `found` in a version. With any `doubt` that they are all, it cannot pass.

    No limit allows malware: only accepting its advisory does.
    """
    key, title = "max_vulnerabilities", "Known vulnerabilities"
    limit, counted, notes = gates.max_vulnerabilities or 0, [], []
    if gates.min_severity != "low":
        title += f" of {gates.min_severity} severity or above"
    for each in found:
        rating, names = each.rating, {name.upper() for name in each.names}
        if rating.severity and FLOORS[rating.severity] < FLOORS[gates.min_severity]:
            continue
        entries = (entry for entry in gates.accepted_advisories if entry.id.upper() in names)
        entry = max(entries, key=lambda entry: entry.until, default=None)
        if entry and today and today <= entry.until:
            reason = one_line(entry.reason).rstrip(".")
            notes.append(f"{rating.id} is accepted until {entry.until}: {reason}.")
            continue
        counted.append(rating)
        if entry:
            notes.append(f"The acceptance of {rating.id} ended on {entry.until}.")
    gate = _ceiling(key, title, len(counted), limit)
    outcome, texts = gate.outcome, [gate.text]
    if risk_of(counted) == MALICIOUS:
        outcome, texts = "failed", [gate.text, "It is malicious, which no limit allows."]
    elif doubt and outcome == "passed":
        return _unknown(key, title, limit, doubt)
    if counted:
        texts.append(f"Counted: {some((each.id for each in most_severe_first(counted)), 5)}.")
    return gate.model_copy(update={"outcome": outcome, "text": " ".join([*texts, *notes])})


def without_tickets(
    gates: Gates, why: str, fetched: dt.date | None, today: dt.date | None
) -> list[GateResult]:
    """The gates, but for vulnerabilities, with no fault data. The rest dates from `fetched`."""
    return [
        _data_age(fetched, gates.max_data_age_days or 0, today)
        if key == "max_data_age_days" and fetched
        else GateResult(key=key, outcome="unknown", value=None, limit=None, text=why)
        for key in gates.in_force
        if key != "max_vulnerabilities"
    ]


def allowing_for_look_ups(
    results: list[GateResult], package: PackageResult, today: dt.date | None
) -> list[GateResult]:
    """A package's gates. Its data is as old as its oldest source, and stale tickets pass none."""

    def allowing(gate: GateResult) -> GateResult:
        if gate.key != "max_data_age_days":
            stale = "tickets" in package.stale
            return _doubted(gate, "The last fetch of the tickets failed.") if stale else gate
        if gate.value is None or gate.limit is None:
            return gate
        if package.fetched and today and (today - package.fetched).days > gate.value:
            gate = _data_age(package.fetched, gate.limit, today)
        dated = package.releases_fetched and package.advisories_fetched
        return gate if dated else _doubted(gate, "The age of a look-up is not known.")

    return list(map(allowing, results))


def _ceiling(
    key: str, title: str, value: float, limit: float, whole_from: float = 10
) -> GateResult:
    # Rounded as the page is, unless a value just past the limit would then print as the limit.
    digits = next(
        (n for n in range(value < whole_from, 7) if (round(value, n) > limit) == (value > limit)), 9
    )
    text = f"{title}: {round(value, digits):,.10g} (limit {limit:,.10g})."
    outcome: Outcome = "passed" if value <= limit else "failed"
    return GateResult(key=key, outcome=outcome, value=value, limit=limit, text=text)


def _unknown(key: str, title: str, limit: float, why: str) -> GateResult:
    text = f"{title}: not known (limit {limit:,.10g}). {why}"
    return GateResult(key=key, outcome="unknown", value=None, limit=limit, text=text)
