"""The questions that need fault data, and what stands in for their answers with a clone alone."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ParamSpec, TypeVar

from reportgen.assessments import (
    components,
    covariates,
    gates,
    platforms,
    portability,
    release_timing,
    reliability,
)
from reportgen.assessments.evidence import gather_evidence, summary
from reportgen.assessments.reliability.trend import recent_trend
from reportgen.assessments.shared.series import failure_data
from reportgen.errors import Notice
from reportgen.manifest.schema import Manifest
from reportgen.models.forecast.blend import Outlook
from reportgen.models.growth import Fit
from reportgen.results.base import NOT_NEEDED, Skipped
from reportgen.results.components import ComponentsResult
from reportgen.results.gates import GateResult
from reportgen.results.release_timing import Advice, ReleaseTimingResult, own_advice
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.review import NoReview, ReviewResult
from reportgen.results.verdict import Reason, Verdict
from reportgen.sources.history import History

_P = ParamSpec("_P")
_T = TypeVar("_T")
Curves = Callable[[], tuple[ReliabilityResult | Skipped, Fit | None]]
NEEDS_TRACKER = Skipped(reason="It needs bug reports. Run reportgen init on the clone to add them.")
_NO_TRACKER = "A clone shows fixes, but not when bugs were reported, or which are open."
_NEED_REPORTS = (
    *("covariates", "forecast", "fix_time", "portability", "platforms"),
    *("components", "release_timing"),
)


@dataclass(frozen=True)
class Findings:
    """What the fault data shows, for the report and for the questions about releases."""

    verdict: Verdict
    fields: dict[str, Any]  # of `Report`, other than `reliability`
    notices: Sequence[Notice]
    curves: Curves  # waits for the slowest assessment, which another process may be making
    gates: Callable[[ReviewResult | NoReview], list[GateResult]]
    outlook: Outlook | None = None
    timing: Advice | None = None  # on releasing, if it rests on the manifest's own efforts


def assess(
    history: History,
    manifest: Manifest,
    inherited: list[Notice],
    today: dt.date | None,
    brief: bool,
    start: Callable[[Curves], Curves],
) -> Findings:
    """The findings on tickets, counts or intervals. `brief` and `start` are as for the report."""

    def unless_brief(assess: Callable[_P, _T], *args: _P.args, **more: _P.kwargs) -> _T | Skipped:
        return NOT_NEEDED if brief else assess(*args, **more)

    fitted = None if brief else start(_growth_curves(history, manifest))
    evidence = gather_evidence(history, manifest, inherited=inherited, brief=brief)
    parts = unless_brief(components.assess, history, manifest.components, evidence.trust)
    timing: ReleaseTimingResult | Skipped = NOT_NEEDED
    if not brief or manifest.release_timing.model_fields_set:  # efforts bear on the decision
        influence = parts.influence if isinstance(parts, ComponentsResult) else None
        timing = release_timing.assess(
            history, manifest.release_timing, evidence.outlook, influence
        )
    advice = own_advice(timing, evidence.reasons)
    effort = evidence.effort_model, evidence.effort

    def curves() -> tuple[ReliabilityResult | Skipped, Fit | None]:
        growth, curve = fitted() if fitted else (NOT_NEEDED, None)
        return covariates.allowing_for_effort(growth, evidence.effort), curve

    fields = {
        "verdict_reasons": evidence.reasons,
        "data": evidence.data,
        "covariates": unless_brief(covariates.assess, history, manifest, *effort, advice),
        "forecast": evidence.forecast,
        "fix_time": evidence.fix_time,
        "portability": unless_brief(
            portability.assess, history, manifest.portability, evidence.trust
        ),
        "platforms": unless_brief(platforms.assess, history, evidence.trust),
        "components": parts,
        "release_timing": timing,
    }
    outcomes = partial(gates.evaluate, manifest.gates, evidence, today=today)
    return Findings(
        evidence.verdict, fields, evidence.notices, curves, outcomes, evidence.outlook, advice
    )


def of_clone(history: History, manifest: Manifest, today: dt.date | None) -> Findings:
    """No verdict and no passed gate, since commits do not show what was reported or is open."""
    reasons = [
        Reason(topic="reports", signal="unknown", text=_NO_TRACKER),
        Reason(topic="fixes", signal="unknown", text="Fix times are not known."),
    ]
    why = f"Not known. {_NO_TRACKER}"
    return Findings(
        verdict="not-enough-evidence",
        fields={
            **dict.fromkeys(_NEED_REPORTS, NEEDS_TRACKER),
            "verdict_reasons": reasons,
            "data": summary(history, manifest),
        },
        notices=history.notices,
        curves=lambda: (NEEDS_TRACKER, None),
        gates=lambda _: gates.without_tickets(manifest.gates, why, history.data_until, today),
    )


def _growth_curves(history: History, manifest: Manifest) -> Curves:
    """The fitting of growth curves, as a task that another process can take."""
    data, recent = failure_data(history), recent_trend(history)
    return partial(reliability.assess, data, history.timeline, manifest.reliability, recent)
