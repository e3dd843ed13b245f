"""What changed since a baseline, from the option to the page."""

import datetime as dt

import pytest
from pypdf import PdfReader

import reportgen
from reportgen.assessments.project import assess_project
from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.report.sections.since import changes
from tests.clones import DAY, Clone
from tests.projects import counts, fitted_once, read_json, run, tickets, write_project

RELEASES = ["1.0,2022-01-01,", "1.1,2023-03-01,", "1.1.1,2023-06-18,", "1.2-rc1,2023-06-20,"]
TOP = "as_of = 2023-06-22"


def report_on(folder, **options):
    return assess_project(load_project(find_projects([folder])[0]), start=fitted_once, **options)


@pytest.mark.parametrize(
    ("since", "day", "releases"),
    [
        ("7", "2023-06-15", ["1.2-rc1", "1.1.1"]),
        ('"3 days"', "2023-06-19", ["1.2-rc1"]),
        ("2023-02-28", "2023-02-28", ["1.2-rc1", "1.1.1", "1.1"]),
        ('"v1.1.0"', "2023-03-01", ["1.2-rc1", "1.1.1"]),
        ('"1.2-rc1"', "2023-06-20", []),
    ],
)
def test_tickets_and_releases_are_counted_from_the_end_of_the_baseline(
    tmp_path, since, day, releases
):
    rows = tickets(per_day=1)
    report = report_on(write_project(tmp_path, rows, f"{TOP}\nsince = {since}", releases=RELEASES))
    found = report.since
    opened, closed = ({str(r["id"]) for r in rows if r[k][:10] > day} for k in ("opened", "closed"))
    assert (str(found.then.as_of), found.opened, found.closed) == (day, len(opened), len(closed))
    assert found.then.open + found.opened - found.closed == found.now.open
    assert [each.version for each in found.releases] == releases
    [listed] = (each for each in report.ticket_lists if each.id == "changes")
    change = listed.header.index("change")
    assert {row[0] for row in listed.rows if "opened" in row[change]} == opened
    assert {row[0] for row in listed.rows if "closed" in row[change]} == closed


@pytest.fixture
def blocked(tmp_path):
    """Two critical bugs, one of them restricted, came in the last week."""
    rows = [row | {"severity": "minor", "Security Level": ""} for row in tickets()]
    late = rows[-1] | {"opened": "2023-06-20 10:00:00", "closed": "", "severity": "critical"}
    rows += [late | {"id": "OPEN-1"}, late | {"id": "HIDDEN-1", "Security Level": "Security"}]
    gates = "[gates]\nmax_open_critical = 0"
    return write_project(tmp_path / "p", rows, TOP, gates, releases=RELEASES)


@pytest.mark.slow
def test_the_decision_then_is_that_of_a_report_on_that_day(blocked):
    report = report_on(blocked, since=7)
    then = report_on(blocked, as_of=dt.date(2023, 6, 15))
    assert report.since.then.decision == then.review.decision != "hold"
    assert report.since.now.decision == report.review.decision == "hold"
    assert changes(report).moved.endswith("to Hold.")
    assert "open critical from 0 to 2" in changes(report).text


@pytest.mark.parametrize(
    ("gates", "now", "told"), [("", "check", False), ("max_open_critical = 0", "hold", True)]
)
def test_having_more_to_release_than_on_a_releases_day_is_no_news(tmp_path, gates, now, told):
    rows = [row | {"severity": "minor"} for row in tickets() if row["closed"][:10] != "2023-03-01"]
    rows[-1] |= {"closed": "", "severity": "critical"}
    report = report_on(
        write_project(tmp_path, rows, TOP, f"[gates]\n{gates}", releases=RELEASES[:2])
    )
    since, said = report.since, changes(report)
    assert (since.release, since.then.decision, since.now.decision) == ("1.1", "empty", now)
    assert ("decision went from Nothing to release" in said.moved) == told
    assert "decision" not in said.text
    assert "decision went from" in changes(report_on(tmp_path, since="1.1")).moved


def test_a_release_that_was_not_yet_named_is_no_error(tmp_path):
    folder = write_project(tmp_path, tickets(), TOP, releases=[*RELEASES[:2], "3.0,2023-06-18,"])
    since = report_on(folder, since=dt.date(2021, 12, 1), release="3.0").since
    assert (since.status, since.now.reviewed) == ("ok", "3.0")


