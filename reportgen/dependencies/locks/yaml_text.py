"""The YAML of lock files, with every value as text, so that version 1.10 is not 1.1."""

from typing import Any

import yaml

from reportgen.dependencies.locks.entry import LineError

_DEEPEST = 50


def parse_yaml(text: str) -> Any:
    """The last document, built from the parser's events, which is quicker than `yaml.load`."""
    stack: list[list[Any]] = [[]]  # of each open collection; a mapping's keys and values alternate
    try:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            if isinstance(event, yaml.ScalarEvent):
                stack[-1].append(event.value)
            elif isinstance(event, yaml.CollectionEndEvent):
                items = stack.pop()
                is_list = isinstance(event, yaml.SequenceEndEvent)
                stack[-1].append(
                    items if is_list else dict(zip(items[::2], items[1::2], strict=True))
                )
            elif isinstance(event, yaml.AliasEvent) or len(stack) > _DEEPEST:
                raise LineError(event.start_mark.line + 1, "no lock file has such YAML")
            elif isinstance(event, yaml.CollectionStartEvent):
                stack.append([])
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise LineError(line, f"it is not valid YAML ({error.problem})") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise LineError(line, "YAML does not allow one of its characters") from None
    return next(filter(None, reversed(stack[0])), {})
