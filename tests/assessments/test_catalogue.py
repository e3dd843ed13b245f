"""The order of releases, and those that came after the data's last day."""

import datetime as dt

import pytest

import reportgen
from reportgen.pipeline import site, tasks
from tests.assessments.shipped import history
from tests.projects import assess, read_json, tickets, write_project
from tests.report.reading import answer


@pytest.mark.parametrize(
    ("releases", "finals"),
    [
        ("1.0.0@1 2.0.0-1@10 2.0.0@20", "1.0.0 2.0.0"),
        ("1.0.0@1 2.0.0@10 2.0.0-1@20", "1.0.0 2.0.0"),
        ("1.0.0-0@1 1.0.0@5 2.0.0-0@20", "1.0.0"),
        ("1.9-1@1 2.0-1@10 2.0-2@20", "1.9-1 2.0-1 2.0-2"),
        ("1.9.0-1@1 2.0.0-1@10", "1.9.0-1 2.0.0-1"),
        ("1.2@1 1.2-1@10", "1.2 1.2-1"),
        ("0.9@1 1.0b@5 1.0c1@8 1.0@10", "0.9 1.0"),
        ("1.1.1@1 1.1.1a@5 1.1.1b@8", "1.1.1 1.1.1a 1.1.1b"),
    ],
)
def test_a_suffix_is_a_patch_or_a_prerelease_as_the_list_shows(releases, finals):
    assert history(releases).releases.names == finals.split()


RELEASES = ["1.0.0,2021-03-01,", "1.1.0,2022-01-10,", "1.1.1,2024-02-01,", "1.2.0,2025-01-15,"]


def project(tmp_path, installed, top=""):
    tables = f'[upgrade]\ninstalled = "{installed}"'
    return write_project(tmp_path / "p", tickets(), top, tables, releases=RELEASES)


@pytest.mark.slow
def test_old_tickets_do_not_hide_new_releases(tmp_path):
    report = assess(project(tmp_path, "1.1.0"))
    said = answer(report, "upgrade")
    assert said.headline == "Update from 1.1.0 to 1.2.0 now"
    assert "The bug data ends on 22 Jun 2023, and the releases on 15 Jan 2025" in said.text
    assert [(each.version, each.gains) for each in report.advice.choices] == [
        ("1.1.1", None),
        ("1.2.0", None),
    ]
    assert report.upgrade.start.date == dt.date(2025, 1, 16)
    rewound = assess(tmp_path / "p", report.as_of)
    assert answer(rewound, "upgrade").headline == "Stay on 1.1.0"
    assert (report.review, report.release_timing) == (rewound.review, rewound.release_timing)
    assert report.versions.unreleased == rewound.versions.unreleased > 0


def test_a_release_after_the_tickets_is_no_typo_unless_the_report_is_rewound(tmp_path):
    report = assess(project(tmp_path, "1.2.0"))
    assert (answer(report, "upgrade").headline, report.warnings) == ("Stay on 1.2.0", [])
    pinned = assess(project(tmp_path, "1.2.0", "as_of = 2023-06-22"))
    assert answer(pinned, "upgrade").headline == "Check that you run 1.2.0"


@pytest.mark.slow
def test_a_planned_release_is_not_advised_until_its_day_even_from_the_cache(tmp_path, monkeypatch):
    folder = project(tmp_path, "1.0.0")

    def advised_on(day):
        for module in (site, tasks):
            monkeypatch.setattr(module, "current_day", lambda given: day)
        reportgen.build(
            folder, tmp_path / "site", formats="json", cache_dir=tmp_path / "cache", jobs=1
        )
        return read_json(tmp_path / "site/p/report.json")["advice"]["move"]["to"]

    assert [advised_on(dt.date(2025, 1, day)) for day in (14, 15)] == ["1.1.1", "1.2.0"]


def test_too_few_bugs_for_a_plan_still_get_advice_and_the_true_minimum(tmp_path):
    tables = '[upgrade]\ninstalled = "1.0.0"'
    report = assess(write_project(tmp_path, tickets()[:7], tables=tables, releases=RELEASES))
    assert "at least 10 reports" in report.upgrade.reason
    assert answer(report, "upgrade").headline == "Update from 1.0.0 to 1.2.0 now"
