"""Fixes and releases from repositories that these tests make."""

import datetime as dt

import numpy as np
import pytest

import reportgen
from reportgen import InputError, git
from reportgen.assessments import review, versions
from reportgen.assessments.review.subject import find_subject
from reportgen.assessments.versions.contents import BASES, size
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.sources.read import history_at, read_source
from tests.assessments.shipped import held
from tests.projects import write_project
from tests.repositories import Repository

pytestmark = pytest.mark.slow


@pytest.fixture
def repository(tmp_path):
    return Repository(tmp_path / "clone")


@pytest.fixture(scope="module")
def branched(tmp_path_factory):
    repository = Repository(tmp_path_factory.mktemp("branched") / "clone")
    repository.commit("APP-1: first", "v1.0.0")
    picked = repository.commit("Mend the parser\n\nAPP-2")
    reverted = repository.commit("APP-3 and APP-7")
    repository.git("revert", "--no-edit", reverted)
    repository.git("switch", "-c", "topic")
    repository.commit("APP-4 on a branch", "v1.1.0-rc1")
    repository.git("switch", "main")
    repository.git("merge", "--no-ff", "--no-edit", "topic")
    repository.git("tag", "-a", "-m", "Release", "rel/1.1")
    repository.git("tag", "-a", "-m", "Again", "v1.1.0", "rel/1.1")
    repository.git("switch", "-c", "old", "v1.0.0")
    repository.git("cherry-pick", "-x", picked)
    repository.commit("APP-5 only here", "APP_1_0_1")
    repository.git("switch", "main")
    repository.commit("APP-3 again", "backup-2019")
    return repository


def project(folder, git, table=""):
    rows = [
        {"id": f"APP-{n}", "opened": "2024-01-01", "closed": "2024-01-08", "fix version": ""}
        for n in range(1, 9)
    ]
    rows[7]["fix version"] = "1.0.1"
    write_project(folder, rows, "as_of = 2024-06-01", f"[releases]\ngit = '{git}'\n{table}")
    return load_project(find_projects([folder])[0])


def assessed(project, as_of=dt.date(2024, 6, 1)):
    history = history_at(read_source(project), as_of)
    return history, versions.assess(history)


def codes(history):
    return [each.code for each in history.notices if "clone" in each.code or "tags" in each.code]


def numbered(placed):
    return {name: sorted(int(each[4:]) for each in ids) for name, ids in held(placed).items()}


@pytest.mark.parametrize("bare", [False, True])
def test_branches_cherry_picks_and_reverts(branched, tmp_path, bare):
    if bare:
        branched.git("clone", "--bare", ".", str(tmp_path / "bare"))
    history, placed = assessed(project(tmp_path, tmp_path / "bare" if bare else branched.path))
    # No commit names 6, so its close date decides. 7 was reverted, and 3 is fixed anew in HEAD.
    assert numbered(placed) == {"v1.0.0": [1], "APP_1_0_1": [1, 2, 5, 8], "rel/1.1": [1, 2, 4, 6]}
    result = placed.result
    assert dict(result.basis) == {"fix_version": 1, "git": 5, "close_date": 1}
    assert (result.unreleased, result.unplaced) == (1, 1)
    assert [each.name for each in history.releases.entries if each.prerelease] == ["v1.1.0-rc1"]
    assert [
        "backup-2019" in each.message for each in history.notices if each.code == "unused-tags"
    ] == [True]


def test_rewinding_leaves_out_later_tags_and_a_coming_release_is_head(branched, tmp_path):
    found = project(tmp_path, branched.path)
    history, placed = assessed(found)
    assert (
        review.assess(history, found.manifest, placed, tag="v1.1.1").lists[0].rows[0][0] == "APP-3"
    )
    day = placed.result.find("rel/1.1").date
    assert list(numbered(assessed(found, day)[1])) == ["v1.0.0", "rel/1.1"]
    history, placed = assessed(found, day - dt.timedelta(1))
    assert numbered(placed) == {"v1.0.0": [1]}
    # The commit for 5 is yet to come, so on this day its close date is all that is known.
    fixes = review.assess(history, found.manifest, placed, tag="1.1").lists[0].rows
    assert sorted(row[0] for row in fixes) == ["APP-2", "APP-4", "APP-5", "APP-6"]


