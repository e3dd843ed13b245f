"""How tickets ended, and which are bugs where few say so."""

import pytest

from reportgen.free_text import has_bug_prefix


def export(header, *rows):
    return f"opened,closed,{header}\n" + "".join(f"2024-01-02,2024-01-05,{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("resolution", "label", "outcome"),
    [
        ("Fixed", "", "fixed"),
        ("ERRATA", "", "fixed"),
        ("WONTFIX", "", "wont_fix"),
        ("not_planned", "", "wont_fix"),
        ("WORKSFORME", "", "cannot_reproduce"),
        ("EOL", "", "stale"),
        ("NOT_ECLIPSE", "", "moved"),
        ("moved", "", "moved"),
        ("completed", "Stale", "stale"),
        ("not_planned", "lifecycle/rotten", "stale"),
        ("completed", "closed-for-inactivity", "stale"),
        ("completed", "status: wontfix", "wont_fix"),
        ("completed", "never-stale", "fixed"),
        ("completed", "upstream", "fixed"),
        ("Fixed", "stale", "fixed"),
    ],
)
def test_outcomes(read, resolution, label, outcome):
    history = read(export("resolution,labels", f"{resolution},bug;{label}"))
    assert history.faults.frame["outcome"].tolist() == [outcome]
    assert history.faults.frame["fixed"].tolist() == [outcome == "fixed"]
    assert history.notices == ()


def test_an_unknown_resolution_is_named_until_the_manifest_places_it(read):
    data = export("resolution", "Parked", "Landed")
    [notice] = read(data).notices
    assert notice.code == "unknown-resolution"
    assert '"Landed", "Parked"' in notice.message
    placed = read(data, 'unfixed_resolutions = ["parked"]\nfixed_resolutions = ["Landed"]')
    assert (placed.faults.frame["fixed"].tolist(), placed.notices) == ([False, True], ())


@pytest.mark.parametrize(
    ("typed", "faults", "code"),
    [
        (["Task"], 100, "all-tickets-counted"),
        (["Bug"] * 3, 3, "few-bug-labels"),
        (["Bug"] * 20, 20, "few-bug-labels"),
    ],
)
def test_a_few_typed_tickets_among_many(read, typed, faults, code):
    history = read(export("type", *typed, *[""] * 100))
    assert len(history.faults.frame) == faults
    assert code in [notice.code for notice in history.notices]


@pytest.mark.parametrize(
    "title",
    ["[Bug]: x", "[BUG] x", "[🐛 Bug]: x", "Bug: x", "bug(ui): x", "🐛 x", "【Bug】x", "Bug - x"],
)
def test_bug_templates(title):
    assert has_bug_prefix(title)


@pytest.mark.parametrize(
    "title", ["Bug 12 - x", "Debug: x", "[Bugzilla] x", "[Feature] bug: x", "Bug bash", ""]
)
def test_other_titles(title):
    assert not has_bug_prefix(title)


def test_a_label_of_another_kind_wins_over_the_title(read):
    rows = "[Bug] a,", "[Bug] b,question", "c,bug", "d,"
    assert len(read(export("title,labels", *rows)).faults.frame) == 2


def test_one_such_title_in_a_list_of_bugs_excludes_nothing(read):
    assert len(read(export("summary", "Bug: a", *["crash"] * 14)).faults.frame) == 15
