"""The two slow steps of a report: drawing its charts, and making its PDF."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from reportgen.report.charts.plot import Chart
from reportgen.report.charts.svg import marks_of
from reportgen.report.pdf import Charts, Pdf, to_pdf


class Renderers:
    """Draws charts and makes PDFs in this process. A subclass may hand them to others."""

    def draw(self, charts: Sequence[Chart]) -> list[Callable[[], str]]:
        """For each chart, a function that waits for its SVG elements."""
        return [partial(str, marks_of(chart)) for chart in charts]

    def pdf(
        self, html: str, path: str, assets: Mapping[str, bytes], charts: Charts
    ) -> Callable[[], Pdf]:
        """A function that waits for the PDF."""
        return partial(to_pdf, html, path, assets, charts)
