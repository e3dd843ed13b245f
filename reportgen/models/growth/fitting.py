"""Maximum-likelihood fits of the growth models."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from reportgen.models.data import Counts, FailureData, Intervals
from reportgen.models.growth.curves import CONSTANT, MODELS, GrowthModel, model_named
from reportgen.models.growth.fit import Fit
from reportgen.models.growth.likelihood import count_likelihood, sample_of
from reportgen.models.growth.search import Search


def fit_growth(data: Counts | Intervals, models: Iterable[str] | None = None) -> list[Fit]:
    """Fit the growth models named (default: all) and return them best first, by AIC.

    A model with no finite likelihood is left out. With no faults at all, that leaves `constant`.
    """
    if not isinstance(data, FailureData):
        raise TypeError("data must be reportgen.Counts or reportgen.Intervals")
    names = [models] if isinstance(models, str) else MODELS if models is None else models
    chosen = [model_named(name) for name in dict.fromkeys(names)]
    if not data.total:
        return [Fit(CONSTANT, 0.0, (), 0.0)] if CONSTANT in chosen else []
    search = Search([data])
    fits = (_fits(model, search, [data])[0] for model in chosen)
    return ranked(fit for fit in fits if fit)


def ranked(fits: Iterable[Fit]) -> list[Fit]:
    """The fits by AIC, lowest first."""
    # Curves that share a limit tie but for rounding, which must not decide their order.
    order = list(MODELS)
    return sorted(fits, key=lambda fit: (round(fit.aic, 3), order.index(fit.id)))


def fit_many(datasets: Sequence[FailureData], model_id: str) -> list[Fit | None]:
    """Fit one model to many data sets of one kind in a batch. None where there is no fit."""
    usable = [data for data in datasets if data.total]
    fits = iter(_fits(model_named(model_id), Search(usable), usable) if usable else [])
    return [next(fits) if data.total else None for data in datasets]


def fit_given(data: FailureData, model_id: str, parameters: Mapping[str, float]) -> Fit:
    """The curve with these parameters. It is never bounded: the data did not choose its total."""
    model = model_named(model_id)
    if set(parameters) != set(model.names):
        raise ValueError(f"{model.id} takes the parameters {', '.join(model.names)}")
    if any(value <= 0 for name, value in parameters.items() if name not in ("location", "decay")):
        raise ValueError("only location and decay may be zero or negative")
    size, *shape = model.from_named(*(np.float64(parameters[name]) for name in model.names))
    expected = float(Fit(model, size, tuple(shape), 0.0).mean(data.span))
    value = count_likelihood(data, expected) if 0 < expected < math.inf else -math.inf
    if data.total:
        value += float(sample_of([data]).shape_likelihood(model, np.arange(1), tuple(shape))[0, 0])
    if not value > -1e100:
        raise ValueError("the data could not have come from these parameters")
    return Fit(model, float(size), tuple(map(float, shape)), value)


def _fits(model: GrowthModel, search: Search, datasets: Sequence[FailureData]) -> list[Fit | None]:
    points, values = search.best(model)
    limits = search.best(model.limit)[1] if model.limit else values
    shapes = search.sample.shapes(model, np.arange(len(datasets)), points[:, None])
    fits: list[Fit | None] = []
    for row, data in enumerate(datasets):
        if not values[row] > -1e100 or _would_spike(model, data):
            fits.append(None)
            continue
        shape = tuple(part[row].item() for part in shapes)
        # The best size makes the curve end at the number of faults seen.
        size = data.total / float(Fit(model, 1.0, shape, 0.0).mean(data.span))
        log_likelihood = float(values[row]) + count_likelihood(data, data.total)
        fits.append(Fit(model, size, shape, log_likelihood, float(values[row] - limits[row])))
    return fits


def _would_spike(model: GrowthModel, data: FailureData) -> bool:
    """With fewer distinct failure times than parameters, the likelihood may be infinite."""
    if isinstance(data, Counts):
        return False
    return 1 + int(np.count_nonzero(data.gaps[1:])) < len(model.names)
