"""Where the year, month, day and time stand in a written date.

A date's shape is its text with every digit turned to 0, such as "00/Jan/00 0:00 PM". A million
dates have a few dozen shapes, so each is worked out once, here, and applied to arrays of digits.
"""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache

from reportgen.sources.vocabulary import plain, table

Span = tuple[int, int]

_TIME = re.compile(
    r"(?<![0:+])(00?)(?::|h ?|時 ?|시 ?)(00?)(?:(?::|分|분 ?)(00?)(?:[.,:]0+)?)?[分秒분초]?(?!0)"
    r"|(?<=0[ t])(00?)\.(00)(?:\.(00)(?:\.0+)?)?(?![0.])"
    r"|(?<=^0{8})[t ]?(00)(00)(00)?(?!0)"
    r"|(?<= )(00?)(?= ?[ap]\.?m)"
)
_OFFSET = re.compile(r"(?:gmt|utc)?([+-])(00?)(?::?(00))?(?!0)")
_ZONE_NAME = re.compile(r"\[.*\]$|\([^()]*\)")
_UNIT_OF = {"年": "year", "년": "year", "月": "month", "월": "month"}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
# Each name's month, or None for a weekday.
_ENGLISH: dict[str, int | None] = {
    **{form: n for n, name in enumerate(_MONTHS.split(), 1) for form in (name, name[:3])},
    **{form: None for name in _WEEKDAYS.split() for form in (name, name[:3])},
}


@dataclass
class Shape:
    """Where each field stands in dates of one shape."""

    # Three numbers whose order the file as a whole must settle; else `fields` holds them.
    unsettled: tuple[Span, Span, Span] | None = None
    fields: dict[str, Span] = field(default_factory=dict)
    month: int | None = None  # from its name
    afternoon: bool | None = None  # None on the 24-hour clock
    zone_sign: int = 0  # of the fields zone_hour and zone_minute
    zone_hours: float | None = None  # from an abbreviation

    @property
    def has_day(self) -> bool:
        return self.unsettled is not None or "day" in self.fields


@lru_cache(maxsize=10_000)
def analyse(text: str) -> Shape | None:
    """The positions of the fields in a shape; None if no date has it."""
    shape = Shape()
    # Letter by letter, so that positions stay those of the original.
    rest = "".join(plain(c)[:1] or " " for c in text)
    rest = _take_time(_ZONE_NAME.sub(lambda m: " " * len(m[0]), rest), shape)
    for word in re.findall(r"[^\W\d_]+", rest):
        if word in _UNIT_OF or word in table("patterns")["date_fillers"]:
            continue
        if word in table("patterns")["zones"]:
            shape.zone_hours = table("patterns")["zones"][word]
            continue
        names = _ENGLISH if word in _ENGLISH else _names_in_all_languages()
        if word in names:
            shape.month = names[word] or shape.month  # the last wins: "mar" is also a Tuesday
        elif not ("hour" in shape.fields and _is_zone(word, text)):
            return None
    return shape if _place_numbers(rest, shape) else None


def _is_zone(word: str, text: str) -> bool:
    return 3 <= len(word) <= 4 and word.endswith("t") and word.upper() in text


def _blank(text: str, span: Span) -> str:
    return text[: span[0]] + " " * (span[1] - span[0]) + text[span[1] :]


def _take_time(text: str, shape: Shape) -> str:
    time = _TIME.search(text)
    if time is None:
        return text
    spans = [time.span(i) for i, group in enumerate(time.groups(), 1) if group]
    shape.fields.update(zip(("hour", "minute", "second"), spans, strict=False))
    text = _blank(text, time.span())
    for half in ("morning", "afternoon"):
        marks = "|".join(re.escape(mark.rstrip(".")) for mark in table("patterns")[half])
        if mark := re.search(rf"(?<![a-z])({marks})(?![a-z])", text):
            shape.afternoon, text = half == "afternoon", _blank(text, mark.span())
    after = len(text) - len(text[time.end() :].lstrip())
    if offset := _OFFSET.match(text, after):
        shape.zone_sign = -1 if offset[1] == "-" else 1
        shape.fields["zone_hour"] = offset.span(2)
        if offset[3]:
            shape.fields["zone_minute"] = offset.span(3)
        text = _blank(text, offset.span())
    return text


def _place_numbers(text: str, shape: Shape) -> bool:
    spans = []
    for number in re.finditer(r"(0+) ?([年月년월])?", text):
        if number[2]:
            shape.fields[_UNIT_OF[number[2]]] = number.span(1)
        else:
            spans.append(number.span(1))
    widths = [end - start for start, end in spans]
    if shape.month or "month" in shape.fields:
        if "year" in shape.fields:
            names = ["day"][: len(spans)]
        elif widths == [4]:
            names = ["year"]
        else:
            names = ["year", "day"] if widths[:1] == [4] else ["day", "year"]
    elif widths == [8]:
        start = spans[0][0]
        spans = [(start, start + 4), (start + 4, start + 6), (start + 6, start + 8)]
        names = ["year", "month", "day"]
    elif widths[:1] == [4] and len(spans) > 1:
        names = ["year", "month", "day"][: len(spans)]
    elif widths in ([2, 4], [1, 4]):
        names = ["month", "year"]
    elif len(spans) == 3 and max(widths[:2]) <= 2 and widths[2] in (1, 2, 4):
        shape.unsettled = (spans[0], spans[1], spans[2])
        return True
    else:
        return False
    if len(names) != len(spans):
        return False
    shape.fields.update(zip(names, spans, strict=True))
    return all(
        end - start in ((2, 4) if name == "year" else (1, 2))
        for name, (start, end) in shape.fields.items()
    )


@cache
def _names_in_all_languages() -> dict[str, int | None]:
    """Each name's month, or None for a weekday."""
    from babel import Locale  # its data is slow to load

    months: dict[str, int] = {"sept": 9, "mrz": 3, "maerz": 3}
    weekdays = {"feira", "tues", "thur", "thurs"}
    for language in table("patterns")["languages"]:
        locale = Locale.parse(language)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    months.setdefault(plain(name).rstrip("."), number)
                for name in locale.days[context][width].values():
                    weekdays.update(re.findall(r"\w+", plain(name)))
    for name, number in list(months.items()):
        rivals = {other for full, other in months.items() if full[:3] == name[:3]}
        if len(rivals) == 1:
            months.setdefault(name[:3], number)
    return {**dict.fromkeys(weekdays), **months}
