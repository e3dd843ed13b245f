"""Are fixes getting faster?"""

from reportgen.report.sections.fix_time.text import backlog_panel, models, panel, section

__all__ = ["backlog_panel", "models", "panel", "section"]
