"""When should maintainers release?"""

from reportgen.report.sections.review.answer import panel
from reportgen.report.sections.review.text import section

__all__ = ["panel", "section"]
