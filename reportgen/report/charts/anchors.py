"""Places a chart's labels by their left ends, for the PDF.

WeasyPrint makes each centred or right-aligned label a PDF object, which doubles the file. It
also reads coordinates sooner than a transform.
"""

from functools import cache
from xml.etree.ElementTree import fromstring, tostring

from reportgen.report.charts.compact import TRANSLATION
from reportgen.report.style import TEMPLATES

_SHARE_LEFT_OF_ANCHOR = {"middle": 0.5, "end": 1.0}


def left_anchored(svg: str) -> str:
    """`svg` with its labels where they were. One that needs another font keeps its anchor."""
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
