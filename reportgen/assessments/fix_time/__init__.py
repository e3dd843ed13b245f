"""Are fixes getting faster?"""

from reportgen.assessments.fix_time.assessment import assess, notices

__all__ = ["assess", "notices"]
