"""From a URL, the user's or a package's, to the tracker, the project and the API behind it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast, get_args
from urllib.parse import parse_qs, quote, urlencode

import httpx

from reportgen.errors import InputError
from reportgen.manifest.inputs import Tracker, TrackerKind
from reportgen.remote.client import origin

KINDS: tuple[TrackerKind, ...] = get_args(TrackerKind)
NAMES = {"github": "GitHub", "gitlab": "GitLab", "jira": "Jira", "bugzilla": "Bugzilla"}

_WHERE = "the tracker's URL"  # never the URL itself, which may hold a password or key
_EXAMPLES = {
    "github": "https://github.com/OWNER/REPOSITORY",
    "gitlab": "https://gitlab.com/GROUP/PROJECT",
    "jira": "https://HOST/browse/KEY",
    "bugzilla": "https://HOST/buglist.cgi?product=PRODUCT",
}
_PATH_PART = re.compile(r"(?!\.+$)[\w.+-]+", re.ASCII)
_JIRA_PATH = re.compile(
    r"(?P<root>.*?)(/jira/(software|core|servicedesk)(/c)?)?/(browse|projects)/"
    r"(?P<key>[A-Za-z]\w*)(-\d+)?(/.*)?",
    re.ASCII,
)
FORGES: dict[str, TrackerKind] = {"github.com": "github", "gitlab.com": "gitlab"}

_LINK = re.compile(
    r"(?:scm:git:)?(?:[a-z+]+://)?(?:git@)?(?:www\.)?(?P<host>[\w.-]+(?::\d+)?)[/:](?P<path>[!-~]+)",
    re.ASCII | re.IGNORECASE,
)
_NOT_REPOSITORIES = ("sponsors/", "orgs/", "users/", "groups/")


@dataclass(frozen=True)
class Address:
    """One project on one tracker."""

    kind: TrackerKind
    url: str  # one spelling for each project, so that it can identify the project
    api: str
    project: str  # OWNER/REPOSITORY, GROUP/PROJECT, a Jira key or a Bugzilla product
    components: tuple[str, ...] = ()  # Bugzilla alone; none means all


def parse_address(url: str, kind: str | None = None, api_url: str | None = None) -> Address:
    """The project that a browser's URL names, and the root of its API."""
    page = _web_url(url)
    api = _root(_web_url(api_url)) if api_url else None
    kind = kind.lower() if kind else _detect(page)
    if kind not in KINDS:
        raise InputError(_WHERE, f"{kind!r} is not a tracker", f"Use one of {', '.join(KINDS)}.")
    if kind == "gitlab":
        address = _gitlab(page, api)
    else:
        address = {"github": _github, "jira": _jira, "bugzilla": _bugzilla}[kind](page)
    if address is None:
        cause = f"it does not name one {NAMES[kind]} project"
        raise InputError(_WHERE, cause, f"Write it as {_EXAMPLES[kind]}.")
    return replace(address, api=api) if api else address


def address_of(tracker: Tracker) -> Address:
    """The project that a manifest's [tracker] names."""
    return parse_address(tracker.url, tracker.kind, tracker.api_url)


def tracker_among(links: Sequence[str], hosts: Mapping[str, TrackerKind]) -> Tracker | str:
    """The first of a package's links that names a tracker; or why there is none.

    Anyone can write such a link, so only those to a known forge or one of `hosts` count.
    """
    allowed = {}
    for name, kind in {**FORGES, **hosts}.items():
        scheme, _, host = name.lower().rstrip("/").rpartition("://")
        allowed[host.removeprefix("www.")] = f"{scheme or 'https'}://{host}", kind
    others = []
    for link in filter(None, map(_LINK.fullmatch, links)):
        if link["host"].lower() not in allowed:
            others.append(link["host"])
            continue
        # The address is built on our spelling of the host, so the link decides only the path.
        (site, kind), path = allowed[link["host"].lower()], link["path"]
        if kind in ("github", "gitlab"):
            path = re.sub(r"^([^/]+/.+?)/(-|issues|tree|blob)(/.*)?$", r"\1", path.lower())
        if path.startswith(_NOT_REPOSITORIES):
            continue
        try:
            return Tracker(url=parse_address(f"{site}/{path}", kind).url, kind=kind)
        except InputError:
            continue
    if others:
        return f"It links to {others[0]}, which is not among the manifest's hosts."
    return "It links to no tracker."


