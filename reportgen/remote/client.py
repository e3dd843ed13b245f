"""JSON over HTTP from one host, with timeouts, retries and patience for rate limits."""

import datetime as dt
import ipaddress
import json
import logging
import math
import os
import re
import ssl
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any, Literal

import httpx

from reportgen.errors import InputError
from reportgen.snapshot import utc_time
from reportgen.version import __version__

TIMEOUT = httpx.Timeout(120, connect=15)
MAX_ATTEMPTS = 5
MAX_WAITS = 6
MAX_REDIRECTS = 5
MAX_REPLY_BYTES = 200_000_000
MAX_REPLY_SECONDS = 600
# What reading a reply of the wrong shape raises.
MALFORMED = (KeyError, TypeError, ValueError, AttributeError, OverflowError)
_OUTAGE = (502, 503, 504)
_LIMIT_WORDS = re.compile(r"rate.?limit|too many requests|abuse detection", re.IGNORECASE)

Json = dict[str, Any]
Problem = Literal["denied", "moved", "limited", "refused", "web page"]


class RefusedError(InputError):
    """The server understood the request and said no; asking again would not help."""

    status = 0
    code: object = None  # Bugzilla's own number for the error


class UnreachableError(InputError):
    """The server is down, or its rate limit holds; other requests would fare the same."""


class TooSlowError(InputError):
    """The server could not make the reply in time; a smaller one might come."""


@dataclass(frozen=True)
class Credentials:
    """A token in the form that a tracker takes it."""

    variable: str = ""  # empty when there is no token for the host
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    query: Mapping[str, str] = field(default_factory=dict, repr=False)
    secrets: tuple[str, ...] = field(default=(), repr=False)
    withheld: tuple[str, ...] = ()  # variables that are set, but not for this host

    def redact(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, "***")
        return text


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


