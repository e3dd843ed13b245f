"""Measures the targets in docs/dependencies.md, on simulated packages.

python -m benchmarks.dependencies [locks site]
"""

import json
import os
import resource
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
    return {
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
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = build(folder, scratch, "--cache-dir", scratch / "cache", "--jobs", 2)
        used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        parts.append(f"{name} {done.seconds:.0f} s, {used:.0f} s of CPU, {done.megabytes:.0f} MB")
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