def test_tags_that_match_no_listed_release_leave_it_to_close_dates(branched, tmp_path):
    (tmp_path / "list.csv").write_text("version,date\n7.0,2024-01-02\n7.1,2024-03-01\n")
    result = assessed(project(tmp_path, branched.path, 'path = "list.csv"'))[1].result
    assert (result.basis.git, result.find("7.1").fixes) == (0, 7)


def test_a_shallow_clone_is_noticed(branched, tmp_path):
    branched.git("clone", "--depth", "1", branched.path.as_uri(), str(tmp_path / "shallow"))
    history, _ = assessed(project(tmp_path, tmp_path / "shallow"))
    assert (history.links, codes(history)) == ({}, ["shallow-clone"])
    branched.git("tag", "nightly")
    branched.git("clone", "--depth", "1", branched.path.as_uri(), str(tmp_path / "tagged"))
    assert codes(assessed(project(tmp_path, tmp_path / "tagged"))[0]) == [
        "shallow-clone",
        "unused-tags",
    ]


def test_no_commits_or_no_tags(repository):
    assert list(repository.warnings()) == ["no-tags"]
    repository.commit("APP-1")
    assert list(repository.warnings()) == ["no-tags"]


def test_the_ways_to_name_a_ticket(repository):
    messages = "Fixes #1, #2 and #3", "closes: gh-4", "Bug 5 - crash", "See #6 (#7)", "AB-8_x xAB-9"
    for message in messages:
        repository.commit(message)
    repository.git("tag", "v1.0")
    assert sorted(repository.holders(*"1234567", "AB-8", "AB-9")) == [
        "1",
        "2",
        "3",
        "4",
        "5",
        "AB-8",
    ]


def test_reverts(repository):
    fix = repository.commit("APP-1: mend\n\nFixes #2", "v1.0")
    repository.git("revert", "--no-commit", fix)
    undo = repository.commit(
        f'Revert "APP-1: mend"\n\nThis reverts commit {fix}.\nFixes #3', "v1.1"
    )
    repository.git("revert", "--no-edit", undo)
    repository.git("tag", "v1.2")
    repository.commit("Reverted APP-1", "v1.3")
    repository.commit(
        f"APP-4: squashed\n\n* Revert a slip\n\nThis reverts commit {'0' * 40}.", "v1.4"
    )
    assert repository.holders("APP-1", "2", "3", "APP-4") == {
        "APP-1": "v1.0 v1.2",
        "2": "v1.0 v1.2 v1.3 v1.4",
        "3": "v1.1",
        "APP-4": "v1.4",
    }


def test_a_tag_that_follows_the_newest_release_is_none_itself(repository):
    repository.commit("APP-1", "v1.0.0")
    repository.commit("APP-2", "v1.1.0")
    repository.commit("APP-3", "v1.1.1", "v1.1", "v1")
    repository.git("tag", "v9.9", "HEAD^{tree}")
    assert repository.holders("APP-3")["APP-3"] == "v1.1.1"


def test_one_package_of_many(repository):
    repository.commit("APP-1", "core@1.0.0", "cli@3.0.0")
    repository.commit("APP-2", "core@1.1.0")
    assert repository.holders("APP-1")["APP-1"] == "core@1.0.0 core@1.1.0"
    history = repository.read(tables='tags = "cli@*"')
    assert (history.releases.names, codes(history)) == (["cli@3.0.0"], [])


def test_what_is_no_repository_gets_a_clear_error(repository, monkeypatch):
    (repository.path / "inner").mkdir()
    for name, cause in {"inner": "not a git repository", "absent": "no such folder"}.items():
        with pytest.raises(InputError, match=cause):
            git.state(repository.path / name)
    monkeypatch.setenv("PATH", str(repository.path))
    with pytest.raises(InputError, match="git is not installed"):
        git.state(repository.path)