class WallClock:
    """The real time, which tests replace."""

    def now(self) -> dt.datetime:
        return dt.datetime.now(dt.UTC).replace(microsecond=0)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class JsonClient:
    """An HTTP client bound to one API's host. Its errors are about `subject`."""

    first_wait = 2  # seconds, for a rate limit that does not say how long it holds

    def __init__(
        self,
        subject: str,
        api: str,
        credentials: Credentials,
        clock: WallClock,
        longest_wait: float,
        progress: Callable[[str], None],
    ) -> None:
        self.subject, self.api, self.credentials = subject, api, credentials
        self.clock, self._longest_wait, self.progress = clock, longest_wait, progress
        self._attempts = MAX_ATTEMPTS
        try:
            self._api = httpx.URL(api)
            # A proxy would see a token that is sent over loopback without TLS.
            trust_env = not is_loopback(self._api.host)
            self._http = httpx.Client(
                headers={"Accept": "application/json", "User-Agent": f"reportgen/{__version__}"},
                timeout=TIMEOUT,
                trust_env=trust_env,
                verify=_tls(trust_env, *map(os.environ.get, ("SSL_CERT_FILE", "SSL_CERT_DIR"))),
            )
        except (OSError, ValueError, ImportError, httpx.InvalidURL):
            remedy = "Check SSL_CERT_FILE, HTTPS_PROXY and ALL_PROXY."
            raise InputError(subject, "the network settings cannot be used", remedy) from None
        logging.getLogger("httpx").addFilter(self._redact_log)

    def close(self) -> None:
        logging.getLogger("httpx").removeFilter(self._redact_log)
        self._http.close()

    def url(self, path: str, query: Mapping[str, Any] | None = None) -> httpx.URL:
        return httpx.URL(self.api + path, params=query)

    def get(
        self, url: httpx.URL, headers: Mapping[str, str] | None = None, *, can_shrink: bool = False
    ) -> Reply:
        """Request `url`, retrying failures and following redirects on the same host.

        For a caller that `can_shrink` its request, a gateway timeout raises TooSlowError at once.
        """
        return self._follow(url, headers or {}, None, can_shrink)

    def read(self, path: str, **query: Any) -> Any:
        """The JSON at a path of the API."""
        return self.get(self.url(path, query or None)).body

    def post(self, url: httpx.URL, query: object) -> Reply:
        """Send a query as JSON. It is retried as `get` is, so it must change nothing."""
        return self._follow(url, {}, query, False)

    def error(self, cause: str, remedy: str, kind: type[InputError] = InputError) -> InputError:
        return kind(self.subject, self._for_log(cause), remedy)

    def advice(self, problem: Problem) -> str:
        """What to do about a kind of problem."""
        return "" if problem == "limited" else "Check the API's address, or try again later."

    def _follow(
        self, url: httpx.URL, headers: Mapping[str, str], query: object, can_shrink: bool
    ) -> Reply:
        for _ in range(MAX_REDIRECTS + 1):
            self._stay_on_host(url)
            reply = self._send_with_retries(url, headers, query, can_shrink)
            if reply.status not in (301, 302, 303, 307, 308) or "location" not in reply.headers:
                self._check(reply)
                return reply
            url = url.join(reply.headers["location"])
        raise self.error("the server redirects in a circle", self.advice("denied"))

    def _stay_on_host(self, url: httpx.URL) -> None:
        if origin(url) != origin(self._api) or url.userinfo:
            cause = f"the server points to another address, {origin(url)}, which was not followed"
            raise self.error(cause, self.advice("moved"))

    def _send_with_retries(
        self, url: httpx.URL, headers: Mapping[str, str], query: object, can_shrink: bool
    ) -> Reply:
        failures = waits = 0
        while True:
            asked, kind = None, InputError
            try:
                reply = self._send(url, headers, query)
            except httpx.RequestError as error:
                problem = f"the connection failed ({str(error) or type(error).__name__})"
                if isinstance(error, httpx.ConnectError | httpx.TimeoutException):
                    kind = UnreachableError
            else:
                asked = reply.requested_wait(self.clock.now())
                if reply.is_rate_limit:
                    waits += 1
                    self._wait_out_limit(asked or self.first_wait * 2 ** (waits - 1), waits)
                    continue
                if can_shrink and reply.status in (502, 504):
                    raise TooSlowError(self.subject, "the server timed out", "Ask for less.")
                if reply.status >= 500 or reply.status == 408:
                    problem = f"the server answered {reply.status_text}"
                    if reply.status in _OUTAGE:
                        kind = UnreachableError
                elif reply.is_cut_off:
                    problem = "the reply was cut off"
                else:
                    self._attempts = MAX_ATTEMPTS
                    return reply
            failures += 1
            self._back_off(problem, asked or 2 ** (failures - 1), failures, kind)

    def _send(self, url: httpx.URL, headers: Mapping[str, str], query: object) -> Reply:
        signed = url.copy_merge_params(self.credentials.query) if self.credentials.query else url
        headers = {**headers, **self.credentials.headers}
        started, content = self.clock.now(), bytearray()
        method = "GET" if query is None else "POST"
        with self._http.stream(method, signed, headers=headers, json=query) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > MAX_REPLY_BYTES:
                    raise self.error("the reply is too large", "Check the URL.")
                if (self.clock.now() - started).total_seconds() > MAX_REPLY_SECONDS:
                    raise httpx.ReadTimeout("the reply never ended")
        try:
            body = json.loads(content)
        except (ValueError, RecursionError):
            body = None
        next_link = response.links.get("next", {}).get("url")
        return Reply(url, response.status_code, response.headers, body, next_link)

    def _wait_out_limit(self, seconds: float, waits: int) -> None:
        if waits > MAX_WAITS or seconds > self._longest_wait:
            cause = f"the rate limit holds for another {_duration(seconds)}"
            remedy = "Try again then, or allow a longer wait with REPORTGEN_MAX_WAIT (seconds)."
            if waits > MAX_WAITS:
                cause, remedy = f"the rate limit still holds after {MAX_WAITS} waits", "Try later."
            raise self.error(cause, f"{remedy} {self.advice('limited')}".strip(), UnreachableError)
        self.progress(f"rate limit reached; waiting {_duration(seconds)}")
        self.clock.sleep(seconds)

    def _back_off(
        self, problem: str, seconds: float, failures: int, kind: type[InputError]
    ) -> None:
        if "CERTIFICATE_VERIFY_FAILED" in problem:
            remedy = "If the server uses a private authority, set SSL_CERT_FILE to its certificate."
            raise self.error(problem, remedy, kind)
        if failures == self._attempts or seconds > self._longest_wait:
            # A 500 may be about one item. Others are still asked for, but once, until one comes.
            self._attempts = 1
            remedy = "Check the URL and the network, and try again later."
            raise self.error(f"gave up at attempt {failures}: {problem}", remedy, kind)
        self.progress(f"{self._for_log(problem)}; trying again in {_duration(seconds)}")
        self.clock.sleep(seconds)

    def _check(self, reply: Reply) -> None:
        # Jira answers an expired token as it would a stranger: with 200 and no issues.
        login = reply.headers.get("x-seraph-loginreason", "")
        if "AUTHENTICATED_FAILED" in login or "AUTHENTICATION_DENIED" in login:
            raise self.error("Jira did not accept the token", self.advice("denied"))
        if reply.status != 200 or (isinstance(reply.body, dict) and reply.body.get("error")):
            cause = self._for_log(f"{reply.url.path} was refused with {reply.status_text}")
            refusal = RefusedError(self.subject, cause, self.advice("refused"))
            refusal.status = reply.status
            refusal.code = reply.body.get("code") if isinstance(reply.body, dict) else None
            raise refusal
        if reply.body is None:
            cause = f"{reply.url.path} gave a web page, not data: perhaps a login page"
            raise self.error(cause, self.advice("web page"))

    def _for_log(self, text: str) -> str:
        """A server's words, fit for a log: no token, no control characters, one short line."""
        printable = "".join(c if c.isprintable() else " " for c in self.credentials.redact(text))
        return " ".join(printable.split())[:400]

    def _redact_log(self, record: logging.LogRecord) -> bool:
        """Hide the token in httpx's log of each URL, of which stock Bugzilla's key is a part."""
        record.msg, record.args = self.credentials.redact(record.getMessage()), None
        return True


