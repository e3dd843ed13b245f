"""The edges of the action's scripts that need no build."""

import importlib
import os

import pytest

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.snapshot import Snapshot, read_snapshot, utc_time, write_snapshot
from tests.action.job import ROOT, Job, Result
from tests.trackers.loopback import Server


@pytest.fixture
def job(tmp_path, monkeypatch):
    with Server() as server:
        job = Job(tmp_path, server)
        for name, value in job.environ.items():
            monkeypatch.setenv(name, value)
        monkeypatch.syspath_prepend(ROOT / "action")
        yield job


def test_annotations_are_escaped_and_those_past_the_limit_are_logged(job, capsys):
    notes = [("a:b,c", f"50%0A\r\n::error::{number}") for number in range(14)]
    importlib.import_module("runner").annotate("warning", notes)
    result = Result(log=capsys.readouterr().out)
    assert result.commands()[0] == "::warning title=a%3Ab%2Cc::50%250A%0D%0A::error::0"
    assert result.commands()[9:] == ["::warning title=reportgen::The log has 5 more of these."]
    assert "::error::13" in result.log


def test_a_long_summary_is_cut_to_what_the_runner_takes(job, tmp_path):
    importlib.import_module("runner").add_summary("| 障害 | steady |\n" * 100_000)
    summary = tmp_path / "summary"
    assert summary.stat().st_size < 2**20
    assert "| steady |\n\nThe rest is in" in summary.read_text()


def test_text_stays_text_in_markdown(job):
    text = importlib.import_module("runner").as_markdown_text("[a](b)\n# <img> `c`")
    assert text == r"\[a\]\(b\) \# \<img\> \`c\`"


@pytest.mark.parametrize(
    ("tag", "name", "status", "message"),
    [
        ("v1", "report.pdf", "1", "immutable release"),
        ("--repo=other/repository", "report.pdf", "0", "for an option"),
        ("v1", "../report.pdf", "0", "plain file name"),
        ("v1", "report#label.pdf", "0", "plain file name"),
    ],
)
def test_an_upload_that_cannot_be_made_is_explained(job, monkeypatch, tag, name, status, message):
    monkeypatch.setenv("GH_STATUS", status)
    monkeypatch.setenv("GH_TOKEN", "t")
    job.write("report.pdf", "%PDF-")
    with pytest.raises(InputError, match=message):
        importlib.import_module("finish").upload(tag, name, str(job.workspace / "report.pdf"))
    assert (job.gh_call() is not None) == (status == "1")


@pytest.mark.parametrize(("cached", "committed"), [(2025, 2026), (2026, 2025)])
def test_the_newer_of_a_cached_and_a_committed_snapshot_wins(job, monkeypatch, cached, committed):
    monkeypatch.setenv("SNAPSHOTS", str(job.temp))
    url = f"{os.environ['GITHUB_SERVER_URL']}/acme/app"
    job.write("manifest.toml", f'[faults]\npath = "snapshot.jsonl"\n[tracker]\nurl = "{url}"')
    project = load_project(find_projects([job.workspace])[0], require_data=False)
    snapshots, path = importlib.import_module("snapshots"), job.workspace / "snapshot.jsonl"
    for target, year in ((snapshots.kept_copy(project), cached), (path, committed)):
        write_snapshot(target, Snapshot("github", url, utc_time(f"{year}-01-01")))
    snapshots.restore(project)
    assert read_snapshot(path).taken.year == 2026


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("text", "ours"),
    [
        ('[faults]\npath = "bugs.csv"', True),
        ('faults.path = "bugs.csv"', True),
        ('faults = { path = "bugs.csv" }', True),
        ('[dependencies]\r\npath = "uv.lock"', True),
        ('[dependencies]\nexclude = ["acme-*"]\n  path = "uv.lock"', True),
        ('[releases]\ntags = "v*"\ngit = "."', True),
        ('[dependencies]\nlib = { git = "../lib" }', False),
        ('[dependencies]\nlib = { path = "../lib" }', False),
        ('[dependencies]\nlib = "1"\n[build]\npath = "out"', False),
    ],
)
def test_a_manifest_is_told_from_another_tools_file(job, encoding, text, ours):
    manifest = job.workspace / "manifest.toml"
    manifest.write_bytes(text.encode(encoding))
    assert importlib.import_module("prepare").is_our_manifest(manifest) is ours


@pytest.mark.parametrize(
    ("message", "needs_manifest"),
    [
        ("If neither is so, set complete_export = true.", True),
        ("If the data stops there, set as_of to that day.", True),
        ("Version 1.0 has known vulnerabilities.", False),
    ],
)
def test_advice_on_a_setting_says_how_to_get_a_manifest(job, monkeypatch, message, needs_manifest):
    own = importlib.import_module("own_repository")
    monkeypatch.setenv("PATHS", str(own.manifest_path()))
    assert ("reportgen init" in own.with_advice(message)) is needs_manifest
    monkeypatch.setenv("PATHS", "manifest.toml")
    assert own.with_advice(message) == message
