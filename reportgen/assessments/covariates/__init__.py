"""Are failures thinning out, or was there less testing? And where should effort go next?"""

from reportgen.assessments.covariates.assessment import allowing_for_effort, assess, effort_trend
from reportgen.assessments.covariates.model import EffortModel, outlook_at

__all__ = ["EffortModel", "allowing_for_effort", "assess", "effort_trend", "outlook_at"]
