"""Is it getting more reliable?"""

from reportgen.assessments.reliability.assessment import assess

__all__ = ["assess"]
