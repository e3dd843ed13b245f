import dataclasses
import datetime as dt
from pathlib import Path

import pytest

from reportgen.errors import InputError
from reportgen.snapshot import (
    ReleaseRecord,
    TicketRecord,
    is_snapshot,
    read_snapshot,
    write_snapshot,
)

# Users keep files like this one. Never edit it: add a file for each new version.
VERSION_1 = Path(__file__).with_name("snapshot-v1.jsonl")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "snapshot.jsonl"


def test_version_1_still_opens():
    snapshot = read_snapshot(VERSION_1)
    assert snapshot.tracker == "jira"
    assert snapshot.taken == dt.datetime(2026, 3, 1, 12, tzinfo=dt.UTC)
    assert snapshot.tickets[0] == TicketRecord(
        id="APP-9",
        opened=dt.datetime(2026, 1, 5, 9, 30, tzinfo=dt.UTC),
        open=False,
        closed=dt.datetime(2026, 1, 12, 16, tzinfo=dt.UTC),
        state="Closed",
        resolution="Fixed",
        type="Bug",
        severity="major",
        priority="Critical",
        platform="Linux",
        reporter="p-0a1b2c3d4e5f",
        assignee="p-5f4e3d2c1b0a",
        labels=("regression", "障害"),
        components=("core", "ui"),
        versions=("1.0",),
    )
    assert snapshot.releases[1:] == (
        ReleaseRecord("1.1-rc1", dt.date(2026, 2, 1), prerelease=True),
        ReleaseRecord("0.9"),
    )


def test_the_bytes_do_not_depend_on_the_order_of_arrival(path):
    snapshot = read_snapshot(VERSION_1)
    backwards = {"tickets": snapshot.tickets[::-1], "releases": snapshot.releases[::-1]}
    write_snapshot(path, dataclasses.replace(snapshot, **backwards))
    assert path.read_bytes().splitlines() == VERSION_1.read_bytes().splitlines()
    assert list(path.parent.iterdir()) == [path]


def test_any_label_survives(path):
    snapshot = read_snapshot(VERSION_1)
    odd = dataclasses.replace(snapshot.tickets[0], labels=("a\nb", "\u2028", '"', "\ud83d"))
    write_snapshot(path, dataclasses.replace(snapshot, tickets=(odd,)))
    assert read_snapshot(path).tickets == (odd,)


def test_a_file_cut_anywhere_is_refused(path):
    whole = VERSION_1.read_bytes().rstrip()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            read_snapshot(path)


def test_a_line_lost_in_a_merge_is_noticed(path):
    lines = VERSION_1.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:1] + lines[2:]))
    with pytest.raises(InputError, match="should hold 2 tickets"):
        read_snapshot(path)


@pytest.mark.parametrize("line", [b"<<<<<<< HEAD", b"[]", b"7", b'{"ticket":7}', b"\xff"])
def test_a_damaged_line_is_named(path, line):
    lines = VERSION_1.read_bytes().splitlines()
    path.write_bytes(b"\n".join([*lines[:2], line, *lines[2:]]))
    with pytest.raises(InputError, match="line 3"):
        read_snapshot(path)


def test_a_later_version_asks_for_an_upgrade(path):
    path.write_text('{"reportgen_snapshot":2,"anything":"else"}\n')
    assert is_snapshot(path)
    with pytest.raises(InputError, match="Upgrade reportgen"):
        read_snapshot(path)


def test_a_checkout_on_windows_reads_the_same(path):
    path.write_bytes(b"\xef\xbb\xbf" + b"\r\n".join(VERSION_1.read_bytes().splitlines()))
    assert read_snapshot(path) == read_snapshot(VERSION_1)


def test_other_files_are_not_snapshots(path):
    assert not is_snapshot(path)
    assert not is_snapshot(path.parent)
    path.write_text('{"id": 1, "title": "reportgen_snapshot"}\n')
    assert not is_snapshot(path)
