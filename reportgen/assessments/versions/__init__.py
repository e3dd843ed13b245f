"""Which release holds which fix?"""

from reportgen.assessments.versions.assessment import Versions, assess

__all__ = ["Versions", "assess"]
