"""Counts, intervals and porting logs."""

import datetime as dt

import pytest

MONTHS = 'unit = "Months"\nstart = 2025-01-01'


@pytest.mark.parametrize(
    "text",
    [
        "length,faults\n1.5,1200\n2,0",
        "Counts\n\n Length ; Faults \n1,5;1.200\n2;0\nTotal;1200",
        'length,faults\n(days),-\n"1,5","1,200"\n2,0',
        "length\tfaults\n１.５\t1 200\n# a remark\n2\t0",
        '[{"length": 1.5, "faults": 1200}, {"length": 2, "faults": 0}]',
    ],
    ids=range(5),
)
def test_counts_however_written(read, text):
    history = read(text)
    assert (list(history.faults.lengths), list(history.faults.faults)) == ([1.5, 2], [1200, 0])
    assert (history.timeline.unit, history.as_of, history.accounting.counted) == ("period", None, 2)


def test_no_faults_is_valid(read):
    assert list(read("faults\n0\n0\n0").faults.faults) == [0, 0, 0]


@pytest.mark.parametrize(
    "text",
    [
        "component,length,faults\na,1,1\na,2,2\nb,1,3\nb,2,0",
        "component,length,faults\na,1,1\nb,1,3\nA,2,2\nb,2,0",
        "period,component,length,faults\n1,a,1,1\n1,b,1,3\n2,a,2,2",
    ],
)
def test_counts_by_component(read, text):
    periods = read(text).faults
    assert {name: list(n) for name, n in periods.by_component.items()} == {"a": [1, 2], "b": [3, 0]}
    assert (list(periods.lengths), list(periods.faults)) == ([1, 2], [4, 2])
    assert list(read(text, 'components = ["a"]').faults.faults) == [1, 2]


@pytest.mark.parametrize(
    "names",
    [("2025-02", "2025-01"), ("Feb 2025", "Jan 2025"), ("2025-02-28", "2025-01-31")],
)
def test_dated_counts_are_not_taken_for_tickets(read, names):
    text = "date,bugs\n{},7\n{},3".format(*names)
    history = read(text)
    assert (list(history.faults.faults), history.timeline.unit) == ([3, 7], "month")
    assert (history.timeline.start, history.as_of) == (dt.date(2025, 1, 1), dt.date(2025, 2, 28))
    assert list(read(text, 'unit = "day"').faults.lengths) == [31, 28]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("length,faults\n1,2\n1,-3", 'row 3: "faults" is "-3"'),
        ("length,faults\n1,2.5", "whole number"),
        ("length,faults\n1,", "is empty"),
        ("length,faults\nnan,1", '"nan"'),
        ("length,faults\n0,1", "length is 0"),
        ("length,faults\n1e300,1", "out of range"),
        ("length,faults\n1,5,2", "more cells"),
        ("time,faults\n31,2", "column named length"),
        ("week,faults\n1,2\n3,1", "does not follow"),
        ("week,faults\n1,2\n1,1", "counted twice"),
        ("month,faults\n2025-01,2\n2025-02,2\n2025-04,1", "not evenly spaced"),
        ("component,length,faults\na,1,1\na,1,1\nb,1,1", "row 4"),
        ("component,length,faults\na,1,1\nb,2,1", "another length"),
        ("gap\n0\n0", "every gap is 0"),
        ('gap\n"1,234"\n5', "decimal"),
    ],
)
def test_bad_numbers(refusal, text, phrase):
    assert phrase in refusal(text)


def test_intervals(read):
    assert list(read("Gap (hours)\n3,5\n0\n12").faults.gaps) == [3.5, 0, 12]
    assert list(read("gap\n1,234", 'decimal = ","').faults.gaps) == [1.234]
    assert read("3\n4\n", 'kind = "intervals"\nquiet = 2').span == 9


@pytest.mark.parametrize(("as_of", "kept"), [("2025-03-22", 2), ("2025-03-24", 3)])
def test_a_nearly_finished_period_is_kept(read, as_of, kept):
    history = read("faults\n1\n2\n3\n4", MONTHS, as_of)
    assert (history.span, history.accounting.excluded) == (kept, {"after as_of": 4 - kept})


def test_intervals_rewind(read):
    gaps = read("gap\n1\n2\n10", 'unit = "day"\nstart = 2025-01-01', "2025-01-05").faults
    assert (list(gaps.gaps), gaps.quiet) == ([1, 2], 2)


def test_as_of_that_cannot_apply(read, refusal):
    undated, late = read("gap\n1", as_of="2025-01-05"), read("faults\n1", MONTHS, "2026-01-01")
    assert (undated.as_of, undated.notices[0].code) == (None, "as-of-ignored")
    assert (late.span, late.notices[0].code) == (1, "data-ends-early")
    assert "Choose a later date" in refusal("faults\n1", MONTHS, "0001-01-01")
    assert "runs past" in refusal("gap\n90000", MONTHS)


def test_porting_logs(read, refusal):
    table = '\n[portability]\npath = "log.csv"'
    weeks = 'unit = "week"\nstart = 2025-01-01' + table
    counts, dated = "faults\n" + "1\n" * 9, "date\n2025-01-15\n2025-01-01\n2025-02-05"
    assert list(read(counts, table, log="gap\n2\n5").porting_log.gaps) == [2, 5]
    assert list(read(counts, weeks, log=dated).porting_log.gaps) == [0, 2, 3]
    assert list(read(counts, weeks, "2025-01-31", log=dated).porting_log.gaps) == [0, 2]
    assert "Set [faults] unit" in refusal(counts, table, log=dated)
    assert "gap or date" in refusal(counts, table, log="x\n1")


def test_a_porting_log_whose_gaps_look_cumulative_is_queried(read):
    counts, table = "faults\n" + "1\n" * 9, '\n[portability]\npath = "log.csv"'
    rising = read(counts, table, log="gap\n" + "\n".join(map(str, range(5, 200, 9))))
    (notice,) = rising.notices
    assert notice.code == "running-totals"
    assert "porting log's figures are read as times between failures" in notice.message
    assert not read(counts, table, log="gap\n" + "2\n5\n" * 11).notices


def test_running_totals_are_queried(read):
    rows = "".join(
        f"{week},{total}\n" for week, total in enumerate([12, 25, 36, 50, 61, 69, 69], 1)
    )
    assert [notice.code for notice in read(f"week,faults\n{rows}").notices] == ["running-totals"]


def test_a_week_ending_on_a_date_ends_there(read):
    assert str(read("Week ending,New bugs\n2026-06-05,4\n2026-06-12,2\n").as_of) == "2026-06-12"


def test_periods_that_are_named_like_versions(read):
    assert list(read("period,faults\n1.01,4\n1.02,3\n1.03,5").faults.faults) == [4, 3, 5]
