"""From a tracker to the history that the assessments see."""

import datetime as dt

import pytest

from reportgen.cli import main
from reportgen.errors import InputError
from reportgen.sources.read import history_at, read_source
from tests.trackers.services import GitLab


def test_the_fetched_faults_are_the_trackers(site):
    site.service.fill(120)
    site.fetch()
    history = history_at(read_source(site.project()), None)

    dismissed = {4} if isinstance(site.service, GitLab) else set()  # a duplicate
    bugs = [it for it in site.service.tickets.values() if it.bug and it.number not in dismissed]
    frame = history.faults.frame
    assert (history.accounting.rows, history.accounting.counted) == (120, len(bugs))
    assert list(frame["open"]) == [bug.closed is None for bug in bugs]
    days_to_fix = [(bug.closed - bug.opened).days for bug in bugs if bug.closed]
    assert list((frame["closed"] - frame["opened"]).dropna()) == pytest.approx(days_to_fix)
    assert history.as_of == dt.date(2026, 1, 1)  # when it was taken, long after the last ticket
    has_releases = "v1.0" in [release.name for release in history.releases.entries]
    assert has_releases == (site.service.kind != "bugzilla")


def test_an_unfinished_download_cannot_be_read_as_data(github):
    github.service.fill(250)

    def interrupt(line):
        if line.startswith("200 tickets"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        github.fetch(progress=interrupt)
    with pytest.raises(InputError, match="unfinished download"):
        read_source(github.project("snapshot.jsonl.partial"))


def test_init_then_fetch_on_the_command_line(site, monkeypatch, capsys):
    monkeypatch.chdir(site.folder)
    init = ["init", site.tracker["url"], "--tracker", site.service.kind]
    for arguments in (init, ["fetch", "manifest.toml"]):
        monkeypatch.setattr("sys.argv", ["reportgen", *arguments])
        with pytest.raises(SystemExit) as exit_:
            main()
        assert not exit_.value.code
    assert "20 tickets (20 new" in capsys.readouterr().out
    assert site.stored() == site.truth()
