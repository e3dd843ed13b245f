"""Reporting on the job's own repository, for which the action writes the manifest."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w
from runner import annotate, get_input_lines, own_api, project_paths

from reportgen import git
from reportgen.errors import InputError
from reportgen.snapshot import is_snapshot, read_snapshot

_SNAPSHOT = "snapshot.jsonl"
_NAMES_A_SETTING = re.compile(r"\[faults\]|\[tracker\]|\b[Ss]et (?:as_of|complete_export)\b")


def write_manifest(issues: bool = True) -> Path:
    """A manifest for the checkout, if there is one, and for the issues unless they are off."""
    facts, checkout = _repository(), _checkout()
    manifest: dict[str, Any] = {"credit": f"The git history of {_url()}"}
    if checkout:
        # A site can be public although its repository is not.
        manifest |= {"show_titles": facts.get("private") is False, "releases": {"git": checkout}}
    if not checkout or (issues and facts.get("has_issues") is not False):
        labels = get_input_lines("bug-labels")
        manifest |= {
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


def do_without_issues() -> None:
    """If the fetch found no issues, report on the checkout alone."""
    snapshot = manifest_path().with_name(_SNAPSHOT)
    if not (_is_in_use() and is_snapshot(snapshot) and not read_snapshot(snapshot).tickets):
        return
    cause = "this repository has no issues to report on (pull requests do not count)"
    remedy = (
        "If it has some, give the job the permission issues: read. If its bugs are kept "
        "elsewhere, run `reportgen init URL` and commit the manifest.toml that it writes."
    )
    if not _checkout():
        remedy += " To report on its commits, run actions/checkout first, with fetch-depth: 0."
        raise InputError(os.environ["GITHUB_REPOSITORY"], cause, remedy)
    write_manifest(issues=False)
    annotate("notice", [("reportgen", f"The report is on commits alone, as {cause}. {remedy}")])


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


def _repository() -> dict[str, Any]:
    """What the event that began the job says of the repository: on old servers, maybe nothing."""
    with suppress(KeyError, OSError, ValueError):
        return dict(json.loads(Path(os.environ["GITHUB_EVENT_PATH"]).read_bytes())["repository"])
    return {}


def _checkout() -> str | None:
    """The workspace, if it is a clone of this repository."""
    with suppress(InputError):  # it is no clone, or git cannot read it
        state, ours = git.state(Path.cwd()), f"/{os.environ['GITHUB_REPOSITORY']}".lower()
        if state.head and (state.remote or ours).lower().endswith(ours):
            return str(Path.cwd())
    return None


def _url() -> str:
    return f"{os.environ['GITHUB_SERVER_URL']}/{os.environ['GITHUB_REPOSITORY']}"
