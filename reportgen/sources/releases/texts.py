"""Release lists that are no table.

They are text with no header, as `gh release list`, git's tags and a changelog are, or the JSON of
PyPI, npm or endoflife.date.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from reportgen.errors import Notice
from reportgen.releases.versions import is_version_name, parse_version

_Row = tuple[str, str, str]  # version, date, status
_NPM_EVENTS = ("created", "modified", "unpublished")


class Entry(NamedTuple):
    """A release as it is written."""

    number: int  # of its line, or its record
    version: str
    date: str = ""
    status: str = ""  # draft, pre-release, unreleased or yanked
    security: str = ""


_LONGEST_LINE = 300  # the rest holds no version or date, and would slow the patterns
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)?"
_FORMS = (
    r"\d{4}[-/]\d\d?[-/]\d\d?",
    r"\d\d?[-/.]\d\d?[-/.]\d{4}",
    r"\d\d?/\d\d?/\d\d",
    rf"(?:{_DAY}(?: of)?[ -]{_MONTH},?[ -]|{_MONTH} {_DAY}{_TIME},? )\d{{4}}",
    rf"\d{{4}}[ -]{_MONTH}[ -]\d\d?",
    r"1\d{9}",
    # With dots it may be a version, so it must follow one, or lead to one as in libuv's.
    r"(?<=[ (])\d{4}\.\d\d\.\d\d(?=\)|$)(?<=.{14})|^\d{4}\.\d\d\.\d\d(?=,? version)",
)
_DATE = re.compile(
    r"(?<![\w./@+-])(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:{'|'.join(_FORMS)}){_TIME}(?:Z| ?[+-]\d\d:?\d\d| UTC)?(?![\w-]|\.\d)",
    re.IGNORECASE,
)
_VERSION = re.compile(
    r"(?<![^\s(])(?:[\w@/.-]*?\d+\.\d|v\d)[\w.+~-]*(?: (?:rc|alpha|beta|preview)\b ?\d*| rc\d+)?",
    re.IGNORECASE,
)
_GH_ROW = re.compile(r"([\t,;])(Latest|Draft|Pre-release|)\1([^\s,;]+)\1([^\t,;]+)\1*$")
_DECORATION = re.compile(r"\btag: (?:refs/tags/)?([^\s,)]+)")
_HEADING = re.compile(r"(?:#{1,6}|={1,6} )(.*)")
_CELLS = re.compile(r"[,;|]\S")
_UNDERLINE = re.compile(r"([-=~^*+#\"'`])\1{2,}")
_MARKUP = re.compile(r"\]\([^)]*\)|\]\[[^\]]*\]|<[^>]*>|:\w+:(?=`)|[\[\]*`\\]|(?<!\w)_+|_+(?!\w)")
_SINCE = re.compile(r"(?i)\b(?:between|from) \S+ (?:and|to)\b")
_DATE_LABEL = re.compile(r"(?i)\W*(?:$|(?:released?|published|date)\b)")
_PLAIN_WORDS = re.compile(
    r"(?i)\b(?:v|version|release[sd]?|notes|changes|changelog|noteworthy|major|what'?s|new|in|for)\b|\W"
)
_UNRELEASED = re.compile(
    r"(?i)unreleased|not (?:yet )?released|upcoming|in (?:development|progress)|\btb[ad]\b|xx|\?\?"
)
_YANKED = re.compile(r"(?i)\b(?:yanked|withdrawn|retracted)\b")


def text_entries(text: str) -> tuple[str, list[Entry]]:
    """The kind of list that a text is, and its releases: none unless some version has a date."""
    lines = [line[:_LONGEST_LINE].rstrip() for line in text.split("\n")]
    filled = {number: line for number, line in enumerate(lines, 1) if line}
    if entries := _gh_list(filled):
        return "gh", entries
    entries = _tag_list(filled) or _changelog(lines)
    return "text", entries if any(each.version and each.date for each in entries) else []


def _gh_list(lines: dict[int, str]) -> list[Entry]:
    """Into a file, gh writes title, type, tag and time, with tabs between and no header."""
    entries = []
    for number, line in lines.items():
        row = _GH_ROW.search(line.replace('"', ""))
        fits = row and _DATE.fullmatch(row[4])
        entries.append(Entry(number, row[3], row[4], row[2]) if row and fits else Entry(number, ""))
    return entries if 3 * sum(bool(each.version) for each in entries) > len(entries) else []


def _tag_list(lines: dict[int, str]) -> list[Entry]:
    """A tag and its date to a line, in either order, or the decorations of `git log`."""
    entries, fitting = [], []
    decorated = any(_DECORATION.search(line) for line in lines.values())
    for number, line in lines.items():
        rest, date = _without_date(" ".join(re.sub(r"[|;\"']", " ", line).split()))
        words = re.sub(r"\b(?=\d*[a-f])[0-9a-f]{7,64}\b|refs/tags/|,", " ", rest).split()
        names = _DECORATION.findall(line) if decorated else words[:1]
        entries += [Entry(number, name, date) for name in names or [""]]
        # A lightweight tag has no tagger's date, and any tag may be followed by its subject.
        first = words[0] if words else ""
        is_tag = first[:1].isalnum() and (date or len(words) == 1 or is_version_name(first))
        fitting.append(bool(date if decorated else is_tag))
    versions = sum(bool(each.date) and is_version_name(each.version) for each in entries)
    dated = sum(bool(each.date and each.version) for each in entries)
    enough = sum(fitting) >= 0.9 * len(lines) and 2 * versions >= dated
    # A first line with no number is a title, or a header whose other columns may matter.
    return entries if enough and entries and re.search(r"\d", lines[min(lines)]) else []


def _changelog(lines: Sequence[str]) -> list[Entry]:
    """The headings that name a version; in a changelog without such, its unindented lines."""
    marked, plain = list(_headed(lines, marked=True)), list(_headed(lines, marked=False))
    dated = [[words for words, each in found if each.date] for found in (marked, plain)]
    # Older entries are often plain lines, under headings in the same words.
    usual = set(dated[0]) if 2 * len(dated[0]) > len(dated[1]) else set(dated[0] + dated[1])
    usual = {words for words in usual if len(words.split()) <= 3}
    found = [each for each in marked if each[0] in usual or (dated[0] and not each[0])]
    found += [each for each in plain if each[0] in usual and (each[1].date or each[1].status)]
    # "cli 1.2" and "server 1.2" are two releases, but a sole product's name says nothing.
    several = len(usual - {""}) > 1
    return sorted(
        each._replace(version=f"{words} {each.version}".strip()) if several else each
        for words, each in found
    )


def _headed(lines: Sequence[str], *, marked: bool) -> Iterator[tuple[str, Entry]]:
    """Each heading's entry, with the telling words before its version."""
    pending, fenced = None, False
    for at, line in enumerate(lines):
        if re.match(r" *```[^`]*$", line) and not (at and len(lines[at - 1]) == len(line) > 3):
            fenced = not fenced
        if fenced or not line:
            continue
        heading = _HEADING.match(line)
        underlined = at + 1 < len(lines) and _UNDERLINE.fullmatch(lines[at + 1])
        is_heading = bool(heading or underlined) and not line.startswith(("- ", "* "))
        is_plain = not is_heading and re.match(r"[\w\[]|\*\*|\* (?=Note|Changes|Vers)", line)
        if not (is_heading or (is_plain and not marked)):
            continue
        text = _unmarked(heading[1] if heading else line)
        if pending and text.lower() in ("security", "security fixes"):
            pending = pending[0], pending[1]._replace(security="yes")
        rest, date = _without_date(text)
        version = _VERSION.search(rest := _SINCE.sub("", rest))
        if not version or version[0].endswith(".x"):
            continue
        yield from [pending] if pending else []
        below = [each for each in lines[at + 1 : at + 6] if re.search(r"\w", each)][:1]
        under = _unmarked(below[0]) if below and not _HEADING.match(below[0]) else ""
        label, later = _without_date(under)
        date = date or (later if _DATE_LABEL.match(label) else "")
        status = _status(rest + (f" {under}" if not date and len(under) < 40 else ""))
        before = rest[: version.start()].replace("-", "")
        words = " ".join(_PLAIN_WORDS.sub(" ", before).lower().split())
        entry = Entry(at + 1, version[0].rstrip(".- "), date, status)
        is_prose = is_plain and (len(rest[version.end() :].split()) > 4 or _CELLS.search(line))
        pending = (words, entry) if is_heading == marked and not is_prose else None
    yield from [pending] if pending else []


