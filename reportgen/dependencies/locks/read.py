"""Telling which kind of lock file a file is, and reading it."""

import json
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path

from reportgen.dependencies.ecosystems import ECOSYSTEMS
from reportgen.dependencies.locks import bundler, cargo, go, javascript, python, sboms
from reportgen.dependencies.locks.entry import Entry, LineError, Table, with_parents
from reportgen.errors import InputError
from reportgen.manifest.data_files import HEAD_BYTES, opening_text
from reportgen.manifest.text import read_lock_text
from reportgen.wording import one_line

_AGAIN = "Have its tool write it again."
_KINDS = (
    "Use the lock file of uv, Poetry, pip, npm, pnpm, Yarn, Go, Cargo or Bundler. For anything "
    "else, write CycloneDX or SPDX 2 as JSON, with cdxgen or Syft."
)
# Files that are not read, by name, and what gives one that is.
_NOT_READ = {
    r"pom\.xml": "Write an SBOM with cyclonedx-maven-plugin (makeAggregateBom), and use bom.json.",
    r".*\.lockfile|.*\.gradle(\.kts)?|.*\.versions\.toml|verification-metadata\.xml": (
        "Write an SBOM with cyclonedx-gradle-plugin, and use bom.json."
    ),
    r"packages\.(lock\.json|config)|.*\.(cs|fs|vb)proj|.*\.(deps|assets)\.json": (
        "Write a JSON SBOM with cyclonedx-dotnet, and use that."
    ),
    r"pipfile(\.lock)?|pdm\.lock": "Write a JSON SBOM with cyclonedx-py or Syft, and use that.",
    r"bun\.lockb?": "Write a yarn.lock with bun install --yarn, or CycloneDX JSON with Trivy.",
    r"go\.(sum|work)": "Use each go.mod, or write CycloneDX JSON with cyclonedx-gomod.",
    r"composer\.json|cargo\.toml|gemfile|package\.(json|resolved)|pyproject\.toml|cpanfile\.snapshot"
    r"|conda-lock\.ya?ml|(composer|deno|pubspec|mix|podfile|conan|renv|flake|pixi)\.lock": _KINDS,
}
_CONVERT = "Write it as CycloneDX or SPDX 2 in JSON, or convert it with cyclonedx-cli or Syft."
_NAME = re.compile(
    r"(?i).*\.lock|pylock\.(.+\.)?toml|(.*[._-])?(requirements|constraints)([._-].*)?\.(txt|in)"
    r"|package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|go\.mod|gems\.locked"
    r"|(.*[.-])?(cdx|cyclonedx|spdx3?|syft|s?bom)\.(json(ld)?|xml|ya?ml|rdf)|.*\.spdx|"
    + "|".join(_NOT_READ)
)
_JSON_SIGN = re.compile(r'\s*\{.*"(bomFormat|spdxVersion|SPDXID|lockfileVersion)"\s*:', re.S)
# SPDX 3, SPDX 2 in other forms than JSON, and CycloneDX as XML.
_OTHER_SBOM = re.compile(
    r'"@context"\s*:[\s\[]*"[^"]*spdx|^(SPDXVersion|spdxVersion|SPDXID): '
    r'|xmlns(:\w+)?="[^"]*(cyclonedx|spdx)',
    re.M,
)
_TOML_SIGN = re.compile(r"^[ \t]*(\[\[packages?\]\]|(lock-)?version = )", re.M)
_TOML_LOCKS = ("uv.lock", "poetry.lock", "cargo.lock")
_SIGNS = {
    "pnpm-lock.yaml": re.compile(r"^lockfileVersion: ", re.M),
    "yarn.lock": re.compile(r"^(__metadata:$|# yarn lockfile v1)", re.M),
    "go.mod": re.compile(r"^require (\($|\S+ v\d)", re.M),
    "gemfile.lock": re.compile(r"^(GEM|GIT|PATH)\n  (remote|specs):", re.M),
}
_HEADER = re.compile(r'[\w" ]+[\t,;]')
_PIN = re.compile(r"^\w[\w.\[\],-]*==\d[\w.!+-]*[ \t\r]*($|[\\;#])", re.M)


