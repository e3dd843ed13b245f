"""Nothing passes, or looks fresh, on evidence that is missing, partial or old."""

import datetime as dt
import json
from dataclasses import replace

import pytest

import reportgen
from examples.dependencies.generate import lock_text
from reportgen.assessments.package import assess
from tests.dependencies.records import package
from tests.projects import files_in, read_json, run, tickets, write_project
from tests.trackers.loopback import Answer

AGE = "[dependencies.packages.'*']\ngates.max_data_age_days = 3\n"


def gates(row):
    return {gate.key.removeprefix("max_"): gate.outcome for gate in row.gates}


def build(app, formats="json"):
    result = reportgen.build(app.folder, app.folder / "site", formats=formats, cache=False)
    return result, app.folder / "site"


def a_week_later(app, server, status):
    assert app.fetch() == []
    app.clock.time += dt.timedelta(7)
    server.interfere = lambda request: Answer({}, status)
    return app.fetch()


@pytest.mark.slow
@pytest.mark.parametrize("gate", ["max_vulnerabilities = 0", "max_data_age_days = 7"])
def test_no_gate_passes_when_no_package_is_looked_up(tmp_path, gate):
    (tmp_path / "requirements.txt").write_text("a==1\nb @ git+https://git.invalid/b\n")
    (tmp_path / "manifest.toml").write_text(
        f'[gates]\n{gate}\n[dependencies]\npath = "requirements.txt"\nexclude = ["a"]\n'
    )
    done = run("check", cwd=tmp_path)
    assert (done.returncode, done.stdout.count("UNKNOWN")) == (1, 2)
    assert "0 of 2 packages; not checked: 2" in done.stdout


@pytest.mark.slow
def test_the_project_itself_is_named_but_is_no_unchecked_package(app):
    app.configure("trackers = false")
    (app.folder / "uv.lock").write_text(lock_text({"beta": "1.1.0"}, ""))
    app.fetch()
    _, site = build(app, "html")
    assert read_json(site / "portfolio.json")["coverage"] == {"checked": 1, "not_checked": 0}
    assert "Part of the project itself" in (site / "index.html").read_text()
    assert "not looked up" not in (site / "summary.md").read_text().partition("Checked for")[0]
    said = run("check", cwd=app.folder).stdout
    assert "1 of 1 package; not checked: 0" in said
    assert "Not checked" not in said


@pytest.mark.slow
@pytest.mark.parametrize("status", [503, 404])
def test_releases_keep_their_day_when_deps_dev_fails(app, status):
    app.configure(f"trackers = false\n{AGE}")
    assert len(a_week_later(app, app.index, status)) == 3
    app.clock.time += dt.timedelta(1)
    app.fetch()
    beta = app.rows("2025-03-09")["beta"]
    assert (str(beta.releases_fetched), str(beta.advisories_fetched)) == (
        "2025-03-01",
        "2025-03-09",
    )
    assert (beta.latest, beta.releases_behind, beta.urgency) == ("1.1.0", None, "unknown")
    assert gates(beta) == {"vulnerabilities": "passed", "data_age_days": "failed"}
    assert "exclude" not in beta.doubt
    _, site = build(app, "html")
    assert read_json(site / "portfolio.json")["coverage"] == {"checked": 3, "not_checked": 3}
    for name in ("index.html", "summary.md"):
        text = (site / name).read_text().replace("\\", "")
        assert "Its answer of 2025-03-01 is used" in text
        assert "3 of 6 packages; not checked: 3" in text
        assert "The latest" not in text
    app.index.interfere = lambda request: None
    assert (app.fetch(), app.rows()["beta"].doubt) == ([], None)


def test_an_older_record_of_a_failure_has_no_age(app):
    app.configure(f"trackers = false\n{AGE}")
    app.fetch()
    path = app.folder / "dependency-data/packages/pypi-beta.json"
    path.write_text(json.dumps(read_json(path) | {"releases_failure": "it was down"}))
    assert gates(app.rows("2025-03-01")["beta"])["data_age_days"] == "unknown"


