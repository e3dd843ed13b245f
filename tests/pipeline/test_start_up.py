"""Each process loads only what its task needs, which is most of a small project's time."""

import ctypes.util
import subprocess
import sys

import pytest

from reportgen.report import pdf

pytestmark = pytest.mark.slow


def output_of(program, *arguments):
    return subprocess.check_output([sys.executable, "-c", program, *arguments], text=True).split()


@pytest.mark.parametrize("module", ["report.pdf", "report.charts.draw", "report.charts.svg"])
def test_a_renderer_needs_neither_the_results_nor_the_mathematics(module):
    program = f"import sys, reportgen.pipeline.process, reportgen.{module}; print(*sys.modules)"
    assert {"pydantic", "numpy", "typer"} & set(output_of(program)) == set()


def test_checking_an_export_loads_no_reader_of_commits_or_lock_files():
    program = """
import sys
from pathlib import Path
from reportgen.pipeline.check import check_projects
[(_, report)] = check_projects([Path("datasets/simulated-gateway")], None, None, None, None)
print(report.data.kind, *sys.modules)
"""
    kind, *loaded = output_of(program)
    unused = {"reportgen.sources.git.messages", "reportgen.dependencies.listing", "unittest"}
    assert (kind, unused & set(loaded)) == ("tickets", set())


def test_the_tools_of_numpy_that_wait_still_work():
    program = """
from reportgen.pipeline.start_up import load_assessments
load_assessments("reliability")
import numpy
from numpy.testing import assert_allclose
assert_allclose(numpy.polynomial.Polynomial([-2, 1]).roots(), [2])
print(numpy.f2py.get_include.__name__)
"""
    assert output_of(program) == ["get_include"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems search as they always do")
def test_only_names_that_linux_may_have_are_searched_for(monkeypatch):
    monkeypatch.setattr(ctypes.util, "find_library", str.upper)
    names = [
        "libpango-1.0-0",
        "pango-1.0-0",
        "pango-1.0",
        "harfbuzz",
        "harfbuzz-0.0",
        "fontconfig-1",
    ]
    with pdf._no_search_for_windows_names():
        found = [*filter(None, map(ctypes.util.find_library, names))]
    assert found == ["PANGO-1.0", "HARFBUZZ"]
    assert ctypes.util.find_library is str.upper
