"""Reports on a clone, against repositories whose bugs were planted."""

import csv
import datetime as dt
import io
import subprocess
import sys
import tomllib
from dataclasses import replace

import jsonschema
import numpy as np
import pytest

import reportgen
from reportgen.assessments.origins.assessment import _finding
from reportgen.assessments.origins.series import OwnBugs
from reportgen.assessments.project import assess_project
from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.models.own_bugs import fit_discovery
from reportgen.pipeline.init import write_manifest
from reportgen.pipeline.schemas import json_schema
from reportgen.report.first_page import first_page
from reportgen.report.plain_text import as_csv
from reportgen.report.project_page import clock_of, project_page
from reportgen.report.sections.fixes import components_panel
from reportgen.report.sections.origins import lead
from tests.clones import DAY, Clone, Simulation, git
from tests.models.test_own_bugs import simulated
from tests.projects import ROOT, read_json

pytestmark = pytest.mark.slow


def report_on(path, **options):
    return assess_project(load_project(find_projects([path])[0]), **options)


def with_manifest(clone, text="", releases=""):
    path = clone.path.parent / "manifest.toml"
    path.write_text(f'{text}\n[releases]\ngit = "{clone.path.name}"\n{releases}')
    return path


def listed(report, name):
    table = next(each for each in report.ticket_lists if each.id == name)
    return list(
        csv.DictReader(io.StringIO(as_csv([table.header, *table.rows]).decode("utf-8-sig")))
    )


def code(name, call="step"):
    return f"def {name}():\n  first_{name} = 1\n  total_{name} = {call}(2)\n  return total_{name}\n"


@pytest.fixture
def clone(tmp_path):
    """A commit every ten days. Bug a is from 1.0, b and d from 1.1, and c never ships."""
    made = Clone(tmp_path / "app.git", step=10 * DAY)
    made.commit("Add a", {"src/a.py": code("a")})  # 1: 11 January 2020
    made.tag("v1.0.0")
    made.branch("1.0.x")
    made.commit("Add b and d", {"src/win/b.py": code("b"), "src/d.py": code("d")})
    made.commit("Add c", {"src/c.py": code("c")})
    made.commit("Fix c", {"src/c.py": code("c", "safe")})
    made.tag("v1.1.0")
    fix = made.commit("APP-1: Fix a", {"src/a.py": code("a", "safe")})  # 5
    made.pick(fix, {"src/a.py": code("a", "safe")}, "1.0.x")
    made.tag("v1.0.1", "1.0.x")
    made.commit("Fix b", {"src/win/b.py": code("b", "safe")})  # 7
    made.commit("Fix a typo", {"README.md": "Words\n"})
    made.tag("v1.2.0")
    made.commit("Fix d", {"src/d.py": code("d", "safe")})  # 9
    git(made.write(), "config", "remote.origin.url", "git@forge.example:team/app.git")
    return made


def test_each_release_has_its_fixes_and_its_known_bugs(clone):
    versions = report_on(clone.path).versions
    assert {
        each.version: (each.fixes, each.lacks, each.known_bugs) for each in versions.releases
    } == {
        "v1.0.0": (0, 3, 1),
        "v1.0.1": (1, 2, 0),
        "v1.1.0": (1, 2, 3),
        "v1.2.0": (2, 0, 1),
    }
    assert (versions.unreleased, versions.find("v1.0.0").move.to) == (1, "v1.0.1")


def test_a_series_owns_the_bugs_that_its_code_shipped(clone):
    report = report_on(clone.path)
    assert [(each.series, each.found, each.ages) for each in report.origins.series] == [
        ("1.0", 1, [41]),
        ("1.1", 2, [31, 51]),
        ("1.2", 0, []),
    ]
    assert report.origins.series[1].size == pytest.approx(8**0.5 + 4**0.5 + 1)
    rows, name = listed(report, "origins"), clone.hashes
    assert [(row["fix"], row["origin"], row["blamed"], row["shipped"]) for row in rows] == [
        (name[4], name[3], name[3], "no"),
        (name[5], name[1], name[1], "yes"),
        (name[7], name[2], name[2], "yes"),
        (name[9], name[2], name[2], "yes"),
    ]
    assert rows[0]["link"] == f"https://forge.example/team/app/commit/{name[4]}"
    assert (report.origins.record.backported, report.origins.record.fits_backports) == (1, 1)


