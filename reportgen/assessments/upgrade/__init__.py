"""When should users upgrade?"""

from reportgen.assessments.upgrade.assessment import assess

__all__ = ["assess"]
