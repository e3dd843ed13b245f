"""Reading an API's reply: its status, its rate limit, and the values in its JSON."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from reportgen.snapshot import utc_time

_LIMIT_WORDS = re.compile(r"rate.?limit|too many requests|abuse detection", re.IGNORECASE)
Json = dict[str, Any]
# What reading a reply of the wrong shape raises.
MALFORMED = (KeyError, TypeError, ValueError, AttributeError, OverflowError)


@dataclass(frozen=True)
class Reply:
    """One HTTP response."""

    url: httpx.URL  # as requested, without credentials
    status: int
    headers: httpx.Headers
    body: Any  # None unless it is JSON
    next_link: str | None

    @property
    def status_text(self) -> str:
        """Such as "status 404 (Not Found)"."""
        return f"status {self.status}" + (f" ({self._message})" if self._message else "")

    @property
    def is_cut_off(self) -> bool:
        """Whether it succeeds and claims to be JSON, but does not parse."""
        claims_json = "json" in self.headers.get("content-type", "")
        return self.status == 200 and self.body is None and claims_json

    @property
    def is_rate_limit(self) -> bool:
        """Whether it is a 429, GitHub's 403 for a rate limit, or Mozilla's Bugzilla's 400."""
        if self.status == 403 and ("retry-after" in self.headers or self._quota_spent):
            return True
        says_so = self.status in (400, 403) and bool(_LIMIT_WORDS.search(self._message))
        return self.status == 429 or says_so

    def requested_wait(self, now: dt.datetime) -> float | None:
        """The seconds that the server asks us to wait, if it says."""
        headers = self.headers
        # The server's own clock, since ours may be off by more than the wait.
        server_now = _moment(headers.get("date", "")) or now
        retry_after = headers.get("retry-after", "")
        if re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", retry_after):
            return max(1, math.ceil(float(retry_after)))
        until = _moment(retry_after)
        if until is None and self._quota_spent:
            until = _moment(headers.get("x-ratelimit-reset") or headers.get("ratelimit-reset", ""))
        return None if until is None else max(0, (until - server_now).total_seconds()) + 1

    @property
    def _quota_spent(self) -> bool:
        return "0" in map(self.headers.get, ("x-ratelimit-remaining", "ratelimit-remaining"))

    @property
    def _message(self) -> str:
        body = self.body if isinstance(self.body, dict) else {}
        said = body.get("message") or body.get("errorMessages") or body.get("error") or ""
        return " ".join(map(str, said)) if isinstance(said, list) else str(said)


def text_of(value: Any, key: str = "name") -> str:
    """The text of a value that a tracker gives as text, as an object that holds it, or as null."""
    if isinstance(value, dict):
        value = value.get(key)
    return "" if value is None else str(value)


def texts_of(values: Iterable[Any] | None, key: str = "name") -> tuple[str, ...]:
    """The distinct texts of a list of values, sorted."""
    return tuple(sorted({text_of(value, key) for value in values or ()} - {""}))


def utc_day(time: str | None) -> dt.date | None:
    """The UTC day of a time that a tracker may leave empty."""
    return utc_time(time).date() if time else None


def as_list(value: Any) -> list[Json]:
    """`value`, which must be a list: anything else could pass for an empty page."""
    if not isinstance(value, list):
        raise TypeError("a list was expected")
    return value


def _moment(text: str) -> dt.datetime | None:
    """The time in a header: epoch seconds (GitHub, GitLab), ISO 8601 (Jira) or an HTTP date."""
    try:
        if text.isdigit():
            return dt.datetime.fromtimestamp(int(text), dt.UTC)
        return utc_time(text if text[:1].isdigit() else parsedate_to_datetime(text).isoformat())
    except (ValueError, OverflowError, OSError):
        return None
