"""go.mod."""

import re
from collections.abc import Iterator

from reportgen.dependencies.locks.entry import Entry, LineError, SkipReason

_DIRECTIVES = (
    *("module", "go", "toolchain", "godebug", "require"),
    *("replace", "exclude", "retract", "tool", "ignore"),
)
_WORD = re.compile(r'"[^"]*"|`[^`]*`|//.*|=>|[()]|(?:(?!//|=>)[^\s()])+')


def read_go_mod(content: str, has_sums: bool) -> Iterator[Entry]:
    """Each required module, as its `replace` leaves it. `has_sums`: a go.sum is beside it."""
    required, replaced = [], {}
    for number, directive, words, comment in _statements(content):
        if directive == "require":
            if len(words) != 2 or not re.match(r"v\d", words[1]):
                raise LineError(number, "a requirement is a module and a version such as v1.2.3")
            required.append((words[0], words[1], not re.match(r"//\s*indirect\s*(;|$)", comment)))
        elif directive == "replace":
            arrow = words.index("=>") if "=>" in words else 0
            if arrow not in (1, 2) or len(words) - arrow not in (2, 3):
                raise LineError(number, "a replacement is a module, =>, and a module or a path")
            replaced[tuple(words[:arrow])] = words[arrow + 1 :]
        elif directive == "go" and has_sums and re.match(r"1\.(1[0-6]|\d)\b", "".join(words)):
            yield Entry("golang", "go.sum", None, False, skipped=SkipReason.UNLISTED)
    for name, version, direct in required:
        target = replaced.get((name, version)) or replaced.get((name,)) or [name, version]
        if len(target) == 1:
            yield Entry("golang", name, version, direct, skipped=SkipReason.PATH)
        else:
            yield Entry("golang", target[0], target[1], direct)


def _statements(content: str) -> Iterator[tuple[int, str, list[str], str]]:
    """Each line's number, its directive or its block's, its other words and its comment."""
    block: tuple[int, str] | None = None
    for number, line in enumerate(content.split("\n"), 1):
        words = _WORD.findall(line)
        comment = words.pop() if words and words[-1].startswith("//") else ""
        words = [word.strip('"`') for word in words]
        if not words or words[1:] == ["(", ")"]:
            continue
        if block and words == [")"]:
            block = None
        elif block:
            yield number, block[1], words, comment
        elif words[0] not in _DIRECTIVES:
            raise LineError(number, "it starts with no directive of go.mod")
        elif words[1:] == ["("]:
            block = number, words[0]
        else:
            yield number, words[0], words[1:], comment
    if block:
        raise LineError(block[0], "this block is never closed")
