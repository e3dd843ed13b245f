import datetime as dt
import json

import pytest

from reportgen.releases.versions import is_prerelease_name, parse_version

BUGS = "opened,closed\n2025-01-01,2025-12-31"
TABLE = '[releases]\npath = "releases.csv"'


@pytest.mark.parametrize(
    ("name", "version", "early"),
    [
        ("v1.9.5", "1.9.5", False),
        ("release-3.4.6", "3.4.6", False),
        ("rel/log4j-2.17.1", "2.17.1", False),
        ("@scope/core@10.1.0", "10.1.0", False),
        ("REL_16_2", "16.2", False),
        ("5.2.9.RELEASE", "5.2.9", False),
        ("4.1.0.Final", "4.1.0", False),
        ("33.0-android", "33.0", False),
        ("1.0.0+beta", "1.0.0", False),
        ("Firefox 17", "17", False),
        ("2024-03", "2024.3", False),
        ("1.1.1k", "1.1.1.post11", False),
        ("9.3p2", "9.3.post2", False),
        ("2.0.0-rc.1", "2.0.0rc1", True),
        ("5.0.0.M1", "5.0.0b1", True),
        ("3.13.0a4", "3.13.0a4", True),
        ("2.0 Beta 2", "2.0b2", True),
        ("1.0-SNAPSHOT", "1.0.dev0", True),
        ("1.0c1", "1.0rc1", True),
        ("nightly", "None", True),
        ("Kepler", "None", False),
    ],
)
def test_version_in_a_name(name, version, early):
    parsed = parse_version(name)
    assert (str(parsed and parsed.key), is_prerelease_name(name)) == (version, early)


def test_an_untidy_list(read):
    listed = (
        "Version;Release date;Security\n1.9.5;20.03.2025;ja\n2.0;01.03.2025;\nv2.0.0;02.03.2025;x\n"
        "0.9;;\n;01.01.2025;\n2.1;01.03.2026;\n2.1;;\n1.10;20.03.2025;nein"
    )
    history = read(BUGS, TABLE, releases=listed)
    assert [(release.name, release.security) for release in history.releases.entries] == [
        ("2.0", True),
        ("1.9.5", True),
        ("1.10", False),
        ("0.9", False),
    ]
    assert history.releases.entries[0].date == dt.date(2025, 3, 1)
    codes = {notice.code for notice in history.notices}
    assert codes == {"release-rows", "repeated-releases", "undated-releases"}


def test_github_releases(read):
    common = {"name": "Big one", "created_at": "2025-01-01T00:00:00Z", "draft": False}
    listed = [
        common | {"tag_name": "v2", "published_at": "2025-02-03T10:00:00Z", "prerelease": True},
        common | {"tag_name": "v3", "published_at": None, "draft": True},
    ]
    [release] = read(BUGS, TABLE, releases=json.dumps(listed)).releases.entries
    assert (release.name, release.date, release.prerelease) == ("v2", dt.date(2025, 2, 3), True)


def test_a_planned_jira_version_is_no_release(read):
    listed = [{"name": n, "released": n == "1", "releaseDate": "2025-02-03"} for n in "12"]
    assert [r.name for r in read(BUGS, TABLE, releases=json.dumps(listed)).releases.entries] == [
        "1"
    ]


@pytest.mark.parametrize(
    ("listed", "phrase"),
    [
        ("version\n1.0", "column named date"),
        ("x,date\n1.0,2025-01-01", "column named version"),
        ("version,date\n1.0,soon", "row 2"),
        ("version,date\n1.0,01/02/2025", "[releases]"),
    ],
)
def test_bad_lists(refusal, listed, phrase):
    assert phrase in refusal(BUGS, TABLE, releases=listed)


ONE_TICKET = "id,opened\n1,2026-12-01\n"


def test_a_version_marked_unreleased_is_left_out(read):
    listed = "Version,Release date,Status\n1.0,2025-01-15,Released\n2.0,2026-01-15,Unreleased\n"
    history = read(ONE_TICKET, '[releases]\npath = "listed.csv"', listed=listed)
    assert [release.name for release in history.releases.entries] == ["1.0"]


def test_named_releases_that_share_a_year_stay_apart(read):
    listed = (
        "version,date\nSpring 2025,2025-04-15\nAutumn 2025,2025-10-15\nSpring 2026,2026-04-15\n"
    )
    history = read(ONE_TICKET, '[releases]\npath = "listed.csv"', listed=listed)
    assert [release.name for release in history.releases.entries] == [
        "Spring 2025",
        "Autumn 2025",
        "Spring 2026",
    ]
