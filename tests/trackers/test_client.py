"""Rate limits, outages and broken connections."""

import httpx
import pytest

from reportgen.errors import InputError
from reportgen.remote import client
from tests.trackers.loopback import Answer

NOW = 1_767_225_600  # the stopped clock: 2026-01-01
SPENT = {"x-ratelimit-remaining": "0"}
SERVER_IS_BEHIND = {"Date": "Wed, 31 Dec 2025 23:00:00 GMT"}


@pytest.mark.parametrize(
    ("answers", "sleeps"),
    [
        ([Answer({}, 429, {"Retry-After": "7"})], [7]),
        ([Answer({}, 403, {"Retry-After": "30"})], [30]),
        ([Answer({}, 429, {"Retry-After": "Thu, 01 Jan 2026 00:02:00 GMT"})], [121]),
        ([Answer({}, 403, SPENT | {"x-ratelimit-reset": str(NOW + 3000)})], [3001]),
        ([Answer({}, 403, SPENT | SERVER_IS_BEHIND | {"x-ratelimit-reset": str(NOW)})], [3601]),
        ([Answer({}, 429, SPENT | {"X-RateLimit-Reset": "2026-01-01T00:05Z"})], [301]),
        ([Answer({}, 429, {"Retry-After": "soon"})], [60]),
        ([Answer({"message": "You have exceeded a secondary rate limit"}, 403)] * 2, [60, 120]),
        ([Answer({"error": 1, "message": "Rate limit"}, 400), Answer(b"<html>", 429)], [60, 120]),
        ([Answer(b"", 502), Answer({}, 500), Answer({}, 503, {"Retry-After": "9"})], [1, 2, 9]),
        ([Answer(fault="hang up"), Answer([1, 2, 3], fault="cut")], [1, 2]),
        ([Answer(b'[{"numb', headers={"Content-Type": "application/json"})], [1]),
    ],
)
def test_passing_trouble_is_waited_out(github, answers, sleeps):
    github.service.answer_first(*answers)
    github.fetch()
    assert github.clock.sleeps == sleeps
    assert github.stored() == github.truth()
    assert sum("waiting" in line or "again" in line for line in github.log) == len(sleeps)


@pytest.mark.parametrize(
    ("answer", "requests", "cause"),
    [
        (Answer({"message": "Resource not accessible"}, 403), 1, "403 .Resource not accessible"),
        (Answer({"message": "Bad credentials"}, 401), 1, "Bad credentials"),
        (Answer({}, 429, {"Retry-After": "86400"}), 1, "holds for another 1440 min"),
        (Answer({}, 429, {"Retry-After": "1"}), 7, "still holds"),
        (Answer({}, 500), 5, "status 500"),
        (Answer(fault="hang up"), 5, "connection failed"),
        (Answer({}, 302, {"Location": "/again"}), 6, "circle"),
    ],
)
def test_lasting_trouble_ends_in_a_message(github, answer, requests, cause):
    github.service.interfere = lambda request: answer
    with pytest.raises(InputError, match=cause):
        github.fetch()
    assert len(github.service.requests) == requests


def test_a_silent_server_times_out(github, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT", httpx.Timeout(30, read=0.02))
    github.service.interfere = lambda request: Answer(fault="stall")
    with pytest.raises(InputError, match="timed out"):
        github.fetch()


def test_a_history_longer_than_the_quota_arrives_over_several_runs(github):
    github.service.fill(1100)
    github.environ["REPORTGEN_MAX_WAIT"] = "0"
    spent = Answer({}, 403, SPENT | {"x-ratelimit-reset": str(NOW + 3000)})
    github.service.interfere = lambda request: spent if len(github.service.requests) > 5 else None
    for _ in range(2):
        with pytest.raises(InputError, match=r"REPORTGEN_MAX_WAIT.*resumes"):
            github.fetch()
    github.fetch()
    assert github.stored() == github.truth()
    assert github.clock.sleeps == []


def test_a_servers_words_cannot_forge_log_lines(github):
    github.service.answer_first(Answer({"message": "no\n::error::forged\x1b[2J" + "x" * 9000}, 404))
    with pytest.raises(InputError) as raised:
        github.fetch()
    assert str(raised.value).isprintable()
    assert len(str(raised.value)) < 800
