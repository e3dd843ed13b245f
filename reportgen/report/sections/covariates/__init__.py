"""Are failures thinning out, or did we only test less?"""

from reportgen.report.sections.covariates.appendix import models
from reportgen.report.sections.covariates.text import panel, section

__all__ = ["models", "panel", "section"]
