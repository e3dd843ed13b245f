"""Each kind of lock file, and which of its entries may be looked up."""

import contextlib
import json
import re
import tomllib
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import pytest
import tomli_w
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reportgen.dependencies.ecosystems import parse_purl, purl_of
from reportgen.dependencies.locks.entry import Entry, with_parents
from reportgen.dependencies.locks.javascript import parse_yaml
from reportgen.dependencies.locks.read import is_lock_file, read_lock
from reportgen.dependencies.selection import select
from reportgen.errors import InputError
from reportgen.manifest.inputs import Dependencies
from reportgen.pipeline.check import check_projects
from reportgen.pipeline.init import what_fetch_sends, write_manifest
from tests.projects import ROOT

# The suffix keeps dependency bots away from these made-up files.
SAMPLES = Path(__file__).with_name("locks")
EXPECTED = {
    "uv.lock": "alpha 1.10, app OWN, app-tools OWN, beta-lib 2.0.0, deep INDIRECT, forked GIT, "
    "inside OTHER_INDEX, split 1.0.0, split INDIRECT, vendored PATH",
    "poetry.lock": "alpha 1.10, beta-lib 2.0.0, deep 3.0, forked GIT, inside OTHER_INDEX",
    "pylock.toml": "alpha 1.10, beta-lib 2.0.0, forked GIT, inside OTHER_INDEX, vendored PATH",
    "requirements.txt": "alpha 1.10, beta-lib 2.0.0, deep INDIRECT, forked GIT, loose UNPINNED, "
    "requirements.txt, line 18 PATH",
    "package-lock.json": "@acme/inside OTHER_INDEX, @scope/alpha 1.10.0, beta INDIRECT, "
    "beta 2.0.0, forked GIT, hoisted 3.0.0, tools PATH",
    "cyclonedx.json": "Café blob NO_PURL, com.acme:inside OTHER_INDEX, debian/libz ECOSYSTEM, "
    "deep INDIRECT, forked GIT, git.invalid/Beta/Lib v2.0.0, org.alpha:core 1.10",
    "spdx.json": "@scope/alpha 1.10.0, acme/app OWN, beta-lib 2.0.0, deep INDIRECT, "
    "loose UNPINNED, pip:old NO_PURL",
    "pnpm-lock.yaml": "@scope/alpha 1.10.0, beta 2.0.0, deep INDIRECT, forked GIT, "
    "inside OTHER_INDEX",
    "pnpm-5.yaml": "@scope/alpha 1.10.0, beta.js 2.0.0, deep INDIRECT, forked GIT",
    "yarn-1.lock": "@scope/alpha 1.10.0, beta 2.0.0, deep 3.0.0, forked GIT, vendored PATH",
    "yarn.lock": "@scope/alpha 1.10.0, app OWN, beta 2.0.0, deep INDIRECT, forked GIT, "
    "inside OTHER_INDEX",
    "go.mod": "git.invalid/Alpha/v2 v2.10.0, git.invalid/beta v0.0.0-20250101000000-0123456789ab, "
    "git.invalid/deep INDIRECT, git.invalid/fork v1.0.1, git.invalid/vendored PATH",
    "Cargo.lock": "alpha 1.10.0, app OWN, deep INDIRECT, forked GIT, inside OTHER_INDEX, "
    "split INDIRECT, split 2.0.0",
    "Gemfile.lock": "alpha 1.10, app OWN, beta 2.0.0.rc1, deep INDIRECT, forked GIT, "
    "inside OTHER_INDEX",
}


def sample(name):
    return (SAMPLES / f"{name}.sample").read_text("utf-8")


@pytest.fixture
def read(tmp_path):
    def described(name, text=None, encoding="utf-8", **settings):
        (tmp_path / name).write_bytes((sample(name) if text is None else text).encode(encoding))
        entries = select(read_lock(tmp_path / name), Dependencies(path=name, **settings))
        return ", ".join(f"{e.name} {e.skipped.name if e.skipped else e.version}" for e in entries)

    return described


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")],
)
def test_every_entry_is_chosen_or_has_its_reason(read, tmp_path, name, encoding, newline):
    assert read(name, sample(name).replace("\n", newline), encoding) == EXPECTED[name]
    assert is_lock_file(tmp_path / name)


