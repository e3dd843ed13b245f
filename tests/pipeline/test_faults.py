"""A full disk, Ctrl-C, and errors that nobody foresaw."""

import errno
import os
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import reportgen
from reportgen.pipeline.failures import describe
from tests.projects import ROOT, counts, files_in, write_project

# Interrupts its own process group while a worker starts, or once that has a temporary folder.
INTERRUPTED = """
import os, signal, sys, tempfile, time
from reportgen.pipeline.process import Process

def interrupt():
    os.killpg(0, signal.SIGINT)
    time.sleep(60)

if __name__ != "__main__" and sys.argv[1] == "starting":
    os.killpg(0, signal.SIGINT)
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with Process() as worker:
            worker.submit(tempfile.mkdtemp).result()
            worker.submit(interrupt).result()
    except KeyboardInterrupt:
        sys.exit(130)
"""


@pytest.fixture
def fill(monkeypatch):
    """Makes the writing of zip files under a folder fail as on a full disk."""
    write = zipfile.ZipFile.writestr

    def fill(folder):
        def writestr(self, *arguments):
            if Path(self.filename).is_relative_to(folder):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            write(self, *arguments)

        monkeypatch.setattr(zipfile.ZipFile, "writestr", writestr)

    return fill


@pytest.mark.slow
def test_a_full_cache_does_not_stop_a_build(tmp_path, fill):
    project, cache, lines = write_project(tmp_path / "p", counts(3, 1)), tmp_path / "cache", []
    reportgen.build(project, tmp_path / "expected", formats="json", cache=False)
    fill(cache)
    options = {"formats": "json", "cache_dir": cache, "progress": lines.append}
    assert not reportgen.build(project, tmp_path / "site", **options).failed
    assert files_in(tmp_path / "site") == files_in(tmp_path / "expected")
    assert f"{cache}: the cache could not be written" in lines[-1]
    assert files_in(cache) == {}
    assert str(cache) in reportgen.build(project, shard="1/1", **options).failed["p"]


@pytest.mark.slow
def test_a_cache_with_no_room_for_a_file_is_passed_over(tmp_path, monkeypatch):
    def refuse(**_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    project, lines = write_project(tmp_path / "p", counts(3, 1)), []
    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    options = {"formats": "json", "cache_dir": tmp_path / "cache", "progress": lines.append}
    assert reportgen.build(project, tmp_path / "site", **options).built == ["p"]
    assert "disk is full" in lines[0]


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="needs process groups")
@pytest.mark.parametrize("when", ["starting", "working"])
def test_an_interrupted_worker_leaves_no_traceback_and_no_folder(tmp_path, when):
    (tmp_path / "run.py").write_text(INTERRUPTED)
    (tmp_path / "temp").mkdir()
    ended = subprocess.run(
        [sys.executable, tmp_path / "run.py", when],
        env=os.environ | {"TMPDIR": str(tmp_path / "temp"), "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        start_new_session=True,
        timeout=50,
    )
    assert (ended.returncode, ended.stderr) == (130, "")
    assert list((tmp_path / "temp").iterdir()) == []


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (None, "vanished from the cache. Build again"),
        (MemoryError(), "fewer --jobs"),
        (OSError(errno.EACCES, "Permission denied"), "Permission denied. Check the disk"),
        (KeyError("x"), "reportgen has a bug (KeyError: 'x')"),
        (ValueError("first\nsecond"), "(ValueError: first). Please report it"),
    ],
)
def test_any_failure_names_the_project_and_a_remedy(error, said):
    assert describe("shop", error).startswith("shop: ")
    assert said in describe("shop", error)
