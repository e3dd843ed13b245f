"""What commits say must not give away a restricted ticket, or any subject without show_titles."""

import pytest

import reportgen
from reportgen.sources.commits import Commit, Log
from reportgen.sources.git.links import commits_telling_of
from tests.clones import Clone
from tests.projects import files_in

EXPORT = """Issue key,Issue Type,Summary,Status,Resolution,Created,Resolved,Security Level
APP-1,Bug,Open secret,Closed,Fixed,2020-01-01,2020-01-05,
HUSH-2,Bug,Embargoed,Closed,Fixed,2020-01-01,2020-01-06,Staff
HUSH-3,Bug,Embargoed,Open,,2020-01-01,,Staff
HUSH-4,Task,Embargoed,Closed,Fixed,2020-01-01,2020-01-08,Staff
HUSH-5,Bug,Embargoed,Closed,Duplicate,2020-01-01,2020-01-09,Staff
APP-6,Bug,Last,Open,,2020-03-01,,
"""
TELLING = [
    "fix(HUSH-2): embargoed overflow",
    "fix(hush-3)!: embargoed first step",
    "fix(HUSH-4)!: embargoed task",
    "fix(embargoed): a duplicate\n\nSee HUSH-5",
    "fix(core): embargoed follow-up to HUSH-2",
]


def site_of(folder, settings):
    """Each published file's text in lower case, and the hashes of the telling commits."""
    clone = Clone(folder / "app")

    def commit(message, name, on="main"):
        return clone.commit(message, {f"src/{name}.py": f"x = {len(message)}\n"}, on)

    commit("Start", "a")
    clone.tag("v1.0.0")
    clone.branch("release-1.0")
    commit("fix(core): harmless crash, APP-1", "a")
    commit("fix(core)!: harmless leak", "b")
    telling = [commit(message, at) for at, message in enumerate(TELLING)]
    commit("fix: embargoed on the branch, for HUSH-4", "c", "release-1.0")
    clone.tag("v1.0.1", "release-1.0")
    clone.tag("v1.1.0")
    commit("fix(core): harmless hang", "b")
    clone.write()
    (folder / "bugs.csv").write_text(EXPORT)
    tables = '[releases]\ngit = "app"\n[upgrade]\ninstalled = "1.0.1"'
    (folder / "manifest.toml").write_text(f"{settings}\n{tables}")
    assert reportgen.build([folder], out=folder / "site", formats="html,json", cache=False).built
    texts = {name: data.decode("latin-1") for name, data in files_in(folder / "site").items()}
    return {name: text.lower() for name, text in texts.items()}, map(clone.hashes.get, telling)


def holding(texts, *words):
    return [(name, word) for name, text in texts.items() for word in words if word in text]


@pytest.mark.slow
@pytest.mark.parametrize("titles", ["true", "false"])
def test_no_commit_gives_a_restricted_ticket_away(tmp_path, titles):
    texts, hashes = site_of(tmp_path, f'show_titles = {titles}\n[faults]\npath = "bugs.csv"')
    assert holding(texts, "hush-", "embargoed", *(each[:10] for each in hashes)) == []
    assert bool(holding(texts, "harmless")) == (titles == "true")


@pytest.mark.slow
def test_show_restricted_shows_those_commits(tmp_path):
    settings = 'show_titles = true\nshow_restricted = true\n[faults]\npath = "bugs.csv"'
    assert holding(site_of(tmp_path, settings)[0], "embargoed task")


@pytest.mark.slow
def test_without_show_titles_a_clone_alone_shows_no_subject(tmp_path):
    texts, _ = site_of(tmp_path, "show_titles = false")
    assert holding(texts, "harmless", "embargoed overflow", "embargoed first", "embargoed on") == []


@pytest.mark.parametrize(
    ("ticket", "message", "tells"),
    [
        ("#12", "Fix a crash (#12)", True),
        ("12", "gh-12: Fix a crash", True),
        ("12", "Merge branch 'issue12'", True),
        ("1234567", "Bug 1234567 - a crash", True),
        ("APP-12", "Merge branch 'fix_app-12-crash'", True),
        ("APP-12", "Fix APP-123 and WEBAPP-12", False),
        ("12", "Fix 1.12.0\n\nFixes: ab12cdef01", False),
    ],
)
def test_a_ticket_is_named_in_any_form(ticket, message, tells):
    log = Log([Commit("a", (), 0, 0, message)], (), (), 0)
    assert commits_telling_of(log, [ticket], []) == ({"a"} if tells else set())


def test_a_revert_repeats_the_subject_of_a_fix_that_names_no_ticket():
    commits = [Commit("a", (), 0, 0, "Fix"), Commit("b", (0,), 0, 0, 'Revert "Fix"', None, (0,))]
    assert commits_telling_of(Log(commits, (), (), 0), ["APP-1"], ["a"]) == {"a", "b"}
