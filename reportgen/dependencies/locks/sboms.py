"""CycloneDX and SPDX 2, as JSON."""

import re
from collections import defaultdict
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
from reportgen.dependencies.locks.javascript import downloaded_from

# A repository named with a commit, or with a ref after its path. Without one it is only a link.
_REVISION = re.compile(r"(#|#commit=)[0-9a-f]{7,40}$|[^:/]/[^#]*@[^/@:]+(#|$)")
_NO_VERSION = re.compile(r"(?i).*\.x|noassertion|none|unknown|unspecified|latest|release")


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
    entries, files = [], set()
    for at, component in enumerate((*parts, *_components(bom))):
        links = component.get("externalReferences") or ()
        download = next((link["url"] for link in links if link.get("type") == "distribution"), "")
        entry = _entry(component["name"], component.get("version"), component.get("purl"), download)
        skipped = SkipReason.OWN if at < len(parts) else entry.skipped
        entries.append(replace(entry, key=component.get("bom-ref"), skipped=skipped))
        if component.get("type") in ("application", "file") and not component.get("purl"):
            files.add(component.get("bom-ref"))
    project = _entry(root.get("name", ""), root.get("version"), root.get("purl"), "")
    return _placed(entries, edges, own, files, [project])


def read_spdx(document: Table) -> Iterator[Entry]:
    """An SPDX file's entries. Those that a package which it describes needs are direct."""
    own, edges = set(document.get("documentDescribes") or ()), []
    contains = []
    for relation in document.get("relationships") or ():
        kind = relation["relationshipType"]
        one, other = relation["spdxElementId"], relation["relatedSpdxElement"]
        if kind in ("DESCRIBES", "DESCRIBED_BY"):
            own.add(other if kind == "DESCRIBES" else one)
        elif kind in ("DEPENDS_ON", "HAS_PREREQUISITE"):
            edges.append((one, other))
        elif kind.endswith(("DEPENDENCY_OF", "PREREQUISITE_FOR")):
            edges.append((other, one))
        elif kind == "CONTAINS":
            contains.append((one, other))
    packages = document.get("packages") or ()
    if len(packages) > 1 and all(package.get("SPDXID") in own for package in packages):
        own = set()  # a flat list, with no root
    entries, files = [], set()
    for package in packages:
        locators = (text(ref["referenceLocator"]) for ref in package.get("externalRefs") or ())
        purl = next((locator for locator in locators if locator.startswith("pkg:")), None)
        download = package.get("downloadLocation") or ""
        entry = _entry(package["name"], package.get("versionInfo"), purl, download)
        entries.append(replace(entry, key=package.get("SPDXID")))
        if package.get("primaryPackagePurpose") in ("APPLICATION", "FILE") and not purl:
            files.add(package.get("SPDXID"))
    edges += [pair for pair in contains if not files.isdisjoint(pair)]
    return _placed(entries, edges, own, files, [each for each in entries if each.key in own])


def _placed(
    entries: list[Entry],
    edges: list[tuple[Any, Any]],
    own: set[Any],
    files: set[Any],
    roots: list[Entry],
) -> Iterator[Entry]:
    """The entries in their graph, whose `own` nodes are the project.

    So are its Maven modules, and those `files` under it that have edges: scanners list each lock
    file as a node. An entry that nothing needs is not placed, nor any if the project needs nothing.
    """
    needs = defaultdict(list)
    for user, needed in edges:
        needs[user].append(needed)
    inner = (files & needs.keys()) | {
        each.key for each in entries if any(_is_module(each, root) for root in roots[:1])
    }
    # Under a pom.xml or a go.mod, Trivy puts the module that the file declares.
    poms = {each.key for each in entries if each.key in files and each.name.endswith("pom.xml")}
    unversioned = {each.key for each in entries if each.ecosystem == "golang" and not each.version}
    for file in files:
        if len(needs[file]) == 1 and needs[only := needs[file][0]]:
            inner |= {only} if file in poms or only in unversioned else set()
    own, waiting = set(own), list(own)
    while waiting:
        found = inner.intersection(needs[waiting.pop()]) - own
        own, waiting = own | found, [*waiting, *found]
    direct = {needed for user in own for needed in needs[user]}
    placed = {needed for _, needed in edges} if direct else set()
    for entry in entries:
        yield replace(
            entry,
            direct=entry.key in direct if entry.key in placed else None,
            skipped=SkipReason.OWN if entry.key in own else entry.skipped,
            needs=tuple(needs[entry.key]),
        )


def _is_module(entry: Entry, root: Entry) -> bool:
    """Whether an entry has a Maven project's version, and its group or one under that."""
    group, roots_group = (f"{each.name.partition(':')[0]}." for each in (entry, root))
    is_maven = entry.ecosystem == root.ecosystem == "maven"
    return is_maven and entry.version == root.version and group.startswith(roots_group)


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
    # Only Maven's versions may start with a word, as Harbor.SR1 does.
    start = r"\w" if purl.ecosystem == "maven" else r"v?\d"
    if version and (
        _NO_VERSION.fullmatch(version) or not re.fullmatch(rf"{start}[\w.!+-]*", version)
    ):
        version = None
    spelled, known = text(name), purl.name
    if purl.ecosystem == "golang":
        version = version and f"v{version.removeprefix('v')}"
        # Some tools put the end of a module's path, such as /v4, into the subpath.
        whole = f"{known}/{purl.subpath}"
        if spelled.lower() == whole.lower() or re.fullmatch(r"v\d+", purl.subpath or ""):
            known = whole
    # A purl may have these names in lower case, and the services want the true spelling.
    if purl.ecosystem in ("golang", "npm", "nuget") and spelled.lower() == known.lower() == known:
        known = spelled
    entry, qualifiers = Entry(purl.ecosystem, known, version), purl.qualifiers
    download = qualifiers.get("download_url") or text(download)
    repository = qualifiers.get("vcs_url")
    if "repository_url" in qualifiers:
        return replace(entry, indexes=(index_at(qualifiers["repository_url"]),))
    if source_kind(download) is SkipReason.GIT:
        download, repository = "", download if _REVISION.search(download) else repository
    if purl.ecosystem == "npm" and re.search(r"^file:|/-/|/download/|\.tgz|tar\.gz", download):
        return downloaded_from(entry, download)
    # npm's tools give every package its repository. Elsewhere it is the package's source.
    if repository and (purl.ecosystem != "npm" or _REVISION.search(repository)):
        return replace(entry, skipped=SkipReason.GIT)
    if (download and "download_url" in qualifiers) or download.startswith("file:"):
        return replace(entry, skipped=source_kind(download))
    return entry
