"""The build step: run `reportgen build`, then give its results to the runner."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from runner import (
    add_summary,
    annotate,
    given,
    is_on,
    plain_log,
    project_paths,
    run_step,
    set_output,
)

from reportgen.errors import InputError

OPTIONS = ("formats", "as-of", "today", "shard", "title", "logo", "accent", "templates", "paper")


def main() -> int:
    site = Path(given("out") or "site").resolve()
    status = build(site)
    set_output("failed", status != 0)
    if given("shard") and status in (0, 2):
        return 0
    listing = site / "portfolio.json"
    portfolio = json.loads(listing.read_bytes()) if listing.is_file() else {"failed": []}
    # A build that fails without naming a project wrote nothing: any site there is an old one.
    if status != 0 and not (status == 2 and portfolio["failed"]):
        raise InputError("reportgen build", f"it ended with status {status}", "See the log.")
    announce(site, portfolio)
    return 0


def build(site: Path) -> int:
    options = [f"--{name}={given(name)}" for name in OPTIONS if given(name)]
    # -P keeps Python from importing modules out of the repository being reported on.
    command = [sys.executable, "-P", "-m", "reportgen", "build"]
    command += [f"--out={site}", f"--cache-dir={os.environ['BUILDS']}", *options]
    environ = dict(os.environ)
    if sys.platform == "darwin":  # where Homebrew puts Pango
        environ.setdefault("DYLD_FALLBACK_LIBRARY_PATH", "/opt/homebrew/lib:/usr/local/lib")
    with plain_log():
        # One stream, so that nothing can arrive after the runner obeys commands again.
        paths = map(str, project_paths())
        return subprocess.call([*command, "--", *paths], env=environ, stderr=subprocess.STDOUT)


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
