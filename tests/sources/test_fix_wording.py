"""What subjects, trailers and merges' messages are taken to say."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.sources.git import fix_wording as wording


@pytest.mark.parametrize(
    ("message", "is_fix", "scope"),
    [
        ("fix(CSS)!: keep the order", True, "css"),
        ("BUG: sparse: keep the order", True, "sparse"),
        ("[3.4] gh-12: Fix a crash", True, ""),
        ("APP-12: NPE in the reader", True, ""),
        ("[net] Don't close twice", True, "net"),
        ("unix,win: avoid a race", True, "unix,win"),
        ("core: mm: add missing lock", True, "core"),
        ("url: keep the port\n\nFixes #12", True, "url"),
        ("Add a flag\n\nFixes #12", False, ""),
        ("Use fixed-size buffers with a prefix", False, ""),
        ("Print debug output from Foo::bar", False, ""),
        ("fix(deps): update all", False, "deps"),
        ("fix: typo", False, ""),
        ("refactor: fix the names", False, "refactor"),
        ("Fix compiler warnings", False, ""),
        ("Fix comment in the reader", False, ""),
        ("Fix parsing of a comment after a string", True, ""),
        ('Revert "Fix a crash"', False, ""),
        ("Upgrade the parser to fix CVE-2020-1", False, ""),
    ],
)
def test_wordings(message, is_fix, scope):
    subject = wording.parse_subject(message.partition("\n")[0])
    found = wording.is_worded_as_fix(subject, message) and not wording.is_upkeep(subject)
    assert (found, subject.scope) == (is_fix, scope)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('Fixes: 12AB34CD56EF ("a: b (c)")', [("12ab34cd56ef", "a: b (c)")]),
        ("  fixes: commit 12ab34c", [("12ab34c", "")]),
        ("Fixes: https://forge.example/a/b/commit/12ab34c", [("12ab34c", "")]),
        ("Fixes: #1234567", []),
        ("Fixes: 12ab34", []),
        ("Nothing fixes: 12ab34c", []),
    ],
)
def test_trailers(line, expected):
    assert wording.trailers(f"Subject\n\n{line}\n") == expected


def test_a_cause_is_not_a_mention():
    message = "A regression introduced in commit 12ab34c. See 56de78f, added in 90ab12c."
    assert wording.causes(message) == ["12ab34c"]


@pytest.mark.parametrize(
    ("message", "title"),
    [
        ("Merge pull request #1 from a/b\n\nFix it\nMore", "Fix it"),
        ("Merge pull request #1 from a/fix-it", "fix-it"),
        ("Merge branch 'b' into 'main'\n\nFix it\n\nSee merge request a/b!1", "Fix it"),
        ("Merged PR 1: Fix it", "Fix it"),
        ("Merge branch 'fix-it'", "fix-it"),
        ("Merge branch 'main' into fix-it", None),
        ("Merge branch 'release/1.2'", None),
        ("Merge tag 'v1.2'", None),
    ],
)
def test_titles_of_merges(message, title):
    assert wording.pull_request_title(message) == title


PIECES = ["fix", "Fixes: ", "12ab34c", "Merge branch '", "Merged PR 1: ", *"()[]:!'\"\n #-İ"]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=20).map("".join))
def test_any_message_is_taken_apart_into_its_own_words(message):
    subject = wording.parse_subject(message)
    assert message.lower().endswith(subject.words)
    assert subject.scope in message.lower()
    assert wording.is_worded_as_fix(subject, message) or subject.kind != "fix"
    assert (wording.pull_request_title(message) or "") in message
    for name in [*wording.causes(message), *(name for name, _ in wording.trailers(message))]:
        assert len(name) >= 7
        assert name in message.lower()
