"""When should maintainers release?"""

from reportgen.assessments.release_timing.assessment import assess

__all__ = ["assess"]
