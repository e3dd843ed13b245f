import shutil

import pytest

import reportgen
from tests.projects import DATASETS, counts, tickets, write_project
from tests.report.awkward import COMPONENTS, NAME


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The bundled datasets, a project full of awkward names, and one that fails."""
    folder = tmp_path_factory.mktemp("report")
    projects = shutil.copytree(DATASETS, folder / "projects")
    top = f"name = '{NAME}'\ncredit = '<i>me</i>'"
    gates = "[gates]\nmax_open_critical = 0\nmax_forecast_faults = 1000"
    releases = ["<b>1.0,2021-03-01,", "=2.0,2022-07-01,"]
    write_project(
        projects / "odd #1", tickets(components=COMPONENTS), top, gates, releases=releases
    )
    write_project(projects / "broken", counts("<script>alert(1)</script>"))
    result = reportgen.build(projects, folder / "public" / "sub" / "path", cache=False)
    assert list(result.failed) == ["broken"]
    return result.out
