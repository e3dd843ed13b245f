"""The baseline that a report's changes are counted from."""

import datetime as dt
import re

Baseline = dt.date | int | str  # a day, a number of days before the report's, or a version

_MOST_DAYS = 36525
_DAYS = re.compile(r"([+-]?[0-9]{1,12}) *(?:d|days?)?", re.IGNORECASE)
_LIKE_A_DATE = re.compile(r"\d{4}-\d\d?-\d\d?|\d+/\d+/\d+")
_FORMS = 'write a date such as 2025-06-30, a number of days such as 7, or a version such as "2.4"'


def parse_baseline(value: object) -> Baseline:
    """A date, days or a version, however it was typed. Raises ValueError.

    A bare number is days, so version 128 is written v128.
    """
    if isinstance(value, dt.date):
        return value.date() if isinstance(value, dt.datetime) else value
    text = str(value).strip()
    if type(value) not in (int, str) or text in ("", "true", "false") or not text.isprintable():
        raise ValueError(f"{text!r} is no baseline; {_FORMS}")
    if days := _DAYS.fullmatch(text):
        if not 1 <= int(days[1]) <= _MOST_DAYS:
            raise ValueError(f"{text!r} is not from 1 to {_MOST_DAYS:,} days; {_FORMS}")
        return int(days[1])
    if not _LIKE_A_DATE.fullmatch(text):
        return text
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a date; {_FORMS}") from None