def test_a_legacy_code_page_passes_only_where_the_format_allows_it(read):
    assert read("requirements.txt", encoding="cp1252") == EXPECTED["requirements.txt"]
    with pytest.raises(InputError, match="line 12: this text is not UTF-8"):
        read("cyclonedx.json", encoding="cp1252")


def test_bug_histories_are_not_taken_for_lock_files(tmp_path):
    (tmp_path / "requirements-bugs.txt").write_text("id\topened\n1\t2025-01-01\n")
    assert not is_lock_file(tmp_path / "requirements-bugs.txt")
    files = [path for path in (ROOT / "tests/inputs").rglob("*") if path.is_file()]
    assert len(files) > 10
    assert list(filter(is_lock_file, files)) == []


@pytest.mark.parametrize(
    "pyproject",
    [
        '[project]\ndependencies = ["ALPHA[x] (>=1)"]\n[dependency-groups]\ndev = ["beta_lib"]',
        '[tool.poetry.dependencies]\nalpha = "*"\n[tool.poetry.group.a.dependencies]\n'
        'Beta-Lib = "*"',
    ],
)
def test_poetry_finds_the_direct_ones_in_pyproject(read, tmp_path, pyproject):
    (tmp_path / "pyproject.toml").write_text(pyproject)
    assert read("poetry.lock").startswith("alpha 1.10, beta-lib 2.0.0, deep INDIRECT")


def test_the_first_package_lock_format(read, tmp_path):
    tree = {
        "a": {"version": "1.0.0", "dependencies": {"b": {"version": "1.0.0"}}},
        "alias": {"version": "npm:@s/b@2.0.0"},
        "c": {"version": "git+https://token@git.invalid/c#00"},
        "d": {"version": "4.0.0"},
    }
    (tmp_path / "package.json").write_text('{"dependencies": {"a": "1", "alias": "2", "c": "3"}}')
    text = json.dumps({"lockfileVersion": 1, "dependencies": tree})
    assert read("package-lock.json", text) == "@s/b 2.0.0, a 1.0.0, b INDIRECT, c GIT, d INDIRECT"


def test_include_exclude_and_indexes(read):
    assert "deep 3.0" in read("uv.lock", include="all")
    assert "beta-lib EXCLUDED" in read("uv.lock", exclude=["Beta_*"])
    assert "debian/libz EXCLUDED" in read("cyclonedx.json", exclude=["deb:*"])
    named = read("uv.lock", indexes=["https://company.invalid/simple/"])
    assert "alpha OTHER_INDEX" in named
    assert "inside 5.0" in named


def test_a_tie_between_indexes_sends_nothing(read):
    text = "a==1\n    # from https://one.invalid\nb==1\n    # from https://two.invalid\n"
    assert read("requirements.txt", text) == "a UNKNOWN_INDEX, b UNKNOWN_INDEX"


def test_an_extra_index_needs_the_users_word(read):
    text = "--extra-index-url https://company.invalid/simple\na==1\n"
    assert read("requirements.txt", text) == "a UNKNOWN_INDEX"
    assert read("requirements.txt", text, indexes=["default"]) == "a 1"


def test_includes_are_followed_once(read, tmp_path):
    (tmp_path / "base.txt").write_text("-r requirements.txt\nb == 2  # why\nc==${C}\n")
    assert read("requirements.txt", "-rbase.txt\na===1\n") == "a 1, b 2, c UNPINNED"


@pytest.mark.parametrize("root", ["-e .", ".[dev]", "-e file:."])
def test_a_requirement_for_the_project_itself(read, root):
    assert read("requirements.txt", f"{root}\na==1\n") == "a 1, requirements.txt, line 1 OWN"


def test_the_project_itself_in_pylock(read):
    root = '[[packages]]\nname = "app"\ndirectory = { path = ".", editable = true }\n'
    assert "app OWN" in read("pylock.toml", f"{sample('pylock.toml')}\n{root}")


