"""Every growth model. To add one, write its curve here and list it in MODELS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from reportgen.models.data import Floats
from reportgen.models.growth import laws

Shape = tuple[Any, ...]  # a curve's shape parameters: numbers, or arrays of them in a search


class Frame(NamedTuple):
    """Where a data set's faults lie in time. It makes search coordinates free of units."""

    span: Floats
    mean: Floats
    spread: Floats
    log_mean: Floats
    log_spread: Floats


class SearchAxis(NamedTuple):
    """The bounds and the starting grid of one search coordinate."""

    lower: float
    upper: float
    grid: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class GrowthModel:
    """M(t) = size·(1 − e^−H(t)) for a finite model, and size·H(t) for the others."""

    id: str
    names: tuple[str, ...]  # of the parameters that users see
    hazard: Callable[..., Floats]  # H(t, *shape)
    log_rate: Callable[..., Floats]  # ln(M'(t) / size)
    axes: tuple[SearchAxis, ...]
    shape_at: Callable[..., Shape]  # (frame, *search coordinates)
    # The curve that a finite model becomes as its total grows without bound.
    limit: "GrowthModel | None" = None
    to_named: Callable[..., Shape] = lambda *size_and_shape: size_and_shape
    from_named: Callable[..., Shape] = lambda *named: named
    pole: Callable[..., float | None] = lambda *shape: None

    def __reduce__(self) -> tuple[Callable[[str], "GrowthModel"], tuple[str]]:
        """Pickled by its id, as its functions have no names."""
        return model_named, (self.id,)

    @property
    def finite(self) -> bool:
        return self.limit is not None

    def curve(self, times: Floats, shape: Shape) -> Floats:
        """M(t) / size."""
        hazard = self.hazard(times, *shape)
        return -np.expm1(-hazard) if self.finite else hazard


def _nonzero(x: Floats) -> Floats:
    return np.where(x == 0, 1e-200, x)


CONSTANT = GrowthModel(
    "constant",
    ("rate",),
    hazard=lambda t: t,
    log_rate=np.zeros_like,
    axes=(),
    shape_at=lambda frame: (),
)

# M = (t / scale)^exponent. It is computed against the span, so that no power overflows.
POWER_LAW = GrowthModel(
    "power-law",
    ("scale", "exponent"),
    hazard=lambda t, exponent, span: (t / span) ** exponent,
    log_rate=lambda t, exponent, span: np.log(exponent / span) + (exponent - 1) * np.log(t / span),
    axes=(SearchAxis(-3.5, 6, (-2, -1, 0, 1, 2, 4)),),
    shape_at=lambda frame, x: (np.exp(x), frame.span),
    to_named=lambda size, exponent, span: (span * size ** (-1 / exponent), exponent),
    from_named=lambda scale, exponent: (1.0, exponent, scale),
)


def _log_poisson(lowest: float) -> GrowthModel:
    """M = ln(1 + φt) / decay, with φ = initial_intensity·decay. φ < 0 has a pole."""
    return GrowthModel(
        "log-poisson",
        ("initial_intensity", "decay"),
        hazard=lambda t, phi: np.log1p(_nonzero(phi) * t) / _nonzero(phi),
        log_rate=lambda t, phi: -np.log1p(phi * t),
        axes=(SearchAxis(lowest, 40, (-6, -3, -1, 0.2, 1, 3, 6, 12)),),
        shape_at=lambda frame, x: (np.expm1(x) / frame.span,),
        to_named=lambda size, phi: (size, phi / size),
        from_named=lambda initial_intensity, decay: (initial_intensity, initial_intensity * decay),
        pole=lambda phi: -1 / phi if phi < 0 else None,
    )


# These two are never ranked: they serve only as limits.
_RISING_EXPONENTIAL = GrowthModel(
    "rising-exponential",
    ("size", "rate"),
    hazard=lambda t, rate: np.expm1(rate * t) / rate,
    log_rate=lambda t, rate: rate * t,
    axes=(SearchAxis(-16, 6.4, (-3, -1, 0, 1, 2, 4)),),
    shape_at=lambda frame, x: (np.exp(x) / frame.span,),
)
_QUADRATIC = GrowthModel(
    "quadratic",
    ("size",),
    hazard=np.square,
    log_rate=lambda t: np.log(2 * t),
    axes=(),
    shape_at=lambda frame: (),
)

_RATE_AXIS = SearchAxis(-25, 6, (-6, -3, -2, -1, -0.4, 0, 0.4))

EXPONENTIAL = GrowthModel(
    "exponential",
    ("total", "rate"),
    hazard=lambda t, rate: rate * t,
    log_rate=lambda t, rate: np.log(rate) - rate * t,
    axes=(_RATE_AXIS,),
    shape_at=lambda frame, x: (np.exp(x) / frame.mean,),
    limit=CONSTANT,
)


