"""What a ticket is about: its components, severity, platform, versions and people."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reportgen.manifest.inputs import Faults
from reportgen.sources import labels as conventions
from reportgen.sources.columns import Roles
from reportgen.sources.knowledge import Tracker, fold, is_nothing, same_name
from reportgen.sources.labels import items_of
from reportgen.sources.table import ITEM_END, Column
from reportgen.sources.wording import one_line


@dataclass(frozen=True)
class Traits:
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


def read_traits(roles: Roles, settings: Faults) -> Traits:
    labels = roles.take_or_blank("labels").recode(items_of)

    def from_labels(role: str, convert: Callable[[tuple[str, ...]], Any]) -> Column:
        switched_off = roles.named.get(role) == ""
        column = labels.recode(lambda names: convert(() if switched_off else names))
        if any(column.values):
            roles.used[role] = roles.used["labels"]
        return column

    if column := roles.take("component"):
        components = column.recode(lambda cell: _components(cell, roles.tracker))
    else:
        components = from_labels("component", conventions.components_in)
    if column := roles.take("severity"):
        severity = column.recode(word_of)
    else:
        severity = from_labels("severity", conventions.severity_in)
    if column := roles.take("platform"):
        platform = column.recode(conventions.platform_named)
    elif "platform" not in roles.named and (column := roles.take("environment")):
        platform = column.recode(lambda text: conventions.platform_named(text, free_text=True))
    else:
        platform = from_labels("platform", conventions.platform_in)

    critical = {fold(word) for word in settings.critical or ()}
    severity = severity.recode(one_spelling())
    spelling = one_spelling()
    return Traits(
        type=roles.take_or_blank("type").recode(word_of),
        labels=labels,
        components=components.recode(lambda names: tuple(dict.fromkeys(map(spelling, names)))),
        versions=roles.take_or_blank("version").recode(items_of),
        severity=severity,
        critical=severity.recode(
            lambda word: fold(word) in critical if critical else conventions.is_critical(word)
        ),
        platform=platform.recode(one_spelling()),
        reporter=roles.take_or_blank("reporter").recode(word_of),
        assignee=roles.take_or_blank("assignee").recode(word_of),
    )


def word_of(cell: str) -> str:
    """A cell that holds one value; of a list, the first."""
    word = one_line(cell.partition(ITEM_END)[0])
    return "" if is_nothing(word) else word


def _components(cell: str, tracker: Tracker) -> tuple[str, ...]:
    # An area path begins with the project's name, which every ticket shares.
    names = items_of(cell, split=not tracker.one_component)
    return tuple(re.sub(r"^[^\\]+\\(?=.)", "", name) for name in names)


def one_spelling() -> Callable[[str], str]:
    """Makes "UI" and "ui" one name: the first met."""
    first: dict[str, str] = {}
    return lambda name: first.setdefault(same_name(name), name)
