"""Root finding. Importing scipy.optimize for it would take as long as all the fits."""

from collections.abc import Callable

_MOST_STEPS = 200


def root(function: Callable[[float], float], a: float, b: float, tolerance: float = 1e-12) -> float:
    """A zero between `a` and `b`, where the function's signs differ, by Chandrupatla's method."""
    at_a, at_b = function(a), function(b)
    if min(at_a, at_b) > 0 or max(at_a, at_b) < 0:
        raise ValueError("the function has the same sign at both ends")
    share = 0.5
    for _ in range(_MOST_STEPS):
        if at_a == 0 or at_b == 0:
            break
        # `a` is always the newest point, `b` is across the zero, and `c` is the one dropped.
        new = a + share * (b - a)
        at_new = function(new)
        if (at_new > 0) == (at_a > 0):
            c, at_c = a, at_a
        else:
            c, at_c, b, at_b = b, at_b, a, at_a
        a, at_a = new, at_new
        least_step = tolerance / 2 + 4e-16 * abs(a)
        if abs(b - a) <= 2 * least_step:
            break
        place, height = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
        share = 0.5
        if height**2 < place and (1 - height) ** 2 < 1 - place:  # so an inverse parabola is safe
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
        margin = least_step / abs(b - a)
        share = min(max(share, margin), 1 - margin)
    return float(a if abs(at_a) < abs(at_b) else b)
