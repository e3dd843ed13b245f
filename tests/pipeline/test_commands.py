"""The command line, run as a user runs it."""

import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

import reportgen
from reportgen.console import printable
from reportgen.pipeline.check import check_projects
from reportgen.pipeline.schemas import json_schema
from tests.projects import (
    DATASETS,
    ROOT,
    assess,
    counts,
    files_in,
    read_json,
    run,
    tickets,
    write_project,
)


@pytest.mark.slow
def test_a_bare_file_then_init_give_the_same_figures(tmp_path):
    shutil.copy(ROOT / "tests" / "inputs" / "jira.csv", tmp_path)
    done = run("build", "jira.csv", "--formats", "json", cwd=tmp_path)
    assert (done.returncode, "jira" in done.stdout) == (0, True)
    bare = read_json(tmp_path / "site" / "jira" / "report.json")
    assert (bare["data"]["faults"], bare["data"]["open"], bare["fix_time"]["median_days"]) == (
        12,
        3,
        11,
    )
    assert (bare["data"]["first"], bare["data"]["last"]) == ("2025-01-03", "2025-06-16")

    assert run("init", "jira.csv", cwd=tmp_path).returncode == 0
    manifest = (tmp_path / "manifest.toml").read_bytes()
    again = run("init", "jira.csv", cwd=tmp_path)
    assert (again.returncode, (tmp_path / "manifest.toml").read_bytes()) == (2, manifest)
    assert run("build", "manifest.toml", "--formats=json", "--out=.", cwd=tmp_path).returncode == 0
    assert read_json(tmp_path / tmp_path.name / "report.json")["data"] == bare["data"]
    assert (tmp_path / "jira.csv").exists()


@pytest.mark.slow
def test_one_bad_project_is_listed_and_does_not_stop_the_others(tmp_path):
    write_project(tmp_path / "in" / "good", counts(9, 5, 2))
    write_project(tmp_path / "in" / "bad-row", counts(9, "many", 2))
    write_project(tmp_path / "in" / "bad-key", counts(1), 'nmae = "x"')
    done = run("build", tmp_path / "in", "--out", tmp_path / "site", "--formats=html")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    index = (tmp_path / "site" / "index.html").read_text()
    for expected in ("faults.csv", "many", "nmae"):
        assert expected in done.stderr
        assert expected in index
    assert str(tmp_path) not in index
    assert (tmp_path / "site" / "good" / "index.html").exists()


@pytest.mark.slow
def test_a_build_that_fails_altogether_keeps_its_report_and_says_so(tmp_path):
    reportgen.build(
        write_project(tmp_path / "p", counts(9, 5, 2)), tmp_path / "site", formats="json"
    )
    before = files_in(tmp_path / "site")
    result = reportgen.build(write_project(tmp_path / "p", counts(-1)), tmp_path / "site")
    assert (result.built, list(result.failed), result.out) == ([], ["p"], tmp_path / "site")
    assert files_in(tmp_path / "site")["p/report.json"] == before["p/report.json"]
    assert read_json(tmp_path / "site/portfolio.json")["failed"][0]["kept"] == ["p"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "nowhere",
        "--formats=docx",
        "--as-of=yesterday",
        "--shard=3/2",
        "--accent=red;}",
        "--logo=none.png",
        "--paper=a5",
        "--jobs=0",
    ],
)
def test_bad_usage_gets_status_2_and_names_the_argument(tmp_path, arguments):
    done = run("build", DATASETS / "ie9", arguments, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert any(part in done.stderr for part in arguments.split("="))
    assert not (tmp_path / "site").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "gate", "status", "shown"),
    [
        (tickets(days=200), "max_open_critical = 500", 0, "PASSED"),
        (tickets(days=200), "max_forecast_faults = 1", 1, "FAILED"),
        (counts(3, 2, 1), "max_open_critical = 500", 1, "UNKNOWN"),
        (counts(3, 2, 1), "max_open = 500", 2, "max_open_critical"),
    ],
)
def test_check_prints_each_gate_and_writes_nothing(tmp_path, rows, gate, status, shown):
    before = files_in(write_project(tmp_path, rows, tables=f"[gates]\n{gate}"))
    done = run("check", ".", cwd=tmp_path)
    assert (done.returncode, shown in done.stdout + done.stderr) == (status, True)
    assert files_in(tmp_path) == before


def test_printed_text_cannot_be_a_workflow_command():
    assert printable(" ::error::x\n::stop\x1b[0m ##[group]") == " : :error::x ::stop [0m ## [group]"


