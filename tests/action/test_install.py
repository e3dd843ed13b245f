"""The install scripts, with stand-ins for the system's tools so that nothing is installed."""

import os
import subprocess
import sys

import pytest

from tests.action.job import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="apt and ld.so")]
PANGO, SUBSET = "libpangoft2-1.0-0", "libharfbuzz-subset0"


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/bash\n{text}\n")
    path.chmod(0o755)
    return path


def ubuntu(folder, installed, packaged=True, lists=True, root=True):
    """The environment of a machine whose apt records in `folder` what it installs."""
    unknown = "nothing" if packaged else SUBSET
    tools = {
        "id": f"echo {0 if root else 1000}",
        "sudo": "exit 1",
        "fc-list": "echo a font",
        "ldconfig": f"echo {installed}",
        "apt-cache": f"[[ {lists} == False || $2 == {unknown} ]] || echo '  Candidate: 2.7'",
        "apt-get": f'[[ $* != *{unknown}* ]] || exit 100; echo "$@" >>"{folder}/apt.log"',
    }
    for name, text in tools.items():
        script(folder / "tools" / name, text)
    (folder / "apt.log").touch()
    return {"PATH": f"{folder / 'tools'}:{os.environ['PATH']}", "PYTHON": sys.executable}


@pytest.mark.parametrize(
    ("machine", "expected"),
    [
        ({"installed": PANGO}, {"update", SUBSET}),
        ({"installed": PANGO, "lists": False}, {"update", SUBSET}),
        ({"installed": PANGO, "root": False}, set()),
        ({"installed": PANGO, "packaged": False}, set()),
        ({"installed": f"{PANGO} {SUBSET}"}, set()),
        ({"installed": ""}, {"update", PANGO, SUBSET}),
        ({"installed": "", "packaged": False, "lists": False}, {"update", PANGO}),
    ],
)
def test_the_subsetter_is_installed_where_it_can_be_and_never_required(tmp_path, machine, expected):
    command = ["bash", ROOT / "scripts/system-libraries.sh"]
    subprocess.run(command, env=ubuntu(tmp_path, **machine), check=True)
    assert set((tmp_path / "apt.log").read_text().split()) & {"update", PANGO, SUBSET} == expected


def test_a_python_that_needs_its_library_path_starts_in_every_step(tmp_path):
    home = tmp_path / "tool cache" / "x64"
    python = script(
        home / "bin" / "python",
        f'[[ $LD_LIBRARY_PATH == "{home}/lib:/own" ]] || exit 127\n'
        'if [[ $2 == venv ]]; then mkdir -p "$3/bin" && cp "$0" "$3/bin"; else echo "ran $*"; fi',
    )
    environ = ubuntu(tmp_path, f"{PANGO} {SUBSET}") | {
        "BASE_PYTHON": str(python),
        "LD_LIBRARY_PATH": "/own",
        "GITHUB_ACTION_PATH": str(ROOT),
        "GITHUB_OUTPUT": str(tmp_path / "output"),
        "RUNNER_TEMP": str(tmp_path / "runner temp"),
    }
    subprocess.run(["bash", ROOT / "action/install.sh"], env=environ, check=True)
    assert (tmp_path / "apt.log").read_text() == ""
    installed = (tmp_path / "output").read_text().strip().removeprefix("python=")
    assert subprocess.check_output([installed, "step.py"], env=environ) == b"ran step.py\n"
