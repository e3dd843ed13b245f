"""Fixes and their origins, in repositories whose answers are planted or given by git blame."""

import random
from types import SimpleNamespace

import pytest

from reportgen import InputError
from reportgen.manifest.inputs import CommitSettings
from reportgen.pipeline.cache import Cache
from reportgen.sources.git import diffs, objects
from reportgen.sources.git.blame import Replay
from reportgen.sources.git.fixes import read_fixes
from reportgen.sources.git.main_line import MainLine
from tests.clones import DAY, Clone, Simulation, git, log_of

pytestmark = pytest.mark.slow


@pytest.fixture
def clone(tmp_path):
    return Clone(tmp_path / "clone")


def read(path, store=None, progress=None, **settings):
    log = log_of(path, **settings)
    return read_fixes(path, log, CommitSettings(**settings), store=store, progress=progress)


def code(*names):
    return "".join(f"value_of_{name} = compute({name})\n" for name in names)


def only_fix(clone, **settings):
    (fix,) = read(clone.write(), **settings).fixes
    return fix


def tags(clone, bits):
    return [tag.name for at, tag in enumerate(log_of(clone.path).tags) if bits >> at & 1]


def simulated(path, habit=None, changes=60):
    project = Simulation(Clone(path), seed=3, pull_requests=habit == "squash")
    project.work(changes)
    project.clone.tag("v1.0.0")
    if habit == "reformat":
        project.reformat()
    elif habit == "move":
        project.move("packages/core")
    project.conventional, project.pull_requests = habit == "convention", False
    project.work(changes)
    project.clone.write()
    return project


@pytest.mark.parametrize("habit", [None, "reformat", "move", "convention", "squash"])
def test_planted_origins_are_found_whatever_the_habits(tmp_path, habit):
    project = simulated(tmp_path / "clone", habit)
    history, hashes = read(project.clone.path), project.clone.hashes
    landed = {name: change.merge or name for name, change in history.changes.items()}
    assert len(project.origins) > 20
    assert {fix.commit: landed[fix.blamed] for fix in history.fixes} == {
        hashes[fix]: hashes[origin] for fix, origin in project.origins.items()
    }
    untraced = read(project.clone.path, trace=False)
    assert [(f.commit, f.basis, f.paths) for f in untraced.fixes] == [
        (f.commit, f.basis, f.paths) for f in history.fixes
    ]
    assert not untraced.traced
    assert not any(fix.origin for fix in untraced.fixes)
    assert ("convention" in {fix.basis for fix in history.fixes}) == (habit == "convention")


def test_reformatting_and_moving_add_no_code(clone):
    project = Simulation(clone)
    project.work(40)
    reformat, first_move, move = project.reformat(), project.move("lib"), project.move("pkg")
    history = read(clone.write())
    assert history.changes[clone.hashes[reformat]].added == 0
    assert not {clone.hashes[first_move], clone.hashes[move]} & history.changes.keys()
    assert history.renamed["src/part0/unit0.py"] == "pkg/part0/unit0.py"


@pytest.mark.parametrize("seed", range(4))
def test_every_line_has_the_owner_that_git_blame_gives(clone, seed):
    draw, count = random.Random(seed), iter(range(10**6))

    def edited(lines):
        lines = list(lines)
        for _ in range(draw.randint(1, 3)):
            at = draw.randint(0, len(lines))
            new = [f"line_{next(count)}\n" for _ in range(draw.randint(0, 4))]
            lines[at : at + draw.randint(0, 2)] = new
        return lines

    def file(*halves):
        return {path: "".join(halves[0]) + "middle\n" + "".join(halves[1])}

    path, top, bottom = 'a "naïve" b/name.c', edited([]), edited([])
    clone.commit("Begin", file(top, bottom))
    for _ in range(15):
        clone.branch("side")
        before = top
        top = edited(top)
        clone.commit("Top", file(top, bottom))
        bottom = edited(bottom)
        clone.commit("Bottom", file(before, bottom), "side")
        if draw.random() < 0.5:  # as when a conflict is resolved
            top, bottom = edited(top), edited(bottom)
        clone.commit("Merge", file(top, bottom), merge="side")
    expected = git(clone.write(), "blame", "-ls", "--root", "main", "--", path).splitlines()
    last = clone.commit("Delete", {path: None})
    log = log_of(clone.write())
    line = MainLine(log)
    at = {log.commits[each].hash: each for each in line.order}
    order = list(at)
    with objects.opened(clone.path, order[-1], CommitSettings()) as found:
        merges = {log.commits[at].hash for at in line.merges}
        replay = Replay((), lambda a, b: line.is_ancestor(at[a], at[b]))
        for batch in diffs.read_batches(found, order, merges, diffs.Shelf(None, ""), None):
            for commit, edits in batch.edits.items():
                replay.add(commit, edits)
    assert replay.owners(clone.hashes[last], path) == [row.split()[0] for row in expected]


