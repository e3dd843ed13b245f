from pathlib import Path

import pytest

from reportgen.errors import InputError
from reportgen.manifest.discover import Found, find_projects


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_search_is_recursive_sorted_and_skips_hidden_folders(tmp_path):
    touch(tmp_path, "b/manifest.toml", "z/a/manifest.toml", ".git/c/manifest.toml", "c.v2.csv")
    (tmp_path / "z/loop").symlink_to(tmp_path)
    found = find_projects([tmp_path / "c.v2.csv", tmp_path, tmp_path / "z/../b/manifest.toml"])
    assert [project.slug for project in found] == ["a", "b", "c.v2"]


@pytest.mark.parametrize(("inside", "path"), [("app", "."), ("app/sub", "..")])
def test_dots_take_the_folder_s_name(tmp_path, monkeypatch, inside, path):
    touch(tmp_path, "app/manifest.toml", "app/sub/x")
    monkeypatch.chdir(tmp_path / inside)
    assert find_projects([Path(path)]) == [Found("app", Path(path, "manifest.toml"))]


@pytest.mark.parametrize(
    ("paths", "phrase"),
    [
        (["missing"], "no such file"),
        (["empty"], "reportgen init"),
        (["App", "app.csv"], "both be published"),
        (["...csv"], "no name"),
    ],
)
def test_refusals(tmp_path, paths, phrase):
    touch(tmp_path, "empty/x", "App/manifest.toml", "app.csv", "...csv")
    with pytest.raises(InputError, match=phrase):
        find_projects([tmp_path / path for path in paths])
