"""Is it getting more reliable?"""

from reportgen.report.sections.reliability.text import section

__all__ = ["section"]