def test_each_basis_and_what_is_no_fix(clone):
    first = clone.commit("Begin", {"a.c": code(*"abcdefgh")})
    clone.tag("v1.0.0")
    clone.branch("release-1.0")
    clone.write()
    messages = {
        "ticket": "APP-7 Tidy the parser",
        "trailer": f'Tidy the lexer\n\nFixes: {clone.hashes[first][:12]} ("Begin")',
        "backport": "Round down",
        "subject": "win: fix a crash at exit\n\nBREAKING CHANGE: it exits",
    }
    made = {
        basis: clone.commit(text, {f"{basis}.c": code(basis)}) for basis, text in messages.items()
    }
    picked = clone.pick(made["backport"], {"backport.c": code("backport")}, "release-1.0")
    clone.tag("v1.0.1", "release-1.0")
    clone.commit("Fix the tests", {"tests/test_a.c": code(1), "README.md": "a", "yarn.lock": "b"})
    clone.commit("Fix a crash", {".github/workflows/ci.yml": "a", "vendor/z.c": code(2)})
    clone.commit("Fix a typo", {"a.c": code(*"abcdefgi")})
    undone = clone.commit("Fix the leak", {"leak.c": code(3)})
    clone.write()
    revert = f'Revert "Fix the leak"\n\nThis reverts commit {clone.hashes[undone]}.'
    clone.commit(revert, {"leak.c": None})
    log = log_of(clone.write())
    at = [commit.hash for commit in log.commits].index(clone.hashes[made["ticket"]])
    fixes = read_fixes(
        clone.path, log, CommitSettings(), {"APP-7": SimpleNamespace(commits=[at])}
    ).fixes
    assert {fix.basis: fix.commit for fix in fixes} == {b: clone.hashes[c] for b, c in made.items()}
    ticket, trailer, backport, subject = fixes
    assert ticket.tickets == ("APP-7",)
    assert (trailer.origin.commit, trailer.origin.evidence) == (clone.hashes[first], "stated")
    assert (backport.backports, tags(clone, backport.tags)) == ((clone.hashes[picked],), ["v1.0.1"])
    assert (subject.scope, subject.breaking, subject.paths) == ("win", True, ("subject.c",))
    assert subject.origin is None  # it only adds a file


def test_a_stated_origin_wins_and_blame_is_kept_beside_it(clone):
    cause = clone.commit("Change the caller", {"b.c": code("b")})
    writer = clone.commit("Begin", {"a.c": code("a")})
    clone.commit('Tidy\n\nFixes: 0123456789ab ("Change the caller")', {"a.c": code("c")})
    fix = only_fix(clone)
    assert (fix.origin.commit, fix.blamed) == (clone.hashes[cause], clone.hashes[writer])


def test_a_backport_overrules_blame_that_is_too_late(clone):
    origin = clone.commit("Begin", {"a.c": code("bug")})
    clone.commit("Other", {"b.c": code("b")})
    clone.tag("v1.0.0")
    clone.branch("release-1.0")
    refactoring = clone.commit("Rename", {"a.c": code("renamed_bug")})
    clone.tag("v1.1.0")
    clone.pick(clone.commit("Fix it", {"a.c": code("good")}), {"a.c": code("ok")}, "release-1.0")
    clone.tag("v1.0.1", "release-1.0")
    fix = only_fix(clone)
    assert (fix.blamed, fix.blame_fits_backports) == (clone.hashes[refactoring], False)
    assert (fix.origin.commit, fix.origin.evidence) == (clone.hashes[origin], "backport")
    assert tags(clone, fix.origin.tags & ~fix.tags) == ["v1.0.0", "v1.1.0"]


