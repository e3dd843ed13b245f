"""Jinja templates, the user's own first, and the files that pages refer to."""

import re
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
from jinja2.runtime import Context
from jinja2.utils import missing

from reportgen.errors import InputError
from reportgen.report import words
from reportgen.report.copies import old_templates
from reportgen.report.page import Links
from reportgen.report.plain_text import markdown, markdown_address
from reportgen.report.portfolio_page import sparkline
from reportgen.report.style import ASSETS, COPIED_FOLDERS, FONT_STACK, TEMPLATES, Style, readable_on
from reportgen.report.widths import column_shares
from reportgen.results.verdict import WORST_FIRST, verdict_label
from reportgen.version import __version__
from reportgen.wording import plural, some

_RENDERED_ASSETS = ("report.css", "screen.css", "print.css", "custom.css", "report.js")
_LONG_WORD = re.compile(r"\S{17}")
_CSS_IMPORT = re.compile(r"^@import\b.*", re.MULTILINE)  # which counts only at the top of a file
# Fields that only arrange a page, so that a template that ignores them loses nothing.
_LAYOUT_ONLY = frozenset(
    {
        "pdf",
        "narrow",
        "appendix",
        "extra_lines",
        "only",
        "release_leads",
        "has_own_projects",
        "in_order",
        "downloads",
        "changes_asked",
    }
    | {"key_figures", "remark", "ungated", "summary_blocks"}
)
_SET_ASIDE = (
    "The shipped one is used where it does not fit. "
    'Make your changes in a fresh copy, or extend "default/NAME".'
)


@dataclass
class _Rendering:
    """One attempt at a page, and what went into it."""

    text: str = ""
    error: Exception | None = None
    files: list[str] = field(default_factory=list)
    # The variables and fields that were read and not empty, each with the type of its owner.
    read: set[tuple[type, str]] = field(default_factory=set)

    def note(self, owner: object, name: str, value: object) -> None:
        if not isinstance(value, jinja2.Undefined) and not callable(value) and value:
            self.read.add((type(owner), name))


_rendering: ContextVar[_Rendering] = ContextVar("rendering")


class Templates:
    """The templates of one style. A user's that no longer fits gives way to the shipped one."""

    def __init__(self, style: Style) -> None:
        self.style = style
        self._old = old_templates(style.templates) if style.templates else {}
        self._set_aside: frozenset[str] = frozenset()
        self.warnings: dict[str, str] = {}  # by template

    def render(self, name: str, **context: Any) -> str:
        attempt = partial(self._attempt, name, context)
        while True:
            own = attempt(self._set_aside)
            old = [
                file for file in reversed(own.files) if file in self._old.keys() - self._set_aside
            ]
            misfit = self._misfit(own, old, attempt) if old else None
            if misfit is None:
                break
            self._set_aside |= {misfit}
        if own.error is None:
            return own.text
        if self.style.templates and isinstance(own.error, jinja2.TemplateError | RecursionError):
            remedy = 'Correct the template. To build on ours, extend "default/NAME".'
            raise InputError(
                self._place_of(own.error) or name, str(own.error), remedy
            ) from own.error
        raise own.error

    def _attempt(self, name: str, context: dict[str, Any], without: frozenset[str]) -> _Rendering:
        rendering = _Rendering()
        token = _rendering.set(rendering)
        try:
            rendering.text = _environment(self.style, without).get_template(name).render(context)
        except Exception as error:  # an old template may fail in any way; `render` raises the rest
            rendering.error = error
        finally:
            _rendering.reset(token)
        return rendering

    def _misfit(
        self, own: _Rendering, old: list[str], attempt: Callable[[frozenset[str]], _Rendering]
    ) -> str | None:
        """One of the `old` templates that breaks this page or loses part of it, with a warning."""
        shipped = attempt(frozenset(self._old))
        if shipped.error:  # another of the user's files is broken, or needs one of these
            for name in old:
                self._warn(name, "may leave out what is new", "Make your changes in a fresh copy.")
            return None
        if fault := _fault(own, shipped):
            mending = (f for f in old if _fault(attempt(self._set_aside | {f}), shipped) != fault)
            name = next(mending, old[0])
            self._warn(name, f"no longer works ({fault})", _SET_ASIDE)
            return name
        unread = {name for _, name in shipped.read - own.read} - _LAYOUT_ONLY
        for name in old:
            template = self._old[name]
            if lost := sorted(template.new_names & unread | template.missing_blocks):
                cause = f"leaves out what is new ({some(lost, 4)})"
                if not template.extends_shipped:
                    self._warn(name, cause, _SET_ASIDE)
                    return name
                self._warn(name, cause, "Bring its blocks up to date, or call super() in them.")
        return None

    def _warn(self, name: str, cause: str, outcome: str) -> None:
        self.warnings[name] = f"it was written for an earlier reportgen and {cause}. {outcome}"

    def _asset(self, name: str) -> str:
        """A stylesheet or script. No page is at hand, so all that it lacks counts as needed."""
        lacking = sorted(self._old[name].gained) if name in self._old else []
        if not lacking:
            return self.render(name)
        cause, shipped = f"lacks what is new ({some(lacking, 4)})", self.render(f"default/{name}")
        if not name.endswith(".css"):
            self._warn(name, cause, _SET_ASIDE)
            return shipped
        own = self.render(name)
        self._warn(name, cause, "It is laid over the shipped one. Move your changes to custom.css.")
        return "\n".join([*_CSS_IMPORT.findall(own), shipped, _CSS_IMPORT.sub("", own)])

    def assets(self) -> dict[str, bytes]:
        """The stylesheets, script, fonts and logo, by path in the site."""
        files = {}
        for folder in reversed(self.style.folders):
            for path in sorted(
                path for kind in COPIED_FOLDERS for path in (folder / kind).rglob("*")
            ):
                if path.is_file():
                    files[path.relative_to(folder).as_posix()] = path.read_bytes()
        files |= {name: self._asset(name).encode() for name in _RENDERED_ASSETS}
        if self.style.logo and self.style.logo_asset:
            files[self.style.logo_asset] = self.style.logo.read_bytes()
        return {f"{ASSETS}/{name}": content for name, content in files.items()}

    def _place_of(self, error: BaseException) -> str | None:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename.startswith(str(self.style.templates))]
        return f"{own[-1].filename}, line {own[-1].lineno}" if own else None


