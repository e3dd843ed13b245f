"""HTML to PDF. It may load the report's own assets and nothing else."""

import contextlib
import ctypes.util
import functools
import io
import logging
import mimetypes
import os
import re
import shutil
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from reportgen.errors import InputError

# Never contacted: it only gives relative links something to resolve against.
_SITE = "https://site.invalid/"
_OPTIONS = {"pdf_variant": "pdf/ua-1"}
_MISSING_GLYPH = re.compile(r"\.notdef .*?\(U\+([0-9A-F]+)\)", re.DOTALL)
_FONT_SOURCES = re.compile(r"<link[^>]*|@import[^;]*|@font-face[^}]*", re.IGNORECASE)
_NOT_ON_LINUX = re.compile(r"^lib|-[01]$|-0\.0$")  # as in libpango-1.0-0
_BROKEN_FILE = "Check the logo. Files that your templates use belong in their static/ folder."
_BROKEN_LINK = "Check that your templates keep an element with that id, or drop the link to it."
_INSTALL = {
    "darwin": "brew install pango, then export DYLD_FALLBACK_LIBRARY_PATH=/opt/homebrew/lib",
    "win32": "pacman -S mingw-w64-ucrt-x86_64-pango in MSYS2, then set "
    r"WEASYPRINT_DLL_DIRECTORIES=C:\msys64\ucrt64\bin",
    "linux": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 "
    "(on Fedora: sudo dnf install pango)",
}

Charts = Callable[[], Mapping[str, bytes]]  # waits for their SVG files, by path in the site
_waiting: list["Layout"] = []  # between `lay_out` and `paint`


@dataclass(frozen=True)
class Pdf:
    """A rendered PDF."""

    content: bytes
    missing: str  # the characters that are in no installed font
    pages: int


def to_pdf(html: str, path: str, assets: Mapping[str, bytes], charts: Charts = dict) -> Pdf:
    """The PDF of a page that would stand at `path` in the site, whose `assets` it may use."""
    return Layout(html, path, assets).painted(charts())


def warm_up() -> None:
    """Load WeasyPrint, and the parts of it that wait for a first table, link or chart."""
    body = '<table><tr><th>.<td><a href="#a" id="a">.</a></table><svg><image href="a.svg"/></svg>'
    chart = b'<svg xmlns="http://www.w3.org/2000/svg"><text>.</text></svg>'
    to_pdf(f'<html lang="en"><title>.</title>{body}', "", {"a.svg": chart})


def lay_out(html: str, path: str, assets: Mapping[str, bytes]) -> None:
    """The first half of `to_pdf`, for a process that makes one project's PDF and nothing else."""
    _waiting[:] = [Layout(html, path, assets)]


def paint(charts: Mapping[str, bytes]) -> Pdf:
    """The second half, once the charts are drawn."""
    return _waiting[0].painted(charts)


class Layout:
    """A document laid out in pages. Its charts are not needed until it is painted."""

    def __init__(self, html: str, path: str, assets: Mapping[str, bytes]) -> None:
        weasyprint = _weasyprint()
        self._files = dict(assets)
        self._log: list[logging.LogRecord] = []
        with _logging_to(self._log):
            page = weasyprint.HTML(
                string=html, base_url=_SITE + path, url_fetcher=_fetcher(self._files)
            )
            sources = *assets.items(), *_FONT_SOURCES.findall(html)
            fonts = _loaded_fonts(sources, threading.get_ident())
            self._document = page.render(font_config=fonts, **_OPTIONS)

    def painted(self, charts: Mapping[str, bytes]) -> Pdf:
        """The PDF, given the charts' files by path in the site."""
        self._files |= charts
        with _logging_to(self._log), _fixed_font_dates():
            content = self._document.write_pdf(**_OPTIONS)
        # WeasyPrint only logs a missing or broken image, and goes on without it.
        for record in self._log:
            if record.levelno >= logging.ERROR:
                cause = record.getMessage().replace(_SITE, "")
                remedy = _BROKEN_LINK if "anchor" in cause else _BROKEN_FILE
                raise InputError("the PDF", cause, remedy)
        codes = _MISSING_GLYPH.findall("\n".join(record.getMessage() for record in self._log))
        missing = "".join(sorted({chr(int(code, 16)) for code in codes}))
        return Pdf(content, missing, len(self._document.pages))


@functools.lru_cache(maxsize=1)
def _loaded_fonts(sources: tuple[object, ...], thread: int) -> Any:
    """The font configuration, kept for the next page with the same `sources` on this `thread`."""

    class Fonts(_weasyprint().text.fonts.FontConfiguration):  # type: ignore[misc]
        def __del__(self) -> None:
            """WeasyPrint removes its folder here, which at exit is too late or never happens."""

    fonts = Fonts()
    fonts._folder = Path(tempfile.mkdtemp(prefix="reportgen-"))
    weakref.finalize(fonts, shutil.rmtree, fonts._folder, ignore_errors=True)
    return fonts


def _fetcher(files: Mapping[str, bytes]) -> Any:
    urls = _weasyprint().urls

    class OwnFiles(urls.URLFetcher):  # type: ignore[name-defined, misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url, headers)
            name = unquote(url.removeprefix(_SITE))
            if name not in files:
                raise ValueError("it is not one of the report's own files")
            kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
            return urls.URLFetcherResponse(url, files[name], {"Content-Type": kind})

    return OwnFiles()


@functools.cache
def _weasyprint() -> Any:
    try:
        # It prints its own advice on failure.
        with contextlib.redirect_stdout(io.StringIO()), _no_search_for_windows_names():
            import weasyprint
    except OSError as error:
        command = _INSTALL.get(sys.platform, _INSTALL["linux"])
        remedy = f"Run: {command}. Or build without PDFs: --formats html,json."
        raise InputError("the PDF", "the Pango library is not installed", remedy) from error
    return weasyprint


@contextlib.contextmanager
def _no_search_for_windows_names() -> Iterator[None]:
    """WeasyPrint tries each library's Windows names first, and on Linux, Python would run
    ldconfig, gcc and ld to look for each."""
    search = ctypes.util.find_library
    if sys.platform == "linux":
        ctypes.util.find_library = lambda name: None if _NOT_ON_LINUX.search(name) else search(name)
    try:
        yield
    finally:
        ctypes.util.find_library = search


@contextlib.contextmanager
def _fixed_font_dates() -> Iterator[None]:
    """Fix the date that fontTools puts in each font, as it does if HarfBuzz cannot subset them."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("SOURCE_DATE_EPOCH", None)
        else:
            os.environ["SOURCE_DATE_EPOCH"] = before


@contextlib.contextmanager
def _logging_to(records: list[logging.LogRecord]) -> Iterator[None]:
    logger, handler = logging.getLogger("weasyprint"), logging.Handler(logging.WARNING)
    handler.emit = records.append  # type: ignore[assignment, method-assign]
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
