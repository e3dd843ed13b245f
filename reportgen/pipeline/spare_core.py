"""Lets a single project use a second core.

The PDF's libraries load while the project is read, the chart renderer while it is assessed, and
the charts are drawn while the PDF is laid out.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Self

from reportgen.pipeline.workers import one_process
from reportgen.report.charts.plot import Bar, Bars, Chart
from reportgen.report.charts.svg import marks_of
from reportgen.report.pdf import Charts, Layout, Pdf, to_pdf
from reportgen.report.renderers import Renderers

_layouts: list[Layout] = []  # in the PDF's process, between its two tasks


class RenderersApart(Renderers):
    """One process for the charts, and one for the PDF. Each serves one project."""

    def __init__(self, formats: Collection[str]) -> None:
        self._for_charts, self._for_pdf = one_process(), one_process()
        if "pdf" in formats:
            self._for_pdf.submit(to_pdf, '<html lang="en"><title>.</title>.', "", {})
        self._for_charts.submit(marks_of, Bars("", [Bar("", 1, "")]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in (self._for_charts, self._for_pdf):
            process.shutdown(wait=False, cancel_futures=True)

    def draw(self, charts: Sequence[Chart]) -> list[Callable[[], str]]:
        waits = [self._for_charts.submit(marks_of, chart).result for chart in charts]
        self._for_charts.shutdown(wait=False)
        return list(waits)

    def pdf(self, html: str, path: str, assets: Mapping[str, bytes], charts: Charts) -> Pdf:
        laid_out = self._for_pdf.submit(_lay_out, html, path, assets)
        files = charts()
        laid_out.result()
        return self._for_pdf.submit(_paint, files).result()


def _lay_out(html: str, path: str, assets: Mapping[str, bytes]) -> None:
    _layouts.append(Layout(html, path, assets))


def _paint(charts: Mapping[str, bytes]) -> Pdf:
    return _layouts[-1].painted(charts)
