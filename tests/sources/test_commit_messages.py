"""What a commit's message says of tickets and of other commits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.sources.git import messages


@pytest.mark.parametrize(
    ("message", "certain"),
    [
        ("app-7: trim", ["APP-7"]),
        ("Trim\n\nhttps://jira.example/browse/APP-7", ["APP-7"]),
        ("APP-7 Trim\n\nAs APP-8 does. Also fixes APP-9.", ["APP-7", "APP-9"]),
        ("Trim\n\nSee APP-7, APP-8. Follow-up to APP-9", []),
        ("Trim\n\nSee https://jira.example/browse/APP-7", []),
        ("Trim\n\nFixes acme/widget#5 and #6", ["5", "6"]),
        ("Trim\n\nBug: https://bugs.example/show_bug.cgi?id=5", ["5"]),
        ("Trim\n\nCloses https://git.example/a/b/-/issues/5", ["5"]),
        ("Trim\n\nAB#501", ["501"]),
        ("Trim (#5)\n\nRefs #6, part of #7. This does not fix #8", []),
        ("Trim\n\nFixes:\n- #5\n- #6\n\nCloses-Bug: #7\nRelated-Bug: #8", ["5", "6", "7"]),
        ("Trim\n\nThis doesn't fix #5, and does not fully fix #6", []),
        ("Merge pull request #5 from acme/APP-7-trim", ["APP-7"]),
        ("Merge branch 'develop' into feature/APP-7", []),
        ("Bump lint from 1 to 2\n\nFixes #5", []),
    ],
)
def test_the_tickets_that_a_commit_works_on(message, certain):
    assert [each.ticket for each in messages.references(message) if each.certain] == certain


@pytest.mark.parametrize(
    "subject",
    [
        "Trim (#5)",
        "[3.4] Trim (#5) (#9)",
        "[3.4] Trim (GH-5) (#9)",
        "[Backport release-1.2] Trim (#5)",
        "[cherry-pick] Trim (#5)",
        "Trim [backport: release/v1.2] (#5)",
    ],
)
def test_a_backports_subject_is_its_originals(subject):
    title = messages.title_of(subject)
    assert (title.text, title.pull_requests[0]) == ("Trim", 5)


@pytest.mark.parametrize(
    "trailer",
    ["Cherry-picked-from: {}", "Cherry-pick of {}", "Backport-of: {}", "Original-commit: {}"],
)
def test_a_copy_names_its_original(trailer):
    assert messages.picked_from("Trim\n\n" + trailer.format("abcdef1")) == ["abcdef1"]


@pytest.mark.parametrize(
    "message",
    [
        "Revert to the old parser, fixes #5",
        "fix(ui): revert button crashes, APP-5",
        "Undo stack overflows, APP-5",
        'Revert "Revert "APP-5 Trim""',
        "Trim\n\nWe do not revert abcdef1, and its copy was reverted: abcdef2",
    ],
)
def test_not_every_word_of_reverting_undoes_a_fix(message):
    undone = messages.reverted_by(message)
    assert not (undone and undone.hashes)
    assert messages.undoes_by_name(message.partition("\n")[0]) == []


_PIECES = [
    *(
        "Revert",
        "revert:",
        '"',
        "This reverts commit ",
        "abcdef1",
        "(#1)",
        "#",
        "9" * 30,
        "\n",
        " ",
    ),
    *(
        "[1.2]",
        "Fixes ",
        "A-1",
        "-",
        "https://",
        "/issues/",
        "/",
        "(cherry picked from commit ",
        "٣",
    ),
]


@pytest.mark.slow
@given(st.lists(st.sampled_from(_PIECES) | st.text(max_size=3), max_size=14).map("".join))
def test_any_message_names_only_what_it_holds(message):
    subject = message.partition("\n")[0]
    assert all(each.ticket in message.upper() for each in messages.references(message))
    assert all(each in message for each in messages.picked_from(message))
    assert messages.title_of(subject).text in subject
    assert all(each in subject.upper() for each in messages.undoes_by_name(subject))
    if undone := messages.reverted_by(message):
        assert undone.subject in subject
