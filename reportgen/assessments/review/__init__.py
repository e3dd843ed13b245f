"""Is this release ready?"""

from reportgen.assessments.review.assessment import Review, assess

__all__ = ["Review", "assess"]
