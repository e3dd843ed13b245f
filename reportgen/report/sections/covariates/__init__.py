"""Are failures thinning out, or did we only test less?"""

from reportgen.report.sections.covariates import stop
from reportgen.report.sections.covariates.text import models, panel, section

__all__ = ["models", "panel", "section", "stop"]
