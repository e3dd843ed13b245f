"""Fix versions, marks and titles: what is stored of each ticket, and how it is filled in."""

import json

import pytest

from reportgen.sources.read import history_at, read_source
from tests.trackers.loopback import Answer
from tests.trackers.services import Bugzilla, GitHub


def faults(site):
    return history_at(read_source(site.project()), None).faults


def as_first_released(site):
    """Rewrite the snapshot with only the fields that the first release stored."""
    later = ("revision", "fix_versions", "marks")
    records = map(json.loads, site.path.read_text().splitlines())
    lines = (json.dumps({k: v for k, v in each.items() if k not in later}) for each in records)
    site.path.write_text("\n".join(lines) + "\n")


def test_fix_versions_and_links_reach_the_history(site):
    site.fetch()
    assert set(faults(site).frame["fix_versions"]) == {("1.0",)}
    assert faults(site).link.removeprefix(site.service.root) in (
        "/acme/app/issues/{id}",
        "/acme/tools/app/-/issues/{id}",
        "/jira/browse/{id}",
        "/bugs/show_bug.cgi?id={id}",
    )


def test_an_earlier_snapshot_opens_and_the_next_fetch_fills_it_in(site):
    site.fetch()
    whole = site.snapshot().tickets
    as_first_released(site)
    has_milestones = site.service.kind in ("github", "gitlab")
    assert set(faults(site).frame["fix_versions"]) == {("1.0",) if has_milestones else ()}
    assert site.fetch().full
    assert site.snapshot().tickets == whole
    assert not site.fetch().full


def test_marks_are_stored_and_text_is_not(site):
    ticket = site.service.tickets[1]
    ticket.title, ticket.body = "[Bug]: private crash on arm64", "### OS\n\nWindows 11, private"
    site.fetch()
    system = [] if isinstance(site.service, Bugzilla) else ["Windows"]
    assert site.snapshot().tickets[0].marks.split() == ["[Bug]", "arm64", *system]
    assert "private" not in site.path.read_text()


def test_a_fetched_bug_template_counts_without_a_label(github):
    github.service._issue = lambda ticket, plain=github.service._issue: (
        plain(ticket) | {"labels": []}
    )
    for ticket in github.service.tickets.values():
        ticket.title = "[Bug] x" if ticket.bug else "[Feature] y"
    github.fetch()
    assert len(faults(github).frame) == 16


def test_titles_are_stored_only_while_they_are_asked_for(site):
    site.fetch()
    site.settings = {"show_titles": True}
    site.fetch()
    assert set(faults(site).frame["title"]) == {"A private title"}
    site.settings = {}
    assert set(faults(site).frame["title"]) == {""}
    site.fetch()
    assert "private" not in site.path.read_text()


def test_github_names_the_closing_commit_to_a_token(github):
    github.service.tickets[1].closer = {"oid": "a" * 40}
    github.service.tickets[2].closer = {"mergeCommit": {"oid": "b" * 40}}
    github.service.tickets[4].closer = {"mergeCommit": None}
    assert not github.fetch().notes
    assert set(faults(github).frame["closer"]) == {""}
    github.sign_in()
    for _ in ("with a token", "and again without"):
        github.fetch(full=True)
        assert list(faults(github).frame["closer"][:4]) == ["a" * 40, "b" * 40, "", ""]
        github.environ.clear()


@pytest.mark.parametrize(
    "answer",
    [
        Answer({"errors": [{"type": "RATE_LIMITED"}]}),
        Answer({"data": {"repository": None}}),
        Answer({"message": "Resource not accessible by integration"}, 403),
        Answer(b"<html>", 502),
    ],
)
def test_a_fetch_does_without_closing_commits(serve, answer):
    site = serve(GitHub, 250)
    site.sign_in()
    site.service.interfere = lambda request: answer if request.body else None
    assert site.fetch().notes == ("GitHub did not say which commits closed the issues",)
    assert site.stored() == site.truth()
