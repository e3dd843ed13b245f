"""Are failures thinning out, or did we only test less?"""

from reportgen.report.sections.covariates.appendix import model_blocks, models
from reportgen.report.sections.covariates.text import section

__all__ = ["model_blocks", "models", "section"]
