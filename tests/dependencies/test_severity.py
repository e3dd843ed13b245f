"""Severity and malware in the advice and the gate, and which releases are fit to be advised."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.assessments.package import assess, notices
from reportgen.dependencies.record import Published
from reportgen.dependencies.vulnerabilities import distinct_vulnerabilities
from reportgen.errors import InputError
from reportgen.releases.versions import ecosystem_version
from reportgen.report.dependencies_page import upgrade_list
from tests.dependencies.records import MILD, advisory, assessed, package, row_of


@pytest.mark.parametrize(
    ("facts", "severity"),
    [
        ({}, None),
        ({"label": "MODERATE"}, "medium"),
        ({"label": "LOW", "vectors": [MILD]}, "medium"),
        ({"label": "HIGH", "vectors": [MILD]}, "high"),
        ({"aliases": ["MAL-2025-1"]}, "malware"),
        ({"malicious_code": True}, "malware"),
        ({"summary": "Malicious Package in a"}, "malware"),
        ({"summary": "Malicious code in @s/a (npm)"}, "malware"),
        ({"summary": "Malicious code in a template can escape the sandbox"}, None),
    ],
)
def test_severity(facts, severity):
    assert distinct_vulnerabilities("npm", [advisory("", **facts)])[0].rating.severity == severity


LEVELS = ["LOW", "MODERATE", "HIGH", "CRITICAL", "MALWARE"]


@given(st.lists(st.tuples(st.sets(st.integers(0, 5), min_size=1), st.integers(0, 4)), max_size=5))
def test_the_move_is_to_the_safest_release_by_brute_force(flaws):
    names = [f"1.{n // 2}.{n % 2}" for n in range(6)]
    advisories = [
        advisory("", f"A{n}", versions=[names[at] for at in held], label=LEVELS[level])
        for n, (held, level) in enumerate(flaws)
    ]
    counts = [
        [sum(at in held and level == each for held, level in flaws) for each in (4, 3, 2, 1, 0)]
        for at in range(6)
    ]
    move = row_of(package(names[0], names, *advisories)).move
    benign = [each for each in counts if not each[0]]
    assert move.malware == bool(counts[0][0])
    if benign:
        assert counts[names.index(move.to or names[0])] == min(benign)
    else:
        assert move.to is None


def test_malware_with_no_sound_release_above_points_to_the_one_below():
    flaws = advisory("introduced 1.1", "MAL-1"), advisory("introduced 1.1, fixed 1.2")
    row = row_of(package("1.1", ["1.0", "1.1", "1.2"], *flaws))
    line = upgrade_list([row]).lines[0]
    assert (line.known, line.action, row.safe_below) == ("Malware", "Remove it now", "1.0")
    assert [each.fixed_in for each in row.vulnerabilities] == [None, None]
    assert "The earlier 1.0" in line.reason
    assert "The earlier 1.0" in notices(row)[0].message


def accepted(name, until):
    return f'accepted_advisories = [{{id = "{name}", reason = "Not called", until = {until}}}]'


@pytest.mark.parametrize(
    ("facts", "settings", "outcome", "words"),
    [
        ({"vectors": [MILD]}, 'min_severity = "high"', "passed", "high severity or above: 0"),
        ({"vectors": [MILD]}, 'min_severity = "medium"', "failed", "Counted: A"),
        ({}, 'min_severity = "critical"', "failed", "Counted: A"),
        ({"aliases": ["CVE-1"]}, accepted("a", "2026-01-01"), "passed", "2026-01-01: Not called"),
        ({}, accepted("A", "2025-12-31"), "failed", "ended on 2025-12-31"),
        ({}, accepted("B", "2030-01-01"), "failed", "Counted: A"),
    ],
)
def test_the_gate_counts_by_severity_and_acceptance(facts, settings, outcome, words):
    known = package("1.0", ["1.0"], advisory("introduced 0", **facts))
    row, _ = assessed(known, settings=f"[gates]\nmax_vulnerabilities = 0\n{settings}")
    (gate,) = row.gates
    assert (gate.outcome, row.advisories) == (outcome, 1)
    assert words in gate.text


def test_no_limit_allows_malware():
    known = package("1.0", ["1.0"], advisory("introduced 0", "MAL-1"))
    assert assessed(known, settings="gates.max_vulnerabilities = 5")[0].gates[0].outcome == "failed"


@pytest.mark.parametrize(
    ("ecosystem", "installed", "listed", "latest"),
    [  # version:year, with * for the default and ! for deprecated
        ("pypi", "1.0", "1.0:20 1.1:21* 1.2:22", "1.1"),
        ("cargo", "1.0.0", "1.0.0:20 1.1.0:21 1.2.0:22!*", "1.1.0"),
        ("npm", "5.0.0", "4.9.0:20* 5.0.0:21 5.0.1:21 6.0.0:22", "5.0.1"),
        ("npm", "1.0.1", "1.0.0:15 2.0.0:16* 1.0.1:22", "2.0.0"),
        ("npm", "1.0.0", "1.0.0:15!* 2.0.0:16", "2.0.0"),
        ("golang", "v1.0.0", "v1.0.0:20 v3.0.0+incompatible:20 v1.1.0:20*", "v1.1.0"),
        ("pypi", "1.0.1", "1.0.0:15 2.0:16 2.1:17 2.2:18* 1.0.1:22", "2.2"),
        ("pypi", "1.0", "1.0:15 2.0:16 2.1:16 2.2:16* 1.1:22", "1.1"),
        ("maven", "3.1", "20030418:05 20040616:05* 3.1:05 3.2.2:15", "3.2.2"),
        ("maven", "9.0.1", "9.0.1:20 10.0.0:21 9.0.2:21*", "10.0.0"),
        ("maven", "1.0", "1.0:20 1.1:21 1.1-native-mt:21*", "1.1"),
        ("maven", "1.0", "1.0:20 1.1:21* 1.2-android:21", "1.1"),
        ("maven", "9.1.jre8", "9.1.jre8:20 9.2.jre8:21 9.2.jre11:21*", "9.2.jre8"),
        ("maven", "23.0", "23.0:17 24.0-android:18 24.0-jre:18*", "24.0-jre"),
        ("maven", "5.2.0.RELEASE", "5.2.0.RELEASE:20 5.3.0:21*", "5.3.0"),
        ("maven", "9.4.1.v20200101", "9.4.1.v20200101:20 9.4.2.v20210101:21*", "9.4.2.v20210101"),
    ],
)
def test_the_latest_is_one_that_should_be_installed(ecosystem, installed, listed, latest):
    releases = [
        Published(
            version=name,
            date=dt.date(2000 + int(rest[:2]), 1, 1),
            default="*" in rest,
            deprecated="!" in rest,
        )
        for name, rest in (each.split(":") for each in listed.split())
    ]
    assert assess(package(installed, releases, ecosystem=ecosystem), None).latest == latest


@pytest.mark.parametrize(
    "names", [("9.0.0.M1", "9.0.0-M1"), ("5.2.0.RELEASE", "5.2.0"), ("1.0.RC1", "1.0-rc1")]
)
def test_maven_spellings_of_one_version(names):
    assert len({ecosystem_version("maven", name) for name in names}) == 1


@pytest.mark.parametrize("entry", ['"A"', '{id = "A", reason = "Not called"}'])
def test_an_acceptance_needs_its_reason_and_last_day(entry):
    with pytest.raises(InputError, match=r"accepted_advisories.*a reason and a last day"):
        assessed(package("1.0", ["1.0"]), settings=f"gates.accepted_advisories = [{entry}]")