def is_lock_file(path: Path) -> bool:
    """Whether a file lists dependencies rather than faults, by its name or how it begins."""
    named = _NAME.fullmatch(path.name)
    try:
        with path.open("rb") as file:
            head = opening_text(file.read(HEAD_BYTES))
    except (OSError, ValueError):
        return False
    if not named and _HEADER.match(head):  # a table of faults, whose cells may quote a lock file
        return False
    signed = _OTHER_SBOM.search(head) or any(sign.search(head) for sign in _SIGNS.values())
    if path.suffix.lower() == ".txt":  # which a table of faults may be too
        return bool(signed or _PIN.search(head) or (named and not _HEADER.match(head)))
    return bool(named or signed or _JSON_SIGN.match(head))


def read_lock(path: Path) -> list[Entry]:
    """Every entry of a lock file or SBOM, in its order. One may come several times."""
    entries: list[Entry] = []
    try:
        entries.extend(map(_printable, _entries(path)))
        found = with_parents(entries)
    except LineError as error:
        raise InputError(f"{path}, line {error.number}", error.cause, _AGAIN) from None
    except OSError as error:  # of a file that it refers to
        raise InputError(path, f"a path in it is not usable ({error.strerror})", _AGAIN) from None
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
        fault = f"an entry has no {error}" if isinstance(error, KeyError) else str(error)
        cause = f"it is not laid out as its kind of file is ({one_line(fault)})"
        where = f"{path}, after the entry {entries[-1].name}" if entries else path
        if line := _faulty_table(read_lock_text(path), error):
            where = f"{path}, line {line}"
        raise InputError(where, cause, _AGAIN) from None
    if not found:
        raise InputError(path, "it lists no packages", _KINDS)
    return found


def _faulty_table(text: str, error: Exception) -> int | None:
    """The line of the first `[[package]]` that could have caused `error`. Parsers keep no lines."""
    lacking = f"\n{error.args[0]} =" if isinstance(error, KeyError) else ""
    for table in re.finditer(r"(?ms)^\[\[packages?\]\].*?(?=^\[|\Z)", text):
        if lacking not in table[0] or re.search(r"\n(name|version) = [^\"']", table[0]):
            return text.count("\n", 0, table.start()) + 1
    return None


def _entries(path: Path) -> Iterable[Entry]:
    text, name = read_lock_text(path), path.name.lower()
    remedies = (remedy for names, remedy in _NOT_READ.items() if re.fullmatch(names, name))
    if remedy := next(remedies, None) or (_OTHER_SBOM.search(text, 0, HEAD_BYTES) and _CONVERT):
        raise InputError(path, "this kind of lock file or SBOM is not read", remedy)
    if not text.strip():
        raise InputError(path, "it is empty", _AGAIN)
    if (conflict := f"\n{text}".find("\n<<<<<<< ")) >= 0:
        where = f"{path}, line {text.count(chr(10), 0, conflict) + 1}"
        raise InputError(where, "it holds a merge conflict", "Settle the merge.")
    found, head = None, text[: 16 * HEAD_BYTES]
    if _looks_like_json(path, text):
        found = _from_json(path, _parse(path, text))
    elif kind := next((each for each, sign in _SIGNS.items() if sign.search(head)), None):
        found = _from_text(path, kind, text)
    elif _TOML_SIGN.search(text) or name.endswith((".toml", *_TOML_LOCKS)):
        found = _from_toml(path, _parse(path, python.without_file_lists(text)))
    elif name in _SIGNS:
        found = _from_text(path, name, text)
    elif name.endswith((".txt", ".in")) or _PIN.search(text):
        from reportgen.dependencies.locks.requirements import read_requirements  # slow to import

        found = read_requirements(path)
    if found is None and name in (*_TOML_LOCKS, "package-lock.json"):
        raise InputError(path, "it is incomplete: the keys that mark its kind are missing", _AGAIN)
    if found is None:
        raise InputError(path, "this kind of lock file or SBOM is not read", _KINDS)
    return found


def _from_json(path: Path, document: Table) -> Iterable[Entry] | None:
    document = document.get("sbom", document)  # as GitHub's older export wraps it
    if document.get("bomFormat") == "CycloneDX":
        return sboms.read_cyclonedx(document)
    if "spdxVersion" in document:
        return sboms.read_spdx(document)
    if "lockfileVersion" in document:
        package_json = {} if "packages" in document else _beside(path, "package.json")
        return javascript.read_npm(document, package_json)
    return None


