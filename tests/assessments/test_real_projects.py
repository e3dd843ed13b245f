"""Fix time, components and release timing on real trackers."""

import numpy as np
import pytest
from scipy import stats

from reportgen.assessments import components, fix_time, forecast, platforms, release_timing
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.manifest.questions import Components, FixTime, ReleaseTiming
from reportgen.sources.read import history_at, read_source
from tests.assessments.planted import longest_list


@pytest.fixture(scope="module")
def histories(corpus):
    projects = [load_project(found) for found in find_projects([corpus])]
    return {project.slug: history_at(read_source(project), None) for project in projects}


def test_only_the_partial_exports_and_the_clean_ups_warn(histories):
    found = {(slug, one.code) for slug, past in histories.items() for one in fix_time.notices(past)}
    assert found == {
        ("kafka", "no-open-faults"),
        ("eclipse", "fixed-only"),
        ("spring-framework", "bulk-close"),
        ("angular", "bulk-close"),
    }
    assert "1,887" in fix_time.notices(histories["spring-framework"])[0].message


def test_medians_equal_scipys(histories):
    for history in histories.values():
        result, frame = fix_time.assess(history, FixTime()), history.faults.frame
        assert (result.status == "ok") == history.faults.has_close_dates
        if result.status == "ok":
            days, ages = (
                (frame.closed - frame.opened)[frame.fixed].dropna(),
                history.span - frame.opened,
            )
            curve = stats.ecdf(stats.CensoredData(days, right=ages[frame.open])).sf
            median = curve.quantiles[np.argmax(curve.probabilities <= 0.5 + 1e-9)]
            assert result.median_days == pytest.approx(median)
            assert longest_list(result) <= 200


def test_platforms_are_compared_where_the_export_has_them(histories):
    for slug in ("eclipse", "activemq"):
        names = {one.name for one in platforms.assess(histories[slug]).platforms}
        assert {"Windows", "Linux"} <= names


def test_the_network_fits_wherever_there_are_components(histories):
    for slug in ("activemq", "firefox", "kafka", "zookeeper"):
        assert components.assess(histories[slug], Components()).network.explained > 0.99


def test_no_living_project_is_told_to_wait_for_its_faults_to_run_out(histories):
    for history in histories.values():
        outlook = forecast.assess(history, None)[1]
        result = release_timing.assess(history, ReleaseTiming(), outlook, None)
        assert result.advice.action != "wait"
        assert (result.cycle.basis, result.model.status) == ("release", "ok")
        assert longest_list(result) <= 200
