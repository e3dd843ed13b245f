"""Is this release ready?"""

from reportgen.assessments.review.assessment import Review, assess
from reportgen.assessments.review.decision import decided

__all__ = ["Review", "assess", "decided"]
