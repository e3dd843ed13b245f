"""Which files are the product's code, written as git attributes so that git skips the others."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase

_VENDORED = """vendor/ vendored/ _vendor/ third_party/ third-party/ thirdparty/ 3rdparty/
    node_modules/ /deps/ /dist/ generated/ __generated__/
    *.min.js *.min.css *.map *.pb.go *.pb.cc *.pb.h *_pb2.py *[._]generated.*"""
_TESTS = """test/ tests/ testsuite/ testdata/ test-data/ *[-_]test/ *[-_]tests/ *.tests/ tests-*/
    unittests/ selftests/ __tests*__/ __mocks__/ __snapshots__/ /spec/ e2e/ fixtures/ playground/
    fuzz/ bench/ benches/ benchmark/ benchmarks/
    test[-_]* *[-_.]test.* *[-_.]tests.* *.spec.* *_spec.rb tests.* conftest.py *.snap"""
_DOCS = """doc/ docs/ documentation/ man/ /website/ /example/ examples/ /samples/ /demo/ changelog*/
    *.md *.mdx *.rst *.adoc *.pod *.[1-9] *.[1-9].in *.[1-9].xml *.po *.pot readme readme.txt
    news news.txt changes changes.txt changelog changelog.txt release-notes authors thanks todo
    maintainers codeowners copying license license.txt notice notice.txt"""
# Dot files and folders hold the settings of CI, editors and linters.
_UPKEEP = """.*/ .* /ci/ jenkinsfile* appveyor.yml azure-pipelines.yml codecov.yml tox.ini
    *.lock *.lockb *-lock.json *-lock.yaml *.lockfile npm-shrinkwrap.json go.sum
    *.png *.jpg *.jpeg *.gif *.ico *.svg *.pdf"""
_LINGUIST = re.compile(r"([-!]?)linguist-(?:vendored|generated|documentation)(?:=(\w+))?")


def attributes(paths: Sequence[str], exclude: Sequence[str], own: Mapping[str, str]) -> str:
    """An attributes file in which the product's files have neither `outside` nor `-diff`.

    `paths` and `exclude` are patterns as in .gitignore. `own` holds the repository's
    .gitattributes files by folder ("" or "a/b/"). Later lines win.
    """
    named = [part.lower() for path in paths for part in path.split("/") if part != "."]

    def usual(patterns: str) -> Iterator[str]:
        # With paths = ["examples"], the examples are the product.
        for pattern in patterns.split():
            if not any(fnmatchcase(part, pattern.strip("/")) for part in named):
                yield f"{_below(pattern) if pattern.endswith('/') else pattern} -diff"

    lines = [
        *(["* outside -diff"] if paths else []),
        *_rules(paths, "!outside !diff"),
        *usual(_VENDORED),
        *(line for folder in sorted(own) for line in _linguist(folder, own[folder])),
        *usual(f"{_TESTS} {_DOCS} {_UPKEEP}"),
        *_rules(exclude, "-diff"),
    ]
    return "".join(f"{line}\n" for line in lines)


def _below(folder: str) -> str:
    """The pattern for all that is in a folder. With no inner slash, that may be at any depth."""
    name = folder.rstrip("/")
    return f"{name}/**" if "/" in name else f"**/{name}/**"


def _rules(patterns: Iterable[str], state: str) -> Iterator[str]:
    for written in patterns:
        pattern = re.sub(r"^\.(/|$)", "/", written)
        for form in (pattern, _below(pattern)) if pattern.strip("/") else ("*",):
            yield f"{_quoted(form)} {state}"


def _linguist(folder: str, text: str) -> Iterator[str]:
    for line in text.splitlines():
        if not (parts := re.match(r'\s*(?:"([^"]+)"|([^\s#!]\S*))\s(.*)', line)):
            continue
        pattern = parts[1] or parts[2]
        if folder:
            pattern = folder + (pattern.lstrip("/") if "/" in pattern else f"**/{pattern}")
        if marks := _LINGUIST.findall(parts[3]):
            is_set = any(not sign and value != "false" for sign, value in marks)
            yield f"{_quoted(pattern)} {'-diff' if is_set else '!diff'}"


def _quoted(pattern: str) -> str:
    return '"{}"'.format(pattern.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n"))
