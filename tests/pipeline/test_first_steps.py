"""What the command line tells someone who is new to it."""

import re

import pytest

import reportgen
from reportgen.console import _show_table, show_results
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


@pytest.mark.parametrize("terminal", [False, True])
def test_the_table_is_aligned_and_wraps_only_in_a_narrow_terminal(terminal, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "50")
    monkeypatch.setattr("sys.stdout.isatty", lambda: terminal)
    advice = "Run 3.7.1, or 3.6.2 in the older series ::error::now"
    rows = [("日本", "Steady", "2,402", advice), ("::app", "Watch", "7", "")]
    _show_table(("Project", "Verdict", "Reports", "For users"), rows)
    lines = re.sub("\x1b.*?m", "", capsys.readouterr().out).strip().splitlines()
    assert not any(line.lstrip().startswith("::") for line in lines)
    if terminal:
        assert len(lines) > 3
        assert max(map(len, lines)) <= 50
    else:
        assert lines == [
            "Project  Verdict  Reports  For users",
            f"日本     Steady     2,402  {advice}",
            ": :app   Watch          7",
        ]
