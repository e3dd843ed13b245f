"""Linting action.yml and the workflows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.action.job import ACTION, ROOT

WORKFLOWS = [*ROOT.glob("examples/workflows/*.yml"), *ROOT.glob(".github/workflows/*.yml")]
ZIZMOR_CONFIG = Path(__file__).with_name("zizmor.yml")


def lint(tool, *arguments, cwd=ROOT):
    found = shutil.which(
        tool, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    )
    if not found:
        pytest.skip(f"{tool} is not installed")
    done = subprocess.run([found, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_actionlint(tmp_path):
    # Pointed at the local action, it also checks the inputs and outputs that the examples use.
    (tmp_path / ".git").mkdir()
    (tmp_path / ".github/workflows").mkdir(parents=True)
    shutil.copy(ROOT / "action.yml", tmp_path)
    for workflow in WORKFLOWS:
        text = workflow.read_text().replace("OWNER/reportgen@main", "./")
        (tmp_path / ".github/workflows" / workflow.name).write_text(text)
    lint("actionlint", cwd=tmp_path)


@pytest.mark.slow
def test_schemas():
    lint("check-jsonschema", "--builtin-schema", "vendor.github-workflows", *WORKFLOWS)
    lint("check-jsonschema", "--builtin-schema", "vendor.github-actions", "action.yml")


def test_zizmor():
    lint("zizmor", "--offline", "--config", ZIZMOR_CONFIG, "action.yml", *WORKFLOWS)


def test_shellcheck():
    lint("shellcheck", *ROOT.glob("action/*.sh"), *ROOT.glob("scripts/*.sh"))


def test_inputs_reach_scripts_only_through_the_environment():
    jobs = [job for path in WORKFLOWS for job in yaml.safe_load(path.read_text())["jobs"].values()]
    steps = [step for job in (*jobs, ACTION["runs"]) for step in job["steps"]]
    assert [step["run"] for step in steps if "${{" in step.get("run", "")] == []


def test_every_input_is_used_and_documented():
    used = set(re.findall(r"inputs\.([\w-]+)", str(ACTION["runs"])))
    assert used == ACTION["inputs"].keys()
    manual = (ROOT / "docs/github-actions.md").read_text()
    assert [name for name in (*used, *ACTION["outputs"]) if f"`{name}`" not in manual] == []
