"""Does delaying a release pay?"""

from reportgen.report.sections.release_timing.effort_model import section as models
from reportgen.report.sections.release_timing.text import own_advice, second_opinion, section

__all__ = ["models", "own_advice", "second_opinion", "section"]
