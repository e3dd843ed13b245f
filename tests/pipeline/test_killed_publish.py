"""A build that is killed at any step leaves a site that the next build puts right."""

import itertools
import os
import shutil
import signal
import sys
import warnings

import pytest

from reportgen import InputError
from reportgen.pipeline.publish import STAGING, publish

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]

OLD = {"a/page": b"a1", "a/data": b"a1", "b/deep/page": b"b1", "index": b"1"}
NEW = {"a/page": b"a2", "a/data": b"a2", "c/page": b"c2", "index": b"2"}
CHANGES = {"os.rename", "os.remove", "os.rmdir", "os.mkdir"}


def killed_at(step, files, out):
    """Publish in a process that gets SIGKILL before its nth change to the disk, if it has one."""
    steps = itertools.count()

    def kill(event, arguments):
        writes = event == "open" and arguments[2] & os.O_WRONLY
        if (writes or event in CHANGES) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    with warnings.catch_warnings(action="ignore"):  # about forking beside threads
        child = os.fork()
    if not child:
        try:
            sys.addaudithook(kill)
            publish(files.items(), out, kept=())
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


def killed_sites(tmp_path):
    for step in itertools.count():
        out = tmp_path / str(step)
        publish(OLD.items(), out, kept=())
        if not killed_at(step, NEW, out):
            assert step > 20
            return
        yield out


def tree(out):
    return {path.relative_to(out): path.is_file() and path.read_bytes() for path in out.rglob("*")}


@pytest.mark.parametrize("staging_lost", [False, True])
@pytest.mark.parametrize("following", [OLD, NEW, {"index": b"3"}], ids=["old", "new", "neither"])
def test_the_next_site_is_as_if_built_afresh(tmp_path, following, staging_lost):
    publish(following.items(), tmp_path / "fresh", kept=())
    for out in killed_sites(tmp_path):
        if staging_lost:
            shutil.rmtree(out / STAGING, ignore_errors=True)
        publish(following.items(), out, kept=())
        assert tree(out) == tree(tmp_path / "fresh"), f"step {out.name}"


def test_a_project_that_fails_next_keeps_pages_of_one_build(tmp_path):
    for out in killed_sites(tmp_path):
        publish([("index", b"3")], out, kept={"a"})
        assert (out / "a/page").read_bytes() == (out / "a/data").read_bytes()


def test_the_recovery_may_be_killed_too(tmp_path):
    publish([("index", b"3")], tmp_path / "fresh", kept=())
    half_done = next(it for it in killed_sites(tmp_path) if (it / "a/page").read_bytes() == b"a2")
    for step in itertools.count():
        out = shutil.copytree(half_done, tmp_path / f"again {step}")
        if not killed_at(step, OLD, out):
            break
        publish([("index", b"3")], out, kept=())
        assert tree(out) == tree(tmp_path / "fresh"), f"step {step}"
    assert step > 20


def test_a_file_put_there_since_the_kill_is_not_overwritten(tmp_path):
    out = next(it for it in killed_sites(tmp_path) if (it / "a/page").read_bytes() == b"a2")
    (out / "c").mkdir()
    (out / "c/page").write_bytes(b"mine")
    with pytest.raises(InputError, match="in the way"):
        publish(NEW.items(), out, kept=())
    assert (out / "c/page").read_bytes() == b"mine"