def test_a_backported_origin_puts_the_bug_in_a_patch_release(clone):
    clone.commit("Begin", {"a.c": code("a")})
    clone.tag("v1.0.0")
    clone.branch("release-1.0")
    origin = clone.commit("feat: more", {"a.c": code("a", "bug")})
    copy = clone.pick(origin, {"a.c": code("a", "bug")}, "release-1.0")
    clone.tag("v1.0.1", "release-1.0")
    mended = {"a.c": code("a", "good")}
    clone.pick(clone.commit("Fix it", mended), mended, "release-1.0")
    clone.tag("v1.0.2", "release-1.0")
    fix = only_fix(clone)
    assert (fix.origin.backports, fix.blame_fits_backports) == ((clone.hashes[copy],), True)
    assert tags(clone, fix.origin.tags & ~fix.tags) == ["v1.0.1"]
    (earlier,) = read_fixes(
        clone.path, log_of(clone.path).until(clone.time), CommitSettings()
    ).fixes
    assert (earlier.backports, earlier.blame_fits_backports) == ((), None)


BUGGY, OTHER = code(*"abc"), code(*"stuvwxyz")


@pytest.mark.parametrize(
    ("between", "fixed"),
    [
        ({"a.c": f"// new\n{BUGGY}"}, {"a.c": f"// newer\n{code(*'aBc')}"}),
        ({"a.c": OTHER + BUGGY}, {"a.c": OTHER + code(*"abXc")}),
        ({"a.c": "", "b.c": OTHER + BUGGY}, {"b.c": OTHER + code(*"aBc")}),
        ({"a.c": None, "b.c": BUGGY + code("d")}, {"b.c": code(*"Abcd")}),
        ({"a.c": BUGGY.replace("\n", "\r\n")}, {"a.c": code(*"aBc")}),
        ({"a.c": BUGGY + OTHER}, {"a.c": code(*"bac") + OTHER}),
    ],
    ids=["comments", "only adds", "moved to a file", "renamed", "line ends", "only reorders"],
)
def test_blame_sees_through(clone, between, fixed):
    origin = clone.commit("Begin", {"a.c": BUGGY})
    clone.time += 1000 * DAY
    clone.commit("Later work", between)
    clone.commit("Fix it", fixed)
    assert only_fix(clone).blamed == clone.hashes[origin]


def test_ignored_revisions_own_no_lines(clone):
    origin = clone.commit("Begin", {"a.c": code("a")})
    sweep = clone.commit("Rename everything", {"a.c": code("b")})
    clone.write()
    clone.commit("Fix it", {"a.c": code("c"), ".git-blame-ignore-revs": clone.hashes[sweep]})
    history = read(clone.write())
    assert history.fixes[0].blamed == clone.hashes[origin]
    assert history.changes[clone.hashes[sweep]].added == 0


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "deps/ours.c lib/a.c lib/old/b.c top.c"),
        ({"paths": ["./lib/"], "exclude": ["old"]}, "lib/a.c"),
        ({"paths": ["examples"]}, "examples/e.c"),
        ({"exclude": ["/*.c", "lib/old/**"]}, "deps/ours.c lib/a.c"),
    ],
)
@pytest.mark.parametrize("trace", [True, False])
def test_the_products_files(clone, settings, expected, trace):
    names = """top.c lib/a.c lib/old/b.c lib/made.c lib/a_test.go Docs/c.c examples/e.c deps/z.c
        deps/ours.c NEWS"""
    attributes = {
        ".gitattributes": "deps/ours.c -linguist-vendored\n*.c -diff\n",
        "lib/.gitattributes": "made.c linguist-generated=true\n",
    }
    clone.commit("Fix it", {name: code(name) for name in names.split()} | attributes)
    assert only_fix(clone, trace=trace, **settings).paths == tuple(expected.split())


def test_a_projects_own_pattern_and_branch(clone):
    clone.commit("Fix it", {"a.c": code("a")})
    clone.branch("work")
    own = clone.commit("[PATCH] a typo", {"a.c": code("b")}, "work")
    assert only_fix(clone, fixes=r"^\[PATCH]", branch="work").commit == clone.hashes[own]
    with pytest.raises(InputError, match=r'commits\.branch.*no branch "wrok".*"work"'):
        read(clone.path, branch="wrok")


