"""Lets a single project use more than one core.

The PDF's libraries and the chart renderer load while the project is assessed, and the charts are
drawn while the PDF is laid out. With nothing to draw, a second core fits growth curves. Each
process imports only the module of its own task.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from importlib import import_module
from typing import Self, TypeVar

from reportgen.pipeline.options import Options
from reportgen.pipeline.process import Process, give_way
from reportgen.pipeline.start_up import load_assessments
from reportgen.report.charts.plot import Bar, Bars, Chart
from reportgen.report.charts.svg import marks_of
from reportgen.report.pdf import Charts, Pdf, lay_out, paint, warm_up
from reportgen.report.renderers import Renderers
from reportgen.report.style import Style
from reportgen.results.portfolio import Portfolio

_T = TypeVar("_T")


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


def cores_for(options: Options, jobs: int) -> OneCore:
    """The best use of `jobs` cores for the formats asked for."""
    if jobs == 1:
        return OneCore()
    return _RenderersApart(options) if {"html", "pdf"} & options.formats else _FitsApart()


class _RenderersApart(OneCore):
    def __init__(self, options: Options) -> None:
        self._processes = self._for_charts, self._for_pdf = Process(), Process()
        self._style = options.style
        if "pdf" in options.formats:
            self._for_pdf.submit(give_way)
            self._for_pdf.submit(warm_up)
        self._for_charts.submit(give_way)
        self._for_charts.submit(marks_of, Bars("", [Bar("", 1, "")]))

    def draw(self, charts: Sequence[Chart]) -> list[Callable[[], str]]:
        return [self._for_charts.submit(marks_of, chart).result for chart in charts]

    def pdf(
        self, html: str, path: str, assets: Mapping[str, bytes], charts: Charts
    ) -> Callable[[], Pdf]:
        laid_out = self._for_pdf.submit(lay_out, html, path, assets)
        painted = self._for_pdf.submit(paint, charts())

        def wait() -> Pdf:
            _load_what_follows()
            _compile_index(self._style)
            laid_out.result()
            return painted.result()

        return wait


class _FitsApart(OneCore):
    def __init__(self) -> None:
        self._for_fits = Process()
        self._processes = [self._for_fits]
        self._for_fits.submit(load_assessments, "reliability")

    def start(self, fitting: Callable[[], _T]) -> Callable[[], _T]:
        wait = self._for_fits.submit(fitting).result
        _load_what_follows()
        return wait


def _load_what_follows() -> None:
    """Use the time that would go on waiting for another process."""
    for module in ("reportgen.report.outputs", "reportgen.pipeline.publish"):
        import_module(module)


def _compile_index(style: Style) -> None:
    """Render an empty index, so that the real one finds its templates compiled."""
    from reportgen.report.outputs import portfolio_files

    if not style.templates:  # the user's may expect a project
        portfolio_files(Portfolio.of([], [], []), {"html"}, style)