def _from_toml(path: Path, document: Table) -> Iterable[Entry] | None:
    if "lock-version" in document:
        if str(document["lock-version"]).partition(".")[0] != "1":
            raise InputError(path, "its lock-version is not 1", "Upgrade reportgen.")
        return python.read_pylock(document)
    if "content-hash" in document.get("metadata", ()):
        return python.read_poetry(document, _beside(path, "pyproject.toml"))
    if "requires-python" in document:
        if document.get("version") != 1:
            raise InputError(path, "its version is not 1", "Upgrade reportgen.")
        return python.read_uv(document)
    sources = (str(package.get("source")) for package in document.get("package", ()))
    if path.name.lower() == "cargo.lock" or any(s.startswith(cargo.REGISTRIES) for s in sources):
        return cargo.read_cargo(document)
    return None


def _from_text(path: Path, kind: str, text: str) -> Iterable[Entry]:
    _require_utf8(path, text)
    if kind == "go.mod":
        return go.read_go_mod(text, path.with_name("go.sum").is_file())
    if kind == "gemfile.lock":
        return bundler.read_bundler(text)
    if kind == "yarn.lock" and "\n__metadata:" not in f"\n{text}":
        return javascript.read_yarn(javascript.parse_yarn_1(text), _workspaces(path))
    lock = javascript.parse_yaml(text)
    if kind == "yarn.lock":
        return javascript.read_yarn(lock, ())
    if not re.match(r"[5-9]\b", lock["lockfileVersion"]):
        raise InputError(path, "its lockfileVersion is not 5 to 9", "Upgrade pnpm or reportgen.")
    return javascript.read_pnpm(lock)


def _workspaces(lock: Path) -> list[Table]:
    """The package.json beside a lock file, and those of the workspaces that it names."""
    root = _beside(lock, "package.json")
    named = root.get("workspaces") or ()
    patterns = named.get("packages", ()) if isinstance(named, dict) else named
    # A ** is taken three folders deep, since following it into node_modules may never end.
    depths = {each.replace("**", "*" + "/*" * depth) for each in patterns for depth in range(3)}
    found = (lock.parent.glob(f"{each}/package.json") for each in depths if each[:1] != "/")
    own = (
        each for each in chain(*found) if "node_modules" not in each.relative_to(lock.parent).parts
    )
    return [root, *(_beside(each, each.name) for each in own)]


def _printable(entry: Entry) -> Entry:
    """The entry on one short line, and with no address, which may hold a token."""
    name, version = entry.name, entry.version or None
    if version and (":" in version or "/" in version) and entry.ecosystem in (*ECOSYSTEMS, ""):
        version = None
    if "://" in name:
        name = f"{name.partition('://')[0]}://…"
    if not (name + (version or "")).isprintable() or len(name + (version or "")) >= 200:
        name, version = one_line(name), one_line(version or "") or None
    is_same = (name, version) == (entry.name, entry.version)
    return entry if is_same else replace(entry, name=name, version=version)


def _looks_like_json(path: Path, text: str) -> bool:
    """Whether a file is meant to be JSON."""
    return path.suffix.lower() == ".json" or text.lstrip().startswith("{")


def _parse(path: Path, text: str) -> Table:
    """The JSON object, or else the TOML table, in a file's text."""
    is_json = _looks_like_json(path, text)
    _require_utf8(path, text)
    try:
        return json.loads(text) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"it is not valid {'JSON' if is_json else 'TOML'} ({error})"
        raise InputError(path, cause, _AGAIN) from None


def _require_utf8(path: Path, text: str) -> None:
    try:
        text.encode()
    except UnicodeEncodeError as error:
        where = f"{path}, line {text.count(chr(10), 0, error.start) + 1}"
        raise InputError(where, "this text is not UTF-8", "Save the file as UTF-8.") from None


def _beside(path: Path, name: str) -> Table:
    """The project file next to a lock file; empty if there is none."""
    other = path.with_name(name)
    return _parse(other, read_lock_text(other)) if other.is_file() else {}
