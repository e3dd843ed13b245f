"""Is it getting more reliable?"""

from reportgen.report.sections.reliability.growth_curves import section as models
from reportgen.report.sections.reliability.text import panel, section

__all__ = ["models", "panel", "section"]
