"""What does the clone show, and which series brought each bug?"""

from reportgen.assessments.origins.assessment import Origins, assess

__all__ = ["Origins", "assess"]
