"""The review's words, against releases planted to be ready or not."""

import re

import pytest

import reportgen
from reportgen.report.portfolio_page import card_of
from tests.projects import assess, run, tickets, write_project
from tests.report.reading import everything, first_page, markup, panels

RELEASES = [
    f"1.{n}.0,{day},"
    for n, day in enumerate(("2021-06-01", "2021-12-01", "2022-06-01", "2022-12-01"))
]
DECISIONS = {"good": "go", "neutral": "check", "bad": "hold", "unknown": "unknown"}
NEXT = '[review]\nversion = "1.4.0"\n'


def history(*still_open, old_critical=0):
    """Fixed minor bugs, each in the next release; then open ones, as (severity, fix version)."""
    days = [release.split(",")[:2] for release in RELEASES]
    rows = [
        row | {"fix version": next((name for name, day in days if row["closed"] < day), "1.4.0")}
        for row in tickets()
    ]
    rows = [
        row | {"severity": "minor"} | ({} if row["closed"] else {"fix version": ""}) for row in rows
    ]
    rows[0] |= {"severity": "critical"}
    planted = [("2023-06-01", *each) for each in still_open] + [
        ("2021-02-01", "critical", "")
    ] * old_critical
    return rows + [
        rows[1]
        | {
            "id": f"X-{n}",
            "opened": day,
            "closed": "",
            "severity": severity,
            "fix version": version,
        }
        for n, (day, severity, version) in enumerate(planted)
    ]


@pytest.mark.parametrize(
    ("rows", "gates", "headline", "tone"),
    [
        (history(), "", "No known bug stands in the way of 1.4.0", "good"),
        (
            history(("minor", "1.4")),
            "",
            "1.4.0 is not ready: fix or defer what is aimed at it",
            "bad",
        ),
        (history(("minor", "1.5.0")), "", "No known bug stands in the way of 1.4.0", "good"),
        (history(("critical", "")), "", "Triage the open critical bugs before 1.4.0", "neutral"),
        (
            history(old_critical=2),
            "",
            "Check the open critical bugs, then ship 1.4.0",
            "neutral",
        ),
        (
            history(("critical", ""), old_critical=20),
            "",
            "Check the open critical bugs before 1.4.0: a few more than usual",
            "neutral",
        ),
        (history(("minor", "1.4")), "max_open_in_release = 1", "1.4.0 passes its gates", "good"),
        (history(), "max_forecast_faults = 1", "Hold 1.4.0: its gate has not passed", "bad"),
        (
            history(),
            "max_open_regressions = 0",
            "The data cannot show whether 1.4.0 is ready: its gate could not be checked",
            "unknown",
        ),
        (  # a gate that cannot be checked does not hide what is known to be in the way
            history(("minor", "1.4")),
            "max_open_regressions = 0",
            "1.4.0 is not ready: fix or defer what is aimed at it",
            "bad",
        ),
        (  # nor does one that passes excuse other kinds of bug
            history(("minor", "1.4"), old_critical=2),
            "max_open_in_release = 1",
            "Check the open critical bugs, then ship 1.4.0",
            "neutral",
        ),
    ],
)
def test_the_headline(tmp_path, rows, gates, headline, tone):
    report = assess(
        write_project(tmp_path, rows, tables=f"{NEXT}[gates]\n{gates}", releases=RELEASES)
    )
    said = panels(report)["review"]
    assert (said.headline, said.tone) == (headline, tone)
    card = card_of(report, "p").review
    assert card.headline == headline
    assert card.decision == report.review.decision == DECISIONS[tone]
    assert card.decision_reason == report.review.decision_reason != ""
    assert first_page(report).index(headline) < first_page(report).index("Verdict")


def test_the_review_names_its_fixes_its_tickets_and_the_earlier_releases(tmp_path):
    rows = history(("critical", ""), old_critical=2)
    link = 'link = "https://bugs.example/{id}"'
    tables = f"{NEXT}date = 2023-07-20"
    report = assess(write_project(tmp_path, rows, "as_of = 2023-06-22", tables, link, RELEASES))
    fixes = sum(row["closed"] >= "2022-12-01" for row in rows)
    text = panels(report)["review"].text
    assert text.startswith(
        f"Since 1.3.0 it has gained {fixes} fixes. Still open: 3 critical bugs, against 2 just"
    )
    assert "will remain on 20 Jul 2023" in text
    assert "X-0 critical, open 22 days" in first_page(report)
    assert 'href="https://bugs.example/X-0"' in markup(report)
    assert "1.3.0 | 1 Dec 2022 | " in everything(report, "review")


