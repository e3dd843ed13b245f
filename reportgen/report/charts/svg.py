"""Runs Vega, which turns a chart into SVG."""

import mmap
import sys
from functools import cache

from reportgen.errors import InputError
from reportgen.report.charts.compact import compact
from reportgen.report.charts.plot import Bars, Chart
from reportgen.report.charts.scales import scales_of
from reportgen.report.style import TEMPLATES

# V8, which runs Vega, reserves 64 GiB of addresses as it starts, and a little for its threads.
_ADDRESS_SPACE = 65 * 2**30


def marks_of(chart: Chart) -> str:
    """The SVG elements that show a chart."""
    # Slow to load, and not needed by a process that has another draw for it.
    import vl_convert
    from altair.utils.schemapi import debug_mode

    from reportgen.report.charts.draw import bars_spec, plot_spec

    _prepare_renderer()
    with debug_mode(False):  # Altair otherwise validates every part as it is built
        spec = bars_spec(chart) if isinstance(chart, Bars) else plot_spec(chart, *scales_of(chart))
    return compact(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))


@cache
def _prepare_renderer() -> None:
    import vl_convert

    _check_address_space()
    vl_convert.register_font_directory(str(TEMPLATES / "fonts"))


def _check_address_space() -> None:
    """V8 aborts the whole process if it cannot reserve its addresses, so try that first."""
    if sys.platform != "linux":
        return
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return
    try:
        mmap.mmap(-1, _ADDRESS_SPACE, flags=mmap.MAP_PRIVATE, prot=0).close()
    except OSError:
        cause = (
            f"ulimit -v allows {limit / 2**30:.3g} GiB of address space, and the chart renderer "
            "needs about 70, though it uses little memory"
        )
        remedy = (
            "Run with ulimit -v unlimited, and limit memory with a container or cgroup instead. "
            "Or build without charts: --formats json."
        )
        raise InputError("the charts", cause, remedy) from None