def test_a_name_cannot_become_a_path(read):
    text = sample("uv.lock").replace('"alpha"', '"a/../../b?"')
    assert "NO_PURL" in read("uv.lock", text)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("requirements.txt", "a==1\nb=2\n", "line 2"),
        ("requirements.txt", "-r https://host.invalid/r.txt\n", "not followed"),
        ("requirements.txt", "# nothing\n", "no packages"),
        ("uv.lock", sample("uv.lock").replace('"1.10"', "1.10"), "1.1 is not text"),
        ("uv.lock", sample("uv.lock").replace("version = 1\n", "version = 2\n"), "Upgrade"),
        ("uv.lock", sample("uv.lock") + "<<<<<<< HEAD\n", "line 73.*merge"),
        ("uv.lock", "\n", "it is empty"),
        ("bom.json", "// mine\n" + sample("cyclonedx.json"), "not valid JSON.*line 1"),
        ("Cargo.lock", sample("Cargo.lock").replace('version = "3.0.0"', ""), "line 22.*'version'"),
        ("uv.lock", "[[package]\n", "not valid TOML.*line 1"),
        ("poetry.lock", sample("poetry.lock").partition("[metadata]")[0], "incomplete"),
        ("bun.lock", '{"lockfileVersion": 1, "packages": {},}', "not read.*bun install"),
        ("inventory.xml", '<bom xmlns="http://cyclonedx.org/schema/bom/1.5"/>', "cyclonedx-cli"),
        ("requirements.txt", f"a==1\n-r {'x' * 300}\n", "line 2.*no local file"),
        ("go.mod", sample("go.mod").replace(" v1.0.0\n", "\n", 1), "line 10.*a version"),
        ("go.mod", sample("go.mod")[:-2], "line 16.*never closed"),
        ("Gemfile.lock", sample("Gemfile.lock").replace("(3.0)", "(3.0"), "line 21"),
        ("yarn.lock", sample("yarn-1.lock") + "oops\n", "line 24"),
        ("yarn.lock", sample("yarn.lock").replace("  version: 2", "\tversion: 2"), "line 17"),
        ("pnpm-lock.yaml", "lockfileVersion: '9.0'\na: " + "[" * 10**4, "line 2"),
        ("pnpm-lock.yaml", "lockfileVersion: '10.0'\n", "Upgrade"),
        ("bom.json", '{"@context": "spdx", "@graph": []}', "SPDX 2"),
        ("bom.json", '{"bomFormat": "CycloneDX", "components": [{}]}', "no 'name'"),
        ("bom.json", sample("cyclonedx.json")[:300], "not valid JSON"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_files_are_explained(read, name, text, words):
    with pytest.raises(InputError, match=words):
        read(name, text)


@pytest.mark.parametrize(
    ("name", "purl"),
    [("JSONStream", "pkg:npm/jsonstream@1.0.0"), ("x", "pkg:npm/JSONStream@1.0.0")],
)
def test_an_sbom_keeps_the_capitals_of_an_npm_name(read, name, purl):
    bom = {"bomFormat": "CycloneDX", "components": [{"name": name, "purl": purl}]}
    assert read("bom.json", json.dumps(bom)) == "JSONStream 1.0.0"


@pytest.mark.parametrize(
    ("ecosystem", "name"),
    [
        ("npm", "JSONStream"),
        ("npm", "@scope/Alpha"),
        ("maven", "org.Alpha:core"),
        ("golang", "git.invalid/Beta/Lib/v2"),
        ("nuget", "Alpha.Json"),
        ("cargo", "Inflector"),
        ("gem", "RedCloth"),
        ("pypi", "beta-lib"),
    ],
)
def test_a_package_is_looked_up_under_its_own_name(ecosystem, name):
    purl = parse_purl(purl_of(ecosystem, name))
    assert (purl.ecosystem, purl.name) == (ecosystem, name)


@pytest.mark.parametrize(
    ("name", "via"),
    [
        ("pnpm-lock.yaml", "beta"),
        ("pnpm-5.yaml", "@scope/alpha"),
        ("yarn.lock", "@scope/alpha"),
        ("Cargo.lock", "alpha"),
        ("Gemfile.lock", "alpha"),
        ("uv.lock", "alpha"),
        ("requirements.txt", "alpha"),
        ("cyclonedx.json", "org.alpha:core"),
        ("spdx.json", "@scope/alpha"),
    ],
)
def test_an_indirect_package_names_what_brings_it_in(tmp_path, name, via):
    (tmp_path / name).write_text(sample(name), "utf-8")
    assert via in next(each.via for each in read_lock(tmp_path / name) if each.name == "deep")


@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=40), st.integers(1, 8))
def test_parents_agree_with_brute_force(edges, direct):
    def needs(user):
        return tuple(needed for each, needed in edges if each == user)

    entries = [Entry("npm", str(n), "1", n < direct, key=n, needs=needs(n)) for n in range(12)]
    above = {n: set() for n in range(direct, 12)}
    for user, needed in edges * 12:
        if needed >= direct:
            above[needed] |= above.get(user, {str(user)})
    found = [list(each.via) for each in with_parents(entries)[direct:]]
    assert found == [sorted(names)[:5] for names in above.values()]


