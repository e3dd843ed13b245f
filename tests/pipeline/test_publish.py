import json
import signal
from pathlib import Path

import pytest

from reportgen import InputError
from reportgen.pipeline.publish import FILE_LIST, publish
from tests.projects import files_in

FIRST = {"a/index.html": b"a1", "b/index.html": b"b1", "index.html": b"1"}
SECOND = {"a/index.html": b"a2", "c/index.html": b"c2", "index.html": b"2"}


@pytest.fixture
def out(tmp_path):
    publish(FIRST.items(), tmp_path / "site", kept=())
    return tmp_path / "site"


def pages(out):
    return {name: content for name, content in files_in(out).items() if name != FILE_LIST}


def test_only_unchanged_files_of_an_earlier_build_are_removed(out):
    others = {"CNAME": b"example.org", "a/notes.txt": b"mine", "b/index.html": b"edited"}
    for name, content in others.items():
        (out / name).write_bytes(content)
    publish([("index.html", b"2")], out, kept=())
    assert pages(out) == others | {"index.html": b"2"}


def test_a_failed_project_keeps_its_last_pages_until_it_is_dropped(out):
    publish(SECOND.items(), out, kept={"b"})
    assert pages(out) == FIRST | SECOND
    publish(SECOND.items(), out, kept=())
    assert pages(out) == SECOND
    assert not (out / "b").exists()


def test_someone_elses_file_is_never_overwritten(tmp_path):
    (tmp_path / "index.html").write_bytes(b"my home page")
    with pytest.raises(InputError, match="no earlier build wrote it"):
        publish(FIRST.items(), tmp_path, kept=())
    assert files_in(tmp_path) == {"index.html": b"my home page"}


def test_an_interrupt_while_staging_leaves_the_previous_site(out):
    def interrupted():
        yield from SECOND.items()
        raise KeyboardInterrupt

    before = files_in(out)
    with pytest.raises(KeyboardInterrupt):
        publish(interrupted(), out, kept=())
    assert files_in(out) == before


def test_an_interrupt_during_the_swap_waits_for_the_new_site(out, monkeypatch):
    replace = Path.replace

    def interrupting(path, target):
        signal.raise_signal(signal.SIGINT)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupting)
    # A suite that runs as a background job inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        publish(SECOND.items(), out, kept=())
    signal.signal(signal.SIGINT, inherited)
    assert pages(out) == SECOND


def test_a_failure_during_the_swap_is_rolled_back(out):
    (out / "c").write_bytes(b"a file where a folder must go")
    before = files_in(out)
    with pytest.raises(InputError, match="cannot be written"):
        publish(SECOND.items(), out, kept=())
    assert files_in(out) == before


def test_an_edited_file_list_cannot_reach_outside_the_site(out):
    outside = out.parent / "precious"
    outside.write_bytes(b"1")
    file_list = json.loads((out / FILE_LIST).read_text())
    file_list["files"] |= dict.fromkeys(
        ["../precious", str(outside)], file_list["files"]["index.html"]
    )
    (out / FILE_LIST).write_text(json.dumps(file_list))
    publish(SECOND.items(), out, kept=())
    assert outside.exists()
