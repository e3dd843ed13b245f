"""What the clone shows: each series' own bugs, the wait for a release, and where fixes go."""

from reportgen.report.sections.origins.fixes import (
    components_panel,
    fixes_section,
    overview,
    platforms_panel,
    waits_panel,
)
from reportgen.report.sections.origins.series import lead, panel, section

__all__ = [
    "components_panel",
    "fixes_section",
    "lead",
    "overview",
    "panel",
    "platforms_panel",
    "section",
    "waits_panel",
]
