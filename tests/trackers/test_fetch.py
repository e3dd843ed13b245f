"""What holds for every tracker."""

import datetime as dt

import pytest

from reportgen.errors import InputError
from tests.trackers import services
from tests.trackers.loopback import Answer

OUTAGE = Answer({"message": "Service Unavailable"}, 503)


def fail_after_pages(site, pages):
    service = site.service
    service.interfere = lambda request: OUTAGE if len(service.listings()) > pages else None


def test_a_long_history_arrives_whole(site):
    site.service.fill(1234)
    outcome = site.fetch()
    assert site.stored() == site.truth()
    assert site.snapshot().taken == site.clock.time
    assert outcome.summary.startswith("1,234 tickets (1,234 new, 0 changed, 0 gone)")
    assert "1,234 tickets downloaded" in site.log
    assert list(site.folder.iterdir()) == [site.path]


def test_only_published_releases_are_stored(site):
    site.fetch()
    releases = site.snapshot().releases
    dated = [(each.name, each.date, each.prerelease) for each in releases]
    assert (("v1.0", dt.date(2025, 2, 1), False) in dated) == (site.service.kind != "bugzilla")
    assert "v2.0" not in [release.name for release in releases]


def test_people_become_pseudonyms_and_titles_are_left_out(site):
    site.service.tickets[1].reporter = None
    site.service.tickets[2].reporter = "another-login"
    site.fetch()
    reporters = [ticket.reporter for ticket in site.snapshot().tickets]
    assert reporters[0] == ""
    assert reporters[1] != reporters[2] == reporters[3]
    assert "-login" not in site.path.read_text()
    assert "private title" not in site.path.read_text()


def test_an_update_downloads_little_and_changes_only_its_lines(site):
    site.service.fill(450)
    site.fetch()
    before = set(site.path.read_text().splitlines()[1:])
    site.close_ticket(3)
    outcome = site.fetch()
    assert (outcome.full, outcome.added, outcome.changed) == (False, 0, 1)
    assert len(site.service.listings()) <= 2
    assert site.stored() == site.truth()
    assert len(set(site.path.read_text().splitlines()[1:]) - before) == 1


def test_a_change_that_the_index_shows_late_is_still_found(site):
    site.close_ticket(3)
    site.fetch()
    late = site.service.tickets[6]
    late.closed = late.updated = site.service.tickets[3].updated - dt.timedelta(minutes=4)
    site.fetch()
    assert site.stored() == site.truth()


def test_tickets_edited_during_a_download_displace_no_others(site):
    site.service.fill(350)

    def edit(request):
        if request.path == site.service.listing and len(site.service.listings()) == 2:
            site.close_ticket(3)
            site.close_ticket(6)
            site.close_ticket(348)  # seen in this download, though the edits before it may not be

    site.service.interfere = edit
    site.fetch()
    assert site.stored().keys() == site.truth().keys()
    site.service.interfere = lambda request: None
    site.fetch()
    assert site.stored() == site.truth()


def test_a_full_refresh_drops_deleted_tickets(site):
    site.fetch()
    del site.service.tickets[7]
    assert site.fetch().removed == 0
    assert site.fetch(full=True).removed == 1
    assert site.stored() == site.truth()


@pytest.mark.parametrize(("setting", "full"), [({}, True), ({"full_refresh_days": 0}, False)])
def test_a_full_refresh_falls_due_by_itself(github, setting, full):
    github.tracker |= setting
    github.fetch()
    github.clock.time += dt.timedelta(days=29)
    assert not github.fetch().full
    github.clock.time += dt.timedelta(days=1)
    assert github.fetch().full == full


def test_a_failed_first_fetch_leaves_no_snapshot_and_resumes(site):
    site.service.fill(1050)
    fail_after_pages(site, 8)
    with pytest.raises(InputError, match="resumes where this one stopped"):
        site.fetch()
    assert not site.path.exists()

    site.service.interfere = lambda request: None
    site.close_ticket(3)
    site.fetch()
    assert len(site.service.listings()) <= 6
    assert site.stored() == site.truth()
    assert site.snapshot().taken == site.clock.time
    assert list(site.folder.iterdir()) == [site.path]


def test_a_failed_refresh_leaves_the_snapshot_as_it_was(site):
    site.service.fill(250)
    site.fetch()
    before = site.path.read_bytes()
    site.close_ticket(3)
    fail_after_pages(site, 1)
    with pytest.raises(InputError, match="previous snapshot is unchanged"):
        site.fetch(full=True)
    assert site.path.read_bytes() == before


def test_an_interrupt_in_the_middle_of_a_write_loses_one_page_at_most(github):
    github.service.fill(550)

    def interrupt(line):
        if line.startswith("400 tickets"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        github.fetch(progress=interrupt)
    journal = github.folder / "snapshot.jsonl.partial"
    journal.write_bytes(journal.read_bytes()[:-500])
    github.fetch()
    assert "resuming after 300 tickets" in github.log
    assert github.stored() == github.truth()


def test_another_project_inherits_neither_tickets_nor_progress(serve):
    first, second = serve(services.GitHub, 250), serve(services.GitLab, 5)
    first.fetch()
    fail_after_pages(first, 1)
    with pytest.raises(InputError):
        first.fetch(full=True)
    assert "another address" in second.fetch().summary
    assert second.stored() == second.truth()


def test_a_login_page_is_not_an_empty_tracker(site):
    site.service.interfere = lambda request: Answer(b"<html>Sign in</html>")
    with pytest.raises(InputError, match=rf"login page.*{site.service.kind.upper()}_TOKEN"):
        site.fetch()
    assert not list(site.folder.iterdir())


@pytest.mark.parametrize("body", [{}, "text", [7], [{}], {"issues": None, "bugs": None}])
def test_json_of_the_wrong_shape_is_refused(site, body):
    listing = site.service.listing
    site.service.interfere = lambda request: Answer(body) if request.path == listing else None
    with pytest.raises(InputError, match="not what"):
        site.fetch()
    assert not site.path.exists()


def test_a_history_is_not_replaced_by_nothing(site):
    site.fetch()
    site.service.tickets.clear()
    with pytest.raises(InputError, match="no tickets, where there were 20"):
        site.fetch(full=True)
    assert len(site.stored()) == 20


def test_a_misspelt_project_is_not_an_empty_one(site):
    url = site.tracker["url"]
    site.tracker["url"] = url + ("X" if url.endswith("APP") else "x")
    with pytest.raises(InputError, match=r"404|no product"):
        site.fetch()
    assert not site.path.exists()
