"""What a ticket is about: its components, severity, platform, versions and people."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reportgen import free_text
from reportgen.errors import Notice
from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import items_of, one_spelling, word_of
from reportgen.sources.formats.table import BROWSE_LINK, ITEM_END, Column, Mask
from reportgen.sources.tickets import labels as conventions
from reportgen.sources.tickets.severities import read_severities
from reportgen.sources.vocabulary import fold, same_name, says
from reportgen.wording import quoted

_FAR_MORE = 5
# The shares of bugs that make a habit. A label is someone's decision; a title may use any word.
_LABELLED, _TITLED, _FEWEST_TITLED = 0.005, 0.02, 5
_SPACED_VERSIONS = re.compile(r"v?\d+\.\S+(?: v?\d+\.\S+)+")
_COMMIT = re.compile(r"[0-9a-f]{40}|[0-9a-f]{64}")
_DOTTED = re.compile(r"\d\.[\dx]")
_DATE_WITH_COMMA = re.compile(r"[^\W\d]{3}\.? \d\d?(?:st|nd|rd|th)?, \d{4}")
_ROOT = re.compile(r"^[^\\]+\\(?=.)")


@dataclass(frozen=True)
class Attributes:
    """The columns of `Tickets` that pass through unchanged, and the type."""

    type: Column
    labels: Column
    components: Column
    versions: Column
    severity: Column
    critical: Column
    unknown_severity: Mask  # it may or may not mean critical
    platform: Column
    reporter: Column
    assignee: Column
    fix_versions: Column
    architecture: Column
    regression: Column
    labelled_regression: Mask  # by a label or type, and not by its title alone
    url: Column
    title: Column
    closer: Column
    platform_inferred: bool
    titled_bug: Mask  # its title begins with [Bug] or the like
    notices: tuple[Notice, ...]


def read_attributes(roles: Roles, settings: Faults, show_titles: bool) -> Attributes:
    """Each ticket's attributes, from their columns or else from its labels."""
    labels = roles.take_or_blank("labels").recode(items_of)

    def attribute(
        role: str,
        of_cell: Callable[[Any], Any],
        of_labels: Callable[[tuple[str, ...]], Any],
        column: Column | None = None,
    ) -> Column:
        """A role's column, or its labels where they cover more."""
        own = (column or roles.take_or_blank(role)).recode(of_cell)
        known = own.where(bool).sum()
        if role in roles.named or known > len(roles.table) / 2:
            return own
        conventional = labels.recode(of_labels)
        if conventional.where(bool).sum() <= known:
            return own
        roles.used[role] = roles.used["labels"]
        return conventional

    listed, notices = _read_components(roles)
    components = attribute("component", tuple, conventions.components_in, listed)
    severities = read_severities(roles, labels, settings)
    is_prose = not roles.has("platform") and "platform" not in roles.named
    platform = attribute(
        "platform",
        lambda text: conventions.platform_named(text, free_text=is_prose),
        conventions.platform_in,
        roles.take("platform", roles.candidates("environment")) if is_prose else None,
    )

    titles = roles.take_or_blank("title")
    marks = _paired(titles.recode(free_text.title_marks), roles.take_or_blank("body"))
    inferred = marks.recode(_one_of(free_text.SYSTEMS))
    # A field or labels that are in use say more than free text, and mixing the two would mislead.
    platform_inferred = "platform" not in roles.named and (
        inferred.where(bool).sum() > _FAR_MORE * platform.where(bool).sum()
    )
    types = roles.take_or_blank("type").recode(word_of)
    is_regression = _regression_test(settings.regression_labels)
    regression = labelled = types.where(is_regression) | labels.holding(is_regression)
    if settings.regression_labels is None:
        regression = labelled | marks.where(lambda each: free_text.REGRESSION in each)
    own_urls = roles.tracker.urls_are_own or "url" in roles.named
    own_urls = own_urls or BROWSE_LINK in roles.table.columns
    nothing = Column.blank(len(roles.table))

    spelling = one_spelling()
    return Attributes(
        type=types,
        labels=labels,
        components=components.recode(lambda names: tuple(dict.fromkeys(map(spelling, names)))),
        versions=roles.take_or_blank("version").recode(items_of),
        severity=severities.words,
        critical=severities.critical,
        unknown_severity=severities.unknown,
        platform=inferred if platform_inferred else platform.recode(one_spelling()),
        reporter=roles.take_or_blank("reporter").recode(word_of),
        assignee=roles.take_or_blank("assignee").recode(word_of),
        fix_versions=roles.take_or_blank("fix_version").recode(_versions),
        architecture=marks.recode(_one_of(free_text.ARCHITECTURES)),
        regression=Column(regression.astype(np.int8), np.array([False, True], object)),
        labelled_regression=labelled,
        url=roles.take_or_blank("url") if own_urls else nothing,
        title=titles if show_titles else nothing,
        closer=_closers(roles),
        platform_inferred=bool(platform_inferred),
        titled_bug=marks.where(lambda each: free_text.BUG in each),
        notices=(*notices, *severities.notices),
    )


