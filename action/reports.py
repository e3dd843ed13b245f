"""The build step: run `reportgen build`, then give its results to the runner."""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from subprocess import PIPE, STDOUT, Popen
from typing import Any

from own_repository import do_without_issues, with_advice
from runner import (
    add_summary,
    annotate,
    get_flag,
    get_input,
    plain_log,
    project_paths,
    report_errors,
    run_step,
    set_output,
)

from reportgen.pipeline.publish import FILE_LIST, written_files

_LOOK = ("title", "logo", "accent", "templates", "paper", "pdf")
# Each input's flag. A tag is only a hint, since it may belong to one project of several.
OPTIONS = {name: name for name in ("formats", "as-of", "today", "release", "shard", *_LOOK)}
OPTIONS |= {"release-tag": "tag", "since": "since"}


def main() -> int:
    site = Path(get_input("out") or "site").resolve()
    do_without_issues()
    before = last_written(site)
    status, errors, warnings = build(site)
    set_output("failed", status != 0)
    if last_written(site) != before:
        published = without_other_files(site)
        if published != site:
            warnings.append(
                f"{site} also holds files that reportgen did not write. The output site names a "
                "copy without them. To avoid this, set out to a folder of its own."
            )
        announce(published, json.loads((site / "portfolio.json").read_bytes()), warnings)
        return 0
    # No site was written, so any that is there is an old one.
    if status != 0:
        errors = errors or [f"It ended with status {status}: see the log."]
        report_errors([("The build failed", with_advice(error)) for error in errors])
    return 0 if get_input("shard") and status == 2 else status


def last_written(site: Path) -> int | None:
    file_list = site / FILE_LIST  # the one file that every build writes anew
    return file_list.stat().st_mtime_ns if file_list.is_file() else None


def without_other_files(site: Path) -> Path:
    """The folder to publish: `site`, or a copy of our files if the repository keeps any there."""
    ours = {FILE_LIST, *written_files(site)}
    if all(
        not path.is_symlink() and (path.is_dir() or path.relative_to(site).as_posix() in ours)
        for path in site.rglob("*")
    ):
        return site
    copy = Path(tempfile.mkdtemp(prefix="reportgen-site-", dir=os.environ["RUNNER_TEMP"]), "site")
    for name in ours:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(site / name, copy / name)
    return copy


def build(site: Path) -> tuple[int, list[str], list[str]]:
    """The exit status, and the errors and warnings that were printed."""
    options = [f"--{flag}={get_input(name)}" for name, flag in OPTIONS.items() if get_input(name)]
    options += ["--show-titles"] if get_flag("show-titles") else []
    # -P keeps Python from importing modules out of the repository being reported on.
    command = [sys.executable, "-P", "-m", "reportgen", "build", f"--out={site}", *options]
    command += [f"--cache-dir={os.environ['BUILDS']}", "--", *map(str, project_paths())]
    environ = dict(os.environ)
    if sys.platform == "darwin":  # where Homebrew puts Pango
        environ.setdefault("DYLD_FALLBACK_LIBRARY_PATH", "/opt/homebrew/lib:/usr/local/lib")
    errors, warnings = [], []
    with plain_log(), Popen(command, env=environ, stdout=PIPE, stderr=STDOUT, text=True) as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
            if line.startswith("Error: "):
                errors.append(line.removeprefix("Error: ").strip())
            elif line.startswith("Warning: "):
                warnings.append(line.removeprefix("Warning: ").strip())
    return process.returncode, errors, warnings


def announce(site: Path, portfolio: dict[str, Any], about_the_build: list[str]) -> None:
    projects, failed = portfolio["projects"], portfolio["failed"]
    gates = [(project, gate) for project in projects for gate in project["gates"]]
    # A package with a report is among the projects.
    rows = [row for row in portfolio["dependencies"] if row["slug"] is None]
    gates += [(row, gate) for row in rows for gate in row["gates"]]
    unmet = [
        (f"{project['name']}: gate {gate['key']} {gate['outcome']}", gate["text"])
        for project, gate in gates
        if gate["outcome"] != "passed"
    ]
    errors = [(f"{project['slug']} was not built", project["error"]) for project in failed]
    warnings = [("reportgen", message) for message in about_the_build] + [
        (f"{project['name']}: {warning['code']}", with_advice(warning["message"]))
        for project in projects
        for warning in project["warnings"]
    ]
    if not get_flag("fail-on-gates"):
        warnings[:0] = unmet
    elif gates:
        errors += unmet
    else:
        warnings.insert(0, ("No gates", "fail-on-gates is on, but no manifest sets [gates]."))
    annotate("error", errors)
    annotate("warning", warnings)
    if (site / "summary.md").is_file():
        add_summary((site / "summary.md").read_text(encoding="utf-8"))

    alone = len(projects) == 1 and not failed and not portfolio["dependencies"]
    pdf = site / projects[0]["slug"] / "report.pdf" if alone else site / "portfolio.pdf"
    set_output("site", site)
    set_output("pdf", pdf if pdf.is_file() else "")
    set_output("verdict", portfolio["verdict"] or "")
    set_output(
        "review", projects[0]["review"]["headline"] if alone and projects[0]["review"] else ""
    )
    # The gates of a project that was not built were not evaluated.
    set_output("gates", "failed" if unmet or failed else "passed" if gates else "none")


if __name__ == "__main__":
    run_step(main)
