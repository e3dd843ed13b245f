"""Makes Vega's SVG small: the PDF's time goes by the number of elements."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, tostring

_SPARE_DECIMALS = re.compile(r"(?<=\.\d\d)\d+(?![\de])")
_UNSEEN = ("class", "role", "aria-", "pointer-events", "font-family")
_DEFAULTS = {("opacity", "1"), ("transform", "translate(0,0)")}
TRANSLATION = re.compile(r"translate\(([^,]+),([^)]+)\)")
_CIRCLE = re.compile(r"M([\d.]+),0A.*")
_GEOMETRY = ("d", "transform", "x2", "y2")


def compact(svg: str) -> str:
    """The marks inside a Vega drawing, with no scaffolding, and like shapes joined in one path."""
    root = fromstring(svg.replace(' xmlns="http://www.w3.org/2000/svg"', "", 1))
    return "".join(tostring(child, encoding="unicode") for child in _joined(root))


def _joined(parent: Element) -> list[Element]:
    kept: list[Element] = []
    for element in _seen(parent):
        element = _as_round_cap(element)
        outline = _outline(element)
        if outline is None or _is_band(element):
            kept.append(element)
            continue
        look = {name: value for name, value in element.items() if name not in _GEOMETRY}
        if kept and kept[-1].attrib == look | {"d": (before := kept[-1].get("d", ""))}:
            kept[-1].set("d", before + outline)
        else:
            kept.append(Element("path", look | {"d": outline}))
    return kept


def _seen(parent: Element) -> Iterator[Element]:
    """The children that draw something. A group that does nothing gives up its own."""
    for child in parent:
        if child.get("class") in ("background", "foreground") or child.get("fill") == "transparent":
            continue
        child.attrib = {
            name: _SPARE_DECIMALS.sub("", value)
            for name, value in child.items()
            if not name.startswith(_UNSEEN) and (name, value) not in _DEFAULTS
        }
        if child.tag != "g":
            yield child
        elif not child.attrib:
            yield from _seen(child)
        elif children := _joined(child):
            child[:] = children
            yield child


def _is_band(element: Element) -> bool:
    """A translucent area, which would not darken another if both were one path.

    Bars, which are drawn with h and v, stand side by side and so may be joined.
    """
    return "opacity" in element.attrib and "L" in element.get("d", "")


def _as_round_cap(element: Element) -> Element:
    """A solid dot as a short stroke with round ends, which is far less work than two arcs."""
    shift = TRANSLATION.fullmatch(element.get("transform", ""))
    circle = _CIRCLE.fullmatch(element.get("d", ""))
    if not (shift and circle and "fill" in element.attrib) or "stroke" in element.attrib:
        return element
    look = {"stroke": element.attrib["fill"], "stroke-width": f"{2 * float(circle[1]):g}"}
    return Element("path", look | {"stroke-linecap": "round", "d": f"M{shift[1]},{shift[2]}h.01"})


def _outline(element: Element) -> str | None:
    """A line, ring or path as path data in its parent's coordinates; None for anything else."""
    shift = TRANSLATION.fullmatch(element.get("transform", "translate(0,0)"))
    if shift and element.tag == "line":
        return f"M{shift[1]},{shift[2]}l{element.get('x2')},{element.get('y2')}"
    if "transform" not in element.attrib:
        return element.get("d")
    if shift and (circle := _CIRCLE.fullmatch(element.get("d", ""))):
        radius = float(circle[1])
        arcs = (f"a{radius},{radius},0,1,1,{across:g},0" for across in (-2 * radius, 2 * radius))
        return f"M{float(shift[1]) + radius:g},{shift[2]}{''.join(arcs)}"
    return None