@pytest.mark.parametrize("settings", [{"fixes": "(fix"}, {"paths": ["!a"]}, {"exclude": [" "]}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(ValueError, match=r"regular expression|a pattern cannot"):
        CommitSettings(**settings)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_cache_changes_only_what_is_read(tmp_path):
    project, cache, totals = simulated(tmp_path / "clone", "squash"), Cache(tmp_path / "c"), []
    cache.folder.mkdir()
    path = project.clone.path

    def cached():
        totals.clear()
        return read(path, cache, lambda _, total: totals.append(total))

    def interrupt(done, total):
        raise KeyboardInterrupt

    before = contents(path)
    with pytest.raises(KeyboardInterrupt):
        read(path, cache, interrupt)
    cold = read(path)
    assert cached() == cold
    assert 0 < totals[0] < cold.commits
    assert (cached(), totals) == (cold, [])
    assert contents(path) == before
    project.work(1)
    project.clone.write()
    assert cached() == read(path) != cold
    assert 0 < totals[0] <= diffs.BATCH
    for entry in list(cache.folder.iterdir())[::2]:
        entry.write_bytes(entry.read_bytes()[:-40])
    assert cached() == read(path)
    assert read(path, cache, exclude=["part1"]) == read(path, exclude=["part1"]) != read(path)


def test_no_git_setting_has_a_say(tmp_path, monkeypatch):
    path = simulated(tmp_path / "clone", "move", 20).clone.path
    expected, ran = read(path), tmp_path / "ran"
    settings = f"""[diff]\nexternal = touch {ran}\nnoprefix\nrenames = false
        [diff "own"]\ntextconv = touch {ran}\n
        [color]\nui = always\n[core]\nbigFileThreshold = 1\n"""
    (tmp_path / ".gitconfig").write_text(settings)
    with (path / "config").open("a") as config:
        config.write(settings)
    (path / "info").mkdir(exist_ok=True)
    (path / "info" / "attributes").write_text("* diff=own\nunit0.py -diff\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("GIT_DIFF_OPTS", "-u9")
    assert read(path) == expected
    assert not ran.exists()


def copy_of(clone, *options):
    git(clone.write(), "config", "uploadpack.allowFilter", "true")
    git(clone.path.parent, "clone", "--quiet", *options, clone.path.as_uri(), "copy")
    return clone.path.parent / "copy"


def test_a_shallow_clone_blames_nothing_on_its_first_commit(clone):
    clone.commit("Begin", {"a.c": code(*"ab")})
    clone.commit("Fix what is cut off", {"b.c": code("b")})
    origin = clone.commit("More", {"a.c": code(*"abc")})
    clone.commit("Fix old", {"a.c": code(*"aBc")})
    clone.commit("Fix new", {"a.c": code(*"aBC")})
    history = read(copy_of(clone, "--depth=4"))
    assert [fix.blamed for fix in history.fixes] == [None, clone.hashes[origin]]
    assert [change.added for change in history.changes.values()] == [1, 1, 1]
    assert [notice.code for notice in history.notices] == ["shallow-history"]


def test_a_partial_clone_names_what_it_lacks_until_it_has_it(clone, tmp_path):
    large = code(*range(500))
    origin = clone.commit("Begin", {"a.c": code("a"), "large.c": large, "docs/d.txt": large * 2})
    clone.commit("Fix small", {"a.c": code("b"), "large.c": large + code("a")})
    clone.commit("Fix large", {"large.c": large + code("b")})
    path, cache = copy_of(clone, "--bare", "--filter=blob:limit=1k"), Cache(tmp_path)
    before = contents(path)
    history = read(path, cache)
    assert [fix.blamed for fix in history.fixes] == [clone.hashes[origin], None]
    (notice,) = history.notices
    assert 'of 1 file were not read, as the clone lacks them: "large.c"' in notice.message
    assert contents(path) == before
    git(path, "log", "-p")  # which fetches them
    assert read(path, cache) == read(clone.path)


def test_a_clone_without_trees_is_refused(clone):
    clone.commit("Fix it", {"a.c": code("a")})
    with pytest.raises(InputError, match="Clone it again without --filter"):
        read(copy_of(clone, "--bare", "--filter=tree:0"))


def test_huge_and_binary_files_are_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(objects, "HUGE_BYTES", 5000)
    monkeypatch.setattr(diffs, "HUGE_BYTES", 5000)
    clone = Clone(tmp_path / "clone", object_format="sha256")
    files = {"a.c": b"caf\xe9 = 1", "huge.c": code(*range(500)), "blob.dat": b"\0\1"}
    origin = clone.commit("Begin", files)
    clone.commit("Fix it", {"a.c": code("b"), "huge.c": code(*range(501)), "blob.dat": b"\0\2"})
    history = read(clone.write())
    assert history.fixes[0].blamed == clone.hashes[origin]
    assert [change.added for change in history.changes.values()] == [1, 1]
    assert ["1 file" in n.message and '"huge.c"' in n.message for n in history.notices] == [True]


def test_copies_of_everything_are_no_backports(clone):
    clone.commit("Begin", {"a.c": code("a")})
    clone.branch("release-1.0")
    for number in range(60):
        files = {"a.c": code(number)}
        clone.pick(clone.commit(f"Step {number}", files), files, "release-1.0")
    assert read(clone.write()).fixes == ()


def test_a_pull_requests_tries_at_one_bug_are_one_fix(clone):
    origin = clone.commit("Begin", {"a.c": code(*"ab"), "b.c": code("c")})
    other = clone.commit("More", {"b.c": code("d")})
    clone.branch("topic")
    clone.commit("Fix the sum", {"a.c": code(*"Ab")}, "topic")
    clone.commit("Fix the sum's twin", {"a.c": code(*"AB")}, "topic")
    clone.commit("Fix another", {"b.c": code("D")}, "topic")
    clone.commit("Merge branch 'topic'", {"a.c": code(*"AB"), "b.c": code("D")}, merge="topic")
    blamed = [fix.blamed for fix in read(clone.write()).fixes]
    assert blamed == [clone.hashes[origin], clone.hashes[other]]


@pytest.mark.parametrize("seed", range(6))
def test_any_history_is_read_alike_with_and_without_the_cache(clone, tmp_path, monkeypatch, seed):
    """Random files, with lines that look like parts of a patch, on branches merged at random."""
    monkeypatch.setattr(diffs, "BATCH", 4)
    draw, cache = random.Random(seed), Cache(tmp_path)
    paths = ["a.c", "b c.py", 'q"\t\\é', "d/a.c", "tests/t.c", "-x", "n\nl", "a.c a.c"]
    lines = [b"", b"\r", b"-- a", b"++ b", b"@@ -1 +1 @@", b"diff --git a a", b"\\ No newline"]
    lines += [b"/* c */", b"\xff", b"}", b"a" * 40, *code(*range(12)).encode().splitlines()]
    contents = [None, b"", b"\0"]
    clone.commit("Begin", {"a.c": code("a")})
    clone.branch("side")
    for step in range(60):
        contents.append(b"\n".join(draw.choices(lines, k=draw.randint(1, 15))))
        files = {path: draw.choice(contents[:3] + contents[-6:]) for path in draw.sample(paths, 3)}
        on, other = draw.sample(["main", "side"], 2)
        is_merge = draw.random() < 0.3 and clone.tips[on] != clone.tips[other]
        message = draw.choice(["Fix it", "Work", "Merge branch 'fix'"])
        clone.commit(f"{message} {step}", files, on, merge=other if is_merge else None)
        if step % 20 == 19:
            history = read(clone.write(), cache)
            assert history == read(clone.path)
    assert any(fix.blamed for fix in history.fixes)
    for fix in history.fixes:
        assert set(fix.paths) <= set(paths) - {"tests/t.c"}
        assert fix.blamed != fix.commit
        git(clone.path, "merge-base", "--is-ancestor", fix.blamed or fix.commit, fix.commit)


@pytest.mark.parametrize("inner", ["Tidy", "Fix the sum"])
def test_a_ticket_that_a_merge_closed_is_one_fix(clone, inner):
    origin = clone.commit("Begin", {"a.c": code("a")})
    clone.branch("topic")
    work = clone.commit(inner, {"a.c": code("b")}, "topic")
    merge = clone.commit("Merge pull request #2 from a/b", {"a.c": code("b")}, merge="topic")
    log = log_of(clone.write())
    link = SimpleNamespace(commits=[log.tips[log.trunk].commit])
    (fix,) = read_fixes(clone.path, log, CommitSettings(), {"1": link}).fixes
    assert fix.commit == clone.hashes[merge if inner == "Tidy" else work]
    assert (fix.basis, fix.tickets, fix.blamed) == ("ticket", ("1",), clone.hashes[origin])
