"""What a move sheds and takes on, waiting, and missing backports, where the bugs were planted."""

import datetime as dt

import numpy as np
import pytest

from tests.assessments.test_clone import code, report_on, with_manifest
from tests.clones import DAY, Clone
from tests.projects import assess, tickets, write_project
from tests.report.reading import answer, everything, markup

pytestmark = pytest.mark.slow


def add(clone, *names, message="Add more"):
    return clone.commit(message, {f"src/{name}.py": code(name) for name in names})


def fix(clone, name, *branches, on="main"):
    files = {f"src/{name}.py": code(name, "safe")}
    made = clone.commit(f"Fix {name}", files, on)
    for branch in branches:
        clone.pick(made, files, branch)
    return made


@pytest.fixture
def clone(tmp_path):
    """1.0 has the bugs a, b and x; 1.1 sheds a and b, and brings c. Only a is backported."""
    made = Clone(tmp_path / "app.git", step=10 * DAY)
    add(made, "a", "b", "x", "y")
    made.tag("v1.0.0")
    made.branch("1.0.x")
    add(made, "c", message="feat!: drop the old format")
    fix(made, "a", "1.0.x")
    fix(made, "b")
    made.tag("v1.1.0")
    fix(made, "y", on="1.0.x")
    made.tag("v1.0.1", "1.0.x")
    fix(made, "c")
    fix(made, "x", "1.0.x")
    made.write()
    return made


def test_what_a_move_sheds_takes_on_and_breaks(clone):
    report = report_on(with_manifest(clone, 'show_titles = true\n[upgrade]\ninstalled = "1.0.0"'))
    patch, series = report.advice.choices
    assert [(each.sheds, each.takes_on) for each in (patch, series)] == [(1, 0), (2, 1)]
    assert [each.title for each in series.breaking] == ["feat!: drop the old format"]
    assert patch.breaking == []
    assert "It sheds 1 known bug and takes on 0." in answer(report, "upgrade").text
    assert [each.known_bugs for each in report.versions.releases] == [3, 2, 2]
    hidden = report_on(with_manifest(clone, '[upgrade]\ninstalled = "1.0.0"'))
    assert "old format" not in hidden.model_dump_json()


def test_missing_backports_leave_out_what_is_on_the_branch_or_was_never_in_it(clone):
    found = report_on(clone.path).review.missing_backports
    assert [(each.title, each.series) for each in found] == [("Fix b", "1.0"), ("Fix y", None)]
    patch = report_on(clone.path, release="1.0.2")
    assert [each.title for each in patch.review.missing_backports] == ["Fix b"]
    assert "| 1.0 | Fix b" in everything(patch, "review")


def test_a_fix_made_only_on_the_releases_branch_is_not_passed_over_in_silence(clone):
    def warnings(release):
        found = report_on(clone.path, release=release).warnings
        return [each.message for each in found if each.code == "fixes-off-main-line"]

    (message,) = warnings("1.0.1")
    assert "1 commit" in message and clone.hashes[6][:10] in message
    assert warnings("1.0.2") == []  # its one fix is a backport


def test_releases_after_the_tickets_are_not_said_to_bring_nothing(tmp_path):
    days = "1.0.0,2021-06-01,", "1.1.0,2024-01-01,", "1.0.1,2024-02-01,", "1.1.1,2024-02-01,"
    folder = write_project(tmp_path, tickets(), "", "[upgrade]\ninstalled = '1.0.0'", releases=days)
    text = markup(assess(folder))
    assert "Stay: maintained" in text and "cannot count what these moves gain" in text
    assert "no clear gain" not in text and "Gains and losses" not in text


def test_missing_backports_from_tickets_come_most_severe_first(tmp_path):
    def ticket(name, severity, seen, fixed):
        facts = {"id": name, "severity": severity, "affects version": seen, "fix versions": fixed}
        return tickets()[0] | facts | {"opened": "2023-03-01", "closed": "2023-03-05"}

    rows = [
        ticket("minor", "minor", "1.0.0", "1.1.1"),
        ticket("blocker", "blocker", "1.0.1", "1.1.1"),
        ticket("backported", "major", "1.0.0", "1.0.2;1.1.1"),
        ticket("on-its-way", "major", "1.0.0", "1.0.3;1.1.1"),
        ticket("new", "major", "1.1.0", "1.1.1"),
        ticket("stranded", "major", "1.0.0", "1.0.2"),
    ]
    days = (
        "1.0.0,2022-01-01",
        "1.0.1,2022-12-01",
        "1.1.0,2023-01-01",
        "1.1.1,2023-04-01",
        "1.0.2,2023-04-01",
    )
    report = assess(
        write_project(tmp_path, rows, "as_of = 2023-04-10", releases=[f"{d}," for d in days])
    )
    assert [(each.id, each.series) for each in report.review.missing_backports] == [
        ("blocker", "1.0"),
        ("stranded", None),
        ("minor", "1.0"),
    ]
    by_date = assess(write_project(tmp_path, tickets(), releases=[f"{d}," for d in days]))
    assert by_date.review.missing_backports is None


def series_of(tmp_path, early, late):
    """Each series has `early` bugs fixed in its first patch, and `late` ones in the next series."""
    made = Clone(tmp_path / "app.git", step=7 * DAY)
    for minor in range(9):
        names = [f"s{minor}n{n}" for n in range(early + late)]
        add(made, *names)
        made.tag(f"v1.{minor}.0")
        if minor == 8:
            break
        for name in names[:early]:
            fix(made, name)
        made.tag(f"v1.{minor}.1")
        made.time += 60 * DAY
        for name in names[early:]:
            fix(made, name)
    made.write()
    return report_on(with_manifest(made, '[upgrade]\ninstalled = "1.7.1"'))


@pytest.mark.parametrize(
    ("early", "late", "headline"),
    [(4, 1, "Stay on v1.7.1"), (1, 4, "Update from v1.7.1 to v1.8.0 now")],
)
def test_a_new_series_is_waited_for_only_where_that_has_paid(tmp_path, early, late, headline):
    report = series_of(tmp_path, early, late)
    spared = report.versions.wait.spared
    assert (spared.series, spared.sheds, spared.bugs) == (7, 7 * late, 35)
    assert spared.by_first_patch == spared.by_30_days == 7 * early
    assert answer(report, "upgrade").headline == headline
    # Every series so far had five bugs, all found within 180 days. Of the new one's code, a commit
    # of 20 lines and five of one, the patch in use has the `early` fixes already.
    (choice,) = report.advice.choices
    assert (choice.sheds, choice.takes_on) == (late, 0)
    assert choice.expected_new == pytest.approx(5 * (20**0.5 + late) / (20**0.5 + 5), rel=0.15)
    plan = report.upgrade
    assert (plan.source, plan.advice) == ("origins", report.advice.move)
    if plan.action == "update-now":
        assert plan.steps[0].fixes == pytest.approx(choice.sheds - choice.expected_new)
    assert np.isfinite([step.fixes for step in plan.steps]).all()
    assert plan.start.date == report.as_of + dt.timedelta(1)


def test_tickets_that_no_commit_names_say_nothing_of_what_a_move_takes_on(clone, tmp_path):
    rows = [each | {"id": f"APP-{each['id']}"} for each in tickets(days=60)]
    tables = f"[releases]\ngit = '{clone.path}'\n[upgrade]\ninstalled = '1.0.0'"
    choices = assess(write_project(tmp_path / "project", rows, tables=tables)).advice.choices
    assert {(each.takes_on, each.expected_new) for each in choices} == {(None, None)}
