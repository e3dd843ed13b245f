"""What is peculiar to each tracker."""

import datetime as dt

import pytest

from reportgen.errors import InputError
from reportgen.snapshot import ReleaseRecord
from tests.trackers.loopback import Answer
from tests.trackers.services import START, Bugzilla, GitHub, GitLab, JiraCloud, JiraDataCenter


@pytest.mark.parametrize(
    ("service", "expected"),
    [
        (GitHub, {"resolution": "completed", "labels": ("area/core", "bug"), "versions": ("1.0",)}),
        (GitLab, {"state": "closed", "type": "ISSUE", "severity": "", "labels": ("bug",)}),
        (JiraCloud, {"state": "Erledigt", "priority": "Major", "components": ("core", "ui")}),
        (Bugzilla, {"severity": "normal", "priority": "", "platform": "Linux", "versions": ()}),
    ],
)
def test_the_trackers_own_words_are_stored(serve, service, expected):
    site = serve(service)
    site.fetch()
    ticket = site.snapshot().tickets[0]
    assert {name: getattr(ticket, name) for name in expected} == expected


def test_github_a_page_of_only_pull_requests_is_not_the_end(github):
    github.service.fill(320)
    for number in range(1, 251):
        github.service.tickets[number].pull_request = True
    assert github.fetch().tickets == 70
    assert github.stored() == github.truth()


def test_github_without_cursors_never_needs_a_deep_page(github):
    github.service.cursors = False
    github.service.fill(1100)
    github.fetch()
    assert github.stored() == github.truth()


def test_github_a_refused_deep_page_is_reached_by_time(github):
    github.service.fill(1100)
    refusal = Answer({"message": "Pagination is limited for this resource"}, 422)
    github.service.interfere = lambda request: refusal if request.query.get("page") == "4" else None
    github.fetch()
    assert github.stored() == github.truth()


@pytest.mark.parametrize("service", [GitHub, GitLab])
def test_a_bulk_edit_in_one_second_is_paged_through_or_fails_aloud(serve, service):
    site = serve(service, 450)
    site.service.cursors = False
    for number in range(1, 251):
        site.service.tickets[number].updated = START
    site.fetch()
    assert site.stored() == site.truth()

    for ticket in site.service.tickets.values():
        ticket.updated = START
    with pytest.raises(InputError, match=r"status (422|405)"):
        site.fetch(full=True)


def test_github_a_link_to_the_same_page_ends(github):
    link = {"Link": f'<{github.service.listing}?after=x>; rel="next"'}
    github.service.interfere = lambda request: Answer([], headers=link)
    with pytest.raises(InputError, match="same page"):
        github.fetch()


def test_github_a_renamed_repository_is_followed(github):
    github.tracker |= {"url": f"{github.service.root}/acme/old", "releases": "none"}
    moved = {"Location": f"{github.service.listing}?state=all&sort=updated&direction=asc"}
    github.service.answer_first(Answer({"message": "Moved Permanently"}, 301, moved))
    assert github.fetch().tickets == 20


def test_github_says_when_it_withholds_old_releases_and_keeps_those_known(github):
    github.fetch()
    newer = [{"tag_name": f"v3.{n}", "published_at": "2025-05-01T00:00:00Z"} for n in range(1050)]
    github.service.releases[:0] = newer
    outcome = github.fetch()
    assert "only the newest 1,000 releases" in outcome.summary
    assert outcome.releases == 1002


def test_github_dates_each_tag_once(github):
    github.tracker["releases"] = "tags"
    github.fetch()
    github.service.tags["v1.2"] = "2025-04-01T10:00:00Z"
    github.fetch()
    assert [release.date.month for release in github.snapshot().releases] == [2, 3, 4]
    assert sum("/commits/" in request.path for request in github.service.requests) == 1


def releases_with(assets):
    published = "2025-05-01T00:00:00Z"
    return [
        {"tag_name": f"v3.{number}", "published_at": published, "assets": [0] * count}
        for number, count in enumerate(assets)
    ]


@pytest.mark.parametrize(
    "assets", [[400] * 45, [1] * 130 + [1500] * 13, [1] * 103 + [9000] * 4], ids=["20", "5", "1"]
)
def test_github_a_page_of_releases_that_times_out_is_made_smaller(github, assets):
    github.service.releases = releases_with(assets)
    github.fetch()
    stored = {release.name for release in github.snapshot().releases}
    assert stored == {f"v3.{number}" for number in range(len(assets))}
    asked = [str(request.query) for request in github.service.requests]
    assert len(asked) == len(set(asked)) < 15
    assert github.clock.sleeps == []


def test_releases_that_still_fail_cost_neither_the_tickets_nor_the_known_releases(github):
    github.fetch()
    github.close_ticket(3)
    github.service.releases[:0] = releases_with([1, 20_000])
    with pytest.raises(InputError, match=r"504.*tickets were saved, with the 3 releases") as raised:
        github.fetch()
    assert "unchanged" not in str(raised.value)
    assert github.stored() == github.truth()
    assert [it.name for it in github.snapshot().releases] == ["v1.0", "v1.1-rc1", "v3.0"]

    del github.service.releases[:2]
    assert github.fetch().releases == 2


