"""Are fixes getting faster?"""

from reportgen.assessments.fix_time.assessment import assess
from reportgen.assessments.fix_time.export_checks import notices

__all__ = ["assess", "notices"]
