"""Reporting on the job's own repository, for which the action writes the manifest."""

import os
import re
from pathlib import Path

import tomli_w
from runner import get_input_lines, own_api, project_paths

from reportgen.errors import InputError
from reportgen.snapshot import is_snapshot, read_snapshot

_SNAPSHOT = "snapshot.jsonl"
_NAMES_A_SETTING = re.compile(r"\[faults\]|\[tracker\]|\b[Ss]et (?:as_of|complete_export)\b")


def write_manifest() -> Path:
    labels = get_input_lines("bug-labels")
    manifest = {
        "credit": f"GitHub issues at {_url()}",
        "faults": {"path": _SNAPSHOT} | ({"labels": labels} if labels else {}),
        "tracker": {"kind": "github", "url": _url(), "api_url": own_api()},
    }
    path = manifest_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(tomli_w.dumps(manifest), encoding="utf-8")
    return path


def manifest_path() -> Path:
    slug = _url().rsplit("/", 1)[-1].lower().lstrip(".")
    return Path(os.environ["RUNNER_TEMP"], "reportgen-own", slug, "manifest.toml")


def require_issues() -> None:
    snapshot = manifest_path().with_name(_SNAPSHOT)
    if _is_in_use() and is_snapshot(snapshot) and not read_snapshot(snapshot).tickets:
        remedy = (
            "If it has some, give the job the permission issues: read. If its bugs are kept "
            "elsewhere, run `reportgen init URL` and commit the manifest.toml that it writes."
        )
        cause = "this repository has no issues to report on (pull requests do not count)"
        raise InputError(os.environ["GITHUB_REPOSITORY"], cause, remedy)


def with_advice(message: str) -> str:
    """`message`, with what to do instead where it advises editing a manifest that there is not."""
    if not _is_in_use():
        return message
    if "[faults]" in message and "label" in message:
        return f"{message} With no manifest, the action's input bug-labels sets the labels."
    if _NAMES_A_SETTING.search(message):
        return f"{message} To get a manifest to edit, run `reportgen init {_url()}`."
    return message


def _is_in_use() -> bool:
    return project_paths() == [manifest_path()]


def _url() -> str:
    return f"{os.environ['GITHUB_SERVER_URL']}/{os.environ['GITHUB_REPOSITORY']}"
