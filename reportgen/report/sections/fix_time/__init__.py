"""Are fixes getting faster?"""

from reportgen.report.sections.fix_time.text import section

__all__ = ["section"]