def test_a_fix_waits_for_its_first_release_and_names_its_platform(clone):
    origins = report_on(clone.path).origins
    assert (origins.waits.fixes, origins.waits.median_days, origins.waits.waiting) == (3, 10, 1)
    assert [(each.name, each.fixes) for each in origins.platforms] == [("Windows", 1)]
    assert [(each.name, each.fixes) for each in origins.components] == [
        ("src/", 3),
        ("src/win/", 1),
    ]


@pytest.mark.parametrize(
    ("subject", "paths", "platforms"),
    [
        ("Fix a crash on FreeBSD", ["src/unix/core.c"], ["FreeBSD"]),
        ("win: fix a crash", ["src/core.c"], ["Windows"]),
        ("Fix a crash", ["src/unix/darwin.c"], ["macOS"]),
        ("Fix a crash", ["src/unix/core.c", "src/win/core.c"], []),
        ("m4: fix a crash", ["m4/check.c", "src/mac-learning.c", "src/window.c"], []),
    ],
)
def test_the_platform_of_a_fix(tmp_path, subject, paths, platforms):
    made = Clone(tmp_path / "app")
    made.commit("Start", dict.fromkeys(paths, code("a")))
    made.commit(subject, dict.fromkeys(paths, code("a", "safe")))
    origins = report_on(made.write()).origins
    assert (origins.fixes, [each.name for each in origins.platforms]) == (1, platforms)


def test_nothing_that_needs_tickets_is_faked(clone):
    gates = "[gates]\nmax_open_critical = 5\nno_decay = true\nmax_data_age_days = 9"
    report = report_on(with_manifest(clone, gates), today=dt.date(2020, 4, 2))
    assert (report.verdict, report.data.kind, report.data.open) == (
        "not-enough-evidence",
        "commits",
        None,
    )
    assert {report.fix_time.status, report.forecast.status, report.reliability.status} == {
        "skipped"
    }
    assert {each.key: each.outcome for each in report.gates} == {
        "no_decay": "unknown",
        "max_open_critical": "unknown",
        "max_data_age_days": "passed",
    }
    assert (report.review.decision, report.review.open_critical) == ("unknown", None)


@pytest.mark.parametrize(
    ("release", "fixes"), [(None, ["Fix d"]), ("1.0.1", ["APP-1: Fix a"]), ("1.3.0", ["Fix d"])]
)
def test_the_review_says_what_ships(clone, release, fixes):
    report = report_on(clone.path, release=release)
    assert [row["title"] for row in listed(report, "review-fixes")] == fixes
    assert (report.review.fixes, report.review.decision) == (1, "unknown")


def test_page_one_has_the_four_subjects_and_mentions_a_tracker_once(clone):
    report = report_on(clone.path)
    first = first_page(report, clock_of(report))
    assert [each.target for each in first.panels] == ["origins", "fixes", "upgrade", "fixes"]
    assert first.panels[-1].question == "Where do the fixes go?"  # as only one is for a platform
    said = [each.answer.text for each in (first.known, first.release, *first.panels)]
    assert " ".join(said).count("tracker") == 1


def test_subjects_follow_show_titles(clone):
    report = report_on(with_manifest(clone))
    assert "Fix" not in repr(report.ticket_lists)
    assert "Fix b" not in repr(project_page(report).sections)


def test_rewinding_hides_later_commits(clone):
    report = report_on(clone.path, as_of=dt.date(2020, 2, 25))
    assert report.origins.fixes == 2
    assert [(each.version, each.known_bugs) for each in report.versions.releases] == [
        ("v1.0.0", 1),
        ("v1.1.0", 1),
    ]
    with pytest.raises(InputError, match="no commit dated up to 2019"):
        report_on(clone.path, as_of=dt.date(2019, 1, 1))


def test_with_no_tags_the_report_is_by_quarter(clone):
    clone.commit("Fix c again", {"src/c.py": code("c", "safer")})
    clone.write()
    report = report_on(with_manifest(clone, releases='tags = "none-*"'))
    assert report.origins.by_period
    assert [(each.series, each.found) for each in report.origins.series] == [("2020 Q1", 1)]
    assert [each.code for each in report.warnings] == ["no-tags"]
    assert project_page(report).first.panels[0].answer.headline.startswith("The code of 2020 Q1")


