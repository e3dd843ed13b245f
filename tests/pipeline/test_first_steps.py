"""What the command line tells someone who is new to it."""

import pytest

import reportgen
from reportgen.console import show_results
from tests.projects import run, tickets, write_project


def test_a_repositorys_address_is_told_to_be_cloned(tmp_path):
    with pytest.raises(reportgen.InputError, match="git clone it"):
        reportgen.build(["https://forge.invalid/acme/app"], out=tmp_path)


@pytest.mark.slow
def test_among_several_projects_a_review_says_whose_it_is(tmp_path, capsys):
    rows = tickets(days=120)
    folders = [
        write_project(tmp_path / "a", rows),
        write_project(tmp_path / "b", rows, tables='[review]\nversion = "2.0"'),
    ]
    show_results(reportgen.build(folders, out=tmp_path / "site", formats="json", cache=False))
    said = capsys.readouterr().out.splitlines()
    assert [line for line in said if line.startswith("b: ") and "2.0" in line]


@pytest.mark.slow
def test_a_warning_that_names_a_key_says_where_keys_go_until_there_is_a_manifest(tmp_path):
    closed = [row for row in tickets(days=400, per_day=0.15) if row["closed"]]
    folder = write_project(tmp_path / "p", closed)
    bare, described = (
        run("build", path, "--formats=json", cwd=folder).stdout
        for path in ("faults.csv", "manifest.toml")
    )
    assert "Set complete_export = true" in bare
    assert "Set complete_export = true" in described
    assert "To write one: reportgen init faults.csv" in bare
    assert "reportgen init" not in described
