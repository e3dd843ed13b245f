"""The least that a build must do: import the libraries, and render finished charts and HTML."""

import json
import sys
from importlib import import_module
from pathlib import Path

LIBRARIES = ("numpy", "scipy.optimize", "scipy.special", "pandas", "pydantic", "jinja2", "altair")


def prepare(project: Path, folder: Path) -> None:
    """Save a project's finished chart specifications, HTML and assets."""
    from reportgen.assessments.project import assess_project
    from reportgen.manifest.discover import find_projects
    from reportgen.manifest.load import load_project
    from reportgen.report.charts import draw, scales, svg
    from reportgen.report.charts.plot import Bars
    from reportgen.report.html import Templates
    from reportgen.report.project_page import project_page
    from reportgen.report.style import Style

    page = project_page(assess_project(load_project(find_projects([project])[0])))
    charts = {figure.id: figure.chart for figure in page.figures}
    specs = [
        draw.bars_spec(chart)
        if isinstance(chart, Bars)
        else draw.plot_spec(chart, *scales.scales_of(chart))
        for chart in charts.values()
    ]
    templates, drawings = (
        Templates(Style()),
        {id: svg.render(chart) for id, chart in charts.items()},
    )
    html = templates.render("project.html", page=page, drawings=drawings, pdf=True, formats=())
    files = {"specs.json": json.dumps(specs).encode(), "project/print.html": html.encode()}
    for name, content in (files | templates.assets()).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def render(folder: Path) -> None:
    for library in LIBRARIES:
        import_module(library)
    import vl_convert
    import weasyprint

    for spec in json.loads((folder / "specs.json").read_text()):
        vl_convert.vegalite_to_svg(spec)
    weasyprint.HTML(folder / "project" / "print.html").write_pdf(pdf_variant="pdf/ua-1")


if __name__ == "__main__":
    render(Path(sys.argv[1]))