def test_without_tracing_no_bug_is_known(clone):
    report = report_on(with_manifest(clone, "[commits]\ntrace = false"))
    assert (report.origins.fixes, report.origins.traced, report.origins.series) == (4, None, [])
    assert {each.known_bugs for each in report.versions.releases} == {None}
    assert project_page(report).questions["origins"].answer.tone == "unknown"


def test_a_check_reads_no_diff(clone, monkeypatch):
    monkeypatch.setattr("reportgen.sources.git.fixes.Trace", None)
    assert report_on(clone.path, brief=True).data.faults == 4


def test_a_shallow_clone_says_what_it_lacks(clone, tmp_path):
    git(tmp_path, "clone", "--quiet", "--depth=3", clone.path.as_uri(), "shallow")
    report = report_on(tmp_path / "shallow")
    assert [each.code for each in report.warnings] == ["shallow-history"]
    assert report.origins.series == []
    assert {each.lacks for each in report.versions.releases} == {None}
    assert project_page(report).first.warnings
    assert lead(report)[1] == f"{report.origins.fixes} in a shallow clone"


def test_page_one_names_files_where_one_folder_holds_the_code(tmp_path):
    made = Clone(tmp_path / "flat")
    for at, name in enumerate("aaabb"):
        made.commit(f"Fix crash {at}", {f"src/pkg/{name}.py": f"x = {at}\n"})
    report = report_on(made.write())
    headline = components_panel(report, clock_of(report)).answer.headline
    assert headline == "The most fixes go to src/pkg/a.py"


@pytest.mark.parametrize("wrong", [0, 900_000_000, 4_294_967_295])
def test_a_wrong_date_moves_nothing_else(clone, wrong):
    before = report_on(clone.path).origins.series
    right, clone.time = clone.time, wrong - clone.step
    clone.commit("Add e", {"src/e.py": code("e")}, authored=right)
    clone.time = right
    for name in "fgh":
        clone.commit(f"Add {name}", {f"src/{name}.py": code(name)})
    report = report_on(clone.write())
    assert report.as_of == dt.date(2020, 4, 30)
    assert report.origins.series == before


def test_a_linked_fix_takes_its_tickets_facts_and_counts_once(clone):
    clone.commit("APP-1: Fix a for good", {"src/a.py": code("a", "safer")})
    clone.write()
    (clone.path.parent / "bugs.csv").write_text(
        "id,title,severity,status,opened,closed\n"
        "APP-1,It crashes,Critical,Closed,2020-02-01,2020-02-20\n"
        "APP-2,It is slow,Minor,Open,2020-04-11,\n"
    )
    report = report_on(with_manifest(clone, 'show_titles = true\n[faults]\npath = "bugs.csv"'))
    assert (report.origins.fixes, report.origins.basis.ticket) == (4, 1)
    row = listed(report, "origins")[1]
    assert (row["severity"], row["title"], row["reported"]) == (
        "Critical",
        "It crashes",
        "2020-02-01",
    )
    assert [each.known_bugs for each in report.versions.releases] == [1, 0, 1, 0]


def test_fixes_with_no_ticket_are_not_called_nothing_to_release(clone):
    rows = "id,status,opened,closed\nAPP-1,Closed,2020-02-01,2020-02-20\nAPP-2,Open,2020-04-11,\n"
    (clone.path.parent / "bugs.csv").write_text(rows)
    page = project_page(report_on(with_manifest(clone, '[faults]\npath = "bugs.csv"')))
    assert page.first.release.answer.headline.endswith("but the commits have 1 fix")


def test_an_early_today_does_not_redate_the_commits(tmp_path):
    project = Simulation(Clone(tmp_path / "app"))
    project.work(120)
    path = project.clone.write()
    assert report_on(path, today=dt.date(2020, 2, 1)).origins == report_on(path).origins


def test_another_tools_manifest_does_not_hide_the_clone(clone, tmp_path):
    git(tmp_path, "clone", "--quiet", str(clone.path), "work")
    (tmp_path / "work" / "manifest.toml").write_text("packages = []\n")
    assert [each.slug for each in find_projects([tmp_path / "work", clone.path])] == ["app", "work"]
    assert report_on(tmp_path / "work").origins.fixes == 4


