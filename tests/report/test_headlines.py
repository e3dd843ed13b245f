"""Each headline, against a history planted to make it true.

`python scripts/swap_words.py` proves that these tests notice a word swapped for its opposite.
"""

import re

import numpy as np
import pytest

from reportgen.report.portfolio_page import card_of
from reportgen.report.project_page import project_page
from tests.projects import assess, counts, tickets, write_project
from tests.report.reading import answer, everything, panels

NO_DECAY = "[gates]\nno_decay = true"


def reasons(report):
    return " ".join(reason.text for reason in report.verdict_reasons)


@pytest.mark.parametrize(
    ("slope", "tone", "headline", "reason", "index", "evidence", "gate"),
    [
        (-2, "good", "are falling", "have fallen", "Falling", ["a real fall", "lean early"], "no "),
        (2, "bad", "are rising", "have risen", "Rising", ["a real rise", "lean late"], "rising"),
        (0, "neutral", "No clear change", "no clear", "No clear change", ["no change"], "no "),
    ],
)
def test_reports(tmp_path, slope, tone, headline, reason, index, evidence, gate):
    report = assess(write_project(tmp_path, tickets(per_day=1, slope=slope), tables=NO_DECAY))
    said = answer(report, "reliability")
    assert (headline in said.headline, said.tone) == (True, tone)
    assert reason in reasons(report)
    assert card_of(report, "p").trend == index
    assert panels(report)["reliability"].headline == said.headline
    found = everything(report, "reliability") + everything(report, "growth-curves")
    assert all(words in found for words in evidence)
    assert gate in report.gates[0].text.partition(":")[2]
    assert "how often a steady but bursty project" in everything(report, "reliability")
    assert ("If reports keep rising" in answer(report, "forecast").text) == (slope > 0)
    if slope:
        assert ("rate is rising" in everything(report, "effort-model")) == (slope > 0)
        backlog = "grew by" if slope > 0 else "shrank by"
        assert f"The backlog {backlog}" in everything(report, "fix-time")
        assert f". {'Up' if slope > 0 else 'Down'} " in everything(report, "fix-time")


@pytest.mark.parametrize(
    ("slowing", "tone", "headline", "index"),
    [
        (-2, "good", "Fixes are getting faster", ", faster"),
        (2, "bad", "Fixes are getting slower", ", slower"),
        (0, "neutral", "No clear change in fix times", ", no clear change"),
    ],
)
def test_fix_times(tmp_path, slowing, tone, headline, index):
    report = assess(write_project(tmp_path, tickets(per_day=1, slowing=slowing)))
    said = answer(report, "fix-time")
    assert (said.headline, said.tone) == (headline, tone)
    assert panels(report)["fix-time"].headline == headline
    assert (headline if slowing else "Fix times show no clear change") in reasons(report)
    assert card_of(report, "p").fix_time.endswith(index)


def test_rates_and_the_forecast_are_the_planted_ones(tmp_path):
    report = assess(
        write_project(tmp_path, counts(*[40] * 12, *[10] * 12), faults='unit = "month"')
    )
    assert answer(report, "reliability").text.startswith("10 a month in the second half")
    assert "against 40" in answer(report, "reliability").text
    steady = assess(write_project(tmp_path, counts(*[10] * 24), faults='unit = "month"'))
    assert (
        answer(steady, "forecast").headline == "Expect about 30 new failures in the next 3 months"
    )


def test_the_slow_severity_and_platform_and_the_surging_component_are_named(tmp_path):
    quick = [row | {"severity": "critical", "os": "Linux"} for row in tickets(1, per_day=1.2)]
    slow = [
        row | {"id": f"s{row['id']}", "severity": "minor", "os": "Windows", "component": "db"}
        for row in tickets(2, per_day=0.02, slope=5.5, slowing=2)
    ]
    fading = [
        row | {"id": f"f{row['id']}", "severity": "critical", "os": "Linux", "component": "cli"}
        for row in tickets(3, per_day=1)
        if row["opened"] < "2023-01"
    ]
    report = assess(write_project(tmp_path, quick + slow + fading))
    assert "slowest for minor and fastest for critical." in everything(report, "fix-time")
    assert "severity “critical” close soonest, and “minor” latest" in everything(
        report, "fix-time-model"
    )
    platforms, components = answer(report, "platforms"), answer(report, "components")
    assert (platforms.headline, platforms.tone) == ("Windows is falling behind", "bad")
    assert platforms.text.startswith("Its reports are rising: ")
    assert panels(report)["platforms"] == platforms
    assert card_of(report, "p").portability == platforms.headline
    assert "Reports have risen on Windows, in the last 6 months." in everything(report, "platforms")
    assert "fixes are slowest on Windows and fastest on Linux." in everything(report, "platforms")
    assert (components.headline, components.tone) == ("Components heating up: db", "bad")
    assert "Cooling down: cli, in the last 6 months." in components.text


