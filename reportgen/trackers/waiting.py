"""Recognising a rate limit, and how long it asks us to wait."""

import datetime as dt
import math
import re
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime

import httpx

from reportgen.errors import InputError
from reportgen.snapshot import utc_time

_LIMIT_WORDS = re.compile(r"rate.?limit|too many requests|abuse detection", re.IGNORECASE)


class WallClock:
    """The real time, which tests replace."""

    def now(self) -> dt.datetime:
        return dt.datetime.now(dt.UTC).replace(microsecond=0)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


def longest_wait(environ: Mapping[str, str]) -> float:
    """How many seconds a fetch may wait at once. The default outlasts an hourly quota."""
    text = environ.get("REPORTGEN_MAX_WAIT", "").strip() or "3900"
    if not re.fullmatch(r"[0-9]{1,6}", text):
        raise InputError("REPORTGEN_MAX_WAIT", "it is not a number of seconds", "Try 600.")
    return float(text)


def is_throttled(status: int, headers: httpx.Headers, message: str) -> bool:
    """Whether a reply is a rate limit: 429, GitHub's 403, or Mozilla's Bugzilla's 400."""
    if status == 403 and ("retry-after" in headers or _quota_spent(headers)):
        return True
    return status == 429 or (status in (400, 403) and bool(_LIMIT_WORDS.search(message)))


def requested_wait(headers: httpx.Headers, now: dt.datetime) -> float | None:
    """The seconds that the server asks for, if it says."""
    # The server's own clock, since ours may be off by more than the wait.
    server_now = _moment(headers.get("date", "")) or now
    retry_after = headers.get("retry-after", "")
    if re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", retry_after):
        return max(1, math.ceil(float(retry_after)))
    until = _moment(retry_after)
    if until is None and _quota_spent(headers):
        until = _moment(headers.get("x-ratelimit-reset") or headers.get("ratelimit-reset", ""))
    return None if until is None else max(0, (until - server_now).total_seconds()) + 1


def spell_duration(seconds: float) -> str:
    """A wait such as "30 s" or "5 min"."""
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def _quota_spent(headers: httpx.Headers) -> bool:
    return "0" in (headers.get("x-ratelimit-remaining"), headers.get("ratelimit-remaining"))


def _moment(text: str) -> dt.datetime | None:
    """Epoch seconds (GitHub, GitLab), ISO 8601 (Jira) or an HTTP date."""
    try:
        if text.isdigit():
            return dt.datetime.fromtimestamp(int(text), dt.UTC)
        return utc_time(text if text[:1].isdigit() else parsedate_to_datetime(text).isoformat())
    except (ValueError, OverflowError, OSError):
        return None