def _unmarked(line: str) -> str:
    return " ".join(_MARKUP.sub("", line).split())


def _without_date(text: str) -> tuple[str, str]:
    """The text around its first date, and that date."""
    found = _DATE.search(text)
    if found is None:
        return text, ""
    # git puts the zone after the year, and after seconds since 1970, which need none.
    date = re.sub(r"(:\d\d)( \d{4})( [+-]\d{4})$", r"\1\3\2", found[0])
    return f"{text[: found.start()]} {text[found.end() :]}", re.sub(r"^(\d{10}) .*", r"\1", date)


def _status(text: str) -> str:
    return "yanked" if _YANKED.search(text) else "unreleased" if _UNRELEASED.search(text) else ""


def registry_entries(text: str, file_name: str) -> tuple[list[Entry], list[Notice]]:
    """The releases in a registry's reply, and what it leaves out. Other JSON has none."""
    notices = []
    text = re.sub(r",(?=\s*\]\s*$)", "", text)  # forgiven, as it is in a table
    try:
        reply, _ = json.JSONDecoder(parse_int=str, parse_float=str).raw_decode(text)
        match reply:
            case {"info": dict(), "releases": dict(releases)}:
                rows = [_pypi(version, files) for version, files in releases.items()]
            case {"time": dict(times)}:
                rows = list(_npm(times, reply.get("versions", times)))
            case {"created": str(), "modified": str()}:  # npm view NAME time --json
                rows = list(_npm(reply, reply))
            case {"result": {"releases": [{"releaseDate": _}, *_] as cycles}} | (
                [{"cycle": _, "latest": _}, *_] as cycles
            ):
                rows = [row for cycle in cycles for row in _end_of_life(cycle)]
                message = (
                    f"{file_name} gives only the first and the latest release of each series, "
                    "so the fixes of the patches between them count for the latest."
                )
                notices.append(Notice("partial-releases", message))
            case _:
                rows = []
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return [], []  # the reader of tables says what is wrong with it
    return [Entry(at, *map(str, row)) for at, row in enumerate(rows, 1)], notices


