"""Jinja templates, the user's own first, and the files that pages refer to."""

import re
import traceback
from functools import cache
from typing import Any

import jinja2

from reportgen.errors import InputError
from reportgen.report import words
from reportgen.report.page import Links
from reportgen.report.plain_text import markdown, markdown_address
from reportgen.report.portfolio_page import sparkline
from reportgen.report.style import ASSETS, COPIED_FOLDERS, FONT_STACK, TEMPLATES, Style, readable_on
from reportgen.report.widths import column_shares
from reportgen.results.verdict import WORST_FIRST, verdict_label
from reportgen.version import __version__
from reportgen.wording import plural

_RENDERED_ASSETS = ("report.css", "screen.css", "print.css", "custom.css", "report.js")
_LONG_WORD = re.compile(r"\S{17}")


class Templates:
    """The templates of one style."""

    def __init__(self, style: Style) -> None:
        self.style = style
        self._environment = _environment(style)

    def render(self, name: str, **context: Any) -> str:
        try:
            return self._environment.get_template(name).render(context)
        except (jinja2.TemplateError, RecursionError) as error:
            if self.style.templates is None:
                raise
            remedy = 'Correct the template. To build on ours, extend "default/NAME".'
            raise InputError(self._place_of(error) or name, str(error), remedy) from error

    def assets(self) -> dict[str, bytes]:
        """The stylesheets, script, fonts and logo, by path in the site."""
        files = {}
        for folder in reversed(self.style.folders):
            for path in sorted(
                path for kind in COPIED_FOLDERS for path in (folder / kind).rglob("*")
            ):
                if path.is_file():
                    files[path.relative_to(folder).as_posix()] = path.read_bytes()
        files |= {name: self.render(name).encode() for name in _RENDERED_ASSETS}
        if self.style.logo and self.style.logo_asset:
            files[self.style.logo_asset] = self.style.logo.read_bytes()
        return {f"{ASSETS}/{name}": content for name, content in files.items()}

    def _place_of(self, error: BaseException) -> str | None:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename.startswith(str(self.style.templates))]
        return f"{own[-1].filename}, line {own[-1].lineno}" if own else None


def _holds_id(html: str, name: str) -> bool:
    return bool(re.search(rf"""\sid=["']?{re.escape(name)}["'\s>]""", html))


@cache
def _environment(style: Style) -> jinja2.Environment:
    """A style's Jinja environment, kept for the next project. Jinja notices a changed template."""
    shipped = jinja2.FileSystemLoader(TEMPLATES)
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.FileSystemLoader(style.folders), jinja2.PrefixLoader({"default": shipped})]
        ),
        autoescape=jinja2.select_autoescape(("html", "svg")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "date": words.date,
        "days": words.days,
        "number": words.number,
        "plural": plural,
        "verdict": verdict_label,
        "markdown": markdown,
        "markdown_address": markdown_address,
        "sparkline": sparkline,
        "readable_on": readable_on,
        "column_shares": column_shares,
    }
    environment.tests["figure"] = lambda cell: isinstance(cell, words.Shown)
    environment.tests["links"] = lambda cell: isinstance(cell, Links)
    environment.tests["unbroken"] = lambda cell: bool(_LONG_WORD.search(cell))
    environment.tests["holding_id"] = _holds_id
    environment.globals |= {
        "style": style,
        "assets": ASSETS,
        "font_stack": FONT_STACK,
        "version": __version__,
        "verdicts": WORST_FIRST,
    }
    return environment
