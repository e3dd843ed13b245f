"""The build step: run `reportgen build`, then give its results to the runner."""

import json
import os
import sys
from pathlib import Path
from subprocess import PIPE, STDOUT, Popen
from typing import Any

from runner import (
    add_summary,
    annotate,
    given,
    is_on,
    plain_log,
    project_paths,
    report_errors,
    run_step,
    set_output,
)

from reportgen.pipeline.publish import LEDGER

OPTIONS = ("formats", "as-of", "today", "shard", "title", "logo", "accent", "templates", "paper")


def main() -> int:
    site = Path(given("out") or "site").resolve()
    before = last_written(site)
    status, errors = build(site)
    set_output("failed", status != 0)
    if last_written(site) != before:
        announce(site, json.loads((site / "portfolio.json").read_bytes()))
        return 0
    # No site was written, so any that is there is an old one.
    if status != 0:
        errors = errors or [f"It ended with status {status}: see the log."]
        report_errors([("The build failed", error) for error in errors])
    return 0 if given("shard") and status == 2 else status


def last_written(site: Path) -> int | None:
    ledger = site / LEDGER  # the one file that every build writes anew
    return ledger.stat().st_mtime_ns if ledger.is_file() else None


def build(site: Path) -> tuple[int, list[str]]:
    """The exit status, and the errors that were printed."""
    options = [f"--{name}={given(name)}" for name in OPTIONS if given(name)]
    # -P keeps Python from importing modules out of the repository being reported on.
    command = [sys.executable, "-P", "-m", "reportgen", "build", f"--out={site}", *options]
    command += [f"--cache-dir={os.environ['BUILDS']}", "--", *map(str, project_paths())]
    environ = dict(os.environ)
    if sys.platform == "darwin":  # where Homebrew puts Pango
        environ.setdefault("DYLD_FALLBACK_LIBRARY_PATH", "/opt/homebrew/lib:/usr/local/lib")
    errors = []
    with plain_log(), Popen(command, env=environ, stdout=PIPE, stderr=STDOUT, text=True) as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
            if line.startswith("Error: "):
                errors.append(line.removeprefix("Error: ").strip())
    return process.returncode, errors


def announce(site: Path, portfolio: dict[str, Any]) -> None:
    projects, failed = portfolio["projects"], portfolio["failed"]
    gates = [(project, gate) for project in projects for gate in project["gates"]]
    unmet = [
        (f"{project['name']}: gate {gate['key']} {gate['outcome']}", gate["text"])
        for project, gate in gates
        if gate["outcome"] != "passed"
    ]
    errors = [(f"{project['slug']} was not built", project["error"]) for project in failed]
    warnings = [
        (f"{project['name']}: {warning['code']}", warning["message"])
        for project in projects
        for warning in project["warnings"]
    ]
    if not is_on("fail-on-gates"):
        warnings[:0] = unmet
    elif gates:
        errors += unmet
    else:
        warnings.insert(0, ("No gates", "fail-on-gates is on, but no manifest sets [gates]."))
    annotate("error", errors)
    annotate("warning", warnings)
    if (site / "summary.md").is_file():
        add_summary((site / "summary.md").read_text(encoding="utf-8"))

    alone = len(projects) == 1 and not failed
    pdf = site / projects[0]["slug"] / "report.pdf" if alone else site / "portfolio.pdf"
    set_output("site", site)
    set_output("pdf", pdf if pdf.is_file() else "")
    set_output("verdict", portfolio["verdict"] or "")
    # The gates of a project that was not built were not evaluated.
    set_output("gates", "failed" if unmet or failed else "passed" if gates else "none")


if __name__ == "__main__":
    run_step(main)