def test_a_new_tag_rebuilds_the_project(repository, tmp_path):
    repository.commit("APP-1", "v1.0.0")
    repository.commit("APP-2")
    project(tmp_path / "app", "../clone")

    def builds():
        lines = []
        options = {"cache_dir": tmp_path / "cache", "formats": "json", "progress": lines.append}
        reportgen.build(tmp_path / "app", tmp_path / "site", **options)
        return any(line.startswith("Built") for line in lines)

    assert [builds(), builds()] == [True, False]
    repository.git("tag", "v1.1.0")
    assert builds()
    assert "v1.1.0" in (tmp_path / "site/app/report.json").read_text()


@pytest.mark.parametrize(("branch", "fixes"), [(None, 0), ("v1.0.0", 1)])
def test_a_coming_patch_is_head_only_on_its_own_branch(repository, tmp_path, branch, fixes):
    repository.commit("APP-1", "v1.0.0")
    repository.commit("APP-2", "v1.1.0")
    if branch:
        repository.git("checkout", "-b", "maintenance", branch)
    repository.commit("APP-3")
    history, placed = assessed(project(tmp_path, repository.path))
    subject = find_subject(history, history.faults, placed, "1.0.1")
    by_git = np.packbits(subject.contents.basis == BASES.index("git"))
    assert size(subject.fixes & by_git) == fixes


@pytest.mark.parametrize(
    "revert",
    [
        "Back out\n\nThis reverts commit {short}.",
        "Keep the path whole\n\nThis reverts commit {short} (x, y).",
        'Revert "Trim (#8)" (#9)',
        "revert: Trim",
        "Undo the trimming (#9)\n\nReverts acme/widget#8",
        "Keep it (#9)\n\nReverts https://git.example/acme/widget/pull/8",
        "Keep it\n\nThis reverts commit `{short}`.",
        "Backed out changeset {short} for failures",
        "chore: revert #8",
        "fix(path): revert 'Trim'",
        'Roll back "Trim (#8)"',
        "Revert the fix for #1\n\nThis reverts commit {short}.",
    ],
)
def test_a_revert_undoes_a_fix_however_it_is_written(repository, revert):
    fix = repository.commit("Trim (#8)\n\nFixes #1", "v1.0")
    repository.commit(revert.format(short=fix[:8]), "v1.1")
    assert repository.holders("1") == {"1": "v1.0"}


@pytest.mark.parametrize(
    "revert",
    ['APP-1: Revert "APP-1 Trim"', "[APP-1] Revert it\n\nThis reverts commit {}.", "Undo APP-1"],
)
def test_a_revert_that_names_the_ticket_is_not_its_fix(repository, revert):
    repository.commit(revert.format(repository.commit("APP-1 Trim", "v1.0")), "v1.1")
    assert repository.holders("APP-1") == {"APP-1": "v1.0"}


@pytest.mark.parametrize("work", ["APP-1 Trim", "Trim"])
def test_a_merge_that_names_the_ticket_falls_with_its_work(repository, work):
    def merge(message, tag):
        repository.git("switch", "main")
        repository.git("merge", "--no-ff", "-m", message, "topic")
        repository.git("tag", tag)
        repository.git("switch", "-C", "topic")

    repository.commit("Start", "v1.0")
    repository.git("switch", "-c", "topic")
    fix = repository.commit(work)
    merge("Merge pull request #5 from acme/APP-1-trim", "v1.1")
    repository.git("revert", "--no-edit", fix)
    repository.git("tag", "v1.1.1")
    merge('Merge pull request #6 from acme/revert-5-APP-1-trim\n\nRevert "APP-1 Trim"', "v1.2")
    assert repository.holders("APP-1") == {"APP-1": "v1.1"}


@pytest.mark.parametrize("how", ["trailer", "author time", "pull request"])
def test_a_cherry_pick_fixes_what_its_original_does(repository, how):
    repository.commit("Start", "v1.0.0")
    fix = repository.commit("Trim (#8)\n\nFixes #1", "v1.1.0")
    repository.git("switch", "-c", "old", "v1.0.0")
    if how == "author time":
        repository.git("cherry-pick", fix)
        repository.git("commit", "--amend", "-m", "[1.0] Trim")
    else:
        trailer = f"Other words\n\n(cherry picked from commit {fix})"
        repository.commit(trailer if how == "trailer" else "Trim (#8) (#12)")
    repository.git("tag", "v1.0.1")
    assert repository.holders("1") == {"1": "v1.0.1 v1.1.0"}