@pytest.mark.slow
def test_fresh_tickets_do_not_hide_old_advisories(app):
    app.configure(AGE)
    a_week_later(app, app.osv, 503)
    beta = app.rows("2025-03-08")["beta"]
    assert beta.slug
    assert gates(beta) == {"vulnerabilities": "unknown", "data_age_days": "failed"}


@pytest.mark.slow
def test_a_tracker_whose_refetch_failed(app):
    app.configure("[dependencies.packages.beta]\ngates.max_forecast_faults = 1e6")
    app.fetch()
    assert gates(app.rows()["beta"])["forecast_faults"] == "passed"
    a_week_later(app, app.github, 500)
    beta = app.rows()["beta"]
    assert gates(beta) == {"vulnerabilities": "passed", "forecast_faults": "unknown"}
    assert "The tickets up to 2025-03-01 are used" in beta.doubt
    _, site = build(app)
    assert beta.doubt in str(read_json(site / "pypi-beta/report.json")["warnings"])
    assert "could not be fetched" in (site / "summary.md").read_text()


@pytest.mark.parametrize(("status", "asked"), [(503, 5), (500, 5 + 1 + 1)])
def test_in_an_outage_only_one_package_waits(app, status, asked):
    app.configure("trackers = false")
    app.index.interfere = lambda request: Answer({}, status)
    assert (len(app.fetch()), len(app.index.requests), len(app.clock.sleeps)) == (3, asked, 4)


def test_a_fetch_removes_the_drafts_of_a_killed_one(app):
    app.configure("trackers = false")
    app.fetch()
    (app.folder / "dependency-data/packages/.mine.tmp").write_text("keep")
    before = files_in(app.folder)
    (app.folder / "dependency-data/packages/.pypi-gone.json.0123abcd.tmp").write_text("{")
    app.fetch()
    assert files_in(app.folder) == before


@pytest.mark.slow
@pytest.mark.parametrize("damaged", ["uv.lock", "manifest.toml", "dependency-data/trackers/*"])
def test_a_damaged_file_fails_the_build_and_keeps_the_packages_reports(app, damaged):
    app.fetch()
    _, site = build(app)
    before, path = files_in(site), next(app.folder.glob(damaged))
    whole = path.read_text()
    path.write_text(whole[:-9] + "\n[")
    for _ in range(2):
        assert build(app)[0].failed
        failed = read_json(site / "portfolio.json")["failed"]
        assert [name for each in failed for name in each["kept"]] == ["pypi-alpha", "pypi-beta"]
        assert (site / "pypi-beta/report.json").is_file()
    path.write_text(whole)
    build(app)
    assert files_in(site) == before


@pytest.mark.slow
def test_the_only_project_fails_and_its_site_says_so(tmp_path):
    folder, site = tmp_path / "shop", tmp_path / "site"
    write_project(folder, tickets(days=30))
    reportgen.build(folder, site, formats="html", cache=False)
    (tmp_path / "other.csv").write_text("")
    assert reportgen.build(tmp_path / "other.csv", site, cache=False).out is None
    (folder / "faults.csv").write_text("<b>,x\n")
    for _ in range(2):
        assert reportgen.build(folder, site, formats="html", cache=False).out == site
    portfolio, index = read_json(site / "portfolio.json"), (site / "index.html").read_text()
    assert (portfolio["verdict"], portfolio["failed"][0]["kept"]) == (None, ["shop"])
    assert '<a href="shop/index.html">' in index
    assert "refresh" not in index
    assert (site / "shop/index.html").read_text().count("the last build failed") == 1
    assert "build failed" in (site / "shop/badge.svg").read_text()


def test_an_empty_list_of_releases_vouches_for_nothing():
    assert assess(package("1.0", []), None).advisories is None


def test_the_latest_release_is_not_judged_from_stale_releases():
    known = package(None, ["1.0"])
    stale = replace(known, record=known.record.model_copy(update={"releases_failure": "503"}))
    assert (assess(known, None).advisories, assess(stale, None).advisories) == (0, None)
