"""Requirements files, as pip freeze, pip-compile and uv export write them."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement

from reportgen.dependencies.ecosystems import canonical
from reportgen.dependencies.locks.entry import (
    DEFAULT_INDEX,
    Entry,
    SkipReason,
    index_at,
    source_kind,
)
from reportgen.errors import InputError
from reportgen.manifest.text import read_lock_text
from reportgen.wording import quoted

_OPTION = re.compile(r"(--[\w-]+|-\w)[\s=]*(.*)")
_PINNED = re.compile(r"(\w[\w.-]*)==([\w.!+-]+)", re.ASCII)  # quicker than the full grammar
_LOCATION = re.compile(r"[\w+]+:|[./\\~$]|[^\s@;]*(/|\.(whl|zip|tar\.gz)$)")
_ROOT = re.compile(r"(file:)?\./?(\[.*\])?(#egg=.*)?")  # the project itself, as in "-e ."
_ASKED_BY_A_FILE = re.compile(r"(?<!\S)-r\s|\(.+\.(toml|py|cfg)\b")


@dataclass
class _Line:
    file: Path
    number: int
    text: str
    comment: str  # with those on the indented lines below


def read_requirements(path: Path) -> list[Entry]:
    """The entries of a file and of those that it includes."""
    main, extra, found = DEFAULT_INDEX, [], []
    for line in _lines(path, set()):
        option = _OPTION.fullmatch(line.text)
        flag, value = option.groups() if option else ("", line.text)
        if flag in ("-i", "--index-url"):
            main = index_at(value)
        elif flag in ("--extra-index-url", "-f", "--find-links"):
            extra.append(index_at(value))
        elif flag in ("", "-e", "--editable"):
            found.append((_entry(value, line, editable=bool(flag)), line.comment))
    parents = [_parents(comment) for _, comment in found]
    listed = {entry.name for entry, _ in found if entry.skipped is None}
    users = [{canonical("pypi", name) for name in re.findall(r"[\w.-]+", via)} for via in parents]
    needs = defaultdict(list)
    for (entry, _), names in zip(found, users, strict=True):
        for name in names:
            needs[name].append(entry.name)
    annotated, entries = any(parents), []
    for (entry, comment), via, names in zip(found, parents, users, strict=True):
        origin = re.search(r"# from (https?://\S+)", comment)
        indexes = (index_at(origin[1]),) if origin else tuple(dict.fromkeys([main, *extra]))
        # uv export names the project, which is no entry; an old pip-compile names nothing.
        is_direct = bool(not via or _ASKED_BY_A_FILE.search(via) or names - listed)
        direct, edges = is_direct if annotated else None, tuple(needs[entry.name])
        entries.append(replace(entry, direct=direct, indexes=indexes, key=entry.name, needs=edges))
    return entries


def _parents(comment: str) -> str:
    via = re.search(r"#\s*via\b(.*)", re.sub(r"# from \S+|-c \S+", "", comment))
    return via[1].replace("#", " ").strip() if via else ""


def _lines(path: Path, seen: set[Path]) -> Iterator[_Line]:
    seen.add(path.resolve())
    lines: list[_Line] = []
    continued = False
    for number, raw in enumerate(read_lock_text(path).split("\n"), 1):
        start = re.search(r"(^|\s)#", raw) if "#" in raw else None
        code, comment = (raw[: start.start()], raw[start.start() :]) if start else (raw, "")
        code = code.strip()
        if continued or (lines and not code and raw[:1].isspace()):
            lines[-1].text += f" {code.removesuffix(chr(92))}" if code else ""
            lines[-1].comment += comment
        elif code:
            lines.append(_Line(path, number, code.removesuffix("\\"), comment))
        continued = code.endswith("\\")
    for line in lines:
        line.text = line.text.strip()
        option = _OPTION.fullmatch(line.text)
        if not option or option[1] not in ("-r", "--requirement"):
            yield line
            continue
        included = path.parent / option[2].strip("\"'").replace("\\", "/")
        # Path.is_file raises for a name that is too long.
        if "://" in option[2] or not os.path.isfile(included):  # noqa: PTH113
            remedy = "Give the path from this file's folder. Addresses are not followed."
            raise InputError(f"{path}, line {line.number}", "it includes no local file", remedy)
        if included.resolve() not in seen:
            yield from _lines(included, seen)


def _entry(text: str, line: _Line, editable: bool) -> Entry:
    text = re.split(r"\s--\w", text)[0].strip()
    if pinned := _PINNED.fullmatch(text):
        return Entry("pypi", canonical("pypi", pinned[1]), pinned[2])
    if named := re.match(r"(\w[\w.-]*)\s*(?:\[.*?\])?\s*@\s*(\S+)", text):
        return Entry("pypi", canonical("pypi", named[1]), None, skipped=source_kind(named[2]))
    if editable or _LOCATION.match(text):
        # Never the address itself, which may hold a token.
        egg = re.search(r"[#&]egg=([\w.-]+)", text)
        name = egg[1] if egg else f"{line.file.name}, line {line.number}"
        skipped = SkipReason.OWN if _ROOT.fullmatch(text) else source_kind(text)
        return Entry("pypi", name, None, skipped=skipped)
    try:
        requirement = Requirement(re.sub(r"\$\{\w+\}", "0.*", text))
    except InvalidRequirement:
        shown = re.sub(r"://.*", "://…", text)
        where, cause = f"{line.file}, line {line.number}", f"{quoted(shown)} is not a requirement"
        raise InputError(where, cause, "Write it as name==1.2.3.") from None
    pins = [each.version for each in requirement.specifier if each.operator in ("==", "===")]
    version = pins[0] if len(pins) == 1 and "*" not in pins[0] else None
    return Entry("pypi", canonical("pypi", requirement.name), version)
