"""JSON over HTTP from one host, with timeouts, retries and patience for rate limits."""

import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import httpx

from reportgen.errors import InputError
from reportgen.trackers.address import Address, origin
from reportgen.trackers.credentials import Credentials, is_loopback, sign_in_advice
from reportgen.trackers.waiting import WallClock, is_throttled, requested_wait, spell_duration
from reportgen.version import __version__

TIMEOUT = httpx.Timeout(120, connect=15)
MAX_ATTEMPTS = 5
MAX_WAITS = 6
MAX_REDIRECTS = 5
MAX_REPLY_BYTES = 200_000_000
MAX_REPLY_SECONDS = 600


class RefusedError(InputError):
    """The server understood the request and said no; asking again would not help."""

    status = 0
    code: object = None  # Bugzilla's own number for the error


class TooSlowError(InputError):
    """The server could not make the reply in time; a smaller one might come."""


@dataclass(frozen=True)
class Reply:
    """One HTTP response."""

    url: httpx.URL  # as requested, without credentials
    status: int
    headers: httpx.Headers
    body: Any  # None unless it is JSON
    next_link: str | None


class Client:
    """An HTTP client bound to one tracker's host."""

    def __init__(
        self,
        address: Address,
        credentials: Credentials,
        clock: WallClock,
        longest_wait: float,
        progress: Callable[[str], None],
    ) -> None:
        self.address, self.credentials = address, credentials
        self._clock, self._longest_wait, self._progress = clock, longest_wait, progress
        self._api = httpx.URL(address.api)
        self._http = httpx.Client(
            headers={"Accept": "application/json", "User-Agent": f"reportgen/{__version__}"},
            timeout=TIMEOUT,
            # A proxy would see a token that is sent over loopback without TLS.
            trust_env=not is_loopback(self._api.host),
        )
        logging.getLogger("httpx").addFilter(self._redact_log)

    def close(self) -> None:
        logging.getLogger("httpx").removeFilter(self._redact_log)
        self._http.close()

    def url(self, path: str, query: Mapping[str, Any] | None = None) -> httpx.URL:
        return httpx.URL(self.address.api + path, params=query)

    def get(
        self, url: httpx.URL, headers: Mapping[str, str] | None = None, *, can_shrink: bool = False
    ) -> Reply:
        """Request `url`, retrying failures and following redirects on the same host.

        For a caller that `can_shrink` its request, a gateway timeout raises TooSlowError at once.
        """
        for _ in range(MAX_REDIRECTS + 1):
            self._stay_on_host(url)
            reply = self._get_patiently(url, headers or {}, can_shrink)
            if reply.status not in (301, 302, 303, 307, 308) or "location" not in reply.headers:
                self._check(reply)
                return reply
            url = url.join(reply.headers["location"])
        raise self.error("the server redirects in a circle", self.sign_in_advice())

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.address.url, self._plain(cause), remedy)

    def sign_in_advice(self) -> str:
        return sign_in_advice(self.address.kind, self.address.api, self.credentials)

    def _stay_on_host(self, url: httpx.URL) -> None:
        if origin(url) != origin(self._api) or url.userinfo:
            cause = f"the server points to another address, {origin(url)}, which was not followed"
            remedy = "If the project has moved, change url under [tracker]. If that is a login page"
            raise self.error(cause, f"{remedy}, a token is needed. {self.sign_in_advice()}")

    def _get_patiently(self, url: httpx.URL, headers: Mapping[str, str], can_shrink: bool) -> Reply:
        failures = waits = 0
        while True:
            asked = None
            try:
                reply = self._get_once(url, headers)
            except httpx.RequestError as error:
                trouble = f"the connection failed ({str(error) or type(error).__name__})"
            else:
                asked = requested_wait(reply.headers, self._clock.now())
                if is_throttled(reply.status, reply.headers, _message(reply.body)):
                    waits += 1
                    self._wait_out_limit(asked or 60 * 2 ** (waits - 1), waits)
                    continue
                if can_shrink and reply.status in (502, 504):
                    raise TooSlowError(self.address.url, "the server timed out", "Ask for less.")
                if reply.status >= 500 or reply.status == 408:
                    trouble = f"the server answered {_status(reply)}"
                elif reply.status == 200 and reply.body is None and _claims_json(reply):
                    trouble = "the reply was cut off"
                else:
                    return reply
            failures += 1
            self._pause_after(trouble, asked or 2 ** (failures - 1), failures)

    def _get_once(self, url: httpx.URL, headers: Mapping[str, str]) -> Reply:
        signed = url.copy_merge_params(self.credentials.query) if self.credentials.query else url
        headers = {**headers, **self.credentials.headers}
        started, content = self._clock.now(), bytearray()
        with self._http.stream("GET", signed, headers=headers) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > MAX_REPLY_BYTES:
                    raise self.error("the reply is too large", "Check the tracker's URL.")
                if (self._clock.now() - started).total_seconds() > MAX_REPLY_SECONDS:
                    raise httpx.ReadTimeout("the reply never ended")
        try:
            body = json.loads(content)
        except (ValueError, RecursionError):
            body = None
        next_link = response.links.get("next", {}).get("url")
        return Reply(url, response.status_code, response.headers, body, next_link)

    def _wait_out_limit(self, seconds: float, waits: int) -> None:
        if waits > MAX_WAITS or seconds > self._longest_wait:
            cause = f"the rate limit holds for another {spell_duration(seconds)}"
            remedy = "Try again then, or allow a longer wait with REPORTGEN_MAX_WAIT (seconds)."
            if waits > MAX_WAITS:
                cause, remedy = f"the rate limit still holds after {MAX_WAITS} waits", "Try later."
            if not self.credentials.variable:
                remedy += f" Limits are higher with a token. {self.sign_in_advice()}"
            raise self.error(cause, remedy)
        self._progress(f"rate limit reached; waiting {spell_duration(seconds)}")
        self._clock.sleep(seconds)

    def _pause_after(self, trouble: str, seconds: float, failures: int) -> None:
        if "CERTIFICATE_VERIFY_FAILED" in trouble:
            remedy = "If the server uses a private authority, set SSL_CERT_FILE to its certificate."
            raise self.error(trouble, remedy)
        if failures == MAX_ATTEMPTS or seconds > self._longest_wait:
            remedy = "Check the URL and the network, and try again later."
            raise self.error(f"gave up at attempt {failures}: {trouble}", remedy)
        self._progress(f"{self._plain(trouble)}; trying again in {spell_duration(seconds)}")
        self._clock.sleep(seconds)

    def _check(self, reply: Reply) -> None:
        # Jira answers an expired token as it would a stranger: with 200 and no issues.
        login = reply.headers.get("x-seraph-loginreason", "")
        if "AUTHENTICATED_FAILED" in login or "AUTHENTICATION_DENIED" in login:
            raise self.error("Jira did not accept the token", self.sign_in_advice())
        if reply.status != 200 or (isinstance(reply.body, dict) and reply.body.get("error")):
            remedy = f"Check the tracker's URL. {self.sign_in_advice()}"
            cause = self._plain(f"{reply.url.path} was refused with {_status(reply)}")
            refusal = RefusedError(self.address.url, cause, remedy)
            refusal.status = reply.status
            refusal.code = reply.body.get("code") if isinstance(reply.body, dict) else None
            raise refusal
        if reply.body is None:
            cause = f"{reply.url.path} gave a web page, not data: perhaps a login page"
            raise self.error(cause, f"Check the tracker's URL and kind. {self.sign_in_advice()}")

    def _plain(self, text: str) -> str:
        """A server's words, fit for a log: no token, no control characters, one short line."""
        printable = "".join(c if c.isprintable() else " " for c in self.credentials.redact(text))
        return " ".join(printable.split())[:400]

    def _redact_log(self, record: logging.LogRecord) -> bool:
        """httpx logs each URL, and stock Bugzilla's key is part of it."""
        record.msg, record.args = self.credentials.redact(record.getMessage()), None
        return True


def _claims_json(reply: Reply) -> bool:
    return "json" in reply.headers.get("content-type", "")


def _status(reply: Reply) -> str:
    message = _message(reply.body)
    return f"status {reply.status}" + (f" ({message})" if message else "")


def _message(body: Any) -> str:
    if not isinstance(body, dict):
        return ""
    said = body.get("message") or body.get("errorMessages") or body.get("error") or ""
    return " ".join(map(str, said)) if isinstance(said, list) else str(said)
