"""When should users upgrade?"""

from reportgen.report.sections.upgrade.advice import action
from reportgen.report.sections.upgrade.plan import section as plan_section
from reportgen.report.sections.upgrade.text import panel, section

__all__ = ["action", "panel", "plan_section", "section"]
