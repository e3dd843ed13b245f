"""What users may change about the look of a site. Imports nothing heavy."""

import re
from dataclasses import dataclass
from pathlib import Path

from reportgen.errors import InputError

_PACKAGE = Path(__file__).parent.parent
# The wheel carries the templates inside the package; a checkout keeps them beside it.
_SHIPPED = _PACKAGE / "_templates"
TEMPLATES = _SHIPPED if _SHIPPED.is_dir() else _PACKAGE.parent / "templates"

ASSETS = "reportgen-assets"
COPIED_FOLDERS = ("fonts", "static")  # from the templates into the assets, as they are
FONT = "Source Sans 3"
FONT_STACK = f"'{FONT}', 'Noto Sans CJK JP', 'Hiragino Sans', 'Yu Gothic', sans-serif"
DEFAULT_TITLE = "Project health"
DEFAULT_ACCENT = "#1b5e9b"
_LOGO_TYPES = (".svg", ".png", ".jpg", ".jpeg")
_LEAST_CONTRAST = 4.8  # a little over WCAG's 4.5, for tinted panels


@dataclass(frozen=True)
class Style:
    """A site's title, logo, accent colour and templates, and its PDFs' paper and length."""

    title: str = DEFAULT_TITLE
    logo: Path | None = None
    accent: str = DEFAULT_ACCENT
    templates: Path | None = None
    paper: str = "a4"
    pdf: str = "default"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"#([0-9a-fA-F]{3}){1,2}", self.accent):
            cause = f"{self.accent!r} is not a colour"
            raise InputError("--accent", cause, f"Write it like '{DEFAULT_ACCENT}'.")
        if self.paper not in ("a4", "letter"):
            raise InputError("--paper", f"{self.paper!r} is not a size", "Use a4 or letter.")
        if self.pdf not in ("brief", "default", "full"):
            raise InputError("--pdf", f"{self.pdf!r} is not a length", "Use brief or full.")
        if self.logo and not (self.logo.is_file() and self.logo.suffix.lower() in _LOGO_TYPES):
            raise InputError(self.logo, "no such image", "Give --logo an SVG, PNG or JPEG file.")
        if self.templates and not self.templates.is_dir():
            remedy = "Give --templates the folder that holds your templates."
            raise InputError(self.templates, "no such folder", remedy)

    @property
    def folders(self) -> list[Path]:
        """Where templates are looked for, the user's own first."""
        return [self.templates, TEMPLATES] if self.templates else [TEMPLATES]

    @property
    def logo_asset(self) -> str | None:
        return f"logo{self.logo.suffix.lower()}" if self.logo else None


def readable_on(colour: str, background: str) -> str:
    """`colour`, darkened or lightened just enough to read on `background`."""
    channels, behind = _channels(colour), _luminance(_channels(background))
    goal = 0 if behind > 0.5 else 255
    for step in range(21):
        mixed = [round(channel + (goal - channel) * step / 20) for channel in channels]
        darker, lighter = sorted((_luminance(mixed), behind))
        if (lighter + 0.05) / (darker + 0.05) >= _LEAST_CONTRAST:
            break
    return "#" + bytes(mixed).hex()


def _channels(colour: str) -> list[int]:
    digits = colour.lstrip("#")
    return list(bytes.fromhex(digits if len(digits) == 6 else "".join(2 * d for d in digits)))


def _luminance(channels: list[int]) -> float:
    red, green, blue = (
        c / 255 / 12.92 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
