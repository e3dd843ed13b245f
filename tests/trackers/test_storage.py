"""A manifest cannot make fetch damage anything."""

import pytest

from reportgen.errors import InputError
from reportgen.remote.storage import sole_writer


@pytest.mark.parametrize("path", ["../out.jsonl", "{outside}/out.jsonl", "link/out.jsonl", "."])
def test_nothing_is_written_outside_the_manifests_folder(github, path):
    outside = github.folder.parent
    (github.folder / "link").symlink_to(outside)
    with pytest.raises(InputError, match="only inside the manifest's folder"):
        github.fetch(path.format(outside=outside))
    assert list(outside.iterdir()) == [github.folder]
    assert github.service.requests == []


def test_nothing_is_written_among_gits_files(github):
    with pytest.raises(InputError, match=r"inside \.git"):
        github.fetch(".git/hooks/pre-commit")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("snapshot.jsonl", "id,opened\n", "will not overwrite"),
        ("snapshot.jsonl", '{"reportgen_snapshot":2}\n', "Upgrade reportgen"),
        ("snapshot.jsonl.partial", "notes\n", "something else"),
    ],
)
def test_other_files_are_never_overwritten(github, name, text, cause):
    (github.folder / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        github.fetch(full=True)
    assert (github.folder / name).read_text() == text


def test_progress_is_not_written_through_a_link(github):
    target = github.folder.parent / "elsewhere"
    (github.folder / "snapshot.jsonl.partial").symlink_to(target)
    with pytest.raises(InputError, match="something else"):
        github.fetch()
    assert not target.exists()


def test_a_damaged_snapshot_is_mended_by_a_full_fetch(github):
    github.fetch()
    whole = github.path.read_bytes()
    github.path.write_bytes(whole[:900])
    with pytest.raises(InputError, match="fetch --full"):
        github.fetch()
    github.fetch(full=True)
    assert github.path.read_bytes() == whole


def test_a_subfolder_is_made(github):
    assert github.fetch("data/bugs.jsonl").path == github.folder / "data/bugs.jsonl"


def test_two_fetches_do_not_write_at_once(github):
    with sole_writer(github.path), pytest.raises(InputError, match="another fetch"):
        github.fetch()
