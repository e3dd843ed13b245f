"""A chart's size and margins, in pixels. One width suits a phone and half a printed page."""

from reportgen.report.charts.plot import Bars, Chart, Plot
from reportgen.report.charts.scales import Scale
from reportgen.report.words import unit_for

WIDTH, _HEIGHT, _SMALL_HEIGHT, _TALL_HEIGHT = 360, 176, 150, 260
LEFT, RIGHT, TOP, _BOTTOM = 38, 16, 14, 20
INNER_WIDTH = WIDTH - LEFT - RIGHT
BAR_MARGIN, _BAR_ROW = 4, 26
_TITLE_ROOM = 14


def height_of(chart: Chart) -> int:
    """A chart's height."""
    most = _SMALL_HEIGHT if chart.small else _HEIGHT
    if isinstance(chart, Bars):
        return min(_BAR_ROW * len(chart.bars) + 2 * BAR_MARGIN, most)
    return _TALL_HEIGHT if chart.tall else most


def x_title(plot: Plot, across: Scale) -> str:
    """The title under the horizontal axis; empty for dates."""
    timeline = plot.x.timeline
    if timeline and timeline.date_at(0) is None:
        return f"{unit_for(timeline.unit, across.high)[0].capitalize()}s since the start"
    return plot.x.label


def bottom_of(plot: Plot, across: Scale) -> int:
    """The margin under a plot."""
    return _BOTTOM + _TITLE_ROOM if x_title(plot, across) else _BOTTOM
