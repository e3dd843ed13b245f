"""What deps.dev and OSV know of one package. They are sent its name, and never a token."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from reportgen.dependencies.ecosystems import ECOSYSTEMS, same_name
from reportgen.dependencies.record import Advisory, Published
from reportgen.remote.client import Json, JsonClient, RefusedError, as_list, text_of
from reportgen.snapshot import optional_time
from reportgen.wording import one_line

_MOST_PAGES = 100
_LINKS = ("ISSUE_TRACKER", "SOURCE_REPO", "HOMEPAGE")
_OWN_TABLES = ("database_specific", "ecosystem_specific")


def releases_of(
    client: JsonClient, ecosystem: str, name: str
) -> tuple[list[Published] | None, str]:
    """A package's versions, or None if deps.dev does not know it, and its spelling there."""
    try:
        body = client.read(_route(ecosystem, name))
    except RefusedError as refusal:
        if refusal.status == 404:
            return None, name
        raise
    releases = []
    for item in as_list(body["versions"]):
        published = optional_time(item.get("publishedAt"))
        releases.append(
            Published(
                version=one_line(item["versionKey"]["version"]),
                date=published.date() if published and published.year > 1970 else None,
                default=bool(item.get("isDefault")),
                deprecated=bool(item.get("isDeprecated")),
                reason=one_line(text_of(item.get("deprecatedReason"))),
            )
        )
    spelled = text_of(body.get("packageKey"))
    return releases, spelled if same_name(ecosystem, spelled, name) else name


def links_of(client: JsonClient, ecosystem: str, name: str, version: str) -> list[str]:
    """Where a version says that its tickets and source are: attested ones, then trackers."""
    route = f"{_route(ecosystem, name)}/versions/{quote(version, safe='')}"
    body, ranked = client.read(route), []
    for project in body.get("relatedProjects") or ():
        attested = text_of(project.get("relationProvenance")).endswith(("_ATTESTATION", "_ORIGIN"))
        rank = -1 if attested else project.get("relationType") != "ISSUE_TRACKER"
        ranked.append((int(rank), text_of(project.get("projectKey"), "id")))
    for link in body.get("links") or ():
        if link.get("label") in _LINKS:
            ranked.append((_LINKS.index(link["label"]), text_of(link.get("url"))))
    ranked.sort(key=lambda each: each[0])
    return list(dict.fromkeys(one_line(url, 500) for _, url in ranked if url))


def advisories_of(client: JsonClient, ecosystem: str, spellings: set[str]) -> list[Advisory]:
    """The advisories on any version of a package, so that each release can be judged offline.

    OSV matches names by case, even where the ecosystem does not, so each spelling is asked for.
    """
    found = {
        record["id"]: advisory
        for name in sorted(spellings)
        for record in _records(client, {"name": name, "ecosystem": ECOSYSTEMS[ecosystem].osv})
        if not record.get("withdrawn") and (advisory := _advisory(record, ecosystem, name))
    }
    return [found[key] for key in sorted(found)]


def _route(ecosystem: str, name: str) -> str:
    return f"/systems/{ECOSYSTEMS[ecosystem].system}/packages/{quote(name, safe='')}"


def _records(client: JsonClient, package: Json) -> Iterator[Json]:
    query: dict[str, Any] = {"package": package}
    for _ in range(_MOST_PAGES):
        body = client.post(client.url("/query"), query).body
        # An empty object means that there are none, so nothing else may be taken for one.
        if body.keys() and not body.keys() & {"vulns", "next_page_token"}:
            raise ValueError("it has no vulns")
        yield from as_list(body.get("vulns", []))
        if not body.get("next_page_token"):
            return
        query["page_token"] = body["next_page_token"]
    raise ValueError("its pages never end")


def _advisory(record: Json, ecosystem: str, name: str) -> Advisory | None:
    """The part of a record that is about this package. It may cover several."""
    affected = [
        each
        for each in as_list(record["affected"])
        if text_of(each.get("package"), "ecosystem") == ECOSYSTEMS[ecosystem].osv
        and same_name(ecosystem, text_of(each.get("package")), name)
    ]
    if not affected:
        return None
    ranges = (each for part in affected for each in part.get("ranges") or ())
    severities = (each for part in (record, *affected) for each in part.get("severity") or ())
    # These tables are each database's own, so nothing in them is required.
    tables = (part.get(key) for part in (record, *affected) for key in _OWN_TABLES)
    extras = [table for table in tables if isinstance(table, dict)]
    labels = (each["severity"] for each in extras if isinstance(each.get("severity"), str))
    return Advisory(
        id=one_line(record["id"]),
        aliases=sorted(map(one_line, record.get("aliases") or ())),
        summary=one_line(text_of(record.get("summary") or record.get("details"))),
        vectors=[each["score"] for each in severities if text_of(each, "type").startswith("CVSS")],
        label=one_line(next(labels, "")),
        malicious_code=any("CWE-506" in (each.get("cwe_ids") or ()) for each in extras),
        versions=[version for part in affected for version in part.get("versions") or ()],
        ranges=[each["events"] for each in ranges if each["type"] != "GIT"],
    )
