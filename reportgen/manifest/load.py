"""From a manifest's file to a checked project."""

import difflib
import tomllib
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from reportgen.errors import InputError
from reportgen.manifest.base import tidy
from reportgen.manifest.data_files import is_pattern
from reportgen.manifest.discover import Found, is_manifest
from reportgen.manifest.inputs import Faults
from reportgen.manifest.mistakes import explain_syntax, explain_value, place_of
from reportgen.manifest.schema import Manifest, Project
from reportgen.manifest.text import read_manifest_text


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
        raise explain_syntax(path, text, error) from None
    try:
        return Manifest.model_validate(tidy(document, Manifest))
    except ValidationError as error:
        raise explain_value(path, text, error) from None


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
        where = place_of(project.origin, text, (table, "path"))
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
