"""Made-up package records, and the upgrade list that a user gets from them."""

import datetime as dt
import json
import tempfile
from pathlib import Path

from reportgen.assessments.dependency import assess_dependency
from reportgen.dependencies.ecosystems import purl_of
from reportgen.dependencies.known import KnownPackage
from reportgen.dependencies.listing import list_dependencies, with_tickets
from reportgen.dependencies.record import Advisory, PackageRecord, Published, write_record
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project

DAY = dt.date(2026, 1, 1)
MILD = "CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:N/I:N/A:L"  # 5.3


def advisory(events, name="A", **more):
    """`events` is like "introduced 0, fixed 1.2"."""
    ranges = [[dict([event.split()]) for event in events.split(", ")]] if events else []
    return Advisory(id=name, ranges=ranges, **more)


def package(installed, versions, *advisories, ecosystem="pypi"):
    """A release given only by name comes 30 days after the one before."""
    name = "g:a" if ecosystem == "maven" else "a"
    releases = [
        each
        if isinstance(each, Published)
        else Published(version=each, date=DAY - dt.timedelta(30 * (len(versions) - at)))
        for at, each in enumerate(versions)
    ]
    facts = {"ecosystem": ecosystem, "name": name, "releases": releases, "advisories": advisories}
    record = PackageRecord(reportgen_package=1, fetched=DAY, **facts)
    return KnownPackage(ecosystem, name, installed, record)


def assessed(known, export=None, settings=""):
    """The row and report of an SBOM that lists this package. `export` is a CSV file's text."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        purl = f"{purl_of(known.ecosystem, known.name)}@{known.installed}"
        component = {"type": "library", "name": known.name, "purl": purl}
        bom = {"bomFormat": "CycloneDX", "specVersion": "1.5", "components": [component]}
        (folder / "bom.json").write_text(json.dumps(bom))
        manifest = f'{settings}\n[dependencies]\npath = "bom.json"\n'
        if export:
            (folder / "bugs.csv").write_text(export)
            manifest += f'packages."{known.name}".faults.path = "bugs.csv"\n'
        (folder / "manifest.toml").write_text(manifest)
        (dependency,) = with_tickets(list_dependencies(load_project(find_projects([folder])[0])))
        project = dependency.project
        write_record(project.locate(project.manifest.package.path), known.record)
        return assess_dependency(dependency, None, DAY)


def row_of(known):
    return assessed(known)[0]