def test_an_export_without_its_open_bugs_is_not_called_ready(tmp_path):
    rows = [row | {"severity": "critical"} for row in tickets(per_day=3) if row["closed"]]
    report = assess(write_project(tmp_path, rows, tables=NEXT, releases=RELEASES))
    assert panels(report)["review"].headline == "The data cannot show whether 1.4.0 is ready"
    assert "Critical | ? | – | – | the data cannot tell" in everything(report, "review")


@pytest.mark.parametrize(("new", "said"), [(0, "about the same"), (1, "a few more than usual")])
def test_the_table_compares_with_earlier_releases_as_the_headline_does(tmp_path, new, said):
    rows = history(*[("critical", "")] * new, old_critical=20)
    report = assess(write_project(tmp_path, rows, tables=NEXT, releases=RELEASES))
    assert f" | {said}" in everything(report, "review")


@pytest.mark.slow
def test_the_summary_carries_the_review_and_its_text_stays_text(tmp_path):
    rows = history(("minor", "1.4"))
    rows[-1]["id"] = "[x](y)"
    link = 'link = "https://bugs.example/(a)/{id}"'
    project = write_project(tmp_path / "p", rows, faults=link, releases=RELEASES)
    reportgen.build(project, tmp_path / "site", formats="json", release="1.4.0", cache=False)
    summary = (tmp_path / "site/summary.md").read_text()
    assert "**1.4.0 is not ready: fix or defer what is aimed at it.**" in summary
    assert r"- [\[x\](y)](https://bugs.example/%28a%29/%5Bx%5D%28y%29): minor, open" in summary


@pytest.mark.slow
def test_one_project_leads_straight_to_its_report(tmp_path):
    write_project(tmp_path / "p", history(("minor", "1.4")), releases=RELEASES)
    done = run("build", "p", "--release=1.4.0", "--formats=html", "--no-cache", cwd=tmp_path)
    assert "1.4.0 is not ready" in done.stdout
    assert done.stdout.endswith("Open site/p/index.html\n")
    assert 'content="0; url=p/index.html"' in (tmp_path / "site/index.html").read_text()
    assert "X-0,minor,no,2023-06-01,yes" in (tmp_path / "site/p/review-open.csv").read_text()


def review_of(tmp_path, rows, tables=NEXT):
    return assess(write_project(tmp_path, rows, "as_of = 2023-06-22", tables, releases=RELEASES))


@pytest.mark.slow
def test_every_obstacle_is_named_and_not_only_the_chief_one(tmp_path):
    rows = history(("minor", "1.4"), *[("blocker", "")] * 12, old_critical=3)
    rows = [row | {"labels": "regression" * (row["id"] == "X-13")} for row in rows]
    text = panels(review_of(tmp_path, rows))["review"].text
    assert "Still open: 1 bug aimed at 1.4.0." in text
    assert text.endswith(
        "Also open: 15 critical bugs (12 marked blocker, more than usual) and 1 regression; "
        "the counts can overlap."
    )
    page = first_page(review_of(tmp_path, rows))
    assert "1 Open, aimed at it 15 Open critical 12 marked blocker; 3 at earlier releases" in page
    assert re.findall(r"X-\d+ \w+", page) == ["X-12 blocker", "X-11 blocker", "X-10 blocker"]
    assert "overlap" not in first_page(review_of(tmp_path, history(("minor", "1.4"))))


def test_a_median_beyond_a_year_is_not_stated_as_certain(tmp_path):
    report = review_of(tmp_path, history(old_critical=20))
    assert "some of the 20 critical bugs will probably still be open in a year." in first_page(
        report
    )
    assert "| probably not within a year |" in everything(report, "review")