def _gamma_hazard(t: Floats, shape: Floats | float, rate: Floats) -> Floats:
    shapes, scaled = np.broadcast_arrays(shape, rate * t)
    found = gammainc(shapes, scaled)
    hazard = np.asarray(-np.log1p(-found))
    late = found > 0.99  # where 1 − found has lost its digits
    hazard[late] = -np.log(np.maximum(gammaincc(shapes[late], scaled[late]), 1e-305))
    return hazard


def _gamma_log_rate(t: Floats, shape: Floats | float, rate: Floats) -> Floats:
    return shape * np.log(rate) - gammaln(shape) + (shape - 1) * np.log(t) - rate * t


GAMMA = GrowthModel(
    "gamma",
    ("total", "shape", "rate"),
    hazard=_gamma_hazard,
    log_rate=_gamma_log_rate,
    axes=(SearchAxis(-5, 16, (-2, -1, -0.4, 0, 0.4, 1, 2, 3, 5)), _RATE_AXIS),
    shape_at=lambda frame, x, y: (np.exp(x), np.exp(x + y) / frame.mean),
    limit=POWER_LAW,
)

DELAYED_S = GrowthModel(
    "delayed-s",
    ("total", "rate"),
    hazard=lambda t, rate: _gamma_hazard(t, 2.0, rate),
    log_rate=lambda t, rate: _gamma_log_rate(t, 2.0, rate),
    axes=(_RATE_AXIS,),
    shape_at=lambda frame, x: (2 * np.exp(x) / frame.mean,),
    limit=_QUADRATIC,
)

# G = 1 − (1 + t/scale)^−shape
PARETO = GrowthModel(
    "pareto",
    ("total", "shape", "scale"),
    hazard=lambda t, shape, scale: shape * np.log1p(t / scale),
    log_rate=lambda t, shape, scale: np.log(shape / scale) - (shape + 1) * np.log1p(t / scale),
    axes=(
        SearchAxis(-16, 16, (-4, -2, -1, 0, 1, 2, 4)),
        SearchAxis(-20, 25, (-4, -2, -1, 0, 1, 2, 4, 7)),
    ),
    shape_at=lambda frame, x, y: (np.exp(x), frame.mean * (1 + np.exp(x)) * np.exp(-y)),
    limit=_log_poisson(lowest=0),
)


def _location_scale_axes(law: laws.Law) -> tuple[SearchAxis, SearchAxis]:
    """z at the faults' mean time, and ln(their spread / scale)."""
    return (
        SearchAxis(*law.reach, (-4, -3, -2, -1.2, -0.6, 0, 0.6, 1.2, 2, 3, 4)),
        SearchAxis(-11, 7, (-5, -4, -3, -2.3, -1.7, -1.2, -0.8, -0.4, 0, 0.5, 1, 2)),
    )


def _placed(z: Floats, sharpness: Floats, mean: Floats, spread: Floats) -> Shape:
    scale = spread * np.exp(-sharpness)
    return mean - z * scale, scale


def _truncated(name: str, law: laws.Law) -> GrowthModel:
    """The law of (t − location) / scale, cut to t > 0."""
    return GrowthModel(
        f"truncated-{name}",
        ("total", "location", "scale"),
        hazard=lambda t, at, scale: law.hazard((t - at) / scale) - law.hazard(-at / scale),
        log_rate=lambda t, at, scale: (
            law.log_density((t - at) / scale) + (law.hazard(-at / scale) - np.log(scale))
        ),
        axes=_location_scale_axes(law),
        shape_at=lambda frame, x, y: _placed(law.stretch(x), y, frame.mean, frame.spread),
        limit=_RISING_EXPONENTIAL,
    )


def _logarithmic(name: str, law: laws.Law) -> GrowthModel:
    """The law of (ln t − location) / scale."""
    return GrowthModel(
        f"log-{name}",
        ("total", "location", "scale"),
        hazard=lambda t, at, scale: law.hazard((np.log(t) - at) / scale),
        log_rate=lambda t, at, scale: (
            law.log_density((np.log(t) - at) / scale) - np.log(scale) - np.log(t)
        ),
        axes=_location_scale_axes(law),
        shape_at=lambda frame, x, y: _placed(law.stretch(x), y, frame.log_mean, frame.log_spread),
        limit=POWER_LAW,
    )


_LAWS = {
    "normal": laws.NORMAL,
    "logistic": laws.LOGISTIC,
    "extreme-max": laws.EXTREME_MAX,
    "extreme-min": laws.EXTREME_MIN,
}
_ELEVEN = (
    EXPONENTIAL,
    GAMMA,
    PARETO,
    *(form(name, law) for name, law in _LAWS.items() for form in (_truncated, _logarithmic)),
)

FINITE = tuple(model.id for model in _ELEVEN)
MODELS: Mapping[str, GrowthModel] = {
    model.id: model for model in (*_ELEVEN, DELAYED_S, _log_poisson(-14), POWER_LAW, CONSTANT)
}


def model_named(model_id: str) -> GrowthModel:
    """The growth model with this id. Raises ValueError for an unknown one."""
    if model_id not in MODELS:
        raise ValueError(f"unknown model {model_id!r}; the models are {', '.join(MODELS)}")
    return MODELS[model_id]
