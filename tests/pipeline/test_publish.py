import json
import signal
from pathlib import Path

import pytest

from reportgen import InputError
from reportgen.pipeline.publish import LEDGER, publish
from tests.projects import files_in

FIRST = {"a/index.html": b"a1", "b/index.html": b"b1", "index.html": b"1"}
SECOND = {"a/index.html": b"a2", "c/index.html": b"c2", "index.html": b"2"}


@pytest.fixture
def site(tmp_path):
    publish(FIRST.items(), tmp_path / "site", spared=())
    return tmp_path / "site"


def pages(site):
    return {name: content for name, content in files_in(site).items() if name != LEDGER}


def test_only_unchanged_files_of_an_earlier_build_are_removed(site):
    others = {"CNAME": b"example.org", "a/notes.txt": b"mine", "b/index.html": b"edited"}
    for name, content in others.items():
        (site / name).write_bytes(content)
    publish([("index.html", b"2")], site, spared=())
    assert pages(site) == others | {"index.html": b"2"}


def test_a_failed_project_keeps_its_last_pages_until_it_is_dropped(site):
    publish(SECOND.items(), site, spared={"b"})
    assert pages(site) == FIRST | SECOND
    publish(SECOND.items(), site, spared=())
    assert pages(site) == SECOND
    assert not (site / "b").exists()


def test_someone_elses_file_is_never_overwritten(tmp_path):
    (tmp_path / "index.html").write_bytes(b"my home page")
    with pytest.raises(InputError, match="no earlier build wrote it"):
        publish(FIRST.items(), tmp_path, spared=())
    assert files_in(tmp_path) == {"index.html": b"my home page"}


def test_an_interrupt_while_staging_leaves_the_previous_site(site):
    def interrupted():
        yield from SECOND.items()
        raise KeyboardInterrupt

    before = files_in(site)
    with pytest.raises(KeyboardInterrupt):
        publish(interrupted(), site, spared=())
    assert files_in(site) == before


def test_an_interrupt_during_the_swap_waits_for_the_new_site(site, monkeypatch):
    replace = Path.replace

    def interrupting(path, target):
        signal.raise_signal(signal.SIGINT)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupting)
    with pytest.raises(KeyboardInterrupt):
        publish(SECOND.items(), site, spared=())
    assert pages(site) == SECOND


def test_a_failure_during_the_swap_is_rolled_back(site):
    (site / "c").write_bytes(b"a file where a folder must go")
    before = files_in(site)
    with pytest.raises(InputError, match="cannot be written"):
        publish(SECOND.items(), site, spared=())
    assert files_in(site) == before


def test_an_edited_ledger_cannot_reach_outside_the_site(site):
    outside = site.parent / "precious"
    outside.write_bytes(b"1")
    ledger = json.loads((site / LEDGER).read_text())
    ledger["files"] |= dict.fromkeys(["../precious", str(outside)], ledger["files"]["index.html"])
    (site / LEDGER).write_text(json.dumps(ledger))
    publish(SECOND.items(), site, spared=())
    assert outside.exists()
