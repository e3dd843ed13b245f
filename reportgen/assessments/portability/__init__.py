"""Is the port stable?"""

from reportgen.assessments.portability.assessment import assess

__all__ = ["assess"]
