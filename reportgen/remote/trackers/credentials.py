"""Which token, if any, may be sent to an API. The environment alone decides.

A manifest can be edited in a pull request, so it has no say: each token variable is bound to one
host, by a second variable or by a built-in default.
"""

import base64
from collections.abc import Iterator, Mapping
from urllib.parse import quote, quote_plus

import httpx

from reportgen.errors import InputError
from reportgen.manifest.inputs import TrackerKind
from reportgen.remote.client import Credentials, is_loopback

_GITHUB_HOSTS = ("GITHUB_HOST", "GITHUB_API_URL", "GITHUB_SERVER_URL")  # Actions sets the last two
# tracker -> (token variable, the variables that may name its host, its host when none does)
_STANDARD: dict[TrackerKind, list[tuple[str, tuple[str, ...], str]]] = {
    "github": [
        ("GH_TOKEN", _GITHUB_HOSTS, "github.com"),
        ("GITHUB_TOKEN", _GITHUB_HOSTS, "github.com"),
        ("GH_ENTERPRISE_TOKEN", ("GH_HOST",), ""),
    ],
    "gitlab": [("GITLAB_TOKEN", ("GITLAB_HOST", "CI_SERVER_URL"), "gitlab.com")],
    "jira": [("JIRA_TOKEN", ("JIRA_HOST",), "")],
    "bugzilla": [("BUGZILLA_TOKEN", ("BUGZILLA_HOST",), "")],
}


def credentials_for(kind: TrackerKind, api: str, environ: Mapping[str, str]) -> Credentials:
    """The token that the environment binds to this API's host, if any."""
    url = httpx.URL(api)
    withheld = []
    for variable, host in _bindings(kind, environ):
        token = environ.get(variable, "").strip()
        if not token:
            continue
        if not _is_host(kind, host, url):
            withheld.append(variable)
            continue
        if url.scheme != "https" and not is_loopback(url.host):
            cause = f"the token would travel to {url.host} unencrypted"
            raise InputError(variable, cause, "Use https in the tracker's URL.")
        if not (token.isascii() and token.isprintable()):
            cause = "it holds a line break or another character that no token has"
            raise InputError(variable, cause, "Copy the token again.")
        email = environ.get(variable.replace("TOKEN", "EMAIL", 1), "").strip()
        return _as_header(kind, variable, token, email)
    return Credentials(withheld=tuple(withheld))


def token_variables(kind: TrackerKind, api: str) -> str:
    """What to set so that a token goes to this API."""
    url, name = httpx.URL(api), kind.upper()
    if _is_host(kind, _STANDARD[kind][0][2], url):
        return f"{name}_TOKEN"
    email = " (on Jira Cloud, with JIRA_EMAIL)" if kind == "jira" else ""
    return f"{name}_TOKEN{email} and {name}_HOST={url.netloc.decode()}"


def sign_in_advice(kind: TrackerKind, api: str, credentials: Credentials) -> str:
    """What to check or set when a tracker refuses access."""
    if variable := credentials.variable:
        advice = f"Check that {variable} has not expired and may read the project."
        if kind == "jira":
            advice += f" Jira Cloud also needs {variable.replace('TOKEN', 'EMAIL', 1)}."
        return advice
    if credentials.withheld:
        return (
            f"{credentials.withheld[0]} was not sent, as it is not set for this host. "
            f"If it is meant for it, set {_host_variable(credentials.withheld[0])}="
            f"{httpx.URL(api).netloc.decode()}."
        )
    return f"No token was sent; to send one, set {token_variables(kind, api)}."


def _bindings(kind: TrackerKind, environ: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each token variable with its host. JIRA_TOKEN_WORK goes with JIRA_HOST_WORK."""
    for variable in sorted(environ):
        if variable.startswith(f"{kind.upper()}_TOKEN_"):
            yield variable, environ.get(variable.replace("TOKEN", "HOST", 1), "")
    for variable, host_variables, default in _STANDARD[kind]:
        yield variable, next(filter(None, map(environ.get, host_variables)), default)


def _host_variable(token_variable: str) -> str:
    aliases = {"GH_TOKEN": "GITHUB_HOST", "GH_ENTERPRISE_TOKEN": "GH_HOST"}
    return aliases.get(token_variable, token_variable.replace("TOKEN", "HOST", 1))


def _is_host(kind: TrackerKind, host: str, api: httpx.URL) -> bool:
    try:
        allowed = httpx.URL(host.strip() if "://" in host else f"https://{host.strip()}")
    except httpx.InvalidURL:
        return False
    names = {allowed.raw_host}
    if kind == "github" and (
        allowed.raw_host == b"github.com" or allowed.raw_host.endswith(b".ghe.com")
    ):
        names.add(b"api." + allowed.raw_host)
    return api.raw_host in names and api.port == allowed.port


def _as_header(kind: TrackerKind, variable: str, token: str, email: str) -> Credentials:
    secrets = (token, quote(token, safe=""), quote_plus(token))
    if kind == "gitlab":
        return Credentials(variable, {"PRIVATE-TOKEN": token}, secrets=secrets)
    if kind == "jira" and email:
        pair = base64.b64encode(f"{email}:{token}".encode()).decode()
        return Credentials(variable, {"Authorization": f"Basic {pair}"}, secrets=(pair, *secrets))
    return Credentials(variable, {"Authorization": f"Bearer {token}"}, secrets=secrets)
