"""One commit's patch, boiled down to which lines of each file are new, and which only moved."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import NamedTuple

_HUNK = re.compile(rb"\n@@ -(\d+)(?:,(\d+))? \+\d+(?:,(\d+))? @@")
_BLOBS = re.compile(rb"\nindex ([0-9a-f,]+)\.\.([0-9a-f]+)")
_RENAME = re.compile(rb"\nrename from (.*)\nrename to (.*)")
_SUBMODULE = re.compile(rb"(?:mode|\nindex \S+) 160000(?:\n|$)")
# What formatters add and remove.
_LAYOUT = b" \t\r\f\"'`;,(){}\\"
_COMMENT = rb"//|/\*(?!.*\*/[ \t]*\w)|\*(?:[ \t\r/*]|$)|<!--"
# Where "# define" is code.
_PREPROCESSED = (".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".m", ".mm", ".S", ".cs", ".cu")
_CODE = {
    (sign, preprocessed): re.compile(
        rb"\n%b[ \t]*(?:(?:%b).*|(.*))"
        % (re.escape(sign), _COMMENT if preprocessed else _COMMENT + rb"|(?:#|--)(?:[\s#]|$)"),
        re.MULTILINE,
    )
    for sign in (b"-", b"+")
    for preprocessed in (False, True)
}
# A shorter line, such as "return 0", turns up again by chance.
_DISTINCTIVE_BYTES = 16
_BLOB_DIGITS = 16
NO_BLOB = "0" * _BLOB_DIGITS  # the parent of a new file, and what a deleted one becomes


class Edit(NamedTuple):
    """A commit's change to one file."""

    path: str
    former_path: str  # "" unless it was renamed
    blob: str  # "" if it was only renamed, or only its mode changed
    parent_blobs: list[str]
    added: int  # new lines of code
    script: str  # a `Script` in JSON, which is small and seldom needed; "" if there was no patch


class Script(NamedTuple):
    """How a file's lines come from those of its parents. Lines count from 0."""

    # For each parent: (first line removed, lines removed, lines added), from the top down.
    hunks: list[list[tuple[int, int, int]]]
    # The rest is by the index of a line among those added. Both are empty for a merge.
    code: str  # "1" for a line of code, "0" for a blank or a comment
    copies: dict[str, tuple[str, int]]  # the file that it came from ("": this), and its line there


class _Lines(NamedTuple):
    """A file's hunks, and its lines without comments and layout."""

    hunks: list[tuple[int, int, int]]
    removed: list[bytes]
    numbers: list[int]  # of the removed lines
    added: list[bytes]


def edits_in(patch: bytes) -> list[Edit]:
    """The edits in the output of `git diff-tree -p -U0`, or `-c -U1` for a merge."""
    edits: list[Edit] = []
    texts: dict[int, _Lines] = {}
    for section in (b"\n" + patch).split(b"\ndiff --")[1:]:
        start = section.find(b"\n@@")
        header, body = (section, b"") if start < 0 else (section[:start], section[start:])
        if b" 160000" in header and _SUBMODULE.search(header):
            continue
        edit = _from_header(header)
        if b"\nBinary files " in header:
            pass  # or huge, or not the product's
        elif len(edit.parent_blobs) > 1:
            script = Script(_merge_hunks(body, len(edit.parent_blobs)), "", {})
            edit = edit._replace(script=_packed(script))
        else:
            texts[len(edits)] = _lines(body, edit.path)
        edits.append(edit)
    removed = {
        text: (index, at)
        for index, lines in texts.items()
        for at, text in enumerate(lines.removed)
        if len(text) >= _DISTINCTIVE_BYTES
    }
    for index, lines in texts.items():
        copies = {
            str(line): (edits[source].path if source != index else "", texts[source].numbers[at])
            for line, source, at in (_copies(index, texts, removed) if lines.added else ())
        }
        code = "".join(["1" if text else "0" for text in lines.added])
        script = Script([lines.hunks], code, copies)
        edits[index] = Edit(*edits[index][:4], code.count("1") - len(copies), _packed(script))
    return edits


