"""Release lists as people have them. Every list here is made up."""

import contextlib
import datetime as dt
import json
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.assessments.versions.contents import contents_of, size
from reportgen.errors import InputError
from reportgen.manifest.inputs import Releases
from reportgen.snapshot import ReleaseRecord, Snapshot, read_snapshot, write_snapshot
from reportgen.sources.draft_manifest import find_release_list
from reportgen.sources.releases.lists import read_releases, releases_of

TWO = {"1.1.0": "2025-03-21", "1.0.0": "2025-01-02"}
TEN_UTC = int(dt.datetime(2025, 1, 2, 10, tzinfo=dt.UTC).timestamp())


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "list"

    def listed(content, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content)
        path.write_bytes(text.encode(encoding))
        releases, notices = read_releases(path, Releases())
        return releases, " ".join(notice.message for notice in notices)

    return listed


def dates(releases):
    return {each.name: each.date and each.date.isoformat() for each in releases}


@pytest.mark.parametrize(
    ("case", "names", "warnings"),
    [
        ("changelog", ["1.0.0", "1.1.0"], []),
        ("gh-list-as-piped", ["v1.0.0", "v1.0.1"], ["release-rows"]),
        ("gh-list-with-header", ["v1.0.0", "v1.0.1"], ["release-rows"]),
        ("pypi-json", ["1.0.0", "1.1.0"], []),
        ("eol-api-latest-patch", ["2.0", "2.0.4", "2.1", "2.1.3"], ["partial-releases"]),
    ],
)
def test_the_sample_projects(load, inputs, case, names, warnings):
    history = load(inputs / "release-lists" / case)
    assert history.releases.names == names
    assert [each.code for each in history.notices if "release" in each.code] == warnings


STYLES = [
    "## [{v}] - {d:%Y-%m-%d}",
    "# [{v}](https://example.org/compare/v0.9.0...v{v}) ({d:%Y-%m-%d})",
    "## <small>{v} ({d:%Y-%m-%d})</small>",
    "### {d:%Y-%m-%d}, Version {v} (Current)",
    "# {v} ({d:%B} {d.day}th, {d:%Y})",
    "## Shop {v}\n\n_{d:%d %b %Y}_",
    "Version {v}\n-------------\n\nReleased {d:%Y-%m-%d}, codename owl",
    "`{v} <https://example.org/9.9>`_ - {d:%d.%m.%Y}\n~~~~~~~~~~",
    "{v} / {d:%Y-%m-%d}\n==================",
    "== {v} ({d:%Y/%m/%d})",
    "### Changes between 0.9.0 and {v} [{d:%d %b %Y}]",
    "* Noteworthy changes in release {v} ({d:%Y-%m-%d}) [stable]",
    "{d:%Y.%m.%d}, Version {v} (Stable)",
    "{v}  {d:%a %b %d %Y}",
    "**{v}** - {d:%Y-%m-%d}",
]
NOTES = [
    "- Needs Python 3.9 from 2024-10-01, as 3.8 ends",
    "  * 7.7.7 (2020-01-01) of a library is now used",
    "### Upgrading from 0.5",
    "```\n# 8.8.8 - 2020-01-01\n```",
    "Support for the old client 2.2 ends on 2026-01-01, and is not to be renewed after that.",
]


@pytest.mark.parametrize("style", STYLES)
def test_changelog_styles(listed, style):
    headings = [style.format(v=v, d=dt.date.fromisoformat(day)) for v, day in TWO.items()]
    text = "\n\n".join(["Changelog", headings[0], *NOTES, headings[1], "- First"])
    assert dates(listed(text)[0]) == TWO
    assert dates(listed(text.replace("\n", "\r\n"), "utf-16")[0]) == TWO


def test_what_a_changelog_says_of_its_releases(listed):
    releases, said = listed(
        "# Changelog\n## 1.3.0 - Unreleased\n## [1.2.1] - 2025-04-02 [YANKED]\n"
        "## 1.2.0 - 2025-04-01\n### Security\n- A leak\n## 1.2.0 beta 1 - 2025-03-01\n## 1.1.0\n- x"
    )
    assert dates(releases) == {"1.2.0": "2025-04-01", "1.2.0 beta 1": "2025-03-01", "1.1.0": None}
    assert [each.security for each in releases] == [True, False, False]
    assert "not yet released, and were left out: 2." in said
    assert "withdrawn, and were left out: 1.2.1." in said


