"""Which versions an advisory affects, and where that leaves an installed one."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.assessments.package import assess
from reportgen.dependencies.record import Published
from reportgen.dependencies.vulnerabilities import distinct_vulnerabilities
from reportgen.releases.versions import ecosystem_version
from tests.dependencies.records import DAY, advisory, package, row_of


@pytest.mark.parametrize(
    ("ecosystem", "events", "inside", "outside"),
    [
        ("pypi", "introduced 0, fixed 1.10", "0.0.dev1 1.9 1.10rc1 1.9+cpu", "1.10 1.10.0 1!0.1"),
        ("pypi", "introduced 1, last_affected 2", "1 2.0", "0.9 2.0.post1"),
        ("pypi", "fixed 4, introduced 3, fixed 2, introduced 1", "1 3.5", "0.5 2 4"),
        ("pypi", "introduced 2, fixed 3, introduced 1, fixed 2", "1 2", "3"),
        ("pypi", "introduced 1, limit 2", "1.5", "2"),
        ("npm", "introduced 1.0.0-beta.2, fixed 1.0.0", "1.0.0-beta.11", "1.0.0-alpha 1.0.0+b"),
        ("golang", "introduced 0, fixed 2.1.0", "v0.0.0-2020-ab v2.0.0+incompatible", "v2.1.0"),
        ("maven", "introduced 2.0-beta9, fixed 2.15.0", "2.0-rc1 2.9", "2.0-alpha1 2.15"),
        ("gem", "introduced 6.0.0, fixed 6.0.3.1", "6.0.3", "6.0.0.rc1 6.0.3.1"),
        ("nuget", "introduced 0, fixed 13.0.1", "9.0.1 13.0.1-beta1", "13.0.1.0"),
    ],
)
def test_ranges(ecosystem, events, inside, outside):
    (vulnerability,) = distinct_vulnerabilities(
        ecosystem, [advisory(events, versions=["0.0.0.77"])]
    )
    assert [
        v
        for v in (*inside.split(), *outside.split())
        if vulnerability.affects(ecosystem_version(ecosystem, v))
    ] == inside.split()


def test_aliases_are_transitive():
    advisories = [
        advisory("", "GHSA-1", aliases=["CVE-1"]),
        advisory("", "PYSEC-1", aliases=["X-1"]),
        advisory("", "GHSA-2", aliases=["CVE-2"]),
        advisory("", "Y-1", aliases=["X-1", "CVE-1"]),
    ]
    assert sorted(
        vulnerability.names[0] for vulnerability in distinct_vulnerabilities("pypi", advisories)
    ) == [
        "CVE-1",
        "CVE-2",
    ]


@pytest.mark.parametrize(
    ("vector", "score"),
    [  # as published for Log4Shell and Heartbleed
        ("CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:C/C:H/I:H/A:H", 10.0),
        ("AV:N/AC:L/Au:N/C:P/I:N/A:N", 5.0),
        ("CVSS:4.0/AV:N/AC:L/AT:N/PR:N/UI:N/VC:H/VI:H/VA:H/SC:N/SI:N/SA:N", 9.3),
        ("CVSS:3.1/nonsense", None),
    ],
)
def test_scores(vector, score):
    assert distinct_vulnerabilities("npm", [advisory("", vectors=[vector])])[0].score == score


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(1, 12)), max_size=4), st.integers(0, 11))
def test_counts_and_advice_agree_with_brute_force(spans, at):
    names = [f"1.{number // 3}.{number % 3}" for number in range(24)]
    advisories = [
        advisory(f"introduced {names[start]}, fixed {names[start + length]}", f"A{number}")
        for number, (start, length) in enumerate(spans)
    ]
    vulnerabilities = [
        sum(start <= each < start + length for start, length in spans) for each in range(12)
    ]
    known = package(names[at], names[:12], *advisories)
    result = assess(known, None)
    clean = [names[each] for each in range(at, 12) if not vulnerabilities[each]]
    assert result.advisories == vulnerabilities[at]
    assert result.smallest_safe == (clean[0] if vulnerabilities[at] and clean else None)
    assert result.releases_behind == 11 - at
    move = row_of(known).move
    assert vulnerabilities[names.index(move.to or names[at])] == min(vulnerabilities[at:])
    assert (move.reason == "security") == (vulnerabilities[at] > min(vulnerabilities[at:]))


def test_prereleases_deprecated_releases_and_strays_are_not_offered():
    versions = [
        "1.0",
        "1.1-rc1",
        Published(version="1.1", deprecated=True),
        Published(version="1.2", date=DAY, default=True),
        Published(version="20030203", date=dt.date(2003, 2, 3)),
    ]
    vulnerability = advisory("introduced 0, last_affected 1.0")
    result = assess(package("1.0", versions, vulnerability, ecosystem="maven"), None)
    assert (result.latest, result.smallest_safe, result.releases_behind) == ("1.2", "1.2", 1)


def test_advice_keeps_the_installed_flavour():
    versions = ["31.0-android", "31.0-jre", "32.0-android", "32.0-jre"]
    vulnerability = advisory("introduced 0, fixed 32.0-android")
    for flavour in ("jre", "android"):
        known = package(f"31.0-{flavour}", versions, vulnerability, ecosystem="maven")
        result = assess(known, None)
        assert (result.latest, result.releases_behind) == (f"32.0-{flavour}", 1)
        assert row_of(known).move.to == result.smallest_safe == result.latest


@pytest.mark.parametrize(
    ("installed", "events"),
    [("1.0", ""), ("1.0", "introduced 0, fixed later"), ("main", "introduced 9")],
)
def test_what_cannot_be_compared_is_not_none(installed, events):
    result = assess(package(installed, ["1.0"], advisory(events)), None)
    assert result.advisories is None
    assert result.doubt
