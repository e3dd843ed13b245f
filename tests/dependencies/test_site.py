"""From a lock file to the site, as a user or the action gets there."""

import re
import shutil

import pypdf
import pytest

import reportgen
from examples.dependencies import generate
from reportgen.pipeline.init import what_fetch_sends
from tests.action.job import Job
from tests.projects import ROOT, files_in, read_json, run
from tests.trackers.loopback import Answer

pytestmark = pytest.mark.slow
EXAMPLE = ROOT / "examples/dependencies"


def test_init_never_calls_a_name_unsent_that_another_version_sends(tmp_path):
    shutil.copy(ROOT / "tests/dependencies/locks/uv.lock.sample", tmp_path / "uv.lock")
    assert ": alpha, beta-lib, deep, split." in run("init", "uv.lock", cwd=tmp_path).stdout
    manifest = tmp_path / "manifest.toml"
    manifest.write_text(manifest.read_text().replace("check_indirect = true", ""))
    said = "\n".join(what_fetch_sends(manifest, str(tmp_path / "uv.lock")))
    assert ": alpha, beta-lib, split." in said
    assert "Not sent (1): deep. Indirect" in said


def test_init_fetch_build_and_check(app):
    manifest = app.folder / "manifest.toml"
    manifest.unlink()
    app.github.tickets.clear()
    assert "reportgen init" in run("build", "uv.lock", cwd=app.folder).stderr
    said = run("init", "uv.lock", cwd=app.folder).stdout
    assert re.search(r"5 names to deps\.dev .* OSV .*: alpha, .*, secret-a, secret-b\.", said)
    hosts = f'hosts."{app.github.root}" = "github"\n'
    text = manifest.read_text().replace("[dependencies]\n", f"[dependencies]\n{app.apis}{hosts}")
    manifest.write_text(text.replace("# [gates]\n# max", "[gates]\nmax"))
    assert app.project().manifest.dependencies.packages_api.startswith(app.index.root)

    commands = ["fetch", "."], ["build", ".", "--formats", "html", "--jobs", 1], ["check", "."]
    assert [run(*command, cwd=app.folder).returncode for command in commands] == [0, 0, 1]
    rows = read_json(app.folder / "site/portfolio.json")["dependencies"]
    assert [(row["name"], row["advisories"], row["urgency"]) for row in rows[:5]] == [
        ("alpha", 2, "vulnerable"),
        ("secret-a", None, "unknown"),
        ("secret-b", None, "unknown"),
        ("gamma", 0, "update"),
        ("beta", 0, "current"),
    ]
    assert "give no report" in rows[0]["no_report"]
    page = (app.folder / "site/index.html").read_text()
    assert "&lt;script&gt;x" in page
    assert "CC BY 4.0" in page


def test_the_example_is_what_its_script_writes(tmp_path):
    generate.main(tmp_path)
    written = files_in(tmp_path)
    assert written == {name: (EXAMPLE / name).read_bytes() for name in written}


def test_the_example_shows_what_was_planted(tmp_path):
    site = reportgen.build(EXAMPLE, tmp_path / "site", cache=False).out
    rows = read_json(site / "portfolio.json")["dependencies"]
    assert [
        (r["name"], r["advisories"], r["smallest_safe"], r["move"]["reason"]) for r in rows[:6]
    ] == [
        ("sim-http", 2, "2.3.2", "security"),
        ("sim-archive", 1, None, "newest"),
        ("sim-queue", None, None, "newest"),
        ("sim-orm", 0, None, "ended"),
        ("sim-templates", 0, None, "young"),
        ("sim-dates", 0, None, "newest"),
    ]
    assert all(row["not_looked_up"] for row in rows[6:])
    # Planted: 2.2.1 came out 469 days before the end, and 2.5.1 19 days before it.
    closed = [(generate.NOW - t.closed).days for t in generate.tickets(220, 800, 2) if t.closed]
    assert rows[3]["fixes_lacking"] == pytest.approx(sum(19 <= age < 469 for age in closed), abs=1)
    page = (site / "index.html").read_text()
    assert 'href="pypi-sim-http/index.html"' in page
    assert (site / "pypi-sim-http/index.html").is_file()
    assert not (site / "pypi-sim-http/report.pdf").exists()
    printed = " ".join(pypdf.PdfReader(site / "portfolio.pdf").pages[0].extract_text().split())
    for text in (page.replace("\xa0", " "), printed):
        assert "Upgrade list (simulated)" in text
        assert "Update to 2.5.2 now" in text
        assert "Wait until 15 Oct 2026" in text


def test_only_the_changed_package_is_rebuilt_and_a_damaged_one_keeps_its_row(app, tmp_path):
    app.configure("trackers = false")
    app.fetch()

    def build(**options):
        log = []
        options |= {"formats": "json", "cache_dir": tmp_path / "cache", "progress": log.append}
        return reportgen.build(app.folder, tmp_path / "site", **options), log

    assert [build(shard=f"{n}/2")[1][0] for n in (1, 2)] == ["Building 2 of 2", "Building 1 of 1"]
    app.lock(alpha="1.0.2")
    result, log = build()
    assert log == ["Unchanged: 2 of 3", "Building 1 of 3", "Built pypi-alpha (1/1)"]
    assert result.rows[0].advisories == 0
    (app.folder / "dependency-data/packages/pypi-beta.json").write_text("{")
    result = build()[0]
    assert list(result.failed) == ["pypi-beta"]
    assert (result.rows[0].name, result.rows[0].gates[0].outcome) == ("beta", "unknown")
    assert str(tmp_path) not in (tmp_path / "site/portfolio.json").read_text()


def test_two_lock_files_keep_their_packages_apart(app, tmp_path):
    app.configure("trackers = false")
    app.fetch()
    other = shutil.copytree(app.folder, tmp_path / "other")
    app.lock(alpha="1.0.2")
    result = reportgen.build([app.folder, other], tmp_path / "site", formats="json", cache=False)
    alphas = [(row.manifest, row.advisories) for row in result.rows if row.name == "alpha"]
    assert alphas == [("other", 2), ("app", 0)]


def test_the_action_fetches_keeps_and_gates(app, tmp_path):
    app.configure("trackers = false")
    (tmp_path / "job").mkdir()
    job = Job(tmp_path / "job", app.github)
    for name in ("manifest.toml", "uv.lock"):
        job.write(name, (app.folder / name).read_text())
    result = job.run(formats="json", fail_on_gates="true")
    assert (result.status, result.outputs["gates"]) == (1, "failed"), result.log
    assert "alpha" in result.commands("error")[0]

    job.new_runner()
    shutil.rmtree(job.workspace / "dependency-data", ignore_errors=True)
    for name in ("manifest.toml", "uv.lock"):
        job.write(name, (app.folder / name).read_text())
    app.osv.interfere = lambda request: Answer({}, 403)  # so the count can only be the cache's
    assert job.run(formats="json").status == 2
    assert read_json(job.workspace / "site/portfolio.json")["dependencies"][0]["advisories"] == 2


def test_check_says_when_nothing_has_been_fetched(tmp_path):
    shutil.copy(ROOT / "tests/dependencies/locks/uv.lock.sample", tmp_path / "uv.lock")
    run("init", "uv.lock", cwd=tmp_path)
    assert "of these. Run: reportgen fetch" in run("check", cwd=tmp_path).stdout
    assert "reportgen fetch" not in run("check", EXAMPLE).stdout
