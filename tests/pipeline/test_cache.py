"""Caching, shards and workers: however a site is built, it has the same bytes."""

import os
import shutil
import subprocess
import sys
from collections import Counter
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reportgen
from reportgen.pipeline.cache import Cache
from reportgen.pipeline.workers import Workers
from tests.projects import counts, files_in, run, tickets, write_project

KEY = "0" * 64


@pytest.fixture
def projects(tmp_path):
    for number, slug in enumerate("abc"):
        write_project(tmp_path / "projects" / slug, counts(9, 7, 5 + number, 2))
    return tmp_path / "projects"


def built(projects, **options):
    """The slugs that a build had to redo."""
    lines = []
    options = {"cache_dir": projects.parent / "cache", "formats": "json"} | options
    reportgen.build(projects, projects.parent / "site", progress=lines.append, **options)
    return sorted(line.split()[1] for line in lines if line.startswith("Built"))


@pytest.mark.slow
def test_only_what_changed_is_redone(projects, tmp_path):
    assert built(projects) == ["a", "b", "c"]
    (projects / "a" / "faults.csv").touch()
    assert built(projects) == []
    write_project(projects / "b", counts(9, 7, 6, 3))
    write_project(projects / "c", counts(9, 7, 7, 2), 'name = "C"')
    assert built(projects) == ["b", "c"]
    assert built(projects, as_of="2020-01-01") == built(projects, cache=False) == ["a", "b", "c"]
    (tmp_path / "own").mkdir()
    for text in ("one", "two"):
        (tmp_path / "own" / "summary.md").write_text(text)
        assert built(projects, templates=tmp_path / "own") == ["a", "b", "c"]
        assert (tmp_path / "site" / "summary.md").read_text() == text


@pytest.mark.slow
def test_a_new_library_version_redoes_everything(projects, monkeypatch):
    built(projects)
    monkeypatch.setattr("reportgen.pipeline.cache._version", lambda library: "99")
    assert built(projects) == ["a", "b", "c"]


@pytest.mark.slow
def test_the_packages_tables_count_and_its_bytecode_does_not(projects, tmp_path, monkeypatch):
    package = shutil.copytree(reportgen.__path__[0], tmp_path / "package")
    monkeypatch.setattr("reportgen.pipeline.cache._PACKAGE", package)
    built(projects)
    (package / "__pycache__").mkdir(exist_ok=True)
    (package / "__pycache__" / "new.pyc").touch()
    assert built(projects) == []
    with (package / "sources" / "known" / "words.toml").open("a") as words:
        words.write("\n")
    assert built(projects) == ["a", "b", "c"]


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(projects, tmp_path):
    built(projects)
    before = files_in(tmp_path / "site")
    first, second, *others = sorted((tmp_path / "cache").iterdir())
    first.write_bytes(second.read_bytes())
    second.write_bytes(second.read_bytes()[:200])
    for entry in others:
        entry.write_bytes(b"")
    assert built(projects) == ["a", "b", "c"]
    assert files_in(tmp_path / "site") == before


@given(st.data())
def test_an_entry_with_any_byte_changed_is_right_or_absent(tmp_path_factory, data):
    cache, files = Cache(tmp_path_factory.mktemp("entry")), {"a": b"x" * 50, "b": b"yz"}
    cache.put(KEY, files)
    content = bytearray((cache.folder / f"{KEY}.zip").read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    (cache.folder / f"{KEY}.zip").write_bytes(content)
    assert cache.get(KEY) in (None, files)


def test_pruning_takes_only_old_entries_of_its_own(tmp_path):
    cache = Cache(tmp_path)
    for key in (KEY, "1" * 64):
        cache.put(key, {})
    (tmp_path / "holiday.zip").touch()
    for name in (f"{KEY}.zip", "holiday.zip"):
        os.utime(tmp_path / name, (0, 0))
    cache.prune()
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["1", "h"]


def test_the_cache_may_not_be_inside_the_site(projects, tmp_path):
    with pytest.raises(reportgen.InputError, match="published with it"):
        built(projects, cache_dir=tmp_path / "site" / "cache")


@pytest.mark.slow
def test_a_cached_build_loads_no_heavy_library(projects, tmp_path):
    built(projects)
    program = (
        "import sys, reportgen.cli;"
        "reportgen.build('projects', cache_dir='cache', formats='json');"
        "heavy = 'numpy pandas altair weasyprint multiprocessing reportgen.dependencies.listing';"
        "print(sys.modules.keys() & heavy.split())"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
        == "set()\n"
    )


@pytest.mark.slow
def test_two_builds_at_once_share_a_cache_and_a_site(projects, tmp_path):
    build = partial(
        run, "build", projects, "--formats=json", "--jobs=1", "--cache-dir=cache", cwd=tmp_path
    )
    with ThreadPoolExecutor() as pool:
        assert [done.returncode for done in pool.map(lambda _: build(), range(2))] == [0, 0]
    reportgen.build(projects, tmp_path / "alone", formats="json", cache=False)
    assert files_in(tmp_path / "site") == files_in(tmp_path / "alone")


@pytest.mark.slow
def test_shards_workers_time_zones_and_folders_change_no_byte(tmp_path):
    write_project(
        tmp_path / "here" / "log",
        tickets(days=300),
        releases=["1.0,2021-03-01,", "1.1,2021-07-01,"],
    )
    write_project(
        tmp_path / "here" / "tally", counts(9, 7, 5, 2), faults='unit = "month"\nstart = 2020-01-01'
    )
    shutil.copytree(tmp_path / "here", tmp_path / "there")
    east = {"TZ": "Pacific/Kiritimati", "PYTHONHASHSEED": "1"}
    west = {"TZ": "America/Los_Angeles", "PYTHONHASHSEED": "2", "LC_ALL": "C"}
    assert (
        run(
            "build", "here", "--out=single", "--no-cache", "--jobs=2", cwd=tmp_path, **east
        ).returncode
        == 0
    )
    for shard in "12":
        done = run(
            "build", "there", f"--shard={shard}/2", f"--cache-dir={shard}", cwd=tmp_path, **west
        )
        assert done.stderr.count("Built") == 1
        shutil.copytree(tmp_path / shard, tmp_path / "merged", dirs_exist_ok=True)
    assert not (tmp_path / "site").exists()
    assert (
        "Unchanged: 2 of 2"
        in run("build", "there", "--cache-dir=merged", cwd=tmp_path, **west).stderr
    )
    single, assembled = files_in(tmp_path / "single"), files_in(tmp_path / "site")
    assert "log/report.pdf" in single
    assert [name for name in single | assembled if single.get(name) != assembled.get(name)] == []


@pytest.mark.slow
def test_a_worker_is_replaced_before_it_grows(tmp_path):
    record = partial(subprocess.call, "echo $PPID >> workers", shell=True, cwd=tmp_path)
    with Workers(2) as workers:
        assert not any(error for _, error in workers.run(dict.fromkeys(range(130), record)))
    served = Counter((tmp_path / "workers").read_text().split())
    assert served.total() == 130
    assert max(served.values()) <= 20


def test_a_worker_that_dies_fails_only_its_own_task():
    tasks = {
        "dies": partial(os._exit, 9),
        **dict.fromkeys("abcd", os.getpid),
        "raises": partial(int, "x"),
    }
    with Workers(2) as workers:
        errors = dict(workers.run(tasks))
    assert isinstance(errors.pop("dies"), BrokenExecutor)
    assert isinstance(errors.pop("raises"), ValueError)
    assert errors == dict.fromkeys("abcd")
