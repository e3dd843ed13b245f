"""When should users upgrade?"""

from reportgen.assessments.upgrade.assessment import Upgrade, assess

__all__ = ["Upgrade", "assess"]