def _web_url(text: str) -> httpx.URL:
    text = re.sub(r"^git@([\w.-]+):", r"https://\1/", text.strip())
    remedy = f"Copy it from the browser, such as {_EXAMPLES['github']}."
    try:
        url = httpx.URL(text if "://" in text else f"https://{text}")
        host = url.host
    except (httpx.InvalidURL, ValueError):
        raise InputError(_WHERE, "it is not a web address", remedy) from None
    if url.scheme not in ("http", "https") or not host or not 0 <= (url.port or 0) < 2**16:
        raise InputError(_WHERE, "it is not an http or https address", remedy)
    if url.userinfo:
        remedy = "Remove it, and set the token in the environment: see docs/trackers.md."
        raise InputError(_WHERE, "it holds a user name or password", remedy)
    return url


def _detect(page: httpx.URL) -> TrackerKind:
    words = re.split(r"[.-]", page.host)
    if page.host.endswith(".ghe.com"):
        return "github"
    if page.host.endswith(".atlassian.net"):
        return "jira"
    if named := [word for word in words if word in KINDS]:
        return cast(TrackerKind, named[0])
    if "/-/" in page.path:
        return "gitlab"
    if "product" in page.params:
        return "bugzilla"
    if _JIRA_PATH.fullmatch(page.path):
        return "jira"
    remedy = (
        f"Name it ({', '.join(KINDS)}) with --tracker for `reportgen init`, "
        "or with kind under [tracker] in the manifest."
    )
    raise InputError(_WHERE, f"cannot tell which tracker {page.host} runs", remedy)


def _github(page: httpx.URL) -> Address | None:
    path = page.path.removeprefix("/api/v3/repos")
    if page.host == "api.github.com":
        path = path.removeprefix("/repos")
    project = _repository(path.strip("/").split("/")[:2])
    if project is None:
        return None
    site, api = origin(page), f"{origin(page)}/api/v3"
    if page.host in ("github.com", "www.github.com", "api.github.com"):
        site, api = "https://github.com", "https://api.github.com"
    elif page.host.endswith(".ghe.com"):
        api = f"https://api.{page.host}"
    return Address("github", f"{site}/{project}", api, project)


def _gitlab(page: httpx.URL, api: str | None) -> Address | None:
    # Only the API's address can tell a server installed under /gitlab from a group of that name.
    prefix = httpx.URL(api).path.removesuffix("/api/v4").rstrip("/") if api else ""
    if not page.path.startswith(f"{prefix}/"):
        prefix = ""
    project = _repository(page.path.removeprefix(prefix).split("/-/")[0].strip("/").split("/"))
    if project is None:
        return None
    site = origin(page) + prefix
    return Address("gitlab", f"{site}/{project}", f"{site}/api/v4", project)


def _jira(page: httpx.URL) -> Address | None:
    found = _JIRA_PATH.fullmatch(page.path)
    if found is None:
        return None
    root = "" if page.host.endswith(".atlassian.net") else quote(found["root"])
    site, key = origin(page) + root, found["key"].upper()
    return Address("jira", f"{site}/browse/{key}", f"{site}/rest/api", key)


def _bugzilla(page: httpx.URL) -> Address | None:
    query = parse_qs(page.query.decode())
    products, components = set(query.get("product", [])), sorted(set(query.get("component", [])))
    if len(products) != 1:
        return None
    product = products.pop()
    site = re.sub(r"/(\w+\.cgi|rest(\.cgi)?(/bug)?)$", "", _root(page))
    scope = urlencode({"product": product, "component": components}, doseq=True)
    url = f"{site}/buglist.cgi?{scope}"
    return Address("bugzilla", url, f"{site}/rest", product, tuple(components))


def _repository(parts: list[str]) -> str | None:
    parts = [*parts[:-1], parts[-1].removesuffix(".git")]
    if len(parts) < 2 or not all(_PATH_PART.fullmatch(part) for part in parts):
        return None
    return "/".join(parts)


def _root(url: httpx.URL) -> str:
    return origin(url) + quote(url.path).rstrip("/")
