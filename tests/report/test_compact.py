"""Compacting a drawing changes no pixel, and no text."""

import io
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
import vl_convert
from PIL import Image

from reportgen.report.charts import draw
from reportgen.report.charts.compact import compact
from reportgen.report.charts.drawing import left_anchored
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.charts.scales import scales_of
from reportgen.report.style import FONT_STACK


def pixels(svg):
    return np.array(Image.open(io.BytesIO(vl_convert.svg_to_png(svg, 2))).convert("RGBA"), int)


@pytest.mark.slow
def test_every_kind_of_mark_looks_the_same_in_fewer_elements():
    marks = ("bars", "ranges", "band", "dots", "rings", "joined", "dashed")
    series = [
        Series(mark, mark, colour, [Point(x + 1, n + x % 2, n + 2, x) for x in range(9)])
        for n, (mark, colour) in enumerate(zip(marks, Colour, strict=False))
    ]
    plot = Plot(Axis("x"), Axis("y"), series, [Marker(4, '<b x="1.2345">&')], levels=(3,))
    svg = vl_convert.vegalite_to_svg(draw.plot_spec(plot, *scales_of(plot)))
    small = compact(svg)
    assert '&lt;b x="1.2345"&gt;&amp;' in small
    assert small.count("<") < svg.count("<") / 3
    opening = svg[: svg.index(">")]
    before, after = pixels(svg), pixels(f'{opening} font-family="{FONT_STACK}">{small}</svg>')
    assert before[..., 3].any()
    assert np.mean(np.abs(before - after)[..., 3] > 40) < 0.001


@pytest.mark.parametrize(("anchor", "share"), [("start", 0), ("middle", 0.5), ("end", 1)])
def test_a_label_placed_by_its_left_end_stays_where_it_was(anchor, share):
    look = f'text-anchor="{anchor}" transform="translate(80,-4)" font-size="10px"'
    placed = fromstring(left_anchored(f"<text {look}>2015</text>"))
    four_digits = 4 * 4.97  # by the font's own table
    assert float(placed.get("x")) == pytest.approx(80 - share * four_digits, abs=0.01)
    assert (float(placed.get("y")), placed.get("transform")) == (-4, None)
    assert placed.get("text-anchor", "start") == "start"


@pytest.mark.slow
def test_a_band_inside_another_is_darker():
    bands = [
        Series(label, "band", Colour.FORECAST, [Point(x, low, high) for x in range(3)])
        for label, low, high in (("90% range", 1, 9), ("50% range", 3, 7))
    ]
    plot = Plot(Axis("x"), Axis("y"), bands)
    svg = vl_convert.vegalite_to_svg(draw.plot_spec(plot, *scales_of(plot)))
    opening = svg[: svg.index(">")]
    before, after = (
        pixels(svg),
        pixels(f'{opening} font-family="{FONT_STACK}">{compact(svg)}</svg>'),
    )
    assert np.mean(np.abs(before - after)[..., 3] > 10) < 0.001
