"""CycloneDX and SPDX 2, as JSON."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from reportgen.dependencies.ecosystems import parse_purl
from reportgen.dependencies.locks.entry import (
    Entry,
    SkipReason,
    Table,
    index_at,
    optional_text,
    source_kind,
    text,
)
from reportgen.dependencies.locks.npm import downloaded_from


def read_cyclonedx(bom: Table) -> Iterator[Entry]:
    """A CycloneDX file's entries. Those that the root or one of its parts needs are direct."""
    root = (bom.get("metadata") or {}).get("component") or {}
    parts = list(_components(root))
    own = {each.get("bom-ref") for each in (root, *parts)} - {None}
    edges = [
        (edge["ref"], needed)
        for edge in bom.get("dependencies") or ()
        for needed in edge.get("dependsOn") or ()
    ]
    directness = _directness(edges, own)
    for component in (*parts, *_components(bom)):
        links = component.get("externalReferences") or ()
        download = next((link["url"] for link in links if link.get("type") == "distribution"), "")
        entry = _entry(component["name"], component.get("version"), component.get("purl"), download)
        ref = component.get("bom-ref")
        if ref in own or component in parts:
            entry = replace(entry, skipped=SkipReason.OWN)
        yield replace(entry, direct=directness.get(ref))


def read_spdx(document: Table) -> Iterator[Entry]:
    """An SPDX file's entries. Those that a package which it describes needs are direct."""
    own, edges = set(document.get("documentDescribes") or ()), []
    for relation in document.get("relationships") or ():
        kind = relation["relationshipType"]
        one, other = relation["spdxElementId"], relation["relatedSpdxElement"]
        if kind in ("DESCRIBES", "DESCRIBED_BY"):
            own.add(other if kind == "DESCRIBES" else one)
        elif kind in ("DEPENDS_ON", "HAS_PREREQUISITE"):
            edges.append((one, other))
        elif kind.endswith(("DEPENDENCY_OF", "PREREQUISITE_FOR")):
            edges.append((other, one))
    packages = document.get("packages") or ()
    if len(packages) > 1 and all(package.get("SPDXID") in own for package in packages):
        own = set()  # a flat list, with no root
    directness = _directness(edges, own)
    for package in packages:
        locators = (text(ref["referenceLocator"]) for ref in package.get("externalRefs") or ())
        purl = next((locator for locator in locators if locator.startswith("pkg:")), None)
        download = package.get("downloadLocation") or ""
        entry = _entry(package["name"], package.get("versionInfo"), purl, download)
        ref = package.get("SPDXID")
        if ref in own:
            entry = replace(entry, skipped=SkipReason.OWN)
        yield replace(entry, direct=directness.get(ref))


def _directness(edges: list[tuple[Any, Any]], own: set[Any]) -> dict[Any, bool]:
    """Whether each needed package is direct; empty if the graph has no edge from `own`."""
    direct = {needed for user, needed in edges if user in own}
    return {needed: needed in direct for _, needed in edges} if direct else {}


def _components(parent: Table) -> Iterator[Table]:
    for component in parent.get("components") or ():
        yield component
        yield from _components(component)


def _entry(name: Any, version: Any, locator: Any, download: str) -> Entry:
    try:
        purl = parse_purl(optional_text(locator) or "")
    except ValueError:
        return Entry("", text(name), optional_text(version), skipped=SkipReason.NO_PURL)
    version = purl.version or optional_text(version)
    if version and not re.fullmatch(r"v?\d[\w.!+-]*(?<!\.[xX])", version):
        version = None  # a range, or a word such as NOASSERTION
    if version and purl.ecosystem == "golang":
        version = f"v{version.removeprefix('v')}"
    entry, qualifiers = Entry(purl.ecosystem, purl.name, version), purl.qualifiers
    # A purl may have these names in lower case, and the services want the true spelling.
    if purl.ecosystem in ("golang", "npm") and text(name).lower() == entry.name:
        entry = replace(entry, name=text(name))
    download = qualifiers.get("download_url") or text(download)
    if "repository_url" in qualifiers:
        return replace(entry, indexes=(index_at(qualifiers["repository_url"]),))
    if purl.ecosystem == "npm" and ":" in download:
        return downloaded_from(entry, download)
    if "vcs_url" in qualifiers or source_kind(download) is SkipReason.GIT:
        return replace(entry, skipped=SkipReason.GIT)
    if "download_url" in qualifiers or download.startswith("file:"):
        return replace(entry, skipped=source_kind(download))
    return entry
