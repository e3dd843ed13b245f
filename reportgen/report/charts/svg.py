"""Renders a chart once, to SVG that both the page and the PDF use."""

import mmap
import sys
from dataclasses import dataclass
from functools import cache

from markupsafe import Markup, escape

from reportgen.errors import InputError
from reportgen.report.charts import values
from reportgen.report.charts.compact import compact
from reportgen.report.charts.plot import Bars, Chart
from reportgen.report.charts.scales import scales_of
from reportgen.report.style import TEMPLATES

# V8, which runs Vega, reserves 64 GiB of addresses as it starts, and a little for its threads.
_ADDRESS_SPACE = 65 * 2**30


@dataclass(frozen=True)
class Drawing:
    """A rendered chart: its SVG marks, its hover areas and its text alternative."""

    width: int
    height: int
    marks: Markup
    hover: Markup
    description: str


def render(chart: Chart) -> Drawing:
    """Draw a chart."""
    # Slow to load, and not needed by a process that has another draw for it.
    import vl_convert
    from altair.utils.schemapi import debug_mode

    from reportgen.report.charts import draw

    _prepare_renderer()
    height = draw.height_of(chart)
    with debug_mode(False):  # Altair otherwise validates every part as it is built
        if isinstance(chart, Bars):
            spec = draw.bars_spec(chart)
            row = (height - 8) / len(chart.bars)
            areas = [
                (0.0, 4 + index * row, float(draw.WIDTH), row, f"{bar.label}: {bar.text}")
                for index, bar in enumerate(chart.bars)
            ]
        else:
            across, up = scales_of(chart)
            spec = draw.plot_spec(chart, across, up)
            inner = draw.WIDTH - draw.LEFT - draw.RIGHT
            areas = [
                (draw.LEFT + left * inner, draw.TOP, (right - left) * inner, spec["height"], text)
                for left, right, text in values.strips(chart, across)
            ]
    marks = compact(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    hover = "".join(
        f'<rect x="{x:.1f}" y="{y:.0f}" width="{w:.1f}" height="{h:.0f}">'
        f"<title>{escape(text)}</title></rect>"
        for x, y, w, h, text in areas
    )
    return Drawing(draw.WIDTH, height, Markup(marks), Markup(hover), values.description(chart))


@cache
def _prepare_renderer() -> None:
    import vl_convert

    _check_address_space()
    vl_convert.register_font_directory(str(TEMPLATES / "fonts"))


def _check_address_space() -> None:
    """V8 aborts the whole process if it cannot reserve its addresses, so try that first."""
    if sys.platform != "linux":
        return
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return
    try:
        mmap.mmap(-1, _ADDRESS_SPACE, flags=mmap.MAP_PRIVATE, prot=0).close()
    except OSError:
        cause = (
            f"ulimit -v allows {limit / 2**30:.3g} GiB of address space, and the chart renderer "
            "needs about 70, though it uses little memory"
        )
        remedy = (
            "Run with ulimit -v unlimited, and limit memory with a container or cgroup instead. "
            "Or build without charts: --formats json."
        )
        raise InputError("the charts", cause, remedy) from None