@pytest.mark.parametrize(
    ("gates", "headline"),
    [
        ("max_forecast_faults = 1", "Hold 1.4.0: its gate has not passed"),
        ("max_forecast_faults = 1\nno_decay = true", "Hold 1.4.0: 1 of 2 gates has not passed"),
        ("max_open_in_release = 1", "1.4.0 passes its gates"),
        ("", "1.4.0 is not ready: fix or defer what is aimed at it"),
    ],
)
def test_the_gate_on_vulnerabilities_is_not_counted_and_the_page_says_so(tmp_path, gates, headline):
    tables = f"{NEXT}[gates]\nmax_vulnerabilities = 0\n{gates}"
    said = panels(review_of(tmp_path, history(("minor", "1.4")), tables))["review"]
    assert said.headline == headline
    assert said.text.endswith("is about the installed version, not this release.")
    assert "no gate covers" not in said.text


@pytest.mark.parametrize(
    ("gates", "headline", "uncovered"),
    [
        ("max_open_in_release = 1", "Triage the open critical bugs before 1.4.0", "critical bug"),
        (
            "max_open_in_release = 1\nmax_open_critical = 1",
            "Triage the open regressions before 1.4.0",
            "regression",
        ),
    ],
)
def test_a_gate_allows_only_the_bugs_that_it_limits(tmp_path, gates, headline, uncovered):
    rows = history(("minor", "1.4"), ("critical", ""), ("minor", ""))
    rows = [row | {"labels": "regression" * (row["id"] == "X-2")} for row in rows]
    said = panels(review_of(tmp_path, rows, f"{NEXT}[gates]\n{gates}"))["review"]
    assert (said.headline, said.tone) == (headline, "neutral")
    assert re.search(rf"Still open: 1 {uncovered},[^.]* which no gate covers", said.text)


def with_milestones():
    rows = [row | {"milestone": ""} for row in tickets() if row["closed"]]
    for row in rows[-6:]:
        row["milestone"] = "July Hotfix"
    return [*rows, rows[-1] | {"id": "X-1", "closed": ""}]


def test_a_milestone_is_suggested_and_then_answers_for_the_release(tmp_path):
    before = review_of(tmp_path, with_milestones())
    (hint,) = [each.message for each in before.warnings if each.code == "release-milestone"]
    assert ('"July Hotfix"' in hint, before.review.open_in_release) == (True, None)
    after = review_of(tmp_path, with_milestones(), f'{NEXT}milestone = "july hotfix"')
    assert (after.review.open_in_release, after.review.follows) == (1, "1.3.0")
    with pytest.raises(reportgen.InputError, match=r'review\.milestone.*nearest: "July Hotfix"'):
        review_of(tmp_path, with_milestones(), f'{NEXT}milestone = "July Hotfx"')


def test_a_milestone_under_review_follows_no_release(tmp_path):
    review = review_of(tmp_path, with_milestones(), '[review]\nversion = "July Hotfix"').review
    assert (review.follows, review.kind, review.fixes, review.guessed) == (None, None, 6, False)
    assert review.open_in_release == 1


@pytest.mark.slow
def test_a_count_from_close_dates_is_called_a_guess_and_an_old_release_lacks_at_least(tmp_path):
    tables, releases = f'{NEXT}[upgrade]\ninstalled = "0.9.0"', ["0.9.0,2019-01-01,", *RELEASES]
    report = assess(write_project(tmp_path, tickets(), tables=tables, releases=releases))
    assert "critical (a guess from close dates)." in panels(report)["review"].text
    assert re.search(r"You gain at least \d+ fixes.*\(a guess", panels(report)["upgrade"].text)
    assert re.search(r"0\.9\.0 \| 1 Jan 2019 \| at least \d+ ", everything(report, "upgrade"))
    assert "guess" not in first_page(
        assess(write_project(tmp_path, history(), "", NEXT, "", RELEASES))
    )


@pytest.mark.slow
def test_page_1_names_the_ticket_that_holds_the_release_beside_more_severe_ones(tmp_path):
    report = review_of(tmp_path, history(("minor", "1.4"), *[("blocker", "")] * 3))
    assert "Aimed at it: X-0." in first_page(report)
    assert "Aimed at it:" not in first_page(review_of(tmp_path, history(("minor", "1.4"))))