def _holds_id(html: str, name: str) -> bool:
    return bool(re.search(rf"""\sid=["']?{re.escape(name)}["'\s>]""", html))


def _fault(own: _Rendering, shipped: _Rendering) -> str | None:
    """What stops a page: an error, or a link within it that leads nowhere, as a PDF's may not."""
    if own.error:
        return str(own.error) or type(own.error).__name__
    broken = _broken_links(own.text) - _broken_links(shipped.text)
    return f"a link to #{min(broken)} leads nowhere" if broken else None


def _broken_links(html: str) -> set[str]:
    return {name for name in set(re.findall('href="#([^"]+)"', html)) if not _holds_id(html, name)}


class _NotingContext(Context):
    def resolve_or_missing(self, key: str) -> Any:
        value = super().resolve_or_missing(key)
        if value is not missing:
            _rendering.get().note(None, key, value)
        return value


class _NotingEnvironment(jinja2.Environment):
    """Notes the files, variables and fields that a rendering uses."""

    context_class = _NotingContext

    def getattr(self, obj: Any, attribute: str) -> Any:
        value = super().getattr(obj, attribute)
        _rendering.get().note(obj, attribute, value)
        return value

    def get_template(self, *arguments: Any, **keywords: Any) -> jinja2.Template:
        return self._noted(super().get_template(*arguments, **keywords))

    def select_template(self, *arguments: Any, **keywords: Any) -> jinja2.Template:
        return self._noted(super().select_template(*arguments, **keywords))

    def _noted(self, template: jinja2.Template) -> jinja2.Template:
        _rendering.get().files.append(template.name or "")
        return template


class _OwnLoader(jinja2.FileSystemLoader):
    def __init__(self, folder: Path, without: frozenset[str]) -> None:
        super().__init__(folder)
        self._without = without

    def get_source(self, environment: jinja2.Environment, template: str) -> Any:
        if template in self._without:
            raise jinja2.TemplateNotFound(template)
        return super().get_source(environment, template)


@cache
def _environment(style: Style, without: frozenset[str]) -> jinja2.Environment:
    """A style's Jinja environment, `without` some of the user's files.

    It is kept for the next project. Jinja notices a changed template.
    """
    shipped = jinja2.FileSystemLoader(TEMPLATES)
    own = [_OwnLoader(style.templates, without)] if style.templates else []
    environment = (_NotingEnvironment if own else jinja2.Environment)(
        loader=jinja2.ChoiceLoader([*own, shipped, jinja2.PrefixLoader({"default": shipped})]),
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