def test_a_repository_with_no_fixes_or_no_commits(tmp_path):
    made = Clone(tmp_path / "new")
    with pytest.raises(InputError, match="it has no commits"):
        report_on(made.path)
    made.commit("Start", {"a.py": code("a")})
    for _ in range(2):
        page = project_page(report_on(made.write()))
        assert page.first.known.answer.headline == "No commit is marked as a fix"
        made.tag("v1.0")


def test_a_head_named_like_a_patch_line_is_the_main_line_if_series_come_from_it(clone):
    clone.branch("v1.x")
    for name in "ef":
        clone.commit(f"Add {name}", {f"src/{name}.py": code(name)}, "v1.x")
        clone.tag(f"v1.{3 + 'ef'.index(name)}.0", "v1.x")
    clone.commit("Fix e", {"src/e.py": code("e", "safe")}, "v1.x")
    git(clone.write(), "symbolic-ref", "HEAD", "refs/heads/v1.x")
    assert report_on(clone.path).versions.find("v1.3.0").known_bugs == 1


def test_a_fix_released_before_its_branch_was_merged_keeps_its_date(clone):
    clone.branch("1.2.x")
    clone.commit("Fix b again", {"src/win/b.py": code("b", "safer")}, "1.2.x")
    clone.tag("v1.2.1", "1.2.x")
    clone.commit("Merge branch '1.2.x'", {"src/win/b.py": code("b", "safer")}, merge="1.2.x")
    assert listed(report_on(clone.write()), "origins")[-1]["fixed"] == "2020-04-10"


@pytest.mark.parametrize(
    ("remote", "kind"),
    [
        ("git@github.com:team/app.git", "github"),
        ("https://me:secret@gitlab.example/team/app", "gitlab"),
        ("git@forge.example:team/app", None),
    ],
)
def test_init_offers_the_tracker_that_the_remote_suggests(clone, tmp_path, remote, kind):
    git(clone.path, "config", "remote.origin.url", remote)
    manifest = write_manifest(str(clone.path), tmp_path / "elsewhere", None)
    text = manifest.read_text()
    jsonschema.validate(tomllib.loads(text), json_schema("manifest"))
    assert (report_on(manifest).origins.fixes, "secret" in text) == (4, False)
    kept, offer = text.split("# [faults]")
    manifest.write_text(f"{kept}[faults]{offer.replace('#', '')}")
    tracker = load_project(find_projects([manifest])[0], require_data=False).manifest.tracker
    assert (tracker and (tracker.kind, tracker.url[-9:])) == (kind and (kind, "/team/app"))


def with_habit(folder, change, seed=0, conventional=False, pull_requests=False):
    """Six series of a simulated project, with `change` made around the last one's release."""
    project = Simulation(Clone(folder, step=DAY), seed, 0.4, conventional, pull_requests)
    project.clone.step //= 3 if pull_requests else 1  # each of which is three commits
    for minor in range(6):
        if minor == 5:
            change(project, "before")
        project.work(90)
        project.clone.tag(f"v1.{minor}.0")
    change(project, "after")
    project.work(80)
    return report_on(project.clone.write()).origins


def adopt_conventional_commits(project, when):
    project.conventional = True


def reformat(project, when):
    project.reformat()


def move_folders(project, when):
    project.move(f"lib-{when}")


def turn_to_squash_merges(project, when):
    project.pull_requests, project.clone.step = False, DAY


@pytest.mark.parametrize(
    "habit", [adopt_conventional_commits, reformat, move_folders, turn_to_squash_merges]
)
def test_a_habit_changes_no_series(tmp_path, habit):
    merged = habit is turn_to_squash_merges
    steady = with_habit(tmp_path / "a", lambda *_: None, pull_requests=merged)
    changed = with_habit(tmp_path / "b", habit, pull_requests=merged)
    assert [each.found for each in changed.series] == [each.found for each in steady.series]
    # Later code has more lines in the wrapped style, and fewer with no slips mended on a branch.
    growth = {reformat: 1.3, turn_to_squash_merges: 0.9}.get(habit, 1)
    assert changed.series[-1].size == pytest.approx(growth * steady.series[-1].size, rel=0.02)
    assert changed.latest.finding == steady.latest.finding == "usual"
    assert [each.fixes for each in changed.components] == [each.fixes for each in steady.components]


