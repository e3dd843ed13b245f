import datetime as dt

import pytest


def moments(history):
    days = history.faults.frame.opened
    return [f"{history.timeline.moment_at(day + 1e-7):%Y-%m-%d %H:%M}" for day in days]


def column(*dates):
    return "id\topened\tstate\n" + "".join(f"{i}\t{date}\tclosed\n" for i, date in enumerate(dates))


@pytest.mark.parametrize(
    "text",
    [
        "2025-02-14T15:05:00.123456Z",
        "2025-02-14T16:05:09.000+0100",
        "2025-02-14 10:05:00 -05:00",
        "2025-02-14 16:05:00+01",
        "2025-02-14T16:05+01:00[Europe/Paris]",
        "2025-02-14 07:05 PST",
        "2025-02-14 15:05 IST",
        "2025/2/14 15:05",
        "20250214T150500Z",
        "20250214150500",
        "14/Feb/25 3:05 PM",
        "14-FEB-2025 15:05",
        "14/févr./25 3:05 PM",
        "14/lut/25 3:05 PM",
        "14/fev/25 15:05",
        "14 feb 2025, 15:05",
        "14 de febrero de 2025 3:05 p. m.",
        "14 lutego 2025 r. 15:05",
        "Freitag, 14. Februar 2025 um 15:05 Uhr",
        "vendredi 14 février 2025 à 15h05",
        "February 14th, 2025 at 3:05pm",
        "Fri, 14 Feb 2025 15:05:00 GMT",
        "Fri Feb 14 15:05:00 UTC 2025",
        "Fri Feb 14 2025 16:05:00 GMT+0100 (Central European Standard Time)",
        "2025年2月14日(金) 15時05分",
        "2025/02/14 午後3:05",
        "14/2月/25 3:05 午後",
        "２０２５/０２/１４ １５:０５",
        "2/14/2025 3:05:00\u202fPM",
        "14.02.2025 15.05",
        "14.02.25 15:05",
        "1739545500",
        "1739545500000.0",
        "/Date(1739545500000)/",
        "45702.628472",
        "45702,628472",
    ],
)
def test_spellings_of_one_moment(read, text):
    assert moments(read(column(text))) == ["2025-02-14 15:05"]


def test_twelve_o_clock(read):
    history = read(column("03/Jan/25 12:14 AM", "03/Jan/25 12:14 PM"))
    assert moments(history) == ["2025-01-03 00:14", "2025-01-03 12:14"]


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (["03/04/2025", "13/04/2025"], "2025-04-03"),
        (["03/04/2025", "04/13/2025"], "2025-03-04"),
        (["03/04/25", "13/04/25", "28/04/25"], "2025-04-03"),
        (["25/04/03", "25/04/13", "25/04/28"], "2025-04-03"),
        (["05/05/2025"], "2025-05-05"),
    ],
)
def test_order_is_settled_by_all_dates(read, dates, first):
    assert str(read(column(*dates)).timeline.start) == first


@pytest.mark.parametrize("other", ["closed", "updated"])
def test_another_column_settles_the_order(read, other):
    assert read(f"opened,{other}\n03/04/2025,25/04/2025").timeline.start == dt.date(2025, 4, 3)


@pytest.mark.parametrize(
    ("stated", "month"),
    [
        ("day-first", 4),
        ("Month First", 3),
        ("%d/%m/%Y", 4),
        ("%m/%d/%Y %H:%M", 3),
        ("DD/MM/YYYY", 4),
    ],
)
def test_date_format_settles_it(read, stated, month):
    assert read(column("03/04/2025"), f'date_format = "{stated}"').timeline.start.month == month


def test_a_pattern_wins_over_the_usual_reading(read):
    assert moments(read(column("2025-03-04"), 'date_format = "%Y-%d-%m"')) == ["2025-04-03 00:00"]


@pytest.mark.parametrize("stated", ["european", "%Q%d%m%Y"])
def test_bad_date_format(refusal, stated):
    assert "is not a date format" in refusal(column("03/04/2025"), f'date_format = "{stated}"')


def test_mixed_orders_are_refused(refusal):
    message = refusal(column("13/04/2025", "04/14/2025"))
    assert "mix two orders" in message
    assert "13/04/2025" in message and "04/14/2025" in message


def test_timezone_moves_only_times_without_a_zone(read):
    data = column("2025-01-10 08:00", "2025-01-11", "2025-01-12T08:00Z", "2025-03-30 02:30")
    assert moments(read(data, 'timezone = "europe/berlin"')) == [
        "2025-01-10 07:00",
        "2025-01-11 00:00",
        "2025-01-12 08:00",
        "2025-03-30 01:00",
    ]


def test_a_header_that_says_utc_wins_over_timezone(read):
    history = read("Created At (UTC)\n2025-01-10 08:00", 'timezone = "Asia/Tokyo"')
    assert moments(history) == ["2025-01-10 08:00"]


@pytest.mark.parametrize(
    ("text", "reason", "code"),
    [
        ("0202-01-05", "impossible date", "placeholder-dates"),
        ("1970-01-01 00:00:00", "impossible date", "placeholder-dates"),
        ("9999-12-31", "impossible date", "placeholder-dates"),
        ("0000-00-00 00:00:00", "impossible date", "placeholder-dates"),
        ("2025-02-30", "unreadable date", "unreadable-dates"),
        ("2025-02-03 25:00", "unreadable date", "unreadable-dates"),
        ("last week", "unreadable date", "unreadable-dates"),
        ("", "unreadable date", "unreadable-dates"),
        ("2005-01-05", "stray date", "stray-dates"),
        ("2052-01-05", "after as_of", "stray-dates"),
    ],
)
def test_one_bad_date_is_named_and_does_not_stretch_the_timeline(read, text, reason, code):
    history = read(column(text, *(f"2025-01-{day}" for day in range(10, 22))))
    assert (history.span, history.accounting.excluded) == (12, {reason: 1})
    [notice] = history.notices
    assert notice.code == code and "row 2 (0)" in notice.message


def test_a_column_of_no_dates_is_refused(refusal):
    assert "row 2" in refusal(column("soon", "later", "2025-01-01"))
    assert "rounded" in refusal(column("1.73955E+12"))
