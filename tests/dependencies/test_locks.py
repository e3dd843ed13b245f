"""Each kind of lock file, and which of its entries may be looked up."""

import json
from pathlib import Path

import pytest

from reportgen.dependencies.ecosystems import parse_purl, purl_of
from reportgen.dependencies.locks.read import is_lock_file, read_lock
from reportgen.dependencies.selection import select
from reportgen.errors import InputError
from reportgen.manifest.inputs import Dependencies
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
        ("Cargo.lock", 'version = 4\n[[package]]\nname = "a"\nversion = "1"', "CycloneDX"),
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