def planted(folder, new=1, old=1):
    """Like series, of which a tenth of the functions get a fix in each 100 days of their first 300.

    After the last release, `new` times as many of its own are fixed, and `old` times the others'.
    """
    made, names = Clone(folder, step=60), []
    for minor in range(8):
        start = made.time
        names.append([f"f{minor}_{n}" for n in range(90)])
        made.commit("Add more", {f"src/{name}.py": code(name) for name in names[-1]})
        made.tag(f"v1.{minor}.0")
        due = []
        for own in names[-3:]:
            fixes = round(9 * (1 if minor < 7 else new if own is names[-1] else old))
            due += [((n + 0.5) / fixes, own.pop()) for n in range(fixes)]
        for share, name in sorted(due):
            made.time = start + round(share * 99 * DAY)
            made.commit(f"Fix {name}", {f"src/{name}.py": code(name, "safe")})
        made.time = start + 100 * DAY
    made.commit("Add notes", {"README.md": "Words\n"})
    return report_on(made.write()).origins


@pytest.mark.parametrize(
    ("new", "old", "finding"),
    [
        (1, 1, "usual"),
        (4, 1, "more"),
        (0, 1, "fewer"),
        pytest.param(0.1, 0.1, "habits", id="maintainers leave"),
        pytest.param(3, 3, "habits", id="more fixes are worded as fixes"),
    ],
)
def test_only_a_change_that_spares_older_code_reads_as_one_of_quality(tmp_path, new, old, finding):
    assert planted(tmp_path / "app", new, old).latest.finding == finding


def test_a_forecast_knows_nothing_of_what_came_after_its_day(tmp_path):
    usual, worse = planted(tmp_path / "a"), planted(tmp_path / "b", new=5, old=3)
    assert [each.expected for each in usual.series] == [each.expected for each in worse.series]
    assert {(each.naive, each.actual) for each in usual.backtest.records} == {(16, 16)}
    assert usual.backtest.held == len(usual.backtest.records) == 5


def test_the_example_shows_what_was_planted_and_leads_with_what_is_known(tmp_path):
    folder, site, lines = tmp_path / "courier", tmp_path / "site", []
    subprocess.run([sys.executable, ROOT / "examples/simulated_clone.py", folder], check=True)
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    paths = [folder, ROOT / "datasets/ie9"]
    result = reportgen.build(paths, site, formats="html,json", cache=False, progress=lines.append)
    assert not result.failed
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before
    report = read_json(site / "courier/report.json")
    jsonschema.validate(report, json_schema("report"))
    origins = report["origins"]
    assert (origins["latest"]["series"], origins["latest"]["finding"]) == ("1.12", "more")
    assert origins["record"]["same_commit"] == origins["record"]["stated"] > 0
    assert origins["platforms"][0]["name"] == "Windows"
    for name in ("courier/badge.svg", "index.html", "summary.md"):
        assert "more than usual" in (site / name).read_text()
    for name in ("badge.svg", "index.html", "origins.csv"):
        text = (site / "courier" / name).read_text().lower()
        assert ("simulated" in text, "not enough evidence" in text) == (True, False)


@pytest.mark.parametrize(
    ("new", "old", "least", "most"),
    [(1, 1, 0, 4), (3, 3, 0, 2), (0.25, 0.25, 0, 2), (3, 1, 22, 40)],
)
def test_how_often_a_change_of_pace_is_called_a_change_of_quality(new, old, least, most):
    """A third of bugs get fixed, until the last release scales that for `new` and `old` code."""
    random, called = np.random.default_rng(3), 0
    dates = [dt.date(2010 + year, 1, 1) for year in range(10)]
    for _ in range(40):
        cohorts = []
        for each in simulated(random, 10, rate=0.15):
            lately = new if each.age == 120 else old
            chances = np.where(each.bugs > each.age - 120, lately, 1) / 3
            cohorts.append(replace(each, bugs=each.bugs[random.random(len(chances)) < chances]))
        series = OwnBugs(list("abcdefghij"), dates, cohorts, False, 0, {}, None)
        called += _finding(series, 9, fit_discovery(series.before(9))) in ("more", "fewer")
    assert least <= called <= most


def test_a_manifest_that_lacks_its_data_is_not_passed_over_for_the_clone(clone):
    (clone.path / "manifest.toml").write_text("[gates]\nno_decay = true\n")
    with pytest.raises(InputError, match=r"no data file is named.*\[releases\]"):
        report_on(clone.path)


