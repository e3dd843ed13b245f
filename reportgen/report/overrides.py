"""Finds the files in a --templates folder that nothing uses, which are usually misnamed."""

import difflib
import re
from collections.abc import Iterator
from pathlib import Path

from reportgen.report.style import COPIED_FOLDERS, TEMPLATES, Style

# Listed here because the sections are slow to import. A test holds it to the real ones.
SECTION_IDS = (
    *("reliability", "forecast", "fix-time", "portability", "platforms", "components"),
    *("review", "release-timing", "upgrade", "upgrade-plan", "origins", "fixes", "data", "methods"),
    *("growth-curves", "fix-time-model", "hazard-rate", "platform-models"),
    *("component-importance", "effort-model", "test-effort", "test-effort-models", "papers"),
    "backports",
)
# Among the files of a project or portfolio, and not published: a warning by template, as JSON.
TEMPLATE_WARNINGS = ".template-warnings.json"
_TAG = re.compile(r"\{%.*?%\}", re.DOTALL)
_STRING = re.compile(r"""["']([^"']+)["']""")
_DOCUMENTS = ("readme", "license", "licence")


def unused_templates(style: Style) -> Iterator[str]:
    """A warning for each file that replaces no template, and that no other file includes."""
    if style.templates is None:
        return
    own = templates_in(style.templates)
    known = [*templates_in(TEMPLATES), *(f"sections/{name}.html" for name in SECTION_IDS)]
    included = {name for path in own.values() for name in _names_in(path)}
    folders = tuple(name for name in included if name.endswith("/"))  # as in "parts/" ~ name
    for name, path in own.items():
        is_logo = style.logo is not None and path.samefile(style.logo)
        if name in known or name in included or name.startswith(folders) or is_logo:
            continue
        if near := difflib.get_close_matches(name.lower(), known, n=1):
            remedy = f"Did you mean {near[0]}?"
        else:
            remedy = "Name it after the template that it replaces, or move it to static/."
        yield f"{path}: it replaces no template and none includes it, so it is not used. {remedy}"


def templates_in(folder: Path) -> dict[str, Path]:
    """A folder's files by name, less those that are only copied, and notes."""
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        name: path
        for name, path in paths.items()
        if path.is_file()
        and name.split("/")[0] not in COPIED_FOLDERS
        and "/." not in f"/{name}"
        and path.stem.lower() not in _DOCUMENTS
    }


def _names_in(template: Path) -> list[str]:
    """The strings in a template's statements, among which are the files that it includes."""
    text = template.read_text(encoding="utf-8", errors="replace")
    return [name.removeprefix("./") for tag in _TAG.findall(text) for name in _STRING.findall(tag)]
