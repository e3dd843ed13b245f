"""A first manifest for a clone, which offers the tracker that its remote suggests."""

from pathlib import Path

from reportgen import git
from reportgen.manifest.writing import path_line, toml_string

_FORGES = {"github": "GitHub", "gitlab": "GitLab"}


def draft_manifest(clone: Path, manifest_dir: Path) -> str:
    """The text of a manifest in `manifest_dir` for the repository at `clone`."""
    remote = git.state(clone).remote
    name = remote.rpartition("/")[2] if remote else clone.resolve().name.removesuffix(".git")
    return f"""\
name = {toml_string(name or clone.resolve().parent.name)}
# Publish the subjects of commits, and the titles of tickets.
show_titles = true

[releases]
git{path_line(clone.resolve(), manifest_dir).removeprefix("path")}
# tags = "v*"  # only the tags that match are releases

# Which commits are fixes, and which files are the product's, where the defaults are wrong.
# [commits]
# fixes = "^BUG-[0-9]+"
# exclude = ["examples/"]

# A tracker adds a verdict, open bugs and the time to fix them.
{_tracker(remote)}
"""


def _tracker(remote: str | None) -> str:
    labels = remote.split("/")[2].split(".") if remote else []
    kind = next((kind for kind in _FORGES if kind in labels), None)
    if not (remote and kind):
        return (
            "# Name an export of its bugs here, or fetch them as `reportgen init URL` shows.\n"
            '# [faults]\n# path = "bugs.csv"'
        )
    return (
        f"# To use its {_FORGES[kind]} issues, uncomment these lines, and run `reportgen fetch`.\n"
        f'# [faults]\n# path = "snapshot.jsonl"\n#\n'
        f'# [tracker]\n# kind = "{kind}"\n# url = {toml_string(remote)}'
    )
