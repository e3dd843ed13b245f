"""XML with an element for each ticket: Jira's RSS, Bugzilla's bug list, and the like."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn, TextIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from reportgen.errors import InputError
from reportgen.sources import limits
from reportgen.sources.formats.pages import page_of
from reportgen.sources.formats.table import (
    BROWSE_LINK,
    ITEM_END,
    ColumnBuilder,
    RawTable,
    RowNames,
    WantedColumns,
    list_cell,
)

_BLOCK = 1 << 20
_AGAIN = "Export the file again."
_TRACKERS = {"bugzilla": "Bugzilla", "mantis": "Mantis"}
# Each is one whole name, commas and all, and may be repeated.
_ITEMS = frozenset({"component", "version", "fixVersion"})
_DECLARATION = re.compile(r"<\?xml\s[^>]*>")
# XML forbids control characters, but trackers pass on those pasted into a ticket.
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufeff]|&#(?:x0*1?[0-9a-fA-F]|0*(?:[12]?\d|3[01]));"
)


def read_xml(path: Path, file: TextIO, wanted: WantedColumns) -> RawTable:
    """Read the tickets one by one. No entity is expanded and no DTD is fetched."""
    document = Element("")
    builder = ColumnBuilder(path, wanted.condenser)
    headers: dict[str, bool] = {}  # whether each is kept
    number, withheld, paging = 0, 0, {}
    for element in _children(path, file, document):
        if element.tag == "issue" and "total" in element.attrib:
            paging = element.attrib
        elif "error" in element.attrib:  # Bugzilla's NotPermitted and NotFound
            withheld += 1
        elif len(element) and (document.tag != "rss" or element.tag == "item"):
            number += 1
            cells = _cells(element)
            for header in cells.keys() - headers.keys():
                headers[header] = wanted.keeps(header)
            builder.add_record(number, {h: cell for h, cell in cells.items() if headers[h]})
            if len(headers) > limits.MAX_COLUMNS:
                raise _no_tickets(path)
    is_list = any(map(wanted.roles_of, headers)) if number else document.tag in ("rss", *_TRACKERS)
    if not is_list:
        raise _no_tickets(path)
    columns, numbers = builder.finish()
    stated = {"total": str(number + withheld)} if withheld else {}
    is_jira = document.tag == "rss" and "key" in headers
    return RawTable(
        path,
        "XML",
        sorted(headers),
        columns,
        RowNames(numbers, "record"),
        tracker="Jira" if is_jira else _TRACKERS.get(document.tag, ""),
        pages=[page_of(number, [document.attrib, paging, stated])],
    )


def _children(path: Path, file: TextIO, document: Element) -> Iterator[Element]:
    """Each child of the root, or of an RSS channel, as it ends. `document` is made the root."""

    def refuse_entity(*_: object) -> NoReturn:
        raise InputError(path, "the XML declares entities, which are not read", _AGAIN)

    tree = TreeBuilder()
    top = tree.start("", {})
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.CharacterDataHandler = tree.data
    block, tags, characters = _DECLARATION.sub("", file.read(_BLOCK), 1), 0, 0
    while True:
        try:
            parser.Parse(_CONTROL.sub(" ", block), not block)
        except expat.ExpatError as error:
            problem = f"is not well-formed ({expat.ErrorString(error.code)})"
            cause = f"the XML {problem if block else 'is cut off'}"
            raise InputError(f"{path}, line {error.lineno}", cause, _AGAIN) from None
        tags, characters = tags + block.count("<"), characters + len(block)
        for root in top:
            document.tag, document.attrib = root.tag, root.attrib
            if root.tag.endswith("Workbook"):
                raise InputError(path, "it is an Excel 2003 XML workbook", "Save it as xlsx.")
            parent = root.find("channel") if root.tag == "rss" else root
            # Until the end, the last child may be unfinished.
            if parent is not None and (done := parent[: -1 if block else None]):
                del parent[: len(done)]
                tags = characters = 0
                yield from done
        if not block:
            return
        if tags > limits.MAX_TAGS_IN_RECORD or characters > limits.MAX_LINE_CHARACTERS:
            remedy = "Export again without comments and attachments."
            raise InputError(path, "one record of the XML is too large", remedy)
        block = file.read(_BLOCK)


def _cells(record: Element) -> dict[str, str]:
    cells: dict[str, str] = {}
    for field in record:
        if field.tag == "customfields":
            for custom in field:
                name = custom.findtext("customfieldname", "").strip()
                values = custom.iter("customfieldvalue")
                cells[f"Custom field ({name})"] = list_cell(map(_text, values))
        elif field.tag == "labels":
            cells["labels"] = list_cell(map(_text, field)) or _text(field)
        elif field.tag in _ITEMS:
            cells[field.tag] = cells.get(field.tag, "") + _text(field) + ITEM_END
        elif field.tag == "resolution" and field.get("id") == "-1":
            cells["resolution"] = "Unresolved"  # in whatever language
        else:
            cells.setdefault(field.tag, _text(field))
    if "key" in cells and cells.get("link", "").endswith(f"/browse/{cells['key']}"):
        cells[BROWSE_LINK] = cells["link"]
    if "summary" in cells:
        cells.pop("title", None)  # Jira's is the summary with the key in front
    return cells


def _text(field: Element) -> str:
    return (field.text or "").strip() or field.get("name") or field.get("key") or ""


def _no_tickets(path: Path) -> InputError:
    return InputError(path, "it is XML, but not a list of tickets", "Export them as CSV or JSON.")