@pytest.mark.parametrize("release", ["v1.0.1", "v1.1.0", "v1.2.0", None])
def test_a_review_counts_the_commits_that_git_does(clone, release):
    review = report_on(clone.path, release=release).review

    def counted(start, end):
        return int(git(clone.path, "rev-list", "--count", "--no-merges", f"{start}..{end}"))

    assert review.commits == counted(review.follows, release or "HEAD") > 0
    assert review.breaking is None  # nothing in this clone is marked so
    if release == "v1.2.0":
        assert review.previous[0].commits == counted("v1.0.0", "v1.1.0")
        assert [(each.name, each.commits) for each in review.areas] == [
            ("src/", 1),
            ("src/win/", 1),
        ]


def test_a_review_names_its_breaking_commits_and_no_earlier_ones(tmp_path):
    made = Clone(tmp_path / "app.git", step=10 * DAY)
    made.commit("feat!: old break", {"src/a.py": code("a")})
    made.tag("v1.0.0")
    made.commit("feat!: new break", {"src/b.py": code("b")})
    made.commit("fix: b", {"src/b.py": code("b", "safe")})
    made.write()
    assert [each.title for each in report_on(made.path).review.breaking] == ["feat!: new break"]
    assert [each.title for each in report_on(with_manifest(made)).review.breaking] == [None]


def test_readiness_is_asked_only_when_there_is_something_to_release(clone):
    def page():
        report = report_on(clone.write())
        return repr(first_page(report, clock_of(report)))

    assert "Readiness depends on open bugs" in page()
    clone.tag("v1.3.0")
    assert "Nothing to release" in page()
    assert "Readiness" not in page()


def test_a_series_expects_the_same_bugs_in_its_review_as_in_its_record(tmp_path):
    project = Simulation(Clone(tmp_path / "app.git", step=DAY))
    for minor in range(10):
        project.work(80)
        project.clone.tag(f"v1.{minor}.0")
    project.work(80)
    path = project.clone.write()
    report = report_on(path, release="v1.9.0")
    assert report.review.expected_bugs == pytest.approx(report.origins.series[-1].expected)
    coming = report_on(path).review
    assert coming.expected_range.low <= coming.expected_bugs <= coming.expected_range.high
    assert 0.5 < coming.expected_bugs / report.review.expected_bugs < 2  # it is as large


def test_a_fix_takes_its_commits_subject_unless_that_names_a_restricted_ticket(tmp_path):
    made = Clone(tmp_path / "app.git", step=10 * DAY)
    made.commit("Add a", {f"src/{name}.py": code(name) for name in "abc"})
    made.tag("v1.0.0")
    made.commit("APP-1: Mend a", {"src/a.py": code("a", "safe")})
    made.commit("APP-2: Mend b, which hid APP-3", {"src/b.py": code("b", "safe")})
    made.commit("fix!: APP-3, the overflow", {"src/c.py": code("c", "safe")})
    made.write()
    rows = (f"APP-{n},2020-01-12,2020-02-{n}0,Fixed," for n in (1, 2))
    (tmp_path / "bugs.csv").write_text(
        "\n".join(["Issue key,Created,Resolved,Resolution,Security Level", *rows])
        + "\nAPP-3,2020-01-12,2020-02-21,Fixed,Staff\n"
    )
    report = report_on(with_manifest(made, 'show_titles = true\n[faults]\npath = "bugs.csv"'))
    titles = {each.id: each.title for each in report.review.named_fixes}
    assert titles == {"APP-1": "APP-1: Mend a", "APP-2": None, "": None}
    assert len(report.review.breaking) == 1
    for published in (
        report.model_dump_json(),
        repr(project_page(report).sections),
        repr(report.ticket_lists),
    ):
        assert "APP-3" not in published
        assert "overflow" not in published


def test_a_patch_made_mostly_on_its_branch_is_not_sized_by_the_rest(clone):
    assert [each.name for each in report_on(clone.path, release="v1.0.1").review.areas] == ["src/"]
    fix = clone.commit("Fix b again", {"src/win/b.py": code("b", "safer")})
    clone.pick(fix, {"src/win/b.py": code("b", "safer")}, "1.0.x")
    clone.commit("Rework e", {"old/e.py": code("e")}, on="1.0.x")
    clone.commit("Add f", {"src/f.py": code("f")})
    clone.write()
    review = report_on(clone.path, release="v1.0.2").review
    assert (review.commits, review.areas, review.expected_bugs) == (2, [], None)
