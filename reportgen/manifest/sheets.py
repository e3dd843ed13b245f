"""A manifest that stands for one project a sheet."""

import re
import tomllib
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.text import read_manifest_text


def sheets_named(manifest: Path) -> list[str]:
    """Its `[faults] sheets`. A manifest with mistakes has none: loading it explains them."""
    try:
        text = read_manifest_text(manifest)
        sheets = tomllib.loads(text)["faults"]["sheets"] if "sheets" in text else []
    except (InputError, ValueError, RecursionError, KeyError, TypeError):
        return []
    names = sheets if isinstance(sheets, list) else [sheets]
    return list(dict.fromkeys(names)) if all(isinstance(name, str) for name in names) else []


def sheet_slug(slug: str, sheet: str) -> str:
    """The name under which a sheet's project is published."""
    return slug + "-" + (re.sub(r"\W+", "-", sheet[:100]).strip("-") or "sheet")
