"""The public interface, one promise to a line. `python -m tests.interface` records new ones.

Given the folder of a site built from datasets/, it records the columns of its CSV files too.
"""

import csv
import inspect
import json
import re
import sys
from pathlib import Path

import typer.main
import yaml

import reportgen
from reportgen.cli import app
from reportgen.pipeline.schemas import json_schema
from reportgen.report.copies import RELEASED_TERMS, terms_by_file
from reportgen.report.style import TEMPLATES
from reportgen.version import __version__
from tests.projects import DATASETS

RELEASED = Path(__file__).with_name("released-interface.txt")
COLUMNS = Path(__file__).with_name("released-columns.txt")


def promised():
    return [line for line in RELEASED.read_text("utf-8").splitlines() if not line.startswith("#")]


def offered():
    lines = [*_commands(), *_python(), *_action(), *_templates()]
    for document in ("manifest", "report", "portfolio"):
        schema = json_schema(document)
        lines += [f"{document} {line}" for line in _fields(schema, schema["$defs"], "")]
    return list(dict.fromkeys(lines))


def _commands():
    group = typer.main.get_command(app)
    for name, command in {"reportgen": group, **group.commands}.items():
        for parameter in command.params:
            yield from (f"command {name} {flag}" for flag in parameter.opts)


def _python():
    for name in reportgen.__all__:
        yield f"python {name}"
        if callable(value := getattr(reportgen, name)):
            for position, parameter in enumerate(inspect.signature(value).parameters.values()):
                place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else position
                need = "required" if parameter.default is parameter.empty else "optional"
                yield f"python {name}({parameter.name}) {place} {need}"


def _action():
    action = yaml.safe_load((TEMPLATES.parent / "action.yml").read_text("utf-8"))
    for kind in ("input", "output"):
        yield from (f"action {kind} {name}" for name in action[f"{kind}s"])


def _templates():
    for path in sorted(TEMPLATES.glob("*.*")):
        yield f"template {path.name}"
        for kind, name in re.findall(r"{% (block|macro) (\w+)", path.read_text("utf-8")):
            if kind == "block" or path.name == "blocks.html":
                yield f"template {path.name} {kind} {name}"


def template_terms(folder):
    return {name: ",".join(sorted(terms)) for name, terms in terms_by_file(folder).items()}


def promised_columns():
    lines = (line for line in COLUMNS.read_text("utf-8").splitlines() if not line.startswith("#"))
    return {(name, column) for name, *columns in csv.reader(lines) for column in columns}


def offered_columns(site):
    """Each column of the bundled examples' CSV files in a built site, with its file's name."""
    for project in sorted(path.name for path in DATASETS.iterdir()):
        for path in sorted((site / project).glob("*.csv")):
            header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
            yield from ((f"{project}/{path.name}", column) for column in header)


def record_columns(columns):
    known, new = promised_columns(), {}
    for name, column in columns:
        if (name, column) not in known:
            new.setdefault(name, []).append(column)
    with COLUMNS.open("a", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([name, *new[name]] for name in new)


def _fields(schema, definitions, path):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for choice in schema.get("anyOf", ()):
        yield from _fields(choice, definitions, path)
    for name, field in schema.get("properties", {}).items():
        yield from _fields(field, definitions, f"{path}.{name}".lstrip("."))
    if "items" in schema:
        yield from _fields(schema["items"], definitions, f"{path}[]")
    if schema.get("type") not in (None, "array") and "properties" not in schema:
        yield f"{path}: {schema['type']}"
    for value in schema.get("enum", [schema["const"]] if "const" in schema else ()):
        yield f"{path} = {value}"


if __name__ == "__main__":
    known = set(promised())
    with RELEASED.open("a", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in offered() if line not in known)
    releases = json.loads(RELEASED_TERMS.read_text("utf-8"))
    releases.setdefault(__version__, template_terms(TEMPLATES))
    RELEASED_TERMS.write_text(json.dumps(releases, indent=1) + "\n", "utf-8")
    for site in sys.argv[1:]:
        record_columns(offered_columns(Path(site)))
