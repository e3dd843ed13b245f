"""SFRAT and C-SFRAT files, cumulative columns, covariates, and a project for each sheet."""

import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline.init import write_manifest
from reportgen.sources.read import history_at, read_source

ENDS, FAULTS = [2, 3, 7, 8, 10, 15], [9, 7, 0, 5, 2, 1]
EFFORT = "T,FC,hours,cases\n1,4,2,10\n2,3,2,0\n3,1,0.5,7\n"


def csv(header, *columns):
    return header + "\n" + "".join(",".join(map(str, r)) + "\n" for r in zip(*columns, strict=True))


def codes(history):
    return [notice.code for notice in history.notices]


def effort(history):
    return {name: list(values) for name, values in history.faults.covariates.items()}


def test_samples(load, inputs):
    names = ("sfrat-intervals", "sfrat-counts", "csfrat-covariates")
    intervals, counts, covariates = (load(inputs / f"kinds/{name}.csv") for name in names)
    assert (len(intervals.faults.gaps), intervals.span, intervals.notices) == (12, 383, ())
    for history in (counts, covariates):
        assert (history.faults.faults.sum(), history.span, history.notices) == (51, 12, ())
    assert (effort(counts), list(effort(covariates))) == ({}, ["E", "F", "C"])
    assert effort(covariates)["F"] == [2, 3, 4] * 4


@pytest.mark.slow
@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(0, 99)), min_size=1, max_size=9))
def test_cumulative_columns_give_the_planted_steps(read, rows):
    lengths, faults = map(list, zip(*rows, strict=True))
    ends, totals, numbers = np.cumsum(lengths), np.cumsum(faults), range(1, len(rows) + 1)
    for text in (
        csv("T,FC", ends, faults),
        csv("T,CFC", [0, *ends], [0, *totals]),
        csv("T,FC,CFC", ends[::-1], faults[::-1], totals[::-1]),
        csv("length,Faults (cumulative)", lengths, totals),
    ):
        periods = read(text).faults
        assert (list(periods.lengths), list(periods.faults)) == (lengths, faults)
    for text in (csv("FN,IF", numbers, lengths), csv("FN,FT", numbers, ends), csv("FT", ends)):
        assert list(read(text).faults.gaps) == lengths


@pytest.mark.parametrize(("header", "warned"), [("Cumulative time", False), ("Time (hours)", True)])
def test_plain_names(read, header, warned):
    counts = read(csv(f"{header},Cumulative failures", ENDS, np.cumsum(FAULTS)))
    assert (counts.span, list(counts.faults.faults), bool(counts.notices)) == (15, FAULTS, warned)
    times = read(csv(f"Fault,{header}", range(1, 7), ENDS))
    assert (list(times.faults.gaps), bool(times.notices)) == ([2, 1, 4, 1, 2, 5], warned)


def test_numbers_set_apart_by_spaces(read):
    assert read("A test log\n" + csv("T,FC", ENDS, FAULTS).replace(",", "   ")).span == 15
    assert read("faults\n" + "1 200\n" * 7).faults.faults.sum() == 8400


def test_running_totals_by_component(read):
    periods = read("T,component,CFC\n1,a,2\n1,b,5\n3,a,3\n3,b,5").faults
    assert {name: list(n) for name, n in periods.by_component.items()} == {"a": [2, 1], "b": [5, 0]}


@pytest.mark.parametrize(
    ("header", "times", "span"),
    [
        ("Stand", ENDS, 15),
        ("Stand", [2, 1, 4, 1, 2, 5], 15),
        ("Stand", "abcdef", 6),
        ("Interval", range(1, 7), 6),
    ],
)
def test_the_setting_offered_for_an_unknown_time_column_is_right(
    read, refusal, header, times, span
):
    text = csv(f"{header},faults", times, FAULTS)
    [offer] = re.findall(rf'\w+ = "{header}"', refusal(text))
    assert read(text, f"columns.{offer}").span == span


@pytest.mark.parametrize(
    ("text", "setting", "code"),
    [
        (csv("T,FC", ENDS, FAULTS), 'columns.length = "T"', "running-totals"),
        (csv("gap", ENDS), "", "running-totals"),
        ("T,FC,CFC\n1,2,2\n2,3,6", "", "columns-disagree"),
        ("IF,FT\n2,2\n3,6", "", "columns-disagree"),
        ("T,FC\n2021,2\n2022,3\n2023,1", "", "long-first-period"),
    ],
)
def test_doubts(read, text, setting, code):
    assert codes(read(text, setting)) == [code]


