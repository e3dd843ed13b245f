"""The action's real steps, against a GitHub on loopback."""

import csv
import json
import os
import shutil
import tomllib
from pathlib import Path

import pytest
import yaml
from pypdf import PdfReader

from reportgen.snapshot import read_snapshot
from tests.action.job import ROOT, TOKEN, Job
from tests.clones import Clone, Simulation, git
from tests.projects import tickets, write_project
from tests.trackers.loopback import Answer
from tests.trackers.services import GitHub

pytestmark = pytest.mark.slow
SPENT = Answer({"message": "API rate limit exceeded"}, 403, {"Retry-After": "3000"})
ODD_NAME = "100%, done: $(touch pwned)\n::error::forged"


@pytest.fixture
def github():
    with GitHub() as service:
        service.fill(30)
        yield service


@pytest.fixture
def job(tmp_path, github):
    return Job(tmp_path, github)


def manifest(github, top="", tables=""):
    tracker = f'[tracker]\nkind = "github"\nurl = "{github.root}/acme/app"\n'
    return f'{top}\n[faults]\npath = "snapshot.jsonl"\n{tracker}{tables}'


def files(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def test_with_no_manifest_it_reports_on_its_own_repository(job, github):
    job.write("manifest.toml", "packages = []  # another tool's file")
    job.write("reportgen.py", "raise SystemExit('imported from the repository')")
    result = job.run(release_tag="v1.0;touch pwned", title="$(touch pwned)", since="7")
    assert result.status == 0, result.log

    site = job.workspace / "site"
    report = json.loads((site / "app/report.json").read_text())
    assert report["data"]["faults"] == 24
    assert report["since"]["asked"]
    assert result.outputs["site"] == str(site)
    assert result.outputs["pdf"] == str(site / "app/report.pdf")
    assert (result.outputs["verdict"], result.outputs["gates"]) == (report["verdict"], "none")
    assert (site / "summary.md").read_text() in result.summary

    call = job.gh_call()
    assert call["arguments"][:3] == ["release", "upload", "v1.0;touch pwned"]
    assert Path(call["arguments"][3]).name == "health-report.pdf"
    assert (call["file"], call["token"], call["repository"]) == ("%PDF-", TOKEN, "acme/app")
    assert not list(job.workspace.rglob("pwned"))

    assert {it.headers["Authorization"] for it in github.requests} == {f"Bearer {TOKEN}"}
    stored = b"".join([*files(site).values(), *files(job.caches).values()])
    assert TOKEN.encode() not in stored + result.log.encode() + result.summary.encode()


def test_it_publishes_only_what_it_wrote(job):
    job.write("site/internal/plan.md", "secret")
    job.write("site/portfolio.pdf", "secret")
    job.write("look/sumary.md", "")
    (job.workspace / "site/link").symlink_to(job.workspace / "look")
    result = job.run(formats="json", templates="look")
    assert result.status == 0, result.log
    published = {path.name for path in Path(result.outputs["site"]).rglob("*")}
    ours = {".reportgen-files.json", "app", "report.json", "portfolio.json", "summary.md"}
    assert published == ours
    assert (job.workspace / "site/internal/plan.md").read_text() == "secret"
    assert (job.workspace / "site/app/report.json").exists()
    misnamed, shared = result.commands("warning")[:2]
    assert "Did you mean summary.md?" in misnamed
    assert "did not write" in shared


def test_with_no_manifest_an_input_names_the_bug_labels(job):
    result = job.run(formats="json", bug_labels='enhancement\n\nsays "ouch", twice\n')
    report = json.loads((job.workspace / "site/app/report.json").read_text())
    assert report["data"]["faults"] == 6
    assert any("ouch" in warning for warning in result.commands("warning")), result.log


def test_with_no_manifest_advice_on_labels_names_the_input(job, github):
    for ticket in github.tickets.values():
        ticket.bug = ticket.number == 1
    assert any("input bug-labels" in it for it in job.run(formats="json").commands("warning"))


def test_a_repository_with_no_issues_is_told_so(job, github):
    for ticket in github.tickets.values():
        ticket.pull_request = True
    result = job.run()
    (error,) = result.commands("error")
    assert (result.status, result.outputs["site"]) == (2, "")
    assert "acme/app: this repository has no issues" in error
    assert "[tracker]" not in result.log


def check_out(job, *options, **repository):
    """Put a clone in the workspace, and `repository` in the job's event."""
    project = Simulation(Clone(job.temp / "origin"))
    project.work(20)
    project.clone.tag("v1.0.0")
    project.work(20)
    git(job.workspace, "clone", "--quiet", *options, project.clone.write().as_uri(), ".")
    (job.temp / "event.json").write_text(json.dumps({"repository": repository}))
    job.environ["GITHUB_EVENT_PATH"] = str(job.temp / "event.json")
    return len(project.origins)


def own_report(job):
    result = job.run(formats="json")
    assert result.status == 0, result.log
    return result, json.loads((job.workspace / "site/app/report.json").read_text())


@pytest.mark.parametrize("private", [False, True])
def test_the_checkout_stands_beside_the_issues_with_titles_only_if_public(job, private):
    fixes = check_out(job, has_issues=True, private=private)
    report = own_report(job)[1]
    assert (report["data"]["faults"], report["origins"]["fixes"]) == (24, fixes)
    written = tomllib.loads((job.temp / "reportgen-own/app/manifest.toml").read_text())
    assert written["show_titles"] is not private


@pytest.mark.parametrize("has_issues", [False, True])
def test_with_issues_off_or_empty_the_checkout_is_enough(job, github, has_issues):
    for ticket in github.tickets.values():
        ticket.pull_request = True
    fixes = check_out(job, has_issues=has_issues)
    result, report = own_report(job)
    assert (report["data"]["kind"], report["data"]["faults"]) == ("commits", fixes)
    assert bool(github.requests) == bool(result.commands("notice")) == has_issues


@pytest.mark.parametrize("has_issues", [False, True])
def test_a_shallow_checkout_is_told_what_it_needs(job, has_issues):
    check_out(job, "--depth=1", has_issues=has_issues)
    assert any("fetch-depth: 0" in line for line in own_report(job)[0].commands("warning"))


def test_the_release_review_example_downloads_only_changes_on_a_new_tag(job, github):
    def run(name, ref):
        (inputs,) = (it["with"] for it in jobs[name]["steps"] if "OWNER" in it.get("uses", ""))
        job.new_runner()
        job.ref = ref
        github.requests.clear()
        inputs = inputs | {"build": False, "fail-on-gates": False, "release-tag": ""}  # for speed
        assert job.run(**{key: str(value).lower() for key, value in inputs.items()}).status == 0
        return len(github.listings())

    jobs = yaml.safe_load((ROOT / "examples/workflows/release-review.yml").read_text())["jobs"]
    job.write("manifest.toml", manifest(github))
    github.fill(250)
    assert [run("review", "v1"), run("review", "v2")] == [3, 3]
    assert [run("fetch", "main"), run("review", "v3")] == [3, 1]


def test_the_cache_carries_a_download_from_run_to_run(job, github):
    github.fill(550)
    github.interfere = lambda request: SPENT if len(github.listings()) > 4 else None
    first = job.run(build="false", max_wait="0")
    assert first.status == 2
    assert "rate limit" in first.commands("error")[0]
    assert "was not fetched" in first.summary

    github.interfere = lambda request: None
    job.new_runner()
    second = job.run(build="false")
    assert "resuming after 400 tickets" in second.log
    (snapshot,) = Path(second.outputs["snapshots"]).iterdir()
    assert len(read_snapshot(snapshot).tickets) == 550

    job.new_runner()
    github.requests.clear()
    assert "550 tickets (0 new" in job.run(build="false").log
    assert len(github.listings()) == 1


def test_the_jobs_token_goes_to_no_other_server(job):
    with GitHub() as other:
        other.fill(3)
        job.write("manifest.toml", manifest(other))
        job.environ["GITHUB_HOST"] = other.host
        assert job.run(build="false").status == 0
    assert {request.headers["Authorization"] for request in other.requests} == {None}


def test_a_failed_gate_fails_the_job_only_when_asked(job, github):
    gates = "[gates]\nmax_data_age_days = 1\n"
    job.write("manifest.toml", manifest(github, f"name = {json.dumps(ODD_NAME)}", gates))
    lenient = job.run(formats="json", today="2099-01-01")
    assert (lenient.status, lenient.outputs["gates"]) == (0, "failed"), lenient.log
    assert "title=100%25%2C done%3A $(touch pwned)" in lenient.commands("warning")[0]
    assert lenient.commands("error") == []

    strict = job.run(formats="json", today="2099-01-01", fail_on_gates="true", fetch="false")
    assert strict.status == 1
    assert "max_data_age_days" in strict.commands("error")[0]
    assert job.run(formats="json", fail_on_gates="true").outputs["gates"] == "passed"


def test_after_a_failed_fetch_the_old_snapshot_is_built_but_not_released(job, github):
    job.run(build="false")
    job.new_runner()
    github.interfere = lambda request: Answer({"message": "Bad\n::error::forged"}, 401)
    result = job.run(formats="json", release_tag="v1.0", fail_on_errors="false")
    assert result.status == 2
    assert (job.workspace / "site/app/report.json").exists()
    assert job.gh_call() is None
    assert all(command.startswith("::error title=") for command in result.commands("error"))


def test_one_bad_project_fails_the_job_and_spares_the_others(job, github):
    job.write("datasets/good/manifest.toml", manifest(github))
    job.write("datasets/bad/manifest.toml", '[faults]\npath = "missing.csv"')
    result = job.run(formats="json")
    assert result.status == 2
    assert "bad was not built" in result.commands("error")[0]
    assert Path(result.outputs["site"], "good/report.json").exists()
    assert result.outputs["gates"] == "failed"


def test_a_site_left_by_an_earlier_build_is_not_announced(job):
    old = {"verdict": "improving", "projects": [], "failed": [{"slug": "old", "error": "old"}]}
    job.write("site/portfolio.json", json.dumps(old))
    job.write("manifest.toml", '[faults]\npath = "missing.csv"')
    result = job.run(fail_on_errors="false")
    assert "missing.csv" in result.commands("error")[0]
    assert (result.status, result.outputs["site"], result.outputs["verdict"]) == (2, "", "")


def test_shards_assemble_into_the_same_site_as_one_build(tmp_path, github):
    def job_with(name, *artifacts):
        job = Job(tmp_path / name, github)
        for slug in ("one", "two"):
            job.write(f"datasets/{slug}/manifest.toml", manifest(github))
        for folder in map(Path, artifacts):
            shutil.copytree(folder, job.temp / "reportgen" / folder.name, dirs_exist_ok=True)
        return job

    fetched = job_with("fetch").run(build="false").outputs
    options = {"fetch": "false", "today": fetched["today"], "formats": "json"}
    github.requests.clear()
    shards = [
        job_with(f"shard {index}", fetched["snapshots"]).run(shard=f"{index}/2", **options)
        for index in (1, 2)
    ]
    assert [(shard.status, shard.outputs["site"]) for shard in shards] == [(0, "")] * 2
    builds = [shard.outputs["builds"] for shard in shards]
    assembled = job_with("assemble", fetched["snapshots"], *builds).run(**options)
    single = job_with("single", fetched["snapshots"]).run(**options).outputs
    assert files(assembled.outputs["site"]) == files(single["site"])
    assert "Unchanged: 2 of 2" in assembled.log
    assert github.requests == []


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"fail_on_gates": "yes"}, "Use true or false"),
        ({"shard": "1/2"}, "fetch: false"),
        ({"build": "false", "fail_on_gates": "true"}, "need a site"),
        ({"path": "nowhere"}, "no such file"),
        ({"path": "bugs.csv", "bug_labels": "crash"}, "labels under [faults]"),
        ({"python": "false"}, "has reportgen installed"),
    ],
)
def test_bad_inputs_stop_it_before_it_fetches(job, github, inputs, message):
    result = job.run(**inputs)
    assert result.status == 2
    assert message in result.commands("error")[0]
    assert github.requests == []


