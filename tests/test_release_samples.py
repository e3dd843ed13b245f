"""Small repositories and release lists, one for each way to misread what a release holds."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from reportgen.assessments.project import assess_project
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project

INPUTS = Path(__file__).with_name("inputs")


def field(value, path):
    """A field of report.json, where `a[].b` is field b of each item."""
    name, _, rest = path.partition(".")
    if name.endswith("[]"):
        return [field(item, rest) for item in value[name[:-2]]]
    return field(value[name], rest) if rest else value[name]


def found(path, expected, release=None):
    report = assess_project(load_project(find_projects([path])[0]), release=release)
    document = report.model_dump(mode="json")
    return {name: field(document, name) for name in expected}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.name for path in (INPUTS / "repositories").iterdir()))
def test_repositories(tmp_path, name):
    folder = shutil.copytree(INPUTS / "repositories" / name, tmp_path / name)
    if (folder / "make-repo.sh").exists():
        subprocess.run(["sh", folder / "make-repo.sh"], check=True, capture_output=True)
    case = json.loads((folder / "expected.json").read_text())[name]
    assert found(folder, case["expected"], *case["arguments"][1:]) == case["expected"]


@pytest.mark.parametrize(
    ("path", "release", "expected"),
    [
        (
            "two-products-one-number/bugs.csv",
            "Console 1.2",
            {"review.fixes": 2, "review.open_in_release": 0},
        ),
        (
            "two-products-one-number/bugs.csv",
            "Billing 1.2",
            {"review.fixes": 1, "review.open_in_release": 2},
        ),
        (
            "two-packages-in-list",
            None,
            {"versions.settled": "server-v1.2.0", "warnings[].code": ["unused-tags"]},
        ),
        ("two-packages-in-list", "cli-v3.0.1", {"review.follows": "cli-v3.0.0"}),
        ("dated-names-then-semver", None, {"review.follows": "v1.1.0", "versions.unreleased": 0}),
        ("unknown-prerelease-word", None, {"versions.releases[].version": ["1.0.0", "1.1.0"]}),
        (
            "post-version-milestone/bugs.csv",
            "2.4",
            {"review.fixes": 1, "review.open_in_release": 0},
        ),
        (
            "comma-in-milestone/bugs.csv",
            "Release March 3, 2025",
            {"review.fixes": 2, "review.open_in_release": 0},
        ),
        ("full-width-version/bugs.csv", "1.10", {"review.fixes": 2}),
        ("maven-order", None, {"upgrade.installed": "2.5.6", "upgrade.advice.to": "2.5.6.SEC02"}),
    ],
)
def test_lists_and_version_names(path, release, expected):
    assert found(INPUTS / "versions" / path, expected, release) == expected
