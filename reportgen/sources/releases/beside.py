"""Finding the release list that lies beside an export, for a first manifest."""

import re
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.data_files import may_be_data
from reportgen.manifest.inputs import Releases
from reportgen.releases.versions import parse_version
from reportgen.sources.releases.lists import read_releases

_REGISTRIES = ("pypi", "npm", "endoflife", "eol")
_CHANGELOGS = ("changelog", "changes", "news", "history")
# The likeliest first: tags also mark what was never released, and a changelog is typed by hand.
_LIST_WORDS = ("releases", "release", "versions", "version", *_REGISTRIES, "tags", *_CHANGELOGS)
_NEUTRAL_WORDS = frozenset(
    {"list", "notes", "dates", "all", "gh", "git", "github", "gitlab", "jira"}
)


def find_release_list(export: Path) -> tuple[Path | None, list[InputError]]:
    """The first file that is named as a release list and reads as one, and why others did not."""
    refusals = []
    for path in _named_as_lists(export):
        try:
            _check(path)
        except InputError as error:
            refusals.append(InputError(path.name, error.cause, error.remedy))
        else:
            return path, refusals
    return None, refusals


def _named_as_lists(export: Path) -> list[Path]:
    """Any other word in a name must be the export's too, or it may be another project's list."""
    allowed = {*_LIST_WORDS, *_NEUTRAL_WORDS, *_words_of(export)}
    folders = [export, export.parent] if export.is_dir() else [export.parent]
    files = (path for folder in folders for path in sorted(folder.glob("*")) if path != export)
    # Markdown is never an export, but may be a changelog.
    lists = (path for path in files if may_be_data(path.name.lower().removesuffix(".md")))
    words = {path: _words_of(path) for path in lists if path.is_file()}
    named = (path for word in _LIST_WORDS for path in words if word in words[path])
    return [path for path in dict.fromkeys(named) if words[path] <= allowed]


def _words_of(path: Path) -> set[str]:
    stem = re.sub(r"(\.[a-z]\w*)+$", "", path.name.lower())
    return set(re.findall(r"[^\W_]+", stem))


def _check(path: Path) -> None:
    releases, _ = read_releases(path, Releases())
    remedy = "Give it one row for each version, with its date."
    if not any(each.date and parse_version(each.name) for each in releases):
        raise InputError(path, "it has no version with a date", remedy)
    # A table of tickets may have the columns version and date too.
    if 2 * len({each.name for each in releases}) <= len(releases):
        raise InputError(path, "most of its rows repeat a version", remedy)