def test_products_that_share_a_changelog_keep_their_names(listed):
    releases, _ = listed("## cli 1.2.0 - 2025-04-01\n- x\n## server 1.2.0 - 2025-03-01\n- y")
    assert list(dates(releases)) == ["cli 1.2.0", "server 1.2.0"]


@pytest.mark.parametrize(
    "text", ["# Changelog\n## 1.1\n- x\n## 1.0\n- y", "version\tshipped\n1.0\t2025-01-02"]
)
def test_a_text_with_no_dates_or_an_unknown_header_is_refused(listed, text):
    with pytest.raises(InputError, match="column named"):
        listed(text)


@pytest.mark.parametrize(
    "line",
    [
        "{} Thu Jan 2 11:00:00 2025 +0100",
        "refs/tags/{}\t2025-01-02 11:00:00 +0100",
        "2025-01-02T05:00:00-05:00,{}",
        "Thu, 2 Jan 2025 10:00:00 +0000|{}",
        "0a1b2c3 {} 1735812000 +0100 Release it",
        "2025-01-02 10:00:00 +0000  (HEAD -> main, tag: {}, origin/main)",
    ],
)
def test_git_tags_with_dates(listed, line):
    releases, _ = listed("\n".join(map(line.format, ("v1.0", "app/v2.0"))))
    assert [(each.name, each.moment) for each in releases] == [
        ("v1.0", TEN_UTC),
        ("app/v2.0", TEN_UTC),
    ]


def test_a_tag_with_no_taggers_date_is_kept(listed):
    releases, _ = listed("v0.9  Bump the version\nv1.0 2025-01-02 Release")
    assert dates(releases) == {"v0.9": None, "v1.0": "2025-01-02"}
    assert releases[1].moment is None


def test_the_json_of_gh(listed):
    rows = [("v3", "0001-01-01", True, False), ("v2", "2025-02-02", False, True)]
    keys = ("tagName", "publishedAt", "isDraft", "isPrerelease")
    releases, said = listed([dict(zip(keys, row, strict=True), name="Title") for row in rows])
    assert [(each.name, each.prerelease) for each in releases] == [("v2", True)]
    assert "drafts" in said
    assert "cannot be read" not in said


@pytest.mark.parametrize("separator", "\t,;")
def test_the_list_of_gh_under_a_title_or_saved_again(listed, inputs, separator):
    text = (inputs / "release-lists/gh-list-as-piped/releases.txt").read_text()
    releases, said = listed("Our releases\n" + text.replace("\t", separator))
    assert list(dates(releases)) == ["v1.0.1", "v1.0.0"]
    assert "name no version and were left out: 1." in said


@pytest.mark.parametrize("count", [29, 30, 31])
def test_a_list_that_stops_at_the_default_of_gh(listed, count):
    _, said = listed("".join(f"T\t\tv1.{n}\t2025-01-02T10:00:00Z\n" for n in range(count)))
    assert ("--limit" in said) == (count == 30)


def test_pypi_dates_by_the_first_file_and_leaves_out_the_yanked(listed):
    def file(day, yanked):
        return {"upload_time_iso_8601": f"{day}T10:00:00.000000Z", "yanked": yanked}

    files = {
        "1.0": [file("2025-06-01", False), file("2025-01-02", True)],
        "1.1": [file("2025-02-01", True)],
        "1.2": [],
    }
    releases, said = listed({"info": {}, "releases": files})
    assert [(each.name, each.moment) for each in releases] == [("1.0", TEN_UTC)]
    assert said.endswith("1.1, 1.2.")


def test_npm_leaves_out_the_unpublished(listed):
    times = {"created": "2025-01-01", "modified": "2025-05-01", **TWO, "1.0.1": "2025-02-01"}
    for versions in (list(TWO), {name: {"deprecated": "old"} for name in TWO}):
        releases, said = listed({"name": "demo", "time": times, "versions": versions})
        assert dates(releases) == TWO
        assert said.endswith("1.0.1.")
    assert list(dates(listed(times)[0])) == ["1.1.0", "1.0.0", "1.0.1"]


def test_the_second_api_of_endoflife(listed):
    cycles = [
        {"name": "3.0", "releaseDate": "2025-05-01", "latest": {"name": "3.0.0", "date": None}},
        {"name": "2", "releaseDate": "2025-01-02", "latest": {"name": "2.4", "date": "2025-03-01"}},
        {"name": "1", "releaseDate": "2024-01-02", "latest": None},
    ]
    releases, said = listed({"schema_version": "1.2.0", "result": {"releases": cycles}})
    expected = {"3.0": "2025-05-01", "2": "2025-01-02", "2.4": "2025-03-01", "1": "2024-01-02"}
    assert dates(releases) == expected
    assert "only the first and the latest" in said


