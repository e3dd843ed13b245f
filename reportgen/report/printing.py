"""What a PDF keeps of a project's page: two pages that stand alone, and then the evidence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from reportgen.report.page import Block, Facts, Figures, Panel, Section, Table, Text
from reportgen.report.project_page import ProjectPage
from reportgen.report.style import Style
from reportgen.report.widths import width

MOST_PAGES = {"brief": 2, "default": 8, "full": math.inf}
# Page 2's height in lines, less its heading, and a line's width in digits, both with a margin.
_LINES, _TIGHT_LINES, _LINE = {"a4": 64, "letter": 59}, 42, 120
_FACTS_LINES, _TABLE_LINES, _ROW_LINES = 5.8, 2.9, 1.12
_MOST_ROWS = 6
_TIGHTER_FIRST = 6  # the extra lines that take page 1 to its next smaller type
_WHOLE = (
    "review-more",
    "upgrade",
    "data",
)  # the sections that keep every table
_ON_ASSUMPTIONS = {"release-timing", "upgrade-plan", "portability"}


def printed(page: ProjectPage, style: Style, tight: bool = False) -> ProjectPage:
    """The page as long as `style.pdf` asks. `tight` is for a second try, if it ran over."""
    second, evidence = [], []
    for section in page.sections:
        if not section.summary_blocks:
            evidence.append(section)
            continue
        lines = _TIGHT_LINES if tight else _LINES[style.paper]
        blocks = _fitted(section.blocks[: section.summary_blocks], lines)
        rest = []
        for block in section.blocks[section.summary_blocks :]:
            if isinstance(block, Table) and _page_height([*blocks, block]) <= lines:
                closing = len(list(takewhile(lambda each: isinstance(each, Text), blocks[::-1])))
                blocks.insert(len(blocks) - closing, block)
            elif style.pdf == "full" or isinstance(block, Table):
                rest.append(block)
        # Page 1 has just given the answer.
        second.append(replace(section, title=_title(page), answer=None, blocks=blocks))
        if rest:
            evidence.append(
                Section("review-more", section.label, "More on the release", None, rest)
            )
    if style.pdf == "brief":
        evidence = []
    elif style.pdf == "default":
        kept = [each for each in evidence if not each.appendix or each.id == "papers"]
        assumes = any(each.id in _ON_ASSUMPTIONS for each in kept)
        evidence = [replace(each, blocks=list(_abridged(each, assumes, tight))) for each in kept]
    sections = [*second, *evidence]
    ids = {section.id for section in sections}

    def linked(panel: Panel) -> Panel:
        return panel if panel.target in ids else replace(panel, target="")

    first = replace(
        page.first,
        extra_lines=page.first.extra_lines + (_TIGHTER_FIRST if tight else 0),
        release=page.first.release and linked(page.first.release),
        known=page.first.known and linked(page.first.known),
        panels=[linked(panel) for panel in page.first.panels],
    )
    return replace(page, first=first, sections=sections)


def _title(page: ProjectPage) -> str:
    name = getattr(page.report.review, "version", None) or "The next release"
    return f"{name}: what ships" + (
        "" if page.report.data.kind == "commits" else ", and what is open"
    )


def _abridged(section: Section, assumes: bool, tight: bool) -> Iterator[Block]:
    """A section's text, its first pair of charts, and the head of its first table.

    `assumes`: some printed advice rests on the table of assumptions.
    """
    pairs = tables = 0 if tight else 1
    for block in section.blocks:
        if isinstance(block, Figures):
            # A chart alone takes as much room as two, and page 1 has each subject's main one.
            if pairs and len(block.figures) > 1:
                pairs -= 1
                yield Figures(block.figures[:2])
        elif isinstance(block, Table):
            if section.id in _WHOLE or section.appendix:
                yield from [block] if assumes or block.id != "assumptions" else []
            elif tables:
                tables -= 1
                yield replace(block, most=min(block.most, _MOST_ROWS))
        elif not (isinstance(block, Text) and block.code):  # nobody pastes from paper
            yield block


def _fitted(blocks: Sequence[Block], lines: float) -> list[Block]:
    """`blocks`, with rows taken from the longest table until they should fit in `lines`."""
    fitted = [
        replace(each, rows=each.rows[: each.most]) if isinstance(each, Table) else each
        for each in blocks
    ]
    while _page_height(fitted) > lines:
        tables = [(at, each) for at, each in enumerate(fitted) if isinstance(each, Table)]
        if not (tables := [(at, each) for at, each in tables if len(each.rows) > 1]):
            break
        at, table = max(reversed(tables), key=lambda pair: len(pair[1].rows))
        fitted[at] = replace(table, rows=table.rows[:-1])
    return fitted


def _page_height(blocks: Sequence[Block]) -> float:
    """Roughly, in lines. Narrow tables stand side by side, three to a row."""
    total = 0.0
    for narrow, run in groupby(blocks, lambda each: isinstance(each, Table) and each.narrow):
        heights, across = [_height(each) for each in run], 3 if narrow else 1
        total += sum(max(heights[at : at + across]) for at in range(0, len(heights), across))
    return total


def _height(block: Block) -> float:
    if isinstance(block, Facts):
        return _FACTS_LINES
    if isinstance(block, Table):
        columns = list(zip(block.header, *block.rows, strict=True))
        others = [max(map(width, cells)) for cells in columns[:-1]]
        room = max(_LINE - sum(others) - 3 * len(others), 20)
        across = _LINE / 3 if block.narrow else _LINE
        rows = sum(max(math.ceil(width(row[-1]) / room), 1) for row in block.rows)
        return _TABLE_LINES + _ROW_LINES * rows + math.ceil(width(block.note) / across)
    assert isinstance(block, Text)
    return 0.65 + math.ceil(width(block.lead + block.text) / _LINE)
