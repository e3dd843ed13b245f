"""What a ticket is about: its components, severity, platform, versions and people."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reportgen.free_text import has_bug_prefix
from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import one_spelling, word_of
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.tickets import labels as conventions
from reportgen.sources.tickets.labels import items_of
from reportgen.sources.vocabulary import TrackerProfile, fold, says


@dataclass(frozen=True)
class Attributes:
    """The columns of `Tickets` that pass through unchanged, and the type."""

    type: Column
    labels: Column
    components: Column
    versions: Column
    severity: Column
    critical: Column
    platform: Column
    reporter: Column
    assignee: Column
    titled_bug: Mask  # its title begins with [Bug] or the like


def read_attributes(roles: Roles, settings: Faults) -> Attributes:
    """Each ticket's attributes, from their columns or else from its labels."""
    labels = roles.take_or_blank("labels").recode(items_of)

    def trait(
        role: str,
        of_cell: Callable[[str], Any],
        of_labels: Callable[[tuple[str, ...]], Any],
        column: Column | None = None,
    ) -> Column:
        """From its column, unless the labels know more tickets: GitLab's is for incidents only."""
        own = (column or roles.take_or_blank(role)).recode(of_cell)
        known = own.where(bool).sum()
        if role in roles.named or known > len(roles.table) / 2:
            return own
        conventional = labels.recode(of_labels)
        if conventional.where(bool).sum() <= known:
            return own
        roles.used[role] = roles.used["labels"]
        return conventional

    components = trait(
        "component", lambda cell: _components(cell, roles.tracker), conventions.components_in
    )
    severity = trait("severity", word_of, conventions.severity_in)
    free_text = not roles.has("platform") and "platform" not in roles.named
    platform = trait(
        "platform",
        lambda text: conventions.platform_named(text, free_text=free_text),
        conventions.platform_in,
        roles.take("platform", roles.candidates("environment")) if free_text else None,
    )

    critical = {fold(word) for word in settings.critical or ()}
    severity = severity.recode(one_spelling())
    spelling = one_spelling()
    return Attributes(
        type=roles.take_or_blank("type").recode(word_of),
        labels=labels,
        components=components.recode(lambda names: tuple(dict.fromkeys(map(spelling, names)))),
        versions=roles.take_or_blank("version").recode(items_of),
        severity=severity,
        critical=severity.recode(
            lambda word: (
                conventions.is_critical(word)
                if settings.critical is None
                else fold(word) in critical
            )
        ),
        platform=platform.recode(one_spelling()),
        reporter=roles.take_or_blank("reporter").recode(word_of),
        assignee=roles.take_or_blank("assignee").recode(word_of),
        titled_bug=roles.take_or_blank("title").where(has_bug_prefix),
    )


def knows_critical(attributes: Attributes, settings: Faults) -> bool:
    """Whether it is clear which severities are the critical ones.

    On a scale such as 1 to 4 or A to C, finding none critical would be a guess.
    """
    if attributes.critical.where(bool).any() or settings.critical == []:
        return True
    lesser = attributes.severity.where(lambda word: says(word, "lesser_severity"))
    return settings.critical is None and bool(lesser.any())


def _components(cell: str, tracker: TrackerProfile) -> tuple[str, ...]:
    # An area path begins with the project's name, which every ticket shares.
    names = items_of(cell, split=not tracker.one_component)
    return tuple(re.sub(r"^[^\\]+\\(?=.)", "", name) for name in names)
