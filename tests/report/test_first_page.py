"""The first page is short, in the reader's words, and agrees with itself and with the body."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reportgen
from reportgen.errors import Notice
from reportgen.report import words
from reportgen.report.project_page import project_page
from tests.projects import DATASETS, assess, counts, files_in, tickets, write_project
from tests.report.reading import body, everything, first_page, panels

RELEASES = ["1.0.0,2021-03-01,", "1.1.0,2022-01-10,", "2.0.0,2022-06-01,", "2.1.0,2023-01-15,"]


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory):
    return assess(
        write_project(tmp_path_factory.mktemp("p"), tickets(per_day=1), releases=RELEASES)
    )


def test_it_has_four_subjects_with_charts_in_about_250_words(ordinary):
    shown = project_page(ordinary).first.panels
    assert [each.target for each in shown if each.figure] == [
        "reliability",
        "fix-time",
        "platforms",
        "upgrade",
    ]
    assert len(first_page(ordinary).split()) <= 270
    assert not re.search(r"(?i)\bfaults?\b|assumed|units", first_page(ordinary))
    assert shown[0].figure.chart.x.releases[-1][1] == "2.1"


def test_the_current_rate_has_one_value_outside_the_appendix(ordinary):
    rates = re.findall(r"[\d.]+ a month", first_page(ordinary) + body(ordinary))
    assert len(rates) == 2
    assert len(set(rates)) == 1


def test_advice_on_assumed_costs_is_in_the_appendix_until_they_are_given(tmp_path):
    def in_body(tables):
        project = write_project(
            tmp_path, counts(*[15] * 36), tables=tables, faults='unit = "month"'
        )
        page = project_page(assess(project))
        shown = {each.target for each in (page.first.release, *page.first.panels) if each}
        assert shown <= {each.id for each in page.sections if not each.appendix}
        return shown & {"release-timing", "upgrade-plan"}

    assert in_body("") == set()
    assert in_body("[upgrade]\nupdate_cost = 2") == {"upgrade-plan"}
    assert in_body("[release_timing]\ndaily_effort = 2") == {"release-timing"}


def test_faults_remaining_are_quoted_only_where_no_forecast_says_more(tmp_path):
    fading = np.random.default_rng(1).poisson(60 * 0.9 ** np.arange(30))
    report = assess(write_project(tmp_path, counts(*fading), faults='unit = "week"'))
    assert report.remaining == pytest.approx(60 * 0.9**30 / 0.1, rel=0.5)
    assert "are still to come" in body(report)
    more = report.forecast.model_copy(update={"expected": 2 * report.remaining})
    disputed = report.model_copy(update={"forecast": more})
    assert "still to come" not in body(disputed)
    assert "Failures remaining" in everything(disputed, "growth-curves")


def test_a_port_model_that_fails_its_check_stays_in_the_appendix(tmp_path):
    gaps = np.random.default_rng(0).exponential(np.exp(np.linspace(0, 3, 80)))
    report = assess(write_project(tmp_path, [{"gap": gap} for gap in gaps], tables="[portability]"))

    def with_fits(agree):
        port = report.portability.model_copy(update={"fits_agree": agree})
        return report.model_copy(update={"portability": port})

    assert "MTBF now" in everything(with_fits(True), "portability")
    assert "MTBF now" not in body(with_fits(False))
    assert "MTBF now" in everything(with_fits(False), "hazard-rate")
    assert panels(with_fits(False))["portability"] == panels(with_fits(True))["portability"]


@pytest.mark.parametrize("how_many", [1, 9, 19])
def test_too_little_data_is_said_once_and_nothing_is_forecast(tmp_path, how_many):
    report = assess(write_project(tmp_path, tickets()[:how_many]))
    assert first_page(report).count("oo few") == 1
    assert "Expect" not in first_page(report) + body(report)
    assert (report.forecast.status == "skipped") == (how_many < 10)


def test_a_test_log_speaks_of_failures_and_hours():
    text = first_page(assess(DATASETS / "musa-system-1"))
    assert "136 failures in 25 hours" in text
    assert not re.search(r"bug|fault|\d seconds", text)


def test_a_name_cannot_fill_the_page_or_turn_its_text_round(tmp_path):
    name = "evil\\u202Egnp " + "x" * 5000
    report = assess(write_project(tmp_path, counts(1), f'name = "{name}"'))
    assert report.name == "evil gnp " + "x" * 5000
    assert len(project_page(report).name) == 100


@given(st.floats(0, 2000), st.floats(0, 2000))
def test_a_range_of_days_names_both_ends(one, other):
    low, high = (words.days(each) for each in sorted((one, other)))
    said = words.between(low, high)
    assert said.endswith(high)
    assert said == low or re.fullmatch(r"(under an hour|[\d.,]+( \w+)?) to \d.*", said)


def test_a_large_difference_that_is_no_finding_is_explained(tmp_path):
    bursts = [5, 30, 4, 6, 28, 5, 3, 6, 4, 22, 3, 5]
    said = panels(assess(write_project(tmp_path, counts(*bursts), faults='unit = "month"')))
    assert said["reliability"].headline == "No clear change in failures"
    assert "against 13 in the first. That could be chance." in said["reliability"].text


@pytest.mark.slow
def test_no_file_holds_a_character_that_turns_text_round(tmp_path):
    rows = [row | {"id": f"A\u202e{row['id']}", "os": f"\u202e{row['os']}"} for row in tickets()]
    project = write_project(tmp_path / "p", rows, releases=RELEASES)
    site = reportgen.build(project, tmp_path / "s", formats="html,json", title="\u202eT").out
    assert [name for name, text in files_in(site).items() if "\u202e".encode() in text] == []


def test_a_forecast_far_from_the_years_rate_comes_with_the_latest_count(tmp_path):
    def said(months):
        project = write_project(tmp_path, counts(*months), faults='unit = "month"')
        return panels(assess(project))["reliability"].text

    assert "The last 3 months brought 90." in said([*range(200, 35, -5), 35, 30, 25])
    assert "brought" not in said([60] * 36)


@pytest.mark.parametrize(("reports", "forecast"), [(8, False), (16, True)])
def test_few_reports_are_not_called_too_few_for_a_forecast_that_a_gate_quotes(
    tmp_path, reports, forecast
):
    gate = "[gates]\nmax_forecast_faults = 50"
    project = write_project(tmp_path, counts(*[1] * reports), tables=gate, faults='unit = "week"')
    page = first_page(assess(project))
    assert "too few to show a trend" in page
    assert ("Passed" in page, "to forecast from" in page) == (forecast, not forecast)


def test_a_warning_about_the_advice_is_not_crowded_out_by_details(tmp_path, monkeypatch):
    details = [Notice(f"detail-{n}", "A detail.") for n in range(4)]
    monkeypatch.setattr("reportgen.assessments.reliability.habits.notices", lambda *_: details)
    tables = '[upgrade]\ninstalled = "9.9.9"'
    report = assess(write_project(tmp_path, tickets(per_day=1), tables=tables, releases=RELEASES))
    shown = [each.code for each in project_page(report).first.warnings]
    assert shown == ["unknown-installed", "detail-0", "detail-1"]


def test_the_pool_of_rare_platforms_is_never_the_busiest(ordinary):
    first, *rest = ordinary.platforms.platforms
    busy = first.change.model_copy(update={"recent": 10_000})
    pool = first.model_copy(update={"name": "All others", "change": busy})
    pooled = ordinary.platforms.model_copy(update={"platforms": [first, *rest, pool]})
    said = panels(ordinary.model_copy(update={"platforms": pooled}))["platforms"].text
    assert "The busiest is" in said
    assert "All others" not in said


def test_a_p_value_is_not_rounded_up_to_the_level_that_it_is_under():
    shown = [words.p_value(p).replace("\u00a0", " ") for p in (0.0494, 0.0497, 0.0503)]
    assert shown == ["p = 0.049", "p < 0.05", "p = 0.05"]
