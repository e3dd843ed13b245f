"""The lead forecast: simple forecasts, weighted by how each has done on this history."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from reportgen.models.data import FailureData, Floats
from reportgen.models.forecast.design import SHIPPED, Design
from reportgen.models.forecast.holidays import WorkingClock, working_clock
from reportgen.models.forecast.parts import Part, falling_curve, level
from reportgen.models.forecast.steps import LEAD_STEPS, in_steps


@dataclass(frozen=True, eq=False)
class LeadForecast:
    span: float
    lead: float
    clock: WorkingClock
    parts: tuple[Part, ...]
    weights: Floats
    evidence: float
    scale: float
    freedom: float
    design: Design

    def expected(self, ahead: Floats) -> Floats:
        ahead = np.asarray(ahead, float)
        worked = self.clock(self.span + ahead.ravel()) - self.clock(np.array([self.span]))
        last = np.full(worked.shape, -1)
        each = np.array([part.expected(last, worked) for part in self.parts])
        return (self.weights @ each).reshape(ahead.shape)

    def quantile(self, ahead: Floats, level: float) -> Floats:
        mu = self.expected(ahead)
        p = self.design.power
        sd = self.scale * _sd(mu, ahead, self.evidence, self.lead, self.design)
        return np.maximum(
            np.maximum((mu + 0.375) ** p + p * stdtrit(self.freedom, level) * sd, 0) ** (1 / p)
            - 0.375,
            0,
        )


def _sd(mu, ahead, evidence, lead, design):
    return np.sqrt(
        (mu + 0.375) * (1 + ahead / evidence)
        + (design.drift * mu) ** 2 * (ahead / lead) ** design.growth
    ) * (mu + 0.375) ** (design.power - 1)


def lead_forecast(
    data: FailureData,
    quarter: float | None = None,
    holidays: Sequence[tuple[float, float]] = (),
    design: Design = SHIPPED,
) -> LeadForecast:
    steps = in_steps(data, quarter, design)
    clock = working_clock(data, holidays if design.holidays else ())
    edges, lead = clock(steps.edges) - clock(np.zeros(1)), LEAD_STEPS * steps.width
    parts: list[Part] = [
        level(edges, steps.trimmed, h * steps.width, design.shrink) for h in design.half_lives
    ]
    prior = np.ones(len(parts))
    if design.curve:
        parts.append(falling_curve(edges, steps.trimmed))
        prior = np.r_[prior, design.curve_prior]
    ends = steps.edges[1:]
    until = np.searchsorted(ends, ends + lead * (1 - 1e-6))
    origins = np.flatnonzero((until < len(ends)) & (ends >= lead / 2))
    until = until[origins]
    ahead = edges[1:][until] - edges[1:][origins]
    found = np.cumsum(steps.faults)
    actual = found[until] - found[origins]
    each = np.array([part.expected(origins, ahead) for part in parts])
    worth = (
        np.diff(steps.edges)[origins]
        / lead
        * 0.5 ** ((data.span - ends[until]) / (design.memory * steps.width))
    )
    worth = np.minimum(worth, 1)
    errors = np.abs(np.sqrt(actual + 0.375) - np.sqrt(each + 0.375)) @ worth + 0.1
    weights = prior * (errors.min() / errors) ** (design.sharpness * worth.sum())
    weights /= weights.sum()
    evidence = 1 / (weights @ np.array([part.evidence**-0.5 for part in parts])) ** 2
    mu = weights @ each
    p = design.power
    z = (
        np.abs((actual + 0.375) ** p - (mu + 0.375) ** p)
        / p
        / _sd(mu, ahead, evidence[origins], lead, design)
    )
    scale = (np.minimum(z, 6) @ worth * 1.25 + 1.5 * 1.2) / (worth.sum() + 1.5)
    return LeadForecast(
        data.span, lead, clock, tuple(parts), weights, evidence[-1], scale, 4 + worth.sum(), design
    )
