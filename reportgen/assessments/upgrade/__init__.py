"""When should users upgrade?"""

from reportgen.assessments.upgrade.assessment import assess, notices

__all__ = ["assess", "notices"]