@pytest.mark.parametrize(
    ("growth", "tone", "headline"),
    [
        (3, "good", "The port is settling"),
        (-3, "bad", "The port is failing more often"),
        (0, "neutral", "The port shows no clear sign of settling"),
    ],
)
def test_a_port(tmp_path, growth, tone, headline):
    gaps = np.random.default_rng(0).exponential(np.exp(np.linspace(0, growth, 80)))
    project = write_project(tmp_path, [{"gap": gap} for gap in gaps], tables="[portability]")
    said = answer(assess(project), "portability")
    assert (said.headline, said.tone) == (headline, tone)


def test_the_stated_rules_are_the_verdicts(tmp_path):
    report = assess(write_project(tmp_path, tickets(per_day=1, slope=2)))
    rules = project_page(report).sections[-1].blocks[0].text
    assert report.verdict == "worsening"
    assert "Worsening: reports are rising, and fixes are not getting faster." in rules


def test_platforms_that_are_alike_are_said_to_be(tmp_path):
    said = panels(assess(write_project(tmp_path, tickets(per_day=1))))["platforms"]
    assert said.headline == "No platform is falling behind"
    assert said.text.startswith("Reports are rising on none.")


def test_a_platform_with_slow_fixes_is_named_with_its_figures(tmp_path):
    quick = [row | {"os": "Linux"} for row in tickets(1)]
    slow = [row | {"id": f"s{row['id']}", "os": "Windows"} for row in tickets(2, slowing=2)]
    said = panels(assess(write_project(tmp_path, quick + slow)))["platforms"]
    assert said.headline == "Windows is falling behind"
    shares = re.match(r"Fixes are slower there: (\d+)% .* against (\d+)% on Linux", said.text)
    assert int(shares[1]) < 60 < 75 < int(shares[2])


@pytest.mark.slow
def test_a_port_is_not_called_settling_on_an_export_that_misleads(tmp_path):
    def said(top):
        rows = [row for row in tickets(per_day=6, slope=-1) if row["closed"]]
        project = write_project(tmp_path, rows, top, '[portability]\nplatform = "Linux"')
        return panels(assess(project))["portability"].headline

    assert said("") == "No trend can be read in the port"
    assert said("complete_export = true") == "The port is settling"


@pytest.mark.slow
@pytest.mark.parametrize(("last_gap", "explained"), [(3, True), (30, False)])
def test_recent_gaps_that_run_against_a_ports_trend_are_explained(tmp_path, last_gap, explained):
    gaps = [*np.linspace(1, 20, 200), *[last_gap] * 10]
    project = write_project(tmp_path, [{"gap": gap} for gap in gaps], tables="[portability]")
    said = answer(assess(project), "portability")
    assert said.headline == "The port is settling"
    assert said.text.endswith("against the trend by chance.") == explained


@pytest.mark.slow
def test_a_platform_whose_rise_has_paused_is_not_said_to_be_rising_now(tmp_path):
    steady = [row | {"os": "Linux"} for row in tickets(1)]
    surge = [row for row in tickets(2, per_day=2) if "2022-06-22" < row["opened"] < "2023-05-15"]
    windows = [row | {"id": f"w{row['id']}", "os": "Windows"} for row in surge]
    said = panels(assess(write_project(tmp_path, steady + windows)))["platforms"]
    assert said.headline == "Windows is falling behind"
    assert said.text.startswith(
        "Its reports have risen over the last 2.5 years, though not lately: "
    )


def test_a_short_history_speaks_of_bugs_too(tmp_path):
    report = assess(write_project(tmp_path, tickets(days=60, per_day=0.3)))
    assert "% of bugs are fixed within 30 days" in everything(report, "fix-time")


def test_a_cycle_with_no_date_begins_at_a_time_and_not_on_it(tmp_path):
    rows = [{"length": 7 * 24 * 60, "faults": 10}] * 12
    report = assess(write_project(tmp_path, rows, faults='unit = "minute"'))
    assert "This cycle began at hour 0, with the data." in everything(report, "effort-model")


@pytest.mark.parametrize(("last", "whose"), [("service_time = 500", "your"), ("", "assumed")])
def test_a_ports_costs_are_the_users_though_its_target_is_assumed(tmp_path, last, whose):
    tables = f"[portability]\nfix_cost = 1\nfield_cost = 5\nporting_cost = 0.1\n{last}"
    rows = [{"gap": gap} for gap in np.linspace(1, 20, 200)]
    said = everything(assess(write_project(tmp_path, rows, tables=tables)), "hazard-rate")
    assert "the assumed target" in said
    assert f"On {whose} costs, it is cheapest" in said