@pytest.mark.slow
def test_without_pango_the_error_names_the_install_command(tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    done = run("build", DATASETS / "ie9", "--no-cache", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert (done.returncode, "install" in done.stderr, "--formats html,json" in done.stderr) == (
        2,
        True,
        True,
    )


@pytest.mark.parametrize("document", ["manifest", "report", "portfolio"])
def test_the_published_schemas_are_current(document):
    published = read_json(ROOT / "docs" / "schemas" / f"{document}.schema.json")
    assert published == json_schema(document), "run: make schemas"


@pytest.mark.slow
def test_the_wheel_builds_a_report_outside_the_checkout(tmp_path):
    def call(*command):
        return subprocess.run(
            command, cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    call(sys.executable, "-m", "build", "--no-isolation", "--outdir=dist", ROOT)
    venv.create(tmp_path / "env")
    python, wheel = tmp_path / "env" / "bin" / "python", next((tmp_path / "dist").glob("*.whl"))
    call(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    # Only the libraries are borrowed: a path entry does not bring in the checkout's own link.
    next((tmp_path / "env").glob("lib/*/site-packages")).joinpath("libraries.pth").write_text(
        sysconfig.get_path("purelib")
    )
    where = call(python, "-c", "from reportgen.report.style import TEMPLATES; print(TEMPLATES)")
    assert where.startswith(str(tmp_path.resolve()))
    call(
        tmp_path / "env" / "bin" / "reportgen",
        "build",
        shutil.copy(DATASETS / "ie9" / "faults.csv", tmp_path),
    )
    assert (tmp_path / "site" / "faults" / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "site" / "faults" / "index.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["simulated-gateway", "ie9"])
def test_check_finds_what_a_build_does_without_its_fits(name):
    ((_, checked),) = check_projects([DATASETS / name], None, None, None, None)
    built = assess(DATASETS / name)
    assert (checked.reliability.status, built.reliability.status) == ("skipped", "ok")
    assert (checked.verdict, checked.gates) == (built.verdict, built.gates)
    assert checked.warnings == built.warnings


def test_check_still_refuses_a_curve_that_does_not_exist(tmp_path):
    project = write_project(tmp_path, counts(9, 7, 5), tables='[reliability]\nmodel = "magic"')
    ((_, error),) = check_projects([project], None, None, None, None)
    assert "no growth model named 'magic'" in error


@pytest.mark.slow
def test_a_second_core_changes_no_byte_of_a_single_project(tmp_path):
    for jobs in (1, 2):
        reportgen.build(DATASETS / "ie9", tmp_path / str(jobs), jobs=jobs, cache=False)
    files = files_in(tmp_path / "2")
    assert files == files_in(tmp_path / "1")
    assert files["portfolio.pdf"] == files["ie9/report.pdf"]


@pytest.mark.slow
def test_curves_fitted_on_a_second_core_give_the_same_json_and_errors(tmp_path):
    wrong = write_project(tmp_path / "p", counts(9, 7, 5), tables='[reliability]\nmodel = "magic"')
    for jobs in (1, 2):
        options = {"formats": "json", "jobs": jobs, "cache": False}
        reportgen.build(DATASETS / "ie9", tmp_path / str(jobs), **options)
        error = reportgen.build(wrong, tmp_path / "unwritten", **options).failed["p"]
        assert "manifest.toml, key reliability.model: there is no growth model" in error
    assert files_in(tmp_path / "2") == files_in(tmp_path / "1")


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_build_leaves_no_temporary_folder(tmp_path, jobs):
    (scratch := tmp_path / "scratch").mkdir()
    projects = [write_project(tmp_path / name, counts(9, 7, 5)) for name in "ab"[: 3 - jobs]]
    done = run("build", *projects, "--no-cache", "--jobs", jobs, cwd=tmp_path, TMPDIR=str(scratch))
    assert done.returncode == 0
    assert [path for path in scratch.iterdir() if path.is_dir()] == []


@pytest.mark.slow
def test_with_no_path_the_manifest_here_is_used_unless_there_are_datasets(tmp_path):
    project = tmp_path / "here"
    write_project(project, counts(9, 7))
    assert run("fetch", cwd=project).stdout.startswith("Skipped here:")
    assert run("check", cwd=project).stdout.startswith("Checked here:")
    assert run("build", "--formats=json", cwd=project).returncode == 0
    write_project(project / "datasets" / "below", counts(9, 7))
    assert run("check", cwd=project).stdout.startswith("Checked below:")


@pytest.mark.slow
def test_the_command_that_init_suggests_can_be_pasted(tmp_path):
    folder = tmp_path / "QA's files"
    folder.mkdir()
    shutil.copy(ROOT / "tests" / "inputs" / "jira.csv", folder)
    said = run("init", "QA's files/jira.csv", cwd=tmp_path).stdout
    command = shlex.split(said.partition("then run: ")[2])
    assert command == ["reportgen", "build", "QA's files/manifest.toml"]