@pytest.mark.parametrize(
    ("subject", "is_copy"),
    [
        ("Trim [backport: release/v1.0] (#12)", True),
        ("[1.0] Trim (#12)", True),
        ("Cherry pick #8 to v1.0.x (#12)", True),
        ("Cut it short, backport of #8 (#12)", True),
        ("Trim (#12)", False),
        ("Partial backport of #8", False),
        ('Revert "Backport #8"', False),
    ],
)
def test_a_backport_that_a_forge_squashed_anew_is_known_by_its_words(repository, subject, is_copy):
    repository.commit("Start", "v1.0.0")
    repository.commit("Trim (#8)\n\nFixes #1", "v1.1.0")
    repository.git("switch", "-c", "old", "v1.0.0")
    repository.commit(subject, "v1.0.1")
    repository.git("switch", "main")
    assert repository.holders("1") == {"1": "v1.0.1 v1.1.0" if is_copy else "v1.1.0"}


def test_cherry_picks_squashed_into_one_do_not_make_their_originals_one(repository):
    repository.commit("Start", "v1.0.0")
    fixes = repository.commit("APP-1", "v1.1.0"), repository.commit("APP-2", "v1.2.0")
    repository.git("switch", "-c", "old", "v1.0.0")
    trailers = (f"(cherry picked from commit {each})" for each in fixes)
    repository.commit("\n\n".join(["Backports", *trailers]), "v1.0.1")
    repository.git("switch", "main")
    assert repository.holders("APP-1", "APP-2") == {
        "APP-1": "v1.0.1 v1.1.0 v1.2.0",
        "APP-2": "v1.0.1 v1.2.0",
    }


def test_tags_that_all_bear_a_label_are_releases(repository):
    repository.commit("Start", "v17.03.0-ce", "1.x", "sprint-2024.01.15")
    repository.commit("APP-1", "v17.03.1-ce")
    repository.commit("More", "v17.06.0-ce")
    assert len(repository.read().releases) == 3
    assert repository.holders("APP-1") == {"APP-1": "v17.03.1-ce v17.06.0-ce"}


def test_another_repositorys_issue_is_not_ours(repository):
    repository.git("remote", "add", "origin", "https://user:secret@git.example/acme/widget.git")
    repository.commit("Fixes acme/widget#1, acme/gadget#2")
    repository.commit("Fixes https://git.example/other/widget/issues/3", "v1.0")
    assert list(repository.holders(*"123")) == ["1"]
    assert git.state(repository.path).remote == "https://git.example/acme/widget"


@pytest.mark.parametrize(("gap", "linked"), [(7, 8), (1, 0)])
def test_a_close_just_after_a_commit_links_them_unless_that_is_chance(repository, gap, linked):
    """With a commit every noon, a close at noon proves nothing."""
    rows = []
    for number in range(8):
        repository.day += dt.timedelta(gap - 3)  # a commit takes three commands
        repository.commit(f"Change {number}")
        rows.append({"id": number, "closed": f"{repository.day - dt.timedelta(1)}T12:00:02Z"})
    repository.git("tag", "v1.0")
    assert len(repository.holders(*rows)) == linked


def test_the_closer_that_the_tracker_names_is_the_fix(repository):
    fix = repository.commit("Trim", "v1.0")
    assert repository.holders({"id": "1", "closer": fix}) == {"1": "v1.0"}


def test_a_close_date_puts_no_fix_in_a_hotfix_of_an_older_commit(repository):
    repository.commit("Start", "v1.0.0")
    repository.commit("Trim")
    closed = repository.day + dt.timedelta(1)
    repository.git("switch", "-c", "urgent", "v1.0.0")
    repository.commit("Renew the token", "v1.0.1")
    repository.git("switch", "main")
    repository.commit("Release", "v1.1.0")
    result = versions.assess(repository.read([{"id": 1, "closed": closed}])).result
    assert [(each.version, each.fixes) for each in result.releases] == [
        ("v1.0.0", 0),
        ("v1.0.1", 0),
        ("v1.1.0", 1),
    ]


