"""Measures the figures in docs/performance.md, on simulated packages.

python -m benchmarks.dependencies [locks site]
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.speed import build
from examples.dependencies import generate
from reportgen.dependencies.locks.read import read_lock
from reportgen.dependencies.selection import select
from reportgen.manifest.inputs import Dependencies

ENTRIES, FILES_EACH, PACKAGES, TICKETS = 5000, 10, 100, 2000
HASH, HOST = "0123456789abcdef" * 4, "https://index.invalid"


def lock_files() -> dict[str, str]:
    """One of each kind. In the Python ones, each entry has ten files with their hashes."""
    names = [f"package-{number}" for number in range(ENTRIES)]

    def each(template: str, file: str) -> str:
        return "".join(
            template.replace("FILES", file * FILES_EACH).replace("NAME", name) for name in names
        )

    entry, url = 'name = "NAME"\nversion = "1.2.3"\n', f'url = "{HOST}/{HASH}/NAME-1.2.3.whl"'
    purls = [f"pkg:pypi/{name}@1.2.3" for name in names]
    refs = [{"referenceType": "purl", "referenceLocator": purl} for purl in purls]
    modules = {
        f"node_modules/{name}": {"version": "1.2.3", "resolved": f"{HOST}/{name}/-/{name}.tgz"}
        for name in names
    }
    # In the others, a tenth are direct, and each entry needs the next three.
    direct = names[::10]

    def graph(template: str, edge: str) -> str:
        return "".join(
            template.replace("NAME", name).replace("EDGES", listed(edge, names[at + 1 : at + 4]))
            for at, name in enumerate(names)
        )

    def listed(template: str, some: list[str]) -> str:
        return "".join(template.replace("NAME", name) for name in some)

    berry_edge = '    NAME: "npm:^1.0.0"\n'
    return {
        "pnpm-lock.yaml": "lockfileVersion: '9.0'\nimporters:\n  .:\n    dependencies:\n"
        + listed("      NAME:\n        specifier: ^1.0.0\n        version: 1.2.3\n", direct)
        + "packages:\n"
        + graph(
            f"  NAME@1.2.3:\n    resolution: {{integrity: sha512-{HASH}}}\n"
            "    engines: {node: '>=18'}\n\n",
            "",
        )
        + "snapshots:\n"
        + graph("  NAME@1.2.3:\n    dependencies:\nEDGES\n", "      NAME: 1.2.3\n"),
        "yarn.lock": '__metadata:\n  version: 8\n"app@workspace:.":\n  dependencies:\n'
        + listed(berry_edge, direct)
        + graph(
            '"NAME@npm:^1.0.0":\n  version: 1.2.3\n  resolution: "NAME@npm:1.2.3"\n'
            f"  dependencies:\nEDGES  checksum: {HASH}\n  languageName: node\n  linkType: hard\n\n",
            berry_edge,
        ),
        "yarn-1.lock": "# yarn lockfile v1\n"
        + graph(
            f'NAME@^1.0.0:\n  version "1.2.3"\n  resolved "{HOST}/NAME/-/NAME-1.2.3.tgz"\n'
            f"  integrity sha512-{HASH}\n  dependencies:\nEDGES\n",
            '    NAME "^1.0.0"\n',
        ),
        "go.mod": "require (\n" + graph("\tgit.invalid/NAME v1.2.3 // indirect\n", "") + ")\n",
        "Cargo.lock": '[[package]]\nname = "app"\nversion = "1.0.0"\n'
        + f"dependencies = {json.dumps(direct)}\n"
        + graph(
            f'[[package]]\n{entry}source = "registry+{HOST}"\nchecksum = "{HASH}"\n'
            "dependencies = [\nEDGES]\n\n",
            ' "NAME",\n',
        ),
        "Gemfile.lock": f"GEM\n  remote: {HOST}\n  specs:\n"
        + graph("    NAME (1.2.3)\nEDGES", "      NAME (~> 1.0)\n")
        + "DEPENDENCIES\n"
        + listed("  NAME\n", direct),
        "blank-lines.txt": "\n" * 20_000 + each("NAME==1.2.3\n", "") + " \n" * 20_000,
        "uv.lock": generate.lock_text({})
        + each(
            f"\n[[package]]\n{entry}source = {generate.INDEX}\n"
            'dependencies = [\n    { name = "package-1" },\n    { name = "package-2" },\n]\n'
            f'sdist = {{ {url}, hash = "sha256:{HASH}", size = 1000 }}\nwheels = [\nFILES]\n',
            f'    {{ {url}, hash = "sha256:{HASH}", size = 1000 }},\n',
        ),
        "poetry.lock": each(
            f'[[package]]\n{entry}description = "A package"\noptional = false\n'
            'python-versions = ">=3.9"\ngroups = ["main"]\nfiles = [\nFILES]\n\n',
            f'    {{file = "NAME-1.2.3.whl", hash = "sha256:{HASH}"}},\n',
        )
        + f'[metadata]\ncontent-hash = "{HASH}"\n',
        "pylock.toml": 'lock-version = "1.0"\n'
        + each(
            f'[[packages]]\n{entry}index = "{HOST}/simple"\nwheels = [\nFILES]\n\n',
            f'    {{ {url}, size = 1000, hashes = {{ sha256 = "{HASH}" }} }},\n',
        ),
        "requirements.txt": each(
            "NAME==1.2.3FILES\n    # via -r requirements.in\n", f" \\\n    --hash=sha256:{HASH}"
        ),
        "package-lock.json": json.dumps({"lockfileVersion": 3, "packages": modules}, indent=2),
        "bom.cdx.json": json.dumps(
            {"bomFormat": "CycloneDX", "components": [{"name": p, "purl": p} for p in purls]}
        ),
        "bom.spdx.json": json.dumps(
            {
                "spdxVersion": "SPDX-2.3",
                "packages": [{"name": "package", "externalRefs": [ref]} for ref in refs],
            }
        ),
    }


def locks(scratch: Path) -> str:
    parts = []
    for name, text in lock_files().items():
        (scratch / name).write_text(text)
        wall, processor = time.perf_counter(), time.process_time()
        entries = select(read_lock(scratch / name), Dependencies(path=name, include="all"))
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        assert sum(entry.skipped is None for entry in entries) == ENTRIES
        parts.append(f"{name} ({len(text) / 1e6:.1f} MB) {wall:.2f} s, {processor:.2f} s of CPU")
    return "; ".join(parts)


def site(scratch: Path) -> str:
    folder, names = scratch / "app", [f"package-{number}" for number in range(PACKAGES)]
    vulnerability = generate.advisory(
        "A", "B", "C:H/I:N/A:N", {"introduced": "0"}, {"fixed": "2.20.1"}
    )
    for seed, name in enumerate(names):
        bugs = generate.tickets(TICKETS, 3650, seed)
        generate.write_package(
            folder, name, generate.releases(24, 40), [vulnerability] * (seed % 2), bugs
        )
    (folder / "uv.lock").write_text(generate.lock_text(dict.fromkeys(names, "2.19.1")))
    (folder / "manifest.toml").write_text('simulated = true\n[dependencies]\npath = "uv.lock"\n')
    parts = []
    for name in ("cold", "unchanged"):
        done = build(folder, scratch, "--cache-dir", scratch / "cache", "--jobs", 2, weigh=True)
        parts.append(
            f"{name} {done.seconds:.0f} s, {done.cpu:.0f} s of CPU, {done.megabytes:.0f} MB"
        )
    assert len(list(scratch.glob("site/*/index.html"))) == PACKAGES
    assert (scratch / "site/portfolio.pdf").is_file()
    return "; ".join(parts)


if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    benchmarks = {"locks": locks, "site": site}
    if not set(sys.argv[1:]) <= benchmarks.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[1:] or benchmarks:
        with tempfile.TemporaryDirectory() as temporary:
            print(f"{chosen}: {benchmarks[chosen](Path(temporary))}", flush=True)
