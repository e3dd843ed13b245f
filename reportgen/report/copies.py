"""Tells which of a user's templates were written for an earlier release, and what they lack.

A template's terms are the variables, fields, blocks and files that it names; a stylesheet's are its
classes. Rewording a copy leaves them alone, so they show which release it was copied from. What the
shipped file has gained since then is missing by age, and anything else by the user's choice.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import jinja2
from jinja2 import meta, nodes

from reportgen.report.overrides import templates_in
from reportgen.report.style import TEMPLATES

# By version and file, oldest first. `make schemas` adds each new version.
RELEASED_TERMS = Path(__file__).with_name("released_terms.json")
_SELECTOR = re.compile(r"[.#][a-z][\w-]*(?=[^{};]*\{)")


@dataclass(frozen=True)
class OldTemplate:
    """A user's template that may no longer fit."""

    gained: frozenset[str]  # the shipped one's terms that are newer than this copy
    missing_blocks: frozenset[str]  # those of `gained` that another shipped template fills
    extends_shipped: bool

    @property
    def new_names(self) -> set[str]:
        """The variables and fields among `gained`, less what they are fields of."""
        return {term.rpartition(".")[2] for term in self.gained}


def old_templates(folder: Path) -> dict[str, OldTemplate]:
    """By name, the copies of earlier templates, and the files that use what only those used."""
    own, shipped, releases = terms_by_file(folder), terms_by_file(TEMPLATES), _releases()
    retired = set().union(*(terms for release in releases for terms in release.values()))
    retired -= set().union(*shipped.values())
    found = {}
    for name, terms in own.items():
        if name not in shipped and not name.startswith("sections/"):
            continue  # it counts as a part of the file that includes it
        terms, today = _with_parts(terms, own, set(shipped)), shipped.get(name, frozenset())
        earlier = [release[name] for release in reversed(releases) if name in release]
        origin = min([today, *earlier], key=lambda each: len(each ^ terms))
        is_copy = origin != today and 2 * len(origin & terms) >= len(origin)
        if is_copy or (terms & retired and not name.endswith((".css", ".js"))):
            known = {file for file in shipped if f"file {file}" in origin}
            added = _with_parts(today, shipped, known) - origin
            gained = added - terms if is_copy else frozenset()
            children = (each for each in shipped.values() if f"file {name}" in each)
            filled = {term for each in children for term in each if term.startswith("block ")}
            found[name] = OldTemplate(gained, gained & filled, f"file default/{name}" in terms)
    return found


def terms_by_file(folder: Path) -> dict[str, frozenset[str]]:
    """The terms of each template in a folder."""
    return {
        name: _terms(path.suffix, path.read_text("utf-8", "replace"))
        for name, path in templates_in(folder).items()
    }


@cache
def _releases() -> list[dict[str, frozenset[str]]]:
    releases = json.loads(RELEASED_TERMS.read_text("utf-8")).values()
    return [{name: frozenset(each[name].split(",")) - {""} for name in each} for each in releases]


def _with_parts(
    terms: frozenset[str], files: dict[str, frozenset[str]], apart: set[str]
) -> frozenset[str]:
    """`terms`, with those of the `files` that they name, other than the ones kept `apart`."""
    parts = {name for name in files.keys() - apart if f"file {name}" in terms}
    more = terms.union(*(files[name] for name in parts))
    return _with_parts(more, files, apart | parts) if parts else terms


@lru_cache(maxsize=256)
def _terms(suffix: str, text: str) -> frozenset[str]:
    if suffix == ".css":
        return frozenset(_SELECTOR.findall(re.sub(r"(?s)/\*.*?\*/|\{[{%#].*?[}%#]\}", "", text)))
    if suffix == ".js":
        return frozenset(re.findall(r"(?<=[.#\"'])[A-Za-z][\w-]+", re.sub("//.*", "", text)))
    try:
        return frozenset(_named_in(jinja2.Environment().parse(text)))
    except (jinja2.TemplateSyntaxError, RecursionError):  # rendering reports it
        return frozenset()


def _named_in(tree: nodes.Template) -> Iterator[str]:
    yield from (f"file {name}" for name in meta.find_referenced_templates(tree) if name)
    yield from (f"block {block.name}" for block in tree.find_all(nodes.Block))
    yield from (f"macro {macro.name}" for macro in tree.find_all(nodes.Macro))
    yield from (each.name for each in tree.find_all(nodes.Name) if each.ctx == "load")
    for field in tree.find_all(nodes.Getattr):
        owner = getattr(field.node, "attr", None) or getattr(field.node, "name", "")
        if owner != "loop":
            yield f"{owner}.{field.attr}"
