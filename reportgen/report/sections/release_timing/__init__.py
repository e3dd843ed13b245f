"""Does delaying a release pay?"""

from reportgen.report.sections.release_timing.effort_model import section as models
from reportgen.report.sections.release_timing.text import second_opinion, section

__all__ = ["models", "second_opinion", "section"]
