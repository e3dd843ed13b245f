"""report.json: everything that is known of one project. The pages derive from this alone."""

import datetime as dt
from typing import Literal

from pydantic import ConfigDict, Field

from reportgen.errors import Notice
from reportgen.results.base import Answered, Result, Skipped
from reportgen.results.card import GateResult, Verdict
from reportgen.results.components import ComponentsResult
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.forecast import ForecastResult
from reportgen.results.platforms import PlatformsResult
from reportgen.results.portability import PortabilityResult
from reportgen.results.release_timing import ReleaseTimingResult
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.upgrade import UpgradeResult
from reportgen.timeline import Unit


class DataSummary(Result):
    kind: Literal["tickets", "counts", "intervals"]
    rows: int
    """Rows read: `counted` plus all of `excluded`."""
    counted: int
    excluded: dict[str, int]
    other_types: list[str]
    """The commonest types among the rows excluded as not a bug."""
    faults: int
    open: int | None
    """None for counts and intervals."""
    open_critical: int | None
    """None where the data does not show which severities are critical."""
    first: dt.date | None
    """The first opening date, in UTC. None where the data has no dates or no faults."""
    last: dt.date | None
    until: dt.date | None
    """The last day that the data covers."""
    unit: Unit
    """Of every time, duration and rate in the report, unless a field's name says days."""
    start: dt.date | None
    """The date of time 0."""
    span: float
    port_declared: bool
    """Whether the manifest has a [portability] table."""
    file: str
    layout: str
    columns: dict[str, str]
    """The header that each role was read from."""


class Reason(Result):
    topic: Literal["reports", "fixes", "data"]
    signal: Literal["good", "neutral", "bad", "unknown"]
    text: str


class Standing(Result):
    """The headline figures on one date."""

    as_of: dt.date
    verdict: Verdict
    faults: int
    open: int | None
    open_critical: int | None
    expected: float | None
    """The forecast made on that date, for the same horizon as today's."""
    recent_median_days: float | None


class SinceResult(Answered):
    release: str | None
    """The release that marks "last time"; None where it is a quarter ago."""
    then: Standing
    now: Standing


class Report(Result):
    """One project's report."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    schema_version: Literal[1] = Field(default=1, alias="schema")
    version: str
    """Of reportgen."""
    inputs_sha256: str
    """Of the manifest and the data files."""
    name: str
    credit: str | None
    simulated: bool
    as_of: dt.date | None
    """None where the data has no dates."""
    verdict: Verdict
    verdict_reasons: list[Reason]
    warnings: list[Notice]
    gates: list[GateResult]
    data: DataSummary
    reliability: ReliabilityResult | Skipped
    forecast: ForecastResult | Skipped
    fix_time: FixTimeResult | Skipped
    portability: PortabilityResult | Skipped
    platforms: PlatformsResult | Skipped
    components: ComponentsResult | Skipped
    release_timing: ReleaseTimingResult | Skipped
    upgrade: UpgradeResult | Skipped
    since: SinceResult | Skipped