def knows_critical(attributes: Attributes, settings: Faults, open_faults: Mask) -> bool:
    """Whether it is clear which of the open faults are critical.

    On a scale such as 1 to 4 or A to C, finding none critical would be a guess.
    """
    if settings.critical is not None:
        return not settings.critical or bool(attributes.critical.where(bool).any())
    unknown = attributes.unknown_severity
    some_known = (attributes.severity.where(bool) & ~unknown).any()
    return bool(some_known and not (unknown & open_faults).any())


def knows_regressions(attributes: Attributes, settings: Faults, recent: Mask) -> bool:
    """Whether the `recent` faults show a habit of marking regressions, so that none means none."""
    labelled = int((attributes.labelled_regression & recent).sum())
    if labelled and (settings.regression_labels or labelled >= _LABELLED * recent.sum()):
        return True
    marked = int((attributes.regression.where(bool) & recent).sum())
    return marked >= max(_FEWEST_TITLED, _TITLED * int(recent.sum()))


def _closers(roles: Roles) -> Column:
    """The commit that closed each ticket. An export's "Closer" may be a person instead."""
    columns = roles.table.columns
    hashes = (h for h in roles.candidates("closer") if columns[h].where(_COMMIT.fullmatch).any())
    column = roles.take("closer", hashes) or Column.blank(len(roles.table))
    return column.recode(lambda cell: cell if _COMMIT.fullmatch(cell) else "")


def _versions(cell: str) -> tuple[str, ...]:
    """The versions in a cell. Some exports put only a space between them, but "4.0 RC2" is one.

    A comma parts only versions, since a milestone may be "March 3, 2025" or "Tests, docs".
    """
    parts = items_of(cell)
    is_prose = _DATE_WITH_COMMA.search(cell) or not any(map(_DOTTED.search, parts))
    if is_prose and len(parts) > 1 and not all(map(str.isdigit, parts)) and ";" not in cell:
        parts = items_of(cell, split=False)
    items = (item.split() if _SPACED_VERSIONS.fullmatch(item) else [item] for item in parts)
    return tuple(dict.fromkeys(name for names in items for name in names))


def _paired(of_title: Column, of_body: Column) -> Column:
    """Each ticket's marks, from those of its title and of its body."""
    size = len(of_body.values)
    pairs, codes = np.unique(
        of_title.codes.astype(np.int64) * size + of_body.codes, return_inverse=True
    )
    marks = [
        free_text.merged(of_title.values[at // size], of_body.values[at % size]) for at in pairs
    ]
    return Column(codes.astype(np.int32), np.array(marks, object))


def _one_of(names: tuple[str, ...]) -> Callable[[str], str]:
    return lambda marks: next((mark for mark in marks.split() if mark in names), "")


def _regression_test(own: list[str] | None) -> Callable[[str], bool]:
    names = {same_name(name) for name in own or ()}
    return conventions.says_regression if own is None else lambda name: same_name(name) in names


def _read_components(roles: Roles) -> tuple[Column, tuple[Notice, ...]]:
    """Each ticket's components, and a warning if they were split on the evidence of the cells."""
    column = roles.take_or_blank("component")
    header, tracker = roles.used.get("component", ""), roles.tracker
    # Jira's own CSV repeats the header for each component, but its HTML joins them with commas,
    # as do scripts. Those two head the id plain "Key".
    from_jira = tracker.name == "Jira" and "key" not in map(fold, roles.table.headers)
    split = not tracker.one_component and says(header, "list_header") and not from_jira
    example = None if split or tracker.one_component else _evident_list(column)
    names = column.recode(lambda cell: items_of(cell, split=split or bool(example)))
    roots = {name.partition("\\")[0] for items in names.values for name in items}
    if fold(header).endswith("areapath") and len(roots) == 1:  # the project's name
        names = names.recode(lambda items: tuple(_ROOT.sub("", name) for name in items))
    if not example:
        return names, ()
    message = (
        f"Cells of {quoted(header)} such as {quoted(example)} were read as lists, since their "
        "parts also occur apart. If one is a single name, write it without the separator."
    )
    return names, (Notice("split-components", message),)


def _evident_list(column: Column) -> str | None:
    """A cell that is a list, if most cells with a separator are made of names met elsewhere."""
    cells = {
        same_name(cell): (cell, items_of(cell))
        for cell in column.values
        if ITEM_END not in cell and cell[:1] != "["
    }.values()
    times = Counter(same_name(name) for _, names in cells for name in names)
    several = [(cell, names) for cell, names in cells if len(names) > 1]
    lists = [cell for cell, names in several if all(times[same_name(n)] > 1 for n in names)]
    return lists[0] if 2 * len(lists) > len(several) else None