@pytest.mark.parametrize(
    ("text", "setting", "phrase"),
    [
        ("T,CFC\n1,5\n2,4", "", 'row 3: "CFC" is read as cumulative, but falls from 5 to 4'),
        ("FT\n5\n4", "", "falls from 5 to 4"),
        ("T,FC\n1,1\n3,1\n2,1", "", "falls from 3 to 2"),
        ("T,FC\n1,1\n1,2", "", "counted twice"),
        ("T,FC\n0,1\n1,2", "", "ends at 0"),
        (EFFORT.replace("0.5", ""), "", 'row 4: the covariate "hours" is empty'),
        (EFFORT.replace("0.5", "-1"), "", 'row 4: the covariate "hours" is "-1"'),
        (EFFORT.replace("0.5", "2"), 'covariates = ["hours"]', "is 2 in every period"),
        (EFFORT, 'covariates = ["hour"]', 'Did you mean "hours"'),
        (EFFORT, 'covariates = ["FC"]', "no measure of effort"),
        ("gap,hours\n1,2", 'covariates = ["hours"]', "does not apply to intervals"),
    ],
)
def test_refusals(refusal, text, setting, phrase):
    assert phrase in refusal(text, setting)


def test_choosing_covariates(read):
    assert effort(read(EFFORT)) == {"hours": [2, 2, 0.5], "cases": [10, 0, 7]}
    assert effort(read(EFFORT.replace("0.5", ""), 'covariates = ["Cases"]')) == {
        "cases": [10, 0, 7]
    }
    assert effort(read(EFFORT, "covariates = []")) == {}
    weekly = "week,faults,hours\n2,1,5\n1,3,8"
    assert effort(read(weekly)) == {}
    assert effort(read(weekly, 'covariates = ["hours"]')) == {"hours": [8, 5]}


def test_columns_that_can_explain_nothing_are_left_out_with_a_warning(read):
    history = read("T,FC,staff,notes,hours\n1,4,3,slow,1\n2,3,3,,2")
    assert (list(effort(history)), codes(history)) == (["hours"], ["unused-covariate"] * 2)


def test_covariates_are_cut_at_as_of(read):
    history = read(EFFORT, 'unit = "day"\nstart = 2025-01-01', "2025-01-02")
    assert (effort(history), codes(history)) == ({"cases": [10, 0]}, ["unused-covariate"])


def test_covariates_by_component(read):
    text = "period,component,faults,own,shared\n1,a,1,1,5\n1,b,1,2,5\n2,a,0,3,6\n2,b,1,3,6"
    assert effort(read(text, 'covariates = ["own", "shared"]')) == {"own": [3, 6], "shared": [5, 6]}


def test_a_project_for_each_sheet(load, tmp_path):
    book, folder = openpyxl.Workbook(), tmp_path / "logs"
    book.active.append(["Read me first"])
    sheets = {"SYS 1": [["FN", "IF", "FT"], [1, 3, 3]], "J1": [["T", "FC"], [7, 2]]}
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    folder.mkdir()
    book.save(folder / "data.xlsx")
    assert re.search('"SYS 1".*"J1"', load(folder / "data.xlsx").notices[0].message)
    manifest = write_manifest(str(folder / "data.xlsx"), None, None)
    projects = [load_project(found) for found in find_projects([folder])]
    assert [(p.slug, p.name, history_at(read_source(p), None).span) for p in projects] == [
        ("logs-J1", "data: J1", 7),
        ("logs-SYS-1", "data: SYS 1", 3),
    ]
    manifest.write_text(manifest.read_text().replace("sheets =", 'sheet = "J1"\nsheets ='))
    with pytest.raises(InputError, match="both sheet and sheets"):
        load_project(find_projects([folder])[0])


def test_following_the_advice_on_cumulative_columns(read):
    totals = csv("week,faults", range(1, 8), [9, 16, 20, 25, 27, 28, 29])
    assert read(totals, 'columns.running_total = "faults"').faults.faults.sum() == 29
    assert read(csv("gap", ENDS), 'columns.failure_time = "gap"').span == 15
    assert read(csv("length,faults", ENDS, FAULTS), 'columns.end = "length"').span == 15
    assert read(csv("week,faults", ENDS, FAULTS), 'columns.end = "week"').span == 15
    assert read("T,FC\n2021,2\n2022,3\n2023,1", 'columns.period = "T"').span == 3
    assert read("note,faults\na,2\na,3", 'columns.period = ""').span == 2
    assert (
        read("week,total bugs\n1,5\n2,4", 'columns.faults = "total bugs"').faults.faults.sum() == 9
    )
