"""What the command line tells someone who is new to it."""

import pytest

import reportgen
from reportgen.console import show_results
from tests.projects import tickets, write_project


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
