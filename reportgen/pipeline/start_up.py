"""Keeps a process quick to start: fewer garbage collections, and fewer modules.

Loading the libraries and laying out a PDF both make objects by the hundred thousand, which
Python's default would rescan over and over.
"""

import gc
import importlib.util
import itertools
import sys

# SciPy copies all of NumPy's names as it loads, and so would import these tools too.
_UNUSED_OF_NUMPY = ("f2py", "testing", "polynomial", "ctypeslib")
_projects_begun = itertools.count()


def collect_garbage_less_often() -> None:
    """Put off automatic collection for longer than one project takes."""
    gc.set_threshold(2_000_000)


def collect_recent_garbage() -> None:
    """Free the last project's PDF, which is full of cycles, without rescanning the libraries."""
    if next(_projects_begun):
        gc.collect(1)


def load_assessments(module: str) -> None:
    """Import a module of the assessments, with NumPy's unused tools left until they are used."""
    import numpy

    for name in _UNUSED_OF_NUMPY:
        path = f"numpy.{name}"
        if path not in sys.modules and (spec := importlib.util.find_spec(path)) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[path] = tool = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(tool)
            setattr(numpy, name, tool)
    importlib.import_module(f"reportgen.assessments.{module}")
