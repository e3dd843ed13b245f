"""A chart as the templates see it. It is drawn once, for both the page and the PDF."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import ClassVar
from xml.etree.ElementTree import fromstring, tostring

from markupsafe import Markup, escape

from reportgen.report.charts import frame, values
from reportgen.report.charts.compact import TRANSLATION
from reportgen.report.charts.plot import Bars, Chart
from reportgen.report.charts.scales import scales_of
from reportgen.report.style import FONT_STACK, TEMPLATES

_SHARE_LEFT_OF_ANCHOR = {"middle": 0.5, "end": 1.0}


@dataclass(frozen=True)
class Drawing:
    """A chart's size, text alternative, hover areas and marks. Only the marks wait for Vega."""

    width: ClassVar[int] = frame.WIDTH
    chart: Chart
    wait_for_marks: Callable[[], str]

    @property
    def height(self) -> int:
        return frame.height_of(self.chart)

    @property
    def description(self) -> str:
        return values.description(self.chart)

    @property
    def marks(self) -> Markup:
        return Markup(self.wait_for_marks())

    @property
    def hover(self) -> Markup:
        return Markup(
            "".join(
                f'<rect x="{x:.1f}" y="{y:.0f}" width="{width:.1f}" height="{height:.0f}">'
                f"<title>{escape(text)}</title></rect>"
                for x, y, width, height, text in self._hover_areas()
            )
        )

    def as_file(self) -> bytes:
        """The marks as an SVG file, for the PDF."""
        marks = left_anchored(f'<g font-family="{FONT_STACK}">{self.marks}</g>')
        size = f'width="{self.width}" height="{self.height}"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{marks}</svg>'.encode()

    def _hover_areas(self) -> Iterator[tuple[float, float, float, float, str]]:
        chart = self.chart
        if isinstance(chart, Bars):
            row = (self.height - 2 * frame.BAR_MARGIN) / len(chart.bars)
            for index, bar in enumerate(chart.bars):
                yield 0, frame.BAR_MARGIN + index * row, self.width, row, f"{bar.label}: {bar.text}"
            return
        across, inner = scales_of(chart)[0], frame.INNER_WIDTH
        height = self.height - frame.TOP - frame.bottom_of(chart, across)
        for left, right, text in values.strips(chart, across):
            yield frame.LEFT + left * inner, frame.TOP, (right - left) * inner, height, text


def left_anchored(svg: str) -> str:
    """`svg` with its labels where they were. One that needs another font keeps its anchor.

    WeasyPrint makes each centred or right-aligned label a PDF object, which doubles the file. It
    also reads coordinates sooner than a transform. So labels are placed by their left ends.
    """
    root, advances = fromstring(svg), _advances()
    for label in root.iter("text"):
        if not (shift := TRANSLATION.fullmatch(label.get("transform", ""))):
            continue
        x, y = map(float, shift.groups())
        share, text = _SHARE_LEFT_OF_ANCHOR.get(label.get("text-anchor", "")), label.text or ""
        if share and set(text) <= advances.keys():
            size = float(label.attrib["font-size"].removesuffix("px"))
            x -= share * size * sum(advances[each] for each in text)
            del label.attrib["text-anchor"]
        label.attrib |= {"x": f"{x:.2f}", "y": f"{y:.2f}"}
        del label.attrib["transform"]
    return tostring(root, encoding="unicode")


@cache
def _advances() -> dict[str, float]:
    """The width of each character of the charts' font, in ems."""
    from fontTools.ttLib import TTFont

    with TTFont(TEMPLATES / "fonts" / "SourceSans3-Regular.ttf") as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): metrics[name][0] / em for code, name in font.getBestCmap().items()}
