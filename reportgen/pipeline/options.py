"""What one build is asked to do."""

import datetime as dt
import re
from dataclasses import dataclass, field

from reportgen.errors import InputError
from reportgen.manifest.baseline import Baseline, parse_baseline
from reportgen.report.style import Style

FORMATS = ("html", "pdf", "json")


@dataclass(frozen=True)
class Options:
    """A build's options. With a project's files, they decide every byte of its output."""

    formats: frozenset[str] = frozenset(FORMATS)
    as_of: dt.date | None = None
    today: dt.date | None = None
    style: Style = field(default_factory=Style)
    release: str | None = None
    tag: str | None = None
    since: Baseline | None = None

    def __post_init__(self) -> None:
        unknown = sorted(self.formats - set(FORMATS))
        if unknown or not self.formats:
            cause = f"{unknown[0]!r} is not a format" if unknown else "no format is named"
            raise InputError("--formats", cause, f"Choose from {', '.join(FORMATS)}.")


def current_day(given: dt.date | None) -> dt.date:
    """The day of the build: the one given, or else the clock's, in UTC."""
    return given or dt.datetime.now(dt.UTC).date()


def parse_day(flag: str, value: dt.date | str | None) -> dt.date | None:
    """The date given for `flag`, if any."""
    if isinstance(value, dt.datetime):
        return value.date()
    try:
        return dt.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise InputError(flag, f"{value!r} is not a date", "Write it like 2025-06-30.") from None


def parse_since(value: Baseline | None) -> Baseline | None:
    """The baseline given for --since, if any."""
    try:
        return None if value is None else parse_baseline(value)
    except ValueError as error:
        cause, _, remedy = str(error).rpartition("; ")
        raise InputError("--since", cause, f"{remedy.capitalize()}.") from None


def parse_shard(value: str) -> slice:
    """The projects, in order of slug, that shard I of N builds."""
    match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", value)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError("--shard", f"{value!r} is not a shard", "Write I/N, with I from 1 to N.")
    return slice(int(match[1]) - 1, None, int(match[2]))
