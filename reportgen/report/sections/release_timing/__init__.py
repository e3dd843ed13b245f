"""When should maintainers release?"""

from reportgen.report.sections.release_timing.text import section

__all__ = ["section"]