def test_commits_win_over_a_fix_version_except_where_they_are_silent(repository):
    repository.commit("Start", "v1.0.0")
    repository.commit("APP-1", "v1.1.0")
    repository.git("switch", "-c", "old", "v1.0.0")
    repository.commit("APP-2 Backport", "v1.0.1")
    repository.git("switch", "main")
    rows = [{"id": f"APP-{n}", "fix versions": "1.0.1;1.1.0"} for n in (1, 2)]
    assert repository.holders(*rows) == {"APP-1": "v1.1.0", "APP-2": "v1.0.1 v1.1.0"}
    (notice,) = versions.assess(repository.read(rows)).notices
    assert (notice.code, "such as APP-1," in notice.message) == ("fix-not-in-tag", True)


def test_a_sisters_tag_is_reviewed_in_its_own_family_and_matches_no_milestone(repository):
    repository.commit("Start", "v1.0.0", "agent-v0.9.0")
    repository.commit("More", "v1.1.0")
    repository.commit("APP-2", "v3.0.0")
    repository.commit("APP-3", "agent-v1.1.0")
    rows = [{"id": "APP-1", "milestone": "1.1.0"}, {"id": "APP-3"}]
    assert repository.read(rows).releases.names == ["v1.0.0", "v1.1.0", "v3.0.0"]
    sister = versions.assess(repository.read(rows, release="agent-v1.1.0"))
    assert held(sister) == {"agent-v0.9.0": set(), "agent-v1.1.0": {"APP-3"}}


@pytest.mark.parametrize("seconds", [0, 1_700_000_000_000])
def test_a_tag_with_an_impossible_date_is_undated(repository, seconds):
    commit = repository.commit("APP-1", "v1.0")
    tag = repository.path / "tag"
    tag.write_text(
        f"object {commit}\ntype commit\ntag v1.1\ntagger T <t@example.org> {seconds} +0000\n\nx\n"
    )
    repository.git(
        "update-ref", "refs/tags/v1.1", repository.git("hash-object", "-w", "-t", "tag", "tag")
    )
    assert repository.read().releases.names == ["v1.0"]
    assert '"v1.1"' in repository.warnings()["tag-dates"]


def test_a_broken_ref_or_a_missing_object_is_named(repository):
    first = repository.commit("APP-1")
    repository.commit("APP-2", "v1.0")
    (repository.path / ".git/refs/tags/v1.1").write_text("1" * 40 + "\n")
    (repository.path / ".git/refs/tags/v1.2").write_text("")
    assert all(name in repository.warnings()["broken-refs"] for name in ("v1.1", "v1.2"))
    (repository.path / ".git/objects" / first[:2] / first[2:]).unlink()
    with pytest.raises(InputError, match=f"{first} is missing.*Clone it again"):
        repository.read()


@pytest.mark.parametrize(
    ("asked", "as_of", "fixes", "day"),
    [
        ("2.0", None, 3, 13),
        ("v2.0.0-rc.1", None, 1, 7),
        ("2.0.0-RC1", None, 1, 7),
        ("2.0.0-rc.1", dt.date(2024, 1, 12), 1, None),
        ("2.1.0-beta.1", None, 1, None),
    ],
)
def test_a_reviewed_tag_holds_its_own_commits_however_it_is_spelled(
    repository, asked, as_of, fixes, day
):
    repository.commit("Start", "v1.0.0")
    repository.day -= dt.timedelta(1)
    repository.commit("APP-1", "v2.0.0-rc.1")
    repository.day -= dt.timedelta(1)
    repository.commit("APP-2")
    repository.commit("APP-3", "v2.0.0")
    repository.commit("APP-4", "v2.1.0-beta.1")
    repository.commit("APP-5")
    rows = [{"id": f"APP-{n}", "closed": f"2024-01-{4 + 3 * n:02}"} for n in range(1, 6)]
    history = repository.read(rows, as_of=as_of)
    manifest = load_project(find_projects([repository.path.parent / "project"])[0]).manifest
    found = review.assess(history, manifest, versions.assess(history), release=asked).result
    assert (found.fixes, found.released) == (fixes, day and dt.date(2024, 1, day))