def test_yarn_1_finds_the_direct_ones_in_each_workspace(read, tmp_path):
    (tmp_path / "package.json").write_text('{"workspaces": ["parts/**"]}')
    (tmp_path / "parts/web/ui").mkdir(parents=True)
    (tmp_path / "parts/web/ui/package.json").write_text(
        '{"dependencies": {"@scope/alpha": "^1.9.0"}}'
    )
    assert read("yarn-1.lock").startswith("@scope/alpha 1.10.0, beta INDIRECT, deep INDIRECT")


def npm_lock(**hosts):
    packages = {
        f"node_modules/{name}": {"version": "1.0.0"}
        | ({"resolved": f"https://{host}/{name}/-/x.tgz"} if host else {})
        for name, host in hosts.items()
    }
    return json.dumps({"lockfileVersion": 3, "packages": packages})


def test_the_domains_of_npm_and_yarn_are_one_index(read):
    text = npm_lock(a="example.npmjs.org", b="example.yarnpkg.com", c=None, d="npmjs.org.invalid")
    assert read("package-lock.json", text) == "a 1.0.0, b 1.0.0, c 1.0.0, d OTHER_INDEX"


def test_a_scope_s_registry_is_not_taken_for_the_configured_one(read):
    text = npm_lock(**{"@acme/a": "company.invalid", "b": None, "c": None})
    assert read("package-lock.json", text) == "@acme/a OTHER_INDEX, b 1.0.0, c 1.0.0"


@pytest.mark.parametrize(
    ("repository", "expected"),
    [
        ("git+ssh://git@git.invalid/o/a.git", "a 1.0.0"),
        ("git+https://git.invalid/o/a.git#packages/a", "a 1.0.0"),
        ("git+ssh://git@git.invalid/o/a.git#0123abc", "a GIT"),
        ("git+https://git.invalid/o/a@main", "a GIT"),
    ],
)
def test_only_a_revision_shows_that_an_npm_package_came_from_git(read, repository, expected):
    purl = f"pkg:npm/a@1.0.0?vcs_url={quote(repository, safe='')}"
    bom = {"bomFormat": "CycloneDX", "components": [{"name": "a", "purl": purl}]}
    assert read("bom.json", json.dumps(bom)) == expected


def test_an_old_go_mod_is_not_taken_for_the_whole_list(read, tmp_path):
    (tmp_path / "go.sum").touch()
    text = "go 1.16\nrequire a.invalid/a v1.0.0\n"
    assert read("go.mod", text, check_indirect=True) == "a.invalid/a v1.0.0, go.sum UNLISTED"