@pytest.mark.parametrize("stop", [InputError, KeyboardInterrupt])
def test_github_more_tags_than_the_quota_arrive_over_two_runs(github, stop):
    def interrupt_a_wait(line):
        if "waiting" in line:
            raise KeyboardInterrupt

    github.tracker["releases"] = "tags"
    github.service.tags = {f"v{n}": f"{1940 + n}-02-01T10:00:00Z" for n in range(80)}
    github.environ["REPORTGEN_MAX_WAIT"] = "0" if stop is InputError else "3900"
    spent = Answer({"message": "API rate limit exceeded"}, 403, {"Retry-After": "3000"})
    github.service.interfere = lambda request: spent if len(github.service.requests) > 60 else None
    with pytest.raises(stop):
        github.fetch(progress=interrupt_a_wait)
    github.fetch()
    assert [release.date.year for release in github.snapshot().releases] == [*range(1940, 2020)]
    assert len(github.service.requests) == 2 + 22


def test_refused_releases_fail_the_fetch_and_name_the_way_round(github):
    refusal = Answer({"message": "Resource not accessible by integration"}, 403)
    github.service.interfere = lambda request: refusal if "releases" in request.path else None
    with pytest.raises(InputError, match='releases = "none"'):
        github.fetch()
    github.tracker["releases"] = "none"
    assert github.fetch().tickets == 20


def test_gitlab_marks_moved_and_duplicate_issues_and_dates_tags(serve):
    site = serve(GitLab, 4)
    site.tracker["releases"] = "tags"
    site.fetch()
    assert [it.resolution for it in site.snapshot().tickets] == ["", "moved", "", "duplicate"]
    time = dt.datetime(2025, 2, 2, 1, 30, tzinfo=dt.UTC)
    assert site.snapshot().releases == (ReleaseRecord("v1.0", dt.date(2025, 2, 2), time=time),)


@pytest.mark.parametrize("flagged", [True, False])
def test_jira_an_expired_token_is_not_an_empty_project(serve, flagged):
    site = serve(JiraCloud)
    site.sign_in()
    site.fetch()
    before = site.path.read_bytes()

    def as_a_stranger(request):
        if flagged:
            headers = {"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"}
            return Answer({"issues": [], "isLast": True}, headers=headers)
        return Answer(b"Client must be authenticated", 401) if "myself" in request.path else None

    site.service.interfere = as_a_stranger
    site.service.tickets.clear()
    site.clock.time += dt.timedelta(days=1)
    with pytest.raises(InputError, match="JIRA_TOKEN has not expired"):
        site.fetch()
    assert site.path.read_bytes() == before


@pytest.mark.parametrize(
    ("service", "body", "cause"),
    [
        (JiraCloud, {"issues": [], "nextPageToken": "same"}, "same page"),
        (JiraDataCenter, {"issues": [], "total": 40}, "holds back 40"),
        (JiraDataCenter, {"errorMessages": ["Bad JQL"], "error": True}, "Bad JQL"),
        (Bugzilla, {"error": True, "code": 410, "message": "You must log in"}, "must log in"),
    ],
)
def test_a_listing_that_cannot_be_finished_fails(serve, service, body, cause):
    site = serve(service)
    site.service.interfere = lambda it: Answer(body) if it.path == service.listing else None
    with pytest.raises(InputError, match=cause):
        site.fetch()


def test_jira_starts_again_when_the_ticket_to_resume_from_is_gone(serve):
    site = serve(JiraDataCenter, 150)
    gone = Answer({"errorMessages": ["A value with ID '10100' does not exist"]}, 400)
    site.service.interfere = lambda it: gone if "id > 10100" in it.query.get("jql", "") else None
    with pytest.raises(InputError, match="does not exist"):
        site.fetch()
    del site.service.tickets[100]
    site.fetch()
    assert site.stored() == site.truth()


def test_jira_a_renamed_key_does_not_double_tickets(serve):
    site = serve(JiraDataCenter)
    site.fetch()
    site.service.key = "NEW"
    with pytest.raises(InputError, match="key has changed"):
        site.fetch()


def test_bugzilla_is_paged_by_offset_where_it_must_be(serve):
    site = serve(Bugzilla, 350)
    site.service.custom_search = False
    site.fetch()
    assert site.stored() == site.truth()


@pytest.mark.parametrize(
    ("settings", "requests"),
    [({}, 1), ({"histories_at_once": 1}, 14), ({"close_field": "cf_last_resolved"}, 0)],
)
def test_bugzilla_close_dates_cost_as_few_requests_as_the_server_allows(serve, settings, requests):
    site = serve(Bugzilla)
    vars(site.service).update(settings)
    site.fetch()
    assert site.stored() == site.truth()
    assert sum("history" in request.path for request in site.service.requests) == requests


def test_bugzilla_never_takes_the_last_change_for_a_close_date(serve):
    site = serve(Bugzilla, 1)
    no_history = Answer({"bugs": [{"id": 1, "history": []}]})
    site.service.interfere = lambda request: no_history if "history" in request.path else None
    site.fetch()
    (ticket,) = site.snapshot().tickets
    assert (ticket.open, ticket.closed) == (False, None)


def test_bugzilla_names_stay_text_in_the_query(serve):
    site = serve(Bugzilla)
    site.tracker["url"] += "&component=A%26limit%3D1&component=B"
    site.fetch()
    assert site.service.listings()[0].lists["component"] == ["A&limit=1", "B"]