@pytest.mark.skipif(
    not os.environ.get("REPORTGEN_TEST_INSTALL"),
    reason="downloads every dependency; set REPORTGEN_TEST_INSTALL=1",
)
def test_it_installs_itself(job):
    result = job.run(python="")
    assert result.status == 0, result.log
    assert (job.temp / "reportgen-venv/bin/reportgen").exists()
    assert Path(result.outputs["pdf"]).read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["release", "release_tag"])
def test_a_release_or_its_tag_is_reviewed(job, name):
    write_project(job.workspace, tickets(), releases=["1.0.0,2022-01-10,"])
    result = job.run(**{name: "v1.1.0"}, formats="json" if name == "release" else "pdf")
    assert result.status == 0, result.log
    assert "v1.1.0" in result.outputs["review"]
    assert f"**{result.outputs['review']}.** Since 1.0.0 it has gained" in result.summary


def test_it_takes_the_pdfs_length_and_shows_titles_on_request(job):
    check_out(job, has_issues=True, private=True)
    result = job.run(pdf="brief", show_titles="true")
    assert result.status == 0, result.log
    assert len(PdfReader(result.outputs["pdf"]).pages) == 2
    with (job.workspace / "site/app/origins.csv").open(encoding="utf-8-sig") as fixes:
        assert {bool(row["title"]) for row in csv.DictReader(fixes)} == {True}
    assert read_snapshot(job.temp / "reportgen-own/app/snapshot.jsonl").tickets[0].title
