"""Renders a chart once, to SVG that both the page and the PDF use."""

import re
from dataclasses import dataclass
from functools import cache

import vl_convert
from altair.utils.schemapi import debug_mode
from markupsafe import Markup, escape

from reportgen.report.charts import draw, values
from reportgen.report.charts.plot import Bars, Chart
from reportgen.report.charts.scales import scales_of
from reportgen.report.style import TEMPLATES

# Vega's own scaffolding, which draws nothing and slows the PDF.
_UNSEEN = re.compile(
    r'<path class="(?:background|foreground)"[^>]*/>|<rect [^>]*fill="transparent"/>'
    r'| (?:class|role|aria-[a-z]+|pointer-events|font-family)="[^"]*"'
    r'| opacity="1"| transform="translate\(0,0\)"'
)
_LONG_DECIMALS = re.compile(r"(\.\d\d)\d+(?![\de])")
_TAG = re.compile(r"<[^>]*>")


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
    _register_fonts()
    with debug_mode(False):  # Altair otherwise validates every part as it is built
        if isinstance(chart, Bars):
            spec, height = draw.bars_spec(chart), draw.bars_height(chart)
            row = (height - 8) / len(chart.bars)
            areas = [
                (0.0, 4 + index * row, float(draw.WIDTH), row, f"{bar.label}: {bar.text}")
                for index, bar in enumerate(chart.bars)
            ]
        else:
            across, up = scales_of(chart)
            spec, height = draw.plot_spec(chart, across, up), draw.HEIGHT
            inner = draw.WIDTH - draw.LEFT - draw.RIGHT
            areas = [
                (draw.LEFT + left * inner, draw.TOP, (right - left) * inner, spec["height"], text)
                for left, right, text in values.strips(chart, across)
            ]
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    marks = _tidied(svg[svg.index(">") + 1 : svg.rindex("</svg>")])
    hover = "".join(
        f'<rect x="{x:.1f}" y="{y:.0f}" width="{w:.1f}" height="{h:.0f}">'
        f"<title>{escape(text)}</title></rect>"
        for x, y, w, h, text in areas
    )
    return Drawing(draw.WIDTH, height, Markup(marks), Markup(hover), values.description(chart))


def _tidied(marks: str) -> str:
    """Changes tags only: between them is users' text, which Vega has escaped."""
    groups_kept: list[bool] = []

    def tidy(match: re.Match[str]) -> str:
        tag = _LONG_DECIMALS.sub(r"\1", _UNSEEN.sub("", match[0]))
        if tag == "</g>":
            return tag * groups_kept.pop()
        if tag.startswith("<g") and not tag.endswith("/>"):
            groups_kept.append(tag != "<g>")
        return "" if tag in ("<g>", "<g/>") else tag

    return _TAG.sub(tidy, marks)


@cache
def _register_fonts() -> None:
    vl_convert.register_font_directory(str(TEMPLATES / "fonts"))
