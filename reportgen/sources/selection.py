"""Which tickets are faults, with a reason for every one that is not."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from reportgen.manifest.inputs import Faults
from reportgen.sources.knowledge import same_name, says
from reportgen.sources.labels import says_bug
from reportgen.sources.states import Mask
from reportgen.sources.table import Column
from reportgen.sources.traits import Traits
from reportgen.sources.wording import quoted, some


class Tally:
    """The rows still in, and how many left for each reason. A row leaves only once."""

    def __init__(self, rows: int) -> None:
        self.kept = np.ones(rows, bool)
        self.excluded: dict[str, int] = {}

    def exclude(self, reason: str, mask: Mask) -> Mask:
        leaving = self.kept & mask
        if leaving.any():
            self.excluded[reason] = self.excluded.get(reason, 0) + int(leaving.sum())
            self.kept = self.kept & ~mask
        return leaving


@dataclass(frozen=True)
class Selection:
    """The part of the choice that does not depend on the date."""

    bug: Mask  # its type or label says so
    classified: Mask  # its type or label shows that this project marks its bugs
    enhancement: Mask
    by_default: bool  # whether the three above apply
    filters: dict[str, Mask]  # the manifest's, by the reason they give

    def apply(self, tally: Tally) -> None:
        if self.by_default:
            if (self.classified & tally.kept).any():
                tally.exclude("not a bug", ~self.bug)
            tally.exclude("not a bug", self.enhancement)
        for reason, mask in self.filters.items():
            tally.exclude(reason, mask)


def select(traits: Traits, settings: Faults) -> Selection:
    bug = traits.type.where(lambda word: says_bug(word) or says(word, "bug_type"))
    bug |= traits.labels.where(lambda labels: any(map(says_bug, labels)))
    typed = traits.type.where(lambda word: word and not says(word, "neutral_type"))
    filters = {}
    chosen = bool(settings.types or settings.labels)
    if chosen:
        has_type = _any_of(settings.types)
        filters["other type or label"] = ~(
            traits.type.where(lambda word: has_type([word]))
            | traits.labels.where(_any_of(settings.labels))
        )
    if settings.require_labels:
        filters["required label missing"] = ~traits.labels.where(_any_of(settings.require_labels))
    if settings.exclude_labels:
        filters["excluded label"] = traits.labels.where(_any_of(settings.exclude_labels))
    if settings.components:
        filters["other component"] = ~traits.components.where(_any_of(settings.components))
    if settings.versions:
        filters["other version"] = ~traits.versions.where(_any_version_of(settings.versions))
    return Selection(
        bug=bug,
        classified=bug | typed,
        enhancement=traits.severity.where(lambda word: says(word, "not_a_bug_severity")),
        by_default=settings.keep == "bugs" and not chosen,
        filters=filters,
    )


def unmatched_filters(traits: Traits, settings: Faults) -> list[str]:
    """The values of filters that no ticket has: likely typos."""
    checks = (
        ("types", [(word,) for word in traits.type.values], _any_of),
        ("labels", traits.labels.values, _any_of),
        ("require_labels", traits.labels.values, _any_of),
        ("exclude_labels", traits.labels.values, _any_of),
        ("components", traits.components.values, _any_of),
        ("versions", traits.versions.values, _any_version_of),
    )
    return [
        f"{key} {quoted(word)}"
        for key, values, matcher in checks
        for word in getattr(settings, key) or ()
        if not any(map(matcher([word]), values))
    ]


def seen_in(column: Column) -> str:
    """The commonest values of a column, for a message."""
    times: Counter[str] = Counter()
    for value, number in zip(column.values, np.bincount(column.codes), strict=False):
        for name in value if isinstance(value, tuple) else (value,):
            times[name] += int(number)
    return some(quoted(name) for name, number in times.most_common() if name and number) or "none"


def _any_of(wanted: list[str] | None) -> Callable[[Iterable[str]], bool]:
    names = {same_name(name) for name in wanted or ()}
    return lambda values: any(same_name(value) in names for value in values)


def _any_version_of(wanted: list[str] | None) -> Callable[[Iterable[str]], bool]:
    def dotted(version: str) -> str:
        return same_name(version).removeprefix("v").replace("-", ".") + "."

    series = tuple(dotted(name.removesuffix(".x").removesuffix(".*")) for name in wanted or ())
    return lambda values: any(dotted(value).startswith(series) for value in values)
