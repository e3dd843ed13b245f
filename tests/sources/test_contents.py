"""Columns told by their contents, and refusals whose advice is followed."""

import pytest

DAYS = [f"2025-01-{day}" for day in range(13, 25)]


def table(header, row, count=10):
    return header + "\n" + "".join(row(n) + "\n" for n in range(count))


def codes(history):
    return [notice.code for notice in history.notices if notice.code != "no-status"]


@pytest.mark.parametrize(
    ("name", "faults", "column"),
    [("start-date-close-date.csv", 16, "Start date"), ("trac-query.csv", 15, "time")],
)
def test_an_inferred_opening_is_named(read, inputs, name, faults, column):
    data = (inputs / "kinds" / name).read_bytes()
    history = read(data)
    assert (history.accounting.counted, history.faults.frame.open.sum()) == (faults, 4)
    [notice] = history.notices
    assert f'opened = "{column}"' in notice.message
    confirmed = read(data, f'columns.opened = "{column}"')
    assert confirmed.faults.frame.equals(history.faults.frame) and not confirmed.notices


def test_the_opening_is_first_in_time_not_in_place(read):
    history = read(table("Ref,Signed,Seen", lambda n: f"{45000 + n},{DAYS[n + 2]},{DAYS[n]}"))
    assert history.accounting.columns["opened"] == "Seen"


def test_two_possible_openings_are_refused(read, refusal):
    data = table("A,B", lambda n: f"{DAYS[n]},{DAYS[9 - n]}")
    assert 'could be "A" or "B"' in refusal(data)
    assert read(data, 'columns.opened = "B"').accounting.counted == 10


@pytest.mark.parametrize(
    "data",
    [
        table("id,Due date", lambda n: f"{n},{DAYS[n]}"),
        table("id,Updated", lambda n: f"{n},{DAYS[n]}"),
        table("id,Seen,Closed", lambda n: f"{n},{DAYS[n + 2]},{DAYS[n]}"),
        table("id,Seen", lambda n: f"{n},{DAYS[n] if n % 2 else ''}"),
        table("Ref,status", lambda n: f"{45000 + n},open"),
    ],
    ids=range(5),
)
def test_what_is_no_opening_date(refusal, data):
    assert "the opening date" in refusal(data)


def test_a_date_of_last_change_is_never_offered_as_the_opening(refusal):
    assert "[faults.columns]" not in refusal(table("id,Updated", lambda n: f"{n},{DAYS[n]}"))


def test_ids_that_begin_again_in_each_project(read, inputs):
    data = (inputs / "kinds/ids-per-project.csv").read_text()
    for text in (data, data.replace("project_name", "whose"), data + data.splitlines()[-1]):
        history = read(text)
        assert (history.accounting.counted, history.faults.frame.open.sum()) == (16, 4)
        assert not history.notices


def test_a_ticket_that_moved_to_another_project_is_one(read):
    assert read("id,product,opened\n1,a,2025-01-13\n1,b,2025-01-13").accounting.counted == 1


def test_a_column_that_is_far_from_unique_is_no_id(read):
    data = table("id,opened", lambda n: f"{n % 3},{DAYS[n]}")
    assert (read(data).accounting.counted, codes(read(data))) == (10, ["inferred-column"])
    assert read(data, 'columns.id = "id"').accounting.counted == 3
    other = read(table("key,number,opened", lambda n: f"core,{min(n, 8)},{DAYS[min(n, 8)]}"))
    assert (other.accounting.counted, other.accounting.columns["id"]) == (9, "number")


def test_an_id_under_an_unknown_header(read):
    data = table("Ref,opened", lambda n: f"AB-{min(n, 10)},{DAYS[min(n, 10)]}", 12)
    assert (read(data).accounting.counted, codes(read(data))) == (11, ["inferred-column"])
    assert read(data, 'columns.id = ""').accounting.counted == 12
    assert (
        read(table("Build,opened", lambda n: f"{n // 2},{DAYS[n // 2]}")).accounting.counted == 10
    )


def test_component_names_stay_whole(load, inputs):
    frame = load(inputs / "kinds/component-names.csv").faults.frame
    assert set(frame.components) == {
        ("Core\\UI",),
        ("Admin\\UI",),
        ("Search, Indexing",),
        ("Storage",),
    }


@pytest.mark.parametrize(
    ("header", "cells", "first", "warned"),
    [
        ("components", ["a, b", "c"], ("a", "b"), False),
        ("component", ["a;b", "a", "b"], ("a", "b"), True),
        ("Issue key,Component/s", ["a, b", "c"], ("a, b",), False),
        ("Area Path", ["App\\UI", "App"], ("UI",), False),
        ("Area Path", ["App\\UI", "Site\\UI"], ("App\\UI",), False),
    ],
)
def test_lists_and_paths_of_components(read, header, cells, first, warned):
    key = "," * header.count(",")
    history = read(table(f"opened,{header}", lambda n: f'{DAYS[n]},{key}"{cells[n]}"', len(cells)))
    assert (history.faults.frame.components[0], bool(codes(history))) == (first, warned)


@pytest.mark.parametrize(
    ("name", "row", "header", "counted"),
    [
        ("no-header-semicolon-lists.csv", 1, "id,title,status,type,opened,history", 16),
        ("failure-counts-preamble.dat", 7, "period\tfaults", 12),
    ],
)
def test_a_missing_header_is_named_and_can_be_added(
    read, refusal, inputs, name, row, header, counted
):
    lines = (inputs / "kinds" / name).read_text().splitlines()
    assert f"row {row}: the header row is missing" in refusal("\n".join(lines))
    lines.insert(row - 1, header)
    assert read("\n".join(lines)).accounting.counted == counted


@pytest.mark.parametrize(
    "data", ["3\n4\n9", "Data: failures\n" + "1  9\n2  7\n" * 4, "1;Title;5\n2;x;6"]
)
def test_other_files_with_no_header(refusal, data):
    assert "header row is missing" in refusal(data)


def test_a_log_with_no_dates(refusal, inputs):
    message = refusal((inputs / "kinds/undated-log-cell-as-header.csv").read_bytes())
    assert "no column holds dates" in message and '"Part affected"' in message


def test_a_date_beside_the_header_is_a_remark(read):
    assert read("id,opened,2025-02-01\n1,2025-01-13,\n").accounting.counted == 1