@pytest.mark.parametrize("name", [name for name in EXPECTED if "s3cret" in sample(name)])
def test_tokens_reach_no_output(tmp_path, name):
    (tmp_path / name).write_text(sample(name), "utf-8")
    manifest = write_manifest(str(tmp_path / name), None, None)
    rows = [row for _, row in check_projects([manifest], None, None, None, None)]
    assert "s3cret" not in repr([rows, what_fetch_sends(manifest, str(tmp_path / name))])


def test_an_index_is_named_as_init_prints_it(read):
    assert "inside 5.0.0" in read("Cargo.lock", indexes=["company.invalid/*"])


ODD_TEXT = st.sampled_from(
    [*'"{}[](),:=@#/\\!*&%-. \t\n\0\ud800é', "", "null", "1", "[]", "{}", "=>", "-r ", "x" * 300]
)
ODD_VALUES = st.sampled_from([None, True, 1.5, "", "x", "pkg:npm/%", [], [[]], [{}], {}, {"a": 1}])
FUZZING = settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])


def read_or_refuse(path, text):
    path.write_bytes(text.encode(errors="surrogatepass"))
    is_lock_file(path)
    with contextlib.suppress(InputError):
        for entry in select(read_lock(path), Dependencies(path="-", include="all")):
            assert f"{entry.name}{entry.version}{entry.via}".isprintable()


@pytest.mark.slow
@FUZZING
@pytest.mark.parametrize("name", EXPECTED)
@given(data=st.data())
def test_damaged_text_is_read_or_refused(tmp_path, name, data):
    pieces = re.findall(r'"[^"\n]*"|\w+|.', sample(name), re.DOTALL)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(pieces)))
        pieces[at : at + data.draw(st.sampled_from([0, 1, 1, 8, 10**4]))] = [data.draw(ODD_TEXT)]
    read_or_refuse(tmp_path / name, "".join(pieces))


@pytest.mark.slow
@FUZZING
@pytest.mark.parametrize(
    "name",
    [n for n in EXPECTED if n not in ("requirements.txt", "go.mod", "Gemfile.lock", "yarn-1.lock")],
)
@given(data=st.data())
def test_a_value_of_the_wrong_kind_is_read_or_refused(tmp_path, name, data):
    load, dump, values = tomllib.loads, tomli_w.dumps, ODD_VALUES.filter(lambda v: v is not None)
    if name.endswith(".json"):
        load, dump, values = json.loads, json.dumps, ODD_VALUES
    elif name.startswith(("pnpm", "yarn")):
        load, dump = parse_yaml, yaml.safe_dump

    def places(parent):
        for key in parent if isinstance(parent, dict) else range(len(parent)):
            yield parent, key
            if isinstance(parent[key], dict | list):
                yield from places(parent[key])

    document = load(sample(name))
    found = list(places(document))
    parent, key = found[data.draw(st.integers(0, len(found) - 1))]
    parent[key] = data.draw(values)
    read_or_refuse(tmp_path / name, dump(document))


@pytest.mark.parametrize(
    ("file", "purls", "expected"),
    [
        ("pom.xml", ("maven/my/app@1", "maven/g/lib@2"), "g:lib 2, my:app OWN, pom.xml OWN"),
        ("go.mod", ("golang/m.invalid/app", "golang/a.invalid/lib@v2.0.0"), "a.invalid/lib v2.0.0"),
        (
            "go.mod",
            ("golang/m.invalid/x@v1.0.0", "golang/a.invalid/y@v2.0.0"),
            "a.invalid/y INDIRECT",
        ),
    ],
)
def test_a_scanner_s_node_for_the_project_s_module(read, file, purls, expected):
    refs = ["root", file, *purls]
    bom = {
        "bomFormat": "CycloneDX",
        "metadata": {"component": {"name": ".", "bom-ref": "root"}},
        "components": [
            {"type": "application", "name": file, "bom-ref": file},
            *({"name": "x", "bom-ref": each, "purl": f"pkg:{each}"} for each in purls),
        ],
        "dependencies": [{"ref": one, "dependsOn": [other]} for one, other in pairwise(refs)],
    }
    assert read("bom.json", json.dumps(bom)).startswith(expected)
