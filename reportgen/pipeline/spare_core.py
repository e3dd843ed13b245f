"""Lets a single project use a second core.

The PDF's libraries load while the project is read, the chart renderer while it is assessed, and
the charts are drawn while the PDF is laid out. With nothing to draw, the core fits growth curves.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Executor
from importlib import import_module
from typing import Self, TypeVar

from reportgen.pipeline.workers import one_process
from reportgen.report.charts.plot import Bar, Bars, Chart
from reportgen.report.charts.svg import marks_of
from reportgen.report.pdf import Charts, Layout, Pdf, to_pdf
from reportgen.report.renderers import Renderers

_T = TypeVar("_T")
_layouts: list[Layout] = []  # in the PDF's process, between its two tasks


class OneCore(Renderers):
    """Takes each slow step of one project in this process. A subclass hands some to others."""

    _processes: Sequence[Executor] = ()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        # They end while the site is assembled. After an error, Python's exit would race with that.
        for process in self._processes:
            process.shutdown(wait=error is not None, cancel_futures=True)

    def start(self, fitting: Callable[[], _T]) -> Callable[[], _T]:
        """A function that waits for the growth curves."""
        return fitting


def two_cores(formats: Collection[str]) -> OneCore:
    """The best use of a second core for these formats."""
    return _RenderersApart(formats) if {"html", "pdf"} & set(formats) else _FitsApart()


class _RenderersApart(OneCore):
    def __init__(self, formats: Collection[str]) -> None:
        self._processes = self._for_charts, self._for_pdf = one_process(), one_process()
        if "pdf" in formats:
            self._for_pdf.submit(to_pdf, '<html lang="en"><title>.</title>.', "", {})
        self._for_charts.submit(marks_of, Bars("", [Bar("", 1, "")]))

    def draw(self, charts: Sequence[Chart]) -> list[Callable[[], str]]:
        return [self._for_charts.submit(marks_of, chart).result for chart in charts]

    def pdf(self, html: str, path: str, assets: Mapping[str, bytes], charts: Charts) -> Pdf:
        laid_out = self._for_pdf.submit(_lay_out, html, path, assets)
        files = charts()
        laid_out.result()
        return self._for_pdf.submit(_paint, files).result()


class _FitsApart(OneCore):
    def __init__(self) -> None:
        self._for_fits = one_process()
        self._processes = [self._for_fits]
        self._for_fits.submit(_load, "reportgen.assessments.reliability")

    def start(self, fitting: Callable[[], _T]) -> Callable[[], _T]:
        wait = self._for_fits.submit(fitting).result
        # The fits can outlast the other assessments, so what follows them loads meanwhile.
        _load("reportgen.report.outputs", "reportgen.pipeline.publish")
        return wait


def _load(*modules: str) -> None:
    for module in modules:
        import_module(module)


def _lay_out(html: str, path: str, assets: Mapping[str, bytes]) -> None:
    _layouts.append(Layout(html, path, assets))


def _paint(charts: Mapping[str, bytes]) -> Pdf:
    return _layouts[-1].painted(charts)
