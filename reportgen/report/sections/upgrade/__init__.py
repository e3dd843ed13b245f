"""When should users upgrade?"""

from reportgen.report.sections.upgrade.text import action, section

__all__ = ["action", "section"]