def unquoted(path: bytes) -> str:
    """A path as git prints it, without the C quotes that it gives to unusual ones."""
    if path.startswith(b'"'):
        path = codecs.decode(path[1:-1], "unicode_escape").encode("latin-1")
    return path.decode(errors="replace")


_packed = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def _from_header(header: bytes) -> Edit:
    kind, _, names = header.partition(b"\n")[0].partition(b" ")
    if rename := _RENAME.search(header):
        former, path = unquoted(rename[1]), unquoted(rename[2])
    else:  # "git NAME NAME" or "combined NAME"
        former, path = "", unquoted(names[: len(names) // 2] if kind == b"git" else names)
    if not (blobs := _BLOBS.search(header)):
        return Edit(path, former, "", [], 0, "")
    parents = [blob[:_BLOB_DIGITS] for blob in blobs[1].decode().split(",")]
    return Edit(path, former, blobs[2][:_BLOB_DIGITS].decode(), parents, 0, "")


def _lines(body: bytes, path: str) -> _Lines:
    hunks = []
    numbers: list[int] = []
    for first, removed, added in _HUNK.findall(body):
        count = int(removed or 1)
        start = int(first) - 1 if count else int(first)
        hunks.append((start, count, int(added or 1)))
        numbers += range(start, start + count)

    def code(sign: bytes) -> list[bytes]:
        found = _CODE[sign, path.endswith(_PREPROCESSED)].findall(body)
        return b"\n".join(found).translate(None, _LAYOUT).split(b"\n") if found else []

    return _Lines(hunks, code(b"-") if numbers else [], numbers, code(b"+"))


def _copies(
    index: int, texts: dict[int, _Lines], distinctive: dict[bytes, tuple[int, int]]
) -> Iterator[tuple[int, int, int]]:
    """Each added line that is not new, its source edit, and its index among that one's removed."""
    lines = texts[index]
    old_end = new_end = 0
    for _, removed, added in lines.hunks:
        old_start, old_end = old_end, old_end + removed
        new_start, new_end = new_end, new_end + added
        old, new = lines.removed[old_start:old_end], lines.added[new_start:new_end]
        if removed and b"".join(old) == b"".join(new):  # reformatted, perhaps wrapped anew
            at = old_bytes = new_bytes = 0
            for line, text in enumerate(new, new_start):
                if text:
                    while old_bytes + len(old[at]) <= new_bytes:
                        old_bytes, at = old_bytes + len(old[at]), at + 1
                    yield line, index, old_start + at
                    new_bytes += len(text)
            continue
        nearby = {text: (index, at) for at, text in enumerate(old, old_start) if text}
        if nearby.keys().isdisjoint(new) and distinctive.keys().isdisjoint(new):
            continue
        source, at = index, 0
        block: list[bytes] = []  # the removed lines that the last copy came from
        for line, text in enumerate(new, new_start):
            # Trying the line after the last copy first carries a moved block's short lines along.
            if at + 1 < len(block) and block[at + 1] == text:
                at += 1
            elif found := nearby.get(text) or distinctive.get(text):
                source, at = found
                block = texts[source].removed
            else:
                continue
            if text:
                yield line, source, at


def _merge_hunks(body: bytes, parents: int) -> list[list[tuple[int, int, int]]]:
    """A combined diff's hunks against each parent. Only the result's line numbers are relied on."""
    hunks: list[list[tuple[int, int, int]]] = [[] for _ in range(parents)]
    ahead = [0] * parents  # a parent's line number less the result's
    line = 0
    for row in body.split(b"\n"):
        if row.startswith(b"@@"):
            line = max(int(row.split()[parents + 1].partition(b",")[0]) - 1, 0)
        elif row and not row.startswith(b"\\"):
            marks = row[:parents]
            for parent, mark in enumerate(marks):
                if mark != ord(" "):
                    removed, added = (1, 0) if mark == ord("-") else (0, 1)
                    hunks[parent].append((line + ahead[parent], removed, added))
                    ahead[parent] += removed - added
            line += b"-" not in marks
    return hunks
