"""Are fixes getting faster?"""

from reportgen.report.sections.fix_time.panels import backlog_panel, panel
from reportgen.report.sections.fix_time.text import section
from reportgen.report.sections.fix_time.trend_model import models

__all__ = ["backlog_panel", "models", "panel", "section"]