def _pypi(version: str, files: list[dict[str, Any]]) -> _Row:
    """A release dates from its first file. With none left to install, it is withdrawn."""
    times = (file.get("upload_time_iso_8601") or file["upload_time"] for file in files)
    gone = all(file.get("yanked") for file in files)
    return version, min(times, default=""), "yanked" if gone else ""


def _npm(times: dict[str, Any], offered: Any) -> Iterator[_Row]:
    """An unpublished version keeps its time, but leaves `versions`."""
    offered = [offered] if isinstance(offered, str) else offered  # as npm view gives a single one
    for version in dict.fromkeys([*times, *offered]):
        if version not in _NPM_EVENTS:
            yield version, times.get(version, ""), "" if version in offered else "yanked"


def _end_of_life(cycle: dict[str, Any]) -> Iterator[_Row]:
    """A series' first and latest release. The first API is flat, and v1 nests `latest`."""
    first, latest = cycle.get("cycle") or cycle["name"], cycle.get("latest")
    if not isinstance(latest, dict):
        latest = {"name": latest, "date": cycle.get("latestReleaseDate")}
    yield first, cycle.get("releaseDate") or "", ""
    if latest["name"] and parse_version(latest["name"]) != parse_version(first):
        yield latest["name"], latest.get("date") or "", ""
