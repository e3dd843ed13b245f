import subprocess
import sys

import pytest

from tests.projects import counts, write_project


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
@pytest.mark.parametrize(("gibibytes", "status"), [(16, 2), (70, 0)])
def test_a_limit_on_address_space_is_explained_or_enough(tmp_path, gibibytes, status):
    write_project(tmp_path / "p", counts(9, 7, 5, 2))
    script = f'ulimit -v {gibibytes * 2**20}; "$0" -m reportgen build p --formats html --no-cache'
    done = subprocess.run(
        ["bash", "-c", script, sys.executable], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    assert ("ulimit -v allows 16 GiB" in done.stderr) == bool(status)
