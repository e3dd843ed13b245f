"""Which tickets are faults, with a reason for every one that is not."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from reportgen.errors import Notice
from reportgen.manifest.inputs import Faults
from reportgen.sources.formats.table import Mask
from reportgen.sources.tally import Tally
from reportgen.sources.tickets.attributes import Attributes
from reportgen.sources.tickets.labels import labels_bug, says_bug, says_other_kind, says_plain_bug
from reportgen.sources.vocabulary import TrackerProfile, same_name, says
from reportgen.wording import quoted

_FEW_BUGS = 0.05
_CUSTOMARY = 0.1
# The filters that choose a part of the project, rather than a kind of ticket.
_SCOPE = ("excluded label", "other component", "other version")


@dataclass(frozen=True)
class Selection:
    """Which tickets are faults by their type, labels and filters, whatever the date."""

    bug: Mask  # its type or label says so
    typed: Mask  # it has a type that means something
    labelled: Mask  # it has labels that could have said bug
    titled: Mask  # only its title says bug
    other_kind: Mask  # its type or label says feature, question or the like
    enhancement: Mask
    by_default: bool  # whether the masks above apply
    filters: dict[str, Mask]  # the manifest's, by the reason they give

    def apply(self, tally: Tally) -> list[Notice]:
        """Exclude the tickets that are not faults, and warn if the choice is doubtful."""
        notices = self._choose_bugs(tally) if self.by_default else []
        for reason, mask in self.filters.items():
            tally.exclude(reason, mask)
        return notices

    def in_scope(self, tickets: Mask) -> Mask:
        """Those of `tickets` in the chosen part of the project, whatever their kind."""
        for reason in self.filters.keys() & _SCOPE:
            tickets = tickets & ~self.filters[reason]
        return tickets

    def by_title_alone(self, tickets: Mask) -> Mask:
        """The bugs among `tickets` that only their title marks."""
        titled = self.titled & tickets & self.by_default
        # In a list of nothing but bugs, the odd title that begins "Bug:" says nothing of the rest.
        customary = (self.bug & tickets).any() or titled.sum() >= _CUSTOMARY * tickets.sum()
        return titled & customary

    def _choose_bugs(self, tally: Tally) -> list[Notice]:
        tickets, total = tally.kept, int(tally.kept.sum())
        bug = (self.bug & tickets) | self.by_title_alone(tickets)
        bugs, typed = int(bug.sum()), int((self.typed & tickets).sum())
        mostly_typed = 2 * typed >= total
        tally.exclude("not a bug", ~bug if bugs or mostly_typed else self.typed)
        tally.exclude("not a bug", self.enhancement)
        if mostly_typed:
            return []
        remedy = 'Choose the bugs with [faults] labels, or count all with keep = "all".'
        if not bugs and (typed or (self.labelled & tickets).any()):
            which = "every ticket with no type" if typed else "every ticket"
            message = f"No type or label says bug, so {which} counts as a bug. {remedy}"
            return [Notice("all-tickets-counted", message)]
        unmarked = int((tickets & ~bug & ~self.typed & ~self.labelled).sum())
        if bugs and (bugs < _FEW_BUGS * total or (typed and 2 * unmarked > total)):
            message = f"A type or label says bug on only {bugs:,} of {total:,} tickets. {remedy}"
            return [Notice("few-bug-labels", message)]
        return []


def select(attributes: Attributes, tracker: TrackerProfile, settings: Faults) -> Selection:
    """Apply the default rule for bugs, or the manifest's filters."""
    bug = attributes.type.where(lambda word: says_bug(word) or says(word, "bug_type"))
    typed = attributes.type.where(lambda word: word and not says(word, "neutral_type"))
    enhancement = attributes.severity.where(lambda word: says(word, "not_a_bug_severity"))
    other_kind = attributes.type.where(says_other_kind) | attributes.labels.holding(says_other_kind)
    # A tag that only holds the word, such as "customer-bug", says nothing of the other tickets,
    # unless labels are how this project tells kinds apart.
    sorts_kinds = tracker.labels_are_types or bug.any() or (not tracker.name and other_kind.any())
    if tracker.labels_mark_bugs and (
        sorts_kinds or attributes.labels.holding(says_plain_bug).any()
    ):
        bug |= attributes.labels.holding(labels_bug)
    filters = {}
    chosen = bool(settings.types or settings.labels)
    if chosen:
        has_type = _any_of(settings.types)
        filters["other type or label"] = ~(
            attributes.type.where(lambda word: has_type([word]))
            | attributes.labels.where(_any_of(settings.labels))
        )
    if settings.require_labels:
        filters["required label missing"] = ~attributes.labels.where(
            _any_of(settings.require_labels)
        )
    if settings.exclude_labels:
        filters["excluded label"] = attributes.labels.where(_any_of(settings.exclude_labels))
    if settings.components:
        filters["other component"] = ~attributes.components.where(_any_of(settings.components))
    if settings.versions:
        filters["other version"] = ~attributes.versions.where(_any_version_of(settings.versions))
    return Selection(
        bug=bug,
        typed=typed,
        labelled=attributes.labels.where(bool) & tracker.labels_mark_bugs,
        titled=attributes.titled_bug & ~bug & ~typed & ~other_kind & tracker.labels_mark_bugs,
        other_kind=other_kind | enhancement,
        enhancement=enhancement,
        by_default=settings.keep == "bugs" and not chosen,
        filters=filters,
    )


def unmatched_filters(attributes: Attributes, settings: Faults) -> list[str]:
    """The values of filters that no ticket has: likely typos."""
    checks = (
        ("types", [(word,) for word in attributes.type.values], _any_of),
        ("labels", attributes.labels.values, _any_of),
        ("require_labels", attributes.labels.values, _any_of),
        ("exclude_labels", attributes.labels.values, _any_of),
        ("critical", [(word,) for word in attributes.severity.values], _any_of),
        ("components", attributes.components.values, _any_of),
        ("versions", attributes.versions.values, _any_version_of),
    )
    return [
        f"{key} {quoted(word)}"
        for key, values, matcher in checks
        for word in getattr(settings, key) or ()
        if not any(map(matcher([word]), values))
    ]


def _any_of(wanted: list[str] | None) -> Callable[[Iterable[str]], bool]:
    names = {same_name(name) for name in wanted or ()}
    return lambda values: any(same_name(value) in names for value in values)


def _any_version_of(wanted: list[str] | None) -> Callable[[Iterable[str]], bool]:
    def dotted(version: str) -> str:
        return same_name(version).removeprefix("v").replace("-", ".") + "."

    series = tuple(dotted(name.removesuffix(".x").removesuffix(".*")) for name in wanted or ())
    return lambda values: any(dotted(value).startswith(series) for value in values)
