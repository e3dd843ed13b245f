"""From a manifest's file to a checked project, or to what is wrong, where, and how to mend it."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from reportgen.errors import InputError
from reportgen.manifest.base import keys_of, table_in, tidy
from reportgen.manifest.data_files import is_pattern
from reportgen.manifest.discover import Found, is_manifest
from reportgen.manifest.inputs import Faults
from reportgen.manifest.schema import Manifest, Project
from reportgen.manifest.text import read_manifest_text

Key = tuple[str, ...]

# The first pattern that the faulty line matches gives the remedy.
_SYNTAX_REMEDIES = (
    (r"[“”‘’„]", 'Use straight quotes: "like this".'),
    (r"\\", "Write paths with / in place of \\, or put the text in 'single quotes'."),
    (r"^installed\s*=", 'Put the version in quotes: installed = "2.1.1".'),
    (r"=\s*\d+[-/.]\d+[-/.]\d+", "Write a real date as year-month-day, such as 2025-01-31."),
    (r"=\s*-?\d+,\d", "Write numbers with a decimal point, such as 1.5."),
    (r"=\s*-?\.\d", "Put a digit before the decimal point, such as 0.5."),
    (r"=\s*(?i:true|false|yes|no)\s*(#|$)", "Write true or false, in lower case."),
    (r"^\s*(//|;)", "Begin a comment with #."),
    (r"^[^=]*:", 'Write key = "value", with an equals sign.'),
    (r"=\s*[^\s\"'\[{\d]", 'Put text in quotes: key = "value".'),
)
# By the start of pydantic's name for the error.
_EXPECTED = {
    "date": ("a date", "Write it as year-month-day, such as 2025-01-31."),
    "float": (
        "a number",
        "Write it with digits alone, such as 1.5. For tickets, times are in days.",
    ),
    "finite": ("a finite number", "Write it with digits and a decimal point, such as 1.5."),
    "int": ("a whole number", "Write it with digits alone, such as 3."),
    "bool": ("true or false", "Write one of them, without quotes."),
    "string_type": ("text", "Put it in quotes, just as you wrote it."),
    "list": ("a list", 'Write it as ["one", "two"].'),
    "tuple": ("a list", 'Write it as ["one", "two"].'),
    "dict": ("a table", "Write it as { key = value }."),
    "model": ("a table", "Put its name in [single brackets] on a line, with its keys below."),
}


def load_project(found: Found, *, require_data: bool = True, show_titles: bool = False) -> Project:
    """Read and check a project's manifest. Before a first fetch, pass `require_data=False`.

    `show_titles` turns that setting on, whatever the manifest says.
    """
    project = _as_written(found, require_data)
    if not show_titles:
        return project
    return replace(project, manifest=project.manifest.model_copy(update={"show_titles": True}))


def _as_written(found: Found, require_data: bool) -> Project:
    origin = found.origin
    if origin.is_dir():
        # Whoever can read the clone can read its subjects.
        settings = {"releases": {"git": origin.name}, "show_titles": True}
        return Project(found.slug, origin, Manifest.model_validate(settings))
    if not is_manifest(origin):
        return Project(found.slug, origin, Manifest(faults=Faults(path=origin.name)))
    text = read_manifest_text(origin)
    project = Project(found.slug, origin, _for_sheet(_parse(origin, text), found))
    if require_data:
        _check_files(project, text)
    return project


def _for_sheet(manifest: Manifest, found: Found) -> Manifest:
    if found.sheet is None:
        return manifest
    faults = manifest.faults.model_copy(update={"sheet": found.sheet, "sheets": None})
    name = f"{manifest.name}: {found.sheet}" if manifest.name else found.sheet
    return manifest.model_copy(update={"faults": faults, "name": name})


def _parse(path: Path, text: str) -> Manifest:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _explain_syntax(path, text, error) from None
    return validated(document, path, text)


def validated(document: dict[str, Any], path: Path, text: str = "") -> Manifest:
    """The manifest that a document holds. A mistake is placed by its line in `text`, if any."""
    try:
        return Manifest.model_validate(tidy(document, Manifest))
    except ValidationError as error:
        raise _explain_value(path, text, error) from None


def _check_files(project: Project, text: str) -> None:
    manifest = project.manifest
    named = {
        "faults": manifest.faults.path,
        "releases": manifest.releases.path,
        "portability": manifest.portability.path if manifest.portability else None,
    }
    if manifest.dependencies:
        named = {"dependencies": manifest.dependencies.path}
    for table, name in named.items():
        if not name:
            continue
        path = project.locate(name)
        where = _place_of(project.origin, text, (table, "path"))
        try:
            if path.is_file():
                continue
            if table == "faults" and (path.is_dir() or is_pattern(project.origin.parent, name)):
                _check_pages(project, where)
                continue
            if path.is_dir():
                raise InputError(where, f"{name!r} is a folder", "Name the data file in it.")
            beside = sorted(p.name for p in path.parent.iterdir()) if path.parent.is_dir() else []
        except OSError as error:
            cause = f"{name!r} cannot be read ({error.strerror})"
            raise InputError(where, cause, "Check the path.") from None
        if table == "faults" and manifest.tracker:
            remedy = "Download it with: reportgen fetch"
        elif not name.isprintable():
            remedy = "Write the path with / in place of \\."
        elif near := _nearest_file(path.name, beside):
            remedy = f"Did you mean {near!r}?"
        else:
            remedy = "Give the path from the manifest's folder."
        raise InputError(where, f"there is no file {name!r}", remedy)


def _check_pages(project: Project, where: object) -> None:
    name = project.manifest.faults.path
    if project.origin.resolve().is_relative_to(project.locate(name).resolve()):
        cause = f"{name!r} is a folder that holds the manifest, and so more than the export"
        raise InputError(where, cause, 'Name the data file, or a pattern such as "page-*.csv".')
    if not project.fault_files():
        cause = f"there is no data file in {name!r}"
        raise InputError(where, cause, "Give the path from the manifest's folder.")


def _nearest_file(name: str, names: list[str]) -> str | None:
    by_case = {other.casefold(): other for other in names}
    near = difflib.get_close_matches(name.casefold(), by_case, n=1, cutoff=0.7)
    return by_case[near[0]] if near else None


def _explain_syntax(path: Path, text: str, error: Exception) -> InputError:
    """The error for a manifest that is not valid TOML, with its line and a remedy."""
    if isinstance(error, RecursionError):
        return InputError(path, "its values are nested too deeply", "Check the brackets.")
    lines = text.split("\n")
    match = re.search(r"at line (\d+)", str(error))
    number = int(match[1]) if match else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    if re.search("overwrite|twice", str(error)):
        remedy = "Give each key and each [table] once."
    else:
        remedies = (remedy for pattern, remedy in _SYNTAX_REMEDIES if re.search(pattern, line))
        remedy = next(remedies, 'Write each line as key = "value" or as [table].')
    reason = re.sub(r" \(at .*", "", str(error))
    return InputError(
        f"{path}, line {number}", f"{line[:80]!r} is not valid TOML ({reason})", remedy
    )


def _explain_value(path: Path, text: str, error: ValidationError) -> InputError:
    """The error for an unknown key or a bad value, with its line and a remedy."""
    problems = error.errors()
    # A misspelt key also makes the right one look missing: report the cause.
    problem = min(problems, key=lambda p: p["type"] != "extra_forbidden")
    key, model = _walk(problem["loc"])
    alternatives = [p for p in problems if _walk(p["loc"])[0] == key]
    if problem["type"] == "extra_forbidden":
        cause, remedy = "this key is not known", _suggest(key, model)
    else:
        cause, remedy = _describe(key, alternatives)
    return InputError(_place_of(path, text, key), cause, remedy)


def _place_of(path: Path, text: str, key: Key) -> str:
    """The file, the line that sets `key` (or else its table), and the key."""
    table: Key = ()
    lines: dict[Key, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"\s*\[+([^\]]+)\]", line):
            table = _dotted(match[1])
            lines.setdefault(table, number)
        elif match := re.match(r"([^=#]+)=", line):
            lines.setdefault(table + _dotted(match[1]), number)
    numbers = [lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in lines]
    parts = [str(path), f"line {numbers[0]}" if numbers else "", _spell(key) if key else ""]
    return ", ".join(part for part in parts if part)


def _dotted(name: str) -> Key:
    return tuple(part.strip(" \t\"'") for part in name.split("."))


def _spell(key: Key) -> str:
    if len(key) > 1:
        return f"[{'.'.join(key[:-1])}] {key[-1]}"
    return f"[{key[0]}]" if table_in(keys_of(Manifest).get(key[0])) else key[0]


def _walk(location: Sequence[int | str]) -> tuple[Key, type[BaseModel]]:
    """The key that pydantic's location names, and the innermost table on the way."""
    model: type[BaseModel] = Manifest
    key: Key = ()
    for step in location:
        key += (str(step),)
        inner = table_in(keys_of(model).get(str(step)))
        if inner is None:
            break
        model = inner
    return key, model


