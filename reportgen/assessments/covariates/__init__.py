"""Are failures thinning out, or was there less testing? And where should effort go next?"""

from reportgen.assessments.covariates.assessment import allowing_for_effort, assess, effort_trend

__all__ = ["allowing_for_effort", "assess", "effort_trend"]
