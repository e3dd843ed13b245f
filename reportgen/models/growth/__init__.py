"""Reliability growth: faults as a non-homogeneous Poisson process with mean M(t).

The eleven finite families are those of Okamura, Nakahara and Dohi.
"""

from reportgen.models.growth.curves import FINITE, MODELS
from reportgen.models.growth.fit import Fit, fit_given, fit_growth, fit_many

__all__ = ["FINITE", "MODELS", "Fit", "fit_given", "fit_growth", "fit_many"]