def longest_wait(environ: Mapping[str, str]) -> float:
    """How many seconds a fetch may wait at once. The default outlasts an hourly quota."""
    text = environ.get("REPORTGEN_MAX_WAIT", "").strip() or "3900"
    if not re.fullmatch(r"[0-9]{1,6}", text):
        raise InputError("REPORTGEN_MAX_WAIT", "it is not a number of seconds", "Try 600.")
    return float(text)


def origin(url: httpx.URL) -> str:
    """A URL's scheme, host and port."""
    return f"{url.scheme}://{url.netloc.decode()}"


def is_loopback(host: str) -> bool:
    """Whether a host is this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def text_of(value: Any, key: str = "name") -> str:
    """The text of a value that a tracker gives as text, as an object that holds it, or as null."""
    if isinstance(value, dict):
        value = value.get(key)
    return "" if value is None else str(value)


def texts_of(values: Iterable[Any] | None, key: str = "name") -> tuple[str, ...]:
    """The distinct texts of a list of values, sorted."""
    return tuple(sorted({text_of(value, key) for value in values or ()} - {""}))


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


def _duration(seconds: float) -> str:
    """A wait such as "30 s" or "5 min"."""
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


@cache
def _tls(trust_env: bool, *settings: str | None) -> ssl.SSLContext:
    """The certificate authorities, read once for all clients while the `settings` are the same."""
    return httpx.create_ssl_context(trust_env=trust_env)