def _all_keys(model: type[BaseModel], above: Key = ()) -> Iterator[Key]:
    for name, annotation in keys_of(model).items():
        yield (*above, name)
        if inner := table_in(annotation):
            yield from _all_keys(inner, (*above, name))


def _suggest(key: Key, model: type[BaseModel]) -> str:
    name, known = key[-1].casefold().replace("-", "_"), list(keys_of(model))
    homes = sorted((k[:-1] for k in _all_keys(Manifest) if k[-1] == name), key=len)
    near = difflib.get_close_matches(name, known, n=1, cutoff=0.85 if homes else 0.6)
    if near:
        return f'Did you mean "{near[0]}"?'
    if homes and homes[0]:
        return f"Move it under [{'.'.join(homes[0])}]."
    if homes:
        return "Move it to the top, above the first [table]."
    return f"The keys here are: {', '.join(known)}."


def _describe(key: Key, problems: list[ErrorDetails]) -> tuple[str, str]:
    problem = problems[0]
    kind, given = problem["type"], problem["input"]
    shown = f"{given!r:.60}" if isinstance(given, str) else f"{given!s:.60}"
    if kind == "missing":
        if key[0] == "faults":
            clone = 'For a clone alone, add [releases] and git = ".", and have no [tracker].'
            return "no data file is named", f'Add the lines [faults] and path = "bugs.csv". {clone}'
        return "this key is required", "Add it."
    if kind == "value_error":
        cause, _, remedy = problem["msg"].removeprefix("Value error, ").partition("; ")
        return cause, f"{remedy[0].upper()}{remedy[1:].rstrip('.')}." if remedy else "Correct it."
    if kind == "literal_error":
        return f"{shown} is not one of the choices", f"Use {problem['ctx']['expected']}."
    expected = [
        words for p in problems for start, words in _EXPECTED.items() if p["type"].startswith(start)
    ]
    if expected:
        names = " or ".join(dict.fromkeys(name for name, _ in expected))
        return f"{shown} is not {names}", expected[0][1]
    rule = re.sub(r"^\w+ should", "It should", problem["msg"]).replace(" after validation", "")
    return f"{shown} is not allowed", f"{rule}."
