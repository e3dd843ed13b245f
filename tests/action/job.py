"""Runs the steps of action.yml as a runner would, with folders in place of the Actions cache."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
TOKEN = "ghs_s3cret"
DEFAULT_BRANCH = "main"

RECORDING_GH = f"""#!{sys.executable}
import json, os, pathlib, sys
call = {{
    "arguments": sys.argv[1:],
    "token": os.environ["GH_TOKEN"],
    "repository": os.environ["GH_REPO"],
    "file": pathlib.Path(sys.argv[4]).read_bytes()[:5].decode(),
}}
pathlib.Path(__file__).with_name("call.json").write_text(json.dumps(call))
sys.exit(int(os.environ.get("GH_STATUS", 0)))
"""


@dataclass
class Result:
    status: int = 0
    log: str = ""
    summary: str = ""
    outputs: dict[str, str] = field(default_factory=dict)

    def commands(self, level=""):
        """The workflow commands that a runner would obey."""
        obeyed, resume = [], None
        for line in map(str.strip, re.split("[\r\n]", self.log)):
            if resume:
                resume = None if line == resume else resume
            elif line.startswith("::stop-commands::"):
                resume = f"::{line.removeprefix('::stop-commands::')}::"
            elif line.startswith(f"::{level}"):
                obeyed.append(line)
        return obeyed


class Job:
    def __init__(self, folder, server):
        self.workspace, self.temp = folder / "work space", folder / "temp"
        self.caches, self.tools = folder / "caches", folder / "tools"
        for path in (self.workspace, self.temp, self.caches, self.tools):
            path.mkdir(parents=True)
        (self.tools / "gh").write_text(RECORDING_GH)
        (self.tools / "gh").chmod(0o755)
        self.ref = DEFAULT_BRANCH
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("GITHUB_", "GH_", "INPUT_"))
        }
        self.environ = inherited | {
            "PATH": f"{self.tools}{os.pathsep}{os.environ['PATH']}",
            "GITHUB_ACTIONS": "true",
            "GITHUB_ACTION_PATH": str(ROOT),
            "GITHUB_SERVER_URL": server.root,
            "GITHUB_API_URL": f"{server.root}/api/v3",
            "GITHUB_REPOSITORY": "acme/app",
            "GITHUB_OUTPUT": str(folder / "output"),
            "GITHUB_STEP_SUMMARY": str(folder / "summary"),
            "RUNNER_TEMP": str(self.temp),
        }

    def write(self, name, text):
        (self.workspace / name).parent.mkdir(parents=True, exist_ok=True)
        (self.workspace / name).write_text(text)

    def new_runner(self):
        """Only the Actions cache outlives a job."""
        shutil.rmtree(self.temp)
        self.temp.mkdir()
        for path in self.workspace.rglob("snapshot.jsonl*"):
            path.unlink()

    def gh_call(self):
        record = self.tools / "call.json"
        return json.loads(record.read_text()) if record.exists() else None

    def run(self, **inputs):
        self.context = {"github.token": TOKEN}
        given = {"python": sys.executable} | {k.replace("_", "-"): v for k, v in inputs.items()}
        assert given.keys() <= ACTION["inputs"].keys()
        for name, declared in ACTION["inputs"].items():
            self.context[f"inputs.{name}"] = given.get(name, self._expand(declared["default"]))
        summary, result = Path(self.environ["GITHUB_STEP_SUMMARY"]), Result()
        summary.write_text("")
        for step in ACTION["runs"]["steps"]:
            if self._is_due(step.get("if", ""), failed=result.status != 0):
                outputs = self._use(step) if "uses" in step else self._run_script(step, result)
                for name, value in outputs.items():
                    self.context[f"steps.{step['id']}.outputs.{name}"] = value
        result.outputs = {name: self._expand(it["value"]) for name, it in ACTION["outputs"].items()}
        result.summary = summary.read_text()
        return result

    def _expand(self, text):
        return re.sub(r"\$\{\{ (\S+) }}", lambda found: self.context.get(found[1], ""), str(text))

    def _is_due(self, condition, failed):
        terms = condition.split(" && ") if condition else []
        tests = [re.fullmatch(r"(\S+) == '(.*)'", term) for term in terms if term != "always()"]
        holds = all(self.context.get(test[1], "").lower() == test[2] for test in tests)
        return holds and ("always()" in terms or not failed)

    def _run_script(self, step, result):
        output = Path(self.environ["GITHUB_OUTPUT"])
        output.write_text("")
        done = subprocess.run(
            ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]],
            cwd=self.workspace,
            env=self.environ | {name: self._expand(it) for name, it in step["env"].items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        result.log += done.stdout
        result.status = result.status or done.returncode
        entries = re.finditer(
            r"(?ms)^([\w-]+)(?:=([^\n]*)|<<(\w+)\n(.*?)\n\3)$", output.read_text()
        )
        return {entry[1]: entry[4] or entry[2] for entry in entries}

    def _use(self, step):
        name = step["uses"].split("@")[0]
        options = {key: self._expand(value) for key, value in step["with"].items()}
        if name == "actions/setup-python":
            return {"python-path": sys.executable}
        if name == "actions/cache/save":
            entry = self.caches / self.ref / options["key"]
            shutil.copytree(options["path"], entry, copy_function=shutil.copy)
            os.utime(entry)
            return {}
        assert name == "actions/cache/restore"
        for ref in (self.ref, DEFAULT_BRANCH):  # a run sees no other tag's or branch's caches
            if saved := list(self.caches.glob(f"{ref}/{options['restore-keys']}*")):
                newest = max(saved, key=lambda path: path.stat().st_mtime_ns)
                shutil.copytree(newest, options["path"], dirs_exist_ok=True)
                break
        return {}
