"""Bugzilla installations differ in where the API is and how it takes a key."""

import pytest

from reportgen.errors import InputError
from tests.trackers.loopback import Answer
from tests.trackers.services import (
    Bugzilla,
    BugzillaWithoutRewrites,
    MozillaBugzilla,
    RedHatBugzilla,
)


def key_was_in_a_url(site):
    return any(site.token in request.query.values() for request in site.service.requests)


@pytest.mark.parametrize(
    ("service", "in_url"),
    [
        (Bugzilla, True),
        (BugzillaWithoutRewrites, True),
        (MozillaBugzilla, False),
        (RedHatBugzilla, False),
    ],
)
def test_the_key_opens_private_bugs_and_is_in_the_url_only_where_it_must_be(serve, service, in_url):
    site = serve(service)
    site.service.private, site.service.valid_key = (4, 7), site.token
    assert site.fetch().tickets == 18
    site.sign_in()
    site.fetch(full=True)
    assert site.stored() == site.truth()
    assert key_was_in_a_url(site) == in_url


@pytest.mark.parametrize("service", [MozillaBugzilla, RedHatBugzilla])
def test_a_rejected_key_is_not_tried_in_the_url(serve, service):
    site = serve(service)
    site.sign_in()
    site.service.valid_key = "another"
    with pytest.raises(InputError, match=r"key you specified is invalid.*BUGZILLA_TOKEN"):
        site.fetch()
    assert not key_was_in_a_url(site)


def test_a_proxy_that_blocks_the_probes_does_not_hide_private_bugs(serve):
    site = serve(Bugzilla)
    site.sign_in()
    site.service.private = (4,)
    blocked = Answer(b"Forbidden", 403)
    site.service.interfere = lambda it: blocked if it.path.endswith(("user", "version")) else None
    site.fetch()
    assert site.stored() == site.truth()


def test_red_hat_gives_strangers_twenty_at_a_time_with_their_close_dates(serve):
    site = serve(RedHatBugzilla, 130)
    site.fetch()
    assert site.stored() == site.truth()
    assert len(site.service.listings()) == 8
    assert not any("history" in request.path for request in site.service.requests)


def test_an_address_with_no_api_is_reported_at_the_usual_place(serve):
    site = serve(Bugzilla)
    site.service.api = "/elsewhere"
    with pytest.raises(InputError, match="/bugs/rest/bug was refused with status 404"):
        site.fetch()
