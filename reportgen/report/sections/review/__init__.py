"""When should maintainers release?"""

from reportgen.report.sections.review.answer import panel, ungated
from reportgen.report.sections.review.text import section

__all__ = ["panel", "section", "ungated"]
