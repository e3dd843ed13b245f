"""Project health reports from a bug history. `__all__` is the whole public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reportgen.errors import InputError
from reportgen.version import __version__

if TYPE_CHECKING:
    from reportgen.models.data import Counts, Intervals
    from reportgen.models.growth import fit_growth
    from reportgen.pipeline.site import build

__all__ = ["Counts", "InputError", "Intervals", "__version__", "build", "fit_growth"]

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "Counts": "reportgen.models.data",
    "Intervals": "reportgen.models.data",
    "fit_growth": "reportgen.models.growth",
    "build": "reportgen.pipeline.site",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reportgen' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
