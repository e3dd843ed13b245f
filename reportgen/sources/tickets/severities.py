"""Each ticket's severity, and whether it is critical or has yet to be set."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reportgen.errors import Notice
from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import items_of, one_spelling
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.tickets import labels as conventions
from reportgen.sources.vocabulary import fold, folded, is_nothing, same_name, says
from reportgen.wording import plural, quoted

_PLACEHOLDER = re.compile(r"[Pp]?[-−–]1([.,]0+)?|[PpSs]\?")
_RANK_IN_FRONT = re.compile(r"^[-−]?\d+\s*[-.:)]\s*")


@dataclass(frozen=True)
class Severities:
    """Each ticket's severity, which is "" where it is unset."""

    words: Column
    critical: Column
    unknown: Mask  # it may or may not mean critical
    notices: tuple[Notice, ...]


class _Scale:
    """What a project's severities mean, by its manifest or else by convention."""

    def __init__(self, settings: Faults) -> None:
        self._own_critical = None if settings.critical is None else folded(settings.critical)
        # Spelt as written, since folding would make -1 and 1 one word.
        self._set = {same_name(word) for word in settings.critical or ()}
        self._unset = {same_name(word) for word in settings.untriaged or ()}

    def is_critical(self, word: str) -> bool:
        if self._own_critical is None:
            return conventions.is_critical(word)
        return fold(word) in self._own_critical

    def is_unset(self, word: str) -> bool:
        if same_name(word) in self._set | self._unset:
            return same_name(word) not in self._set
        bare = _RANK_IN_FRONT.sub("", word) or word
        return bool(_PLACEHOLDER.fullmatch(word)) or is_nothing(bare) or says(bare, "untriaged")

    def choose(self, words: Iterable[str]) -> str:
        """The critical one among a ticket's severities, else the first that is set."""
        found = [word for word in words if not self.is_unset(word)]
        return next(filter(self.is_critical, found), found[0] if found else "")


def read_severities(roles: Roles, labels: Column, settings: Faults) -> Severities:
    """Severities from the likeliest column that has any, or from labels where they cover more.

    A second column of severities fills its gaps, and overrules it by saying critical. A priority
    or a label does so only for a ticket with no severity, or by the manifest's `critical`.
    """
    scale, rows = _Scale(settings), len(roles.table)
    named, own = "severity" in roles.named, roles.candidates("severity")
    found = {
        header: roles.table.columns[header]
        .distinct()
        .recode(lambda cell: scale.choose(items_of(cell, split=False)))
        for header in (own if named else own + roles.candidates("priority"))
    }
    if not named and "labels" in roles.used:
        found[roles.used["labels"]] = labels.recode(
            lambda names: scale.choose(conventions.severities_in(names))
        )
    filled = {header: size for header, each in found.items() if (size := each.where(bool).sum())}
    used, notices = list(filled)[:1], []
    by_label = roles.used.get("labels", "")
    if used and filled[used[0]] <= rows / 2 and filled.get(by_label, 0) > filled[used[0]]:
        used = [by_label]  # GitLab's column is for incidents only
    words = found[used[0]] if used else Column.blank(rows)
    for header in [each for each in filled if each not in used]:
        other, unset = found[header], ~words.where(bool)
        higher = other.where(scale.is_critical) & ~words.where(scale.is_critical)
        # Where two columns share a scale, such as 1 to 4, the manifest means the first.
        meant = settings.critical and not (set(other.values) & set(words.values)) - {""}
        taken = higher if header in own or meant else higher & unset
        if header in own:
            taken = taken | (unset & other.where(bool))
        if overruled := int((taken & ~unset).sum()):
            notices.append(_disagreement(header, used[0], overruled))
        if taken.any():
            words = words.replaced(taken, other)
            used.append(header)
    if used:
        roles.note("severity", *used)
    words = words.recode(one_spelling())
    unknown = _unknown(words, roles) if settings.critical is None else np.zeros(rows, bool)
    return Severities(words, words.recode(scale.is_critical), unknown, tuple(notices))


def _disagreement(header: str, first: str, tickets: int) -> Notice:
    message = (
        f"{quoted(header)} says critical on {plural(tickets, 'ticket')} where {quoted(first)} does "
        "not, and was believed. To use one column alone, name it with [faults.columns] severity."
    )
    return Notice("severities-disagree", message)


def _unknown(words: Column, roles: Roles) -> Mask:
    lesser = folded(roles.tracker.lesser_severities)
    if "p0" in map(fold, words.values):
        lesser.add("p1")
    return words.where(
        lambda word: (
            word
            and fold(word) not in lesser
            and not (conventions.is_critical(word) or conventions.is_lesser(word))
        )
    )
