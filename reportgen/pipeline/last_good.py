"""The reports that a failed project keeps from an earlier build, and their marks."""

import json
import re
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from reportgen.pipeline.publish import written_files
from reportgen.report.style import Style
from reportgen.results.portfolio import Failure

_MARKED = ("index.html", "badge.svg")
_MARK = re.compile(rb"<!--failed-->.*?<!--/failed-->", re.DOTALL)
_BODY = re.compile(rb"<body\b[^>]*>", re.IGNORECASE)


class EarlierSite:
    """What an earlier build left in a folder. It is read only if a project fails."""

    def __init__(self, out: Path) -> None:
        self.out = out

    @cached_property
    def _files(self) -> set[str]:
        try:
            return set(written_files(self.out))
        except OSError:  # publishing reports it
            return set()

    @cached_property
    def _portfolio(self) -> dict[str, Any]:
        ours = "portfolio.json" in self._files
        return json.loads((self.out / "portfolio.json").read_bytes()) if ours else {}

    def with_kept(
        self,
        failures: list[Failure],
        lists: Collection[str],
        current: Collection[str],
        manifests: Collection[str],
    ) -> list[Failure]:
        """The failures, each with its folders in the site.

        Those in `lists` name a lock file, and keep the packages' folders that are neither among
        the `current` slugs nor from the `manifests` that were read.
        """
        folders = {name.partition("/")[0] for name in self._files if "/" in name}
        owners = {
            row["slug"]: row["manifest"]
            for row in self._portfolio.get("dependencies", ())
            if row["slug"] and row["manifest"] not in manifests
        }
        for failure in self._portfolio.get("failed", ()):
            owners |= dict.fromkeys(failure.get("kept", ()), failure["slug"])
        kept = {each.slug: folders & {each.slug} for each in failures}
        for folder in (folders & owners.keys()).difference(current) if lists else ():
            kept[owners[folder] if owners[folder] in lists else min(lists)].add(folder)
        return [each.model_copy(update={"kept": sorted(kept[each.slug])}) for each in failures]

    def tells_of(self, failures: list[Failure], lists: Collection[str]) -> bool:
        """Whether the site is that of a project that has failed, and so must say so."""
        failed_before = {each["slug"] for each in self._portfolio.get("failed", ())}
        is_listed = any(each.kept or each.slug in failed_before for each in failures)
        return is_listed or bool(lists and self._portfolio.get("dependencies"))

    def marked(self, failures: list[Failure], style: Style) -> Iterator[tuple[str, bytes]]:
        """Each kept page and badge, saying that it is out of date."""
        for failure in (each for each in failures if each.kept):
            from reportgen.report.html import Templates  # slow to import

            templates = Templates(style)
            notice = templates.render("failed.html", failure=failure).encode()
            badge = templates.render("failed.svg").encode()
            for folder in failure.kept:
                page_name, badge_name = (f"{folder}/{name}" for name in _MARKED)
                if page_name in self._files:
                    yield page_name, _with_notice((self.out / page_name).read_bytes(), notice)
                if badge_name in self._files:
                    yield badge_name, badge


def _with_notice(page: bytes, notice: bytes) -> bytes:
    """The page with `notice` at the top, in place of any earlier one."""
    page = _MARK.sub(b"", page)
    top = found.end() if (found := _BODY.search(page)) else 0
    return b"%s<!--failed-->%s<!--/failed-->%s" % (page[:top], notice, page[top:])