@pytest.mark.parametrize("form", ["```json\n[{}]\n```", "// saved\n[{}]", "[{},\n]"])
def test_untidy_json_from_endoflife_keeps_its_patches(listed, form):
    cycle = {"cycle": "2", "releaseDate": "2025-01-02", "latest": "2.4"}
    assert list(dates(listed(form.format(json.dumps(cycle)))[0])) == ["2", "2.4"]


def fixes_in_each(history):
    contents = contents_of(history, history.faults, history.releases)
    return [size(contents.brings(at)) for at in range(len(history.releases))]


def test_a_fix_closed_hours_before_a_release_is_in_it(load, inputs):
    assert fixes_in_each(load(inputs / "release-lists/closed-on-release-day")) == [0, 3, 1]


@pytest.mark.parametrize(
    ("opened", "closed", "released", "fixes"),
    [
        ("2025-02-01", "2025-03-03 15:59", "2025-03-03 16:00", [1, 0]),
        ("2025-02-01", "2025-03-03 16:01", "2025-03-03 16:00", [0, 1]),
        ("2025-02-01", "2025-03-03 08:00", "2025-03-03", [0, 1]),
        ("2025-02-01", "2025-03-03", "2025-03-03 16:00", [0, 1]),
        ("2025-03-03 08:00", "2025-03-03", "2025-03-03 16:00", [0, 1]),
    ],
)
def test_times_of_day_count_only_on_both_sides(read, opened, closed, released, fixes):
    releases = f"version,date\n1.0,{released}\n1.1,2025-04-01"
    bugs = f"opened,closed\n{opened},{closed}\n2025-04-02,"
    assert fixes_in_each(read(bugs, '[releases]\npath = "list.csv"', list=releases)) == fixes


def test_a_snapshot_keeps_the_time_of_a_release(tmp_path):
    records = ReleaseRecord.at("1", "2025-01-02T11:00:00+01:00"), ReleaseRecord.at("2", None)
    taken = dt.datetime(2025, 2, 1, tzinfo=dt.UTC)
    write_snapshot(tmp_path / "s", Snapshot("github", "https://example.org", taken, (), records))
    assert [each.moment for each in releases_of(read_snapshot(tmp_path / "s"))] == [TEN_UTC, None]


@pytest.mark.parametrize(
    ("sample", "name"),
    [
        ("changelog/CHANGELOG.md", "CHANGELOG.md"),
        ("changelog/CHANGELOG.md", "RELEASE_NOTES.md"),
        ("gh-list-as-piped/releases.txt", "gh-releases.txt"),
        ("pypi-json/demo.json", "pypi.json"),
    ],
)
def test_init_finds_such_a_list(tmp_path, inputs, sample, name):
    shutil.copy(inputs / "release-lists" / sample, tmp_path / name)
    assert find_release_list(tmp_path / "bugs.csv") == (tmp_path / name, [])


@given(
    st.sampled_from(STYLES),
    st.dictionaries(
        st.tuples(*[st.integers(0, 30)] * 3).map(lambda numbers: ".".join(map(str, numbers))),
        st.dates(dt.date(2001, 1, 1), dt.date(2030, 1, 1)).map(lambda day: day.replace(day=21)),
        min_size=2,
        max_size=6,
    ),
    st.lists(st.sampled_from(NOTES), min_size=1, max_size=4),
)
def test_planted_releases_are_found_among_any_notes(listed, style, planted, notes):
    parts = [part for v, d in planted.items() for part in (style.format(v=v, d=d), *notes)]
    releases, _ = listed("\n\n".join(parts))
    assert {each.name: each.date for each in releases} == planted


PIECES = [
    *"\n\n\n\t #*[]()`<>-=_.,|:v0٣²",
    "## ",
    "1.2",
    "2025-13-45",
    "1 May 2025",
    "tag: ",
    "```",
]


@pytest.mark.slow
@settings(max_examples=200)
@given(st.lists(st.sampled_from([*PIECES, "\n## 1.0 - 2025-01-02\n"]) | st.text(max_size=3)))
def test_any_text_is_read_or_refused(listed, pieces):
    text = "".join(pieces)
    with contextlib.suppress(InputError):
        releases, _ = listed(text)
        assert all(each.name for each in releases)
