"""Made-up lock files and SBOMs that are easy to misread, from init to the gate.

Each file in cases/ holds the input, and what deps.dev (`packages`) and OSV (`vulns`) answer.
"""

import json
from pathlib import Path

import pytest

import reportgen
from reportgen.errors import InputError
from reportgen.pipeline.init import write_manifest
from reportgen.report.dependencies_page import upgrade_list
from reportgen.results.dependencies import most_urgent_first
from tests.trackers.loopback import Answer

CASES = Path(__file__).with_name("cases")
# Each line of the list: the package, its vulnerabilities and what to do.
LISTS = {
    "go-subpath": ["example.org/acme/token/v4: 1, Update to v4.2.0 now"],
    "lockfile-node": ["tiny-router: 1, Update to 1.0.1 now"],
    "partly-resolved": [
        "fern-a: 1, Update to 2.0.1 now",
        "fern-b: None, Stay",
        "fern-c: None, Stay",
    ],
    "repository-as-download": ["quill-parse: 1, Update to 3.1.2 now", "quill-ok: None, Stay"],
    "pylock-no-urls": ["maple-http: 1, Update to 1.4.1 now"],
    "nuget-case": ["Acme.Json: 1, Update to 13.0.1 now"],
    "malware": [
        "tint-utils: Malware, Remove it now, and install 4.4.3",
        "slow-regex: 1, Update to 1.0.1 now",
    ],
    "severity-label": ["gate-auth: 1, Update to 1.0.1 now", "slow-regex: 1, Update to 1.0.1 now"],
    "deprecated": ["old-fetcher: None, Replace it"],
    "maven-qualifier": ["org.example:flow-core: None, Update to 1.3.9"],
    "stray-is-default": ["org.example:chain-core: None, Stay"],
    "above-default": ["kite-server: None, Stay"],
    "maven-dot-dash": ["org.example:web-coyote: 1, Update to 9.0.5 now"],
    "indirect-hidden": ["lark-wire: 1, Update to 1.0.1 now", "lark-client: None, Stay"],
    "vcs-url": ["birch-ui: 1, Update to 1.0.1 now"],
    "word-version": ["org.example:cloud-bom: None, Update to Harbor.SR2"],
    "own-modules": ["org.example:birch-io: 1, Update to 1.0.1 now"],
    "bundled": ["birch-tar: 1, Update to 1.0.1 now", "birch-cli: None, Stay"],
    "graver-target": ["birch-web: 2, Stay on it, and mitigate"],
}


def start(app, name):
    """Serve a case, and let `init` write its manifest."""
    case = json.loads((CASES / f"{name}.json").read_text())
    content, manifest = case["content"], app.folder / "manifest.toml"
    lock = app.folder / case["file"]
    lock.write_text(content if isinstance(content, str) else json.dumps(content))
    for package, versions in case.get("packages", {}).items():
        key = tuple(package.split("/", 1))
        app.index.packages[key] = {version: day for version, day, *_ in versions}, []
        app.index.flags[key] = {
            version: {"isDefault": "default" in flags, "isDeprecated": "deprecated" in flags}
            for version, _, *flags in versions
        }
    app.osv.records = case.get("vulns", [])
    if "status" in case:
        app.index.interfere = app.osv.interfere = lambda request: Answer({}, case["status"])
    manifest.unlink()
    text = write_manifest(str(lock), None, None).read_text()
    text = text.replace("[dependencies]\n", f"[dependencies]\n{app.apis}")
    manifest.write_text(text.replace("# [gates]\n# max", "[gates]\nmax"))
    return manifest


@pytest.mark.parametrize("name", LISTS)
def test_the_list_and_the_gate(app, name):
    start(app, name)
    assert app.fetch() == []
    lines = upgrade_list(most_urgent_first(app.rows().values())).lines
    assert [f"{each.name}: {each.known}, {each.action}" for each in lines] == LISTS[name]
    for each in lines:
        assert each.row.gates[0].outcome == ("passed" if each.known == "None" else "failed")
        assert each.row.direct is not False or each.row.name in ("lark-wire", "birch-tar")
    assert all(row.gates == [] for row in app.rows().values() if row.not_looked_up)
    assert "com.birch" not in repr([each.path for each in app.index.requests])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("malware", ["malicious", "MAL-0000-1", "(malware)", "as compromised"]),
        ("severity-label", ["TEST-8a", "(critical)", "(high, 7.5)"]),
        ("deprecated", ["is deprecated"]),
        ("indirect-hidden", ["via lark-client", "Advisories are of 1 Mar 2025"]),
        ("graver-target", ["TEST-3 (critical, 9.8)"]),
    ],
)
def test_the_index_and_the_summary_say_why(app, name, words):
    start(app, name)
    app.fetch()
    site = reportgen.build(app.folder, app.folder / "site", formats="html", cache=False).out
    for page in ("index.html", "summary.md"):
        text = (site / page).read_text().replace("\\", "").replace("\xa0", " ")
        assert [word for word in words if word not in text] == []


def test_an_indirect_package_costs_one_request_and_only_if_the_manifest_asks(app):
    manifest = start(app, "indirect-hidden")
    app.fetch()
    assert sum("lark-wire" in each.path for each in app.index.requests) == 1
    manifest.write_text(manifest.read_text().replace("check_indirect = true", ""))
    app.fetch()
    assert "wire" not in repr([(r.path, r.body) for r in app.index.requests + app.osv.requests])
    assert "1 of 2 packages; not checked: 1" in upgrade_list(list(app.rows().values())).coverage


def test_a_sound_indirect_package_is_counted_and_meets_no_gate_on_faults(app):
    manifest = start(app, "indirect-hidden")
    manifest.write_text(manifest.read_text() + "no_decay = true\n")
    app.osv.records = []
    app.fetch()
    listed = upgrade_list(list(app.rows().values()))
    assert [each.name for each in listed.lines] == ["lark-client"]
    assert listed.tally[-1][1:] == (1, "indirect with no known vulnerability")


@pytest.mark.parametrize(
    ("name", "tool"),
    [("taken-for-tickets", "gradle-plugin"), ("spdx3", "Syft"), ("wrong-remedy", "maven-plugin")],
)
def test_a_kind_that_is_not_read_names_a_converter(app, name, tool):
    with pytest.raises(InputError, match=f"is not read.*{tool}"):
        start(app, name)
    assert not (app.folder / "manifest.toml").exists()


def test_an_outage_is_met_once(app):
    start(app, "outage")
    assert len(app.fetch()) == 4
    assert "elm" not in repr([(r.path, r.body) for r in app.index.requests + app.osv.requests])


def test_osv_is_asked_with_the_spelling_of_deps_dev_too(app):
    start(app, "nuget-case")
    lock = app.folder / "bom.json"
    lock.write_text(lock.read_text().replace("Acme.Json", "Acme.json"))
    app.fetch()
    assert app.rows()["Acme.json"].advisories == 1
    lock.write_text(lock.read_text().replace("Acme", "acme"))
    assert app.rows()["acme.json"].gates[0].outcome == "unknown"