@pytest.mark.slow
def test_page_index_and_summary_say_it_and_name_no_restricted_ticket(blocked, tmp_path):
    assert (
        run("build", blocked, "--since", "7", "--out", tmp_path / "s", "--no-cache").returncode == 0
    )
    for name in ("index.html", "summary.md", "p/index.html"):
        text = (tmp_path / "s" / name).read_text("utf-8")
        assert "to Hold." in text
        assert "Released: 1.2" in text
    first = PdfReader(tmp_path / "s/p/report.pdf").pages[0].extract_text()
    assert "to Hold." in first
    assert "Most severe opened: OPEN-1" in " ".join(first.split())
    assert not any(
        path.is_file() and b"HIDDEN" in path.read_bytes() for path in (tmp_path / "s").rglob("*")
    )


@pytest.mark.slow
def test_the_option_wins_over_the_manifest_and_is_in_the_cache_key(tmp_path):
    folder = write_project(tmp_path / "p", tickets(), f"{TOP}\nsince = 30")
    for since, day in ((None, "2023-05-23"), (7, "2023-06-15"), ("2023-01-02", "2023-01-02")):
        options = {"formats": "json", "cache_dir": tmp_path / "cache", "since": since}
        out = reportgen.build(folder, tmp_path / "s", **options).out
        assert read_json(out / "p/report.json")["since"]["then"]["as_of"] == day


@pytest.mark.parametrize("since", [0, "-3", "2023-13-01", "30/06/2023", "", 2.4, True, 10**6])
def test_what_is_no_baseline_is_refused(tmp_path, since):
    with pytest.raises(InputError, match=r"--since.*such as 2025-06-30"):
        reportgen.build(tmp_path, tmp_path / "s", since=since)
    value = f'"{since}"' if isinstance(since, str) else str(since).lower()
    with pytest.raises(InputError, match=r"line 1, since.*such as 2025-06-30"):
        report_on(write_project(tmp_path, counts(3, 4), f"since = {value}"))


@pytest.mark.parametrize(
    ("since", "cause"),
    [
        ("9.9", 'No dated release is called "9.9". The highest are "1.1.1"'),
        (dt.date(2024, 1, 1), "is after the report's date"),
        (5000, "too short"),
    ],
)
def test_a_baseline_that_the_data_lacks_is_a_warning(tmp_path, since, cause):
    report = report_on(write_project(tmp_path, tickets(), TOP, releases=RELEASES), since=since)
    assert report.since.status == "skipped"
    assert [cause in each.message for each in report.warnings if each.code == "no-baseline"] == [
        True
    ]


def test_counts_have_no_tickets_to_open_or_close(tmp_path):
    faults = 'unit = "week"\nstart = 2024-01-01'
    report = report_on(write_project(tmp_path, counts(*[9] * 20, 4), faults=faults), since=7)
    assert (report.since.opened, report.since.closed) == (None, None)
    assert changes(report).text.startswith("4 more bugs.")


def test_a_clone_alone_shows_its_releases_and_decision_and_no_tickets(tmp_path):
    clone = Clone(tmp_path / "app.git", step=10 * DAY)
    for number, tag in enumerate(("v1.0.0", "v1.0.1", "v1.0.2", None)):
        clone.commit(f"Fix crash {number}", {"src/a.py": f"size = step({number})\n"})
        if tag:
            clone.tag(tag)
    path = clone.write()
    report = report_on(path, since="1.0.1")
    since = report.since
    assert [each.version for each in since.releases] == ["v1.0.2"]
    assert since.then.decision == report_on(path, as_of=since.then.as_of).review.decision
    assert since.now.decision == report.review.decision
    assert (since.opened, since.closed, since.opened_tickets) == (None, None, [])
    assert "2 more fixed bugs" in changes(report).text
    assert "verdict" not in changes(report).text


def test_doubted_data_is_compared_only_when_asked_and_says_so(tmp_path):
    folder = write_project(tmp_path, [row for row in tickets(per_day=2) if row["closed"]])
    assert report_on(folder).since.status == "skipped"
    assert changes(report_on(folder, since=30)).text.endswith("which is in doubt.")


def test_releases_after_the_data_ends_are_not_its_news(tmp_path):
    folder = write_project(tmp_path, tickets(), releases=[*RELEASES, "9.0,2025-01-01,"])
    assert [each.version for each in report_on(folder, since=7).since.releases] == [
        "1.2-rc1",
        "1.1.1",
    ]
