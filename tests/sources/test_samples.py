"""The sample exports, the bundled data sets and, where it is at hand, the corpus."""

import datetime as dt
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from reportgen.errors import InputError

ROOT = Path(__file__).parents[2]
SAMPLES = sorted(path for path in (ROOT / "tests/inputs").iterdir() if path.is_file())


def kaplan_meier_median(history):
    frame = history.faults.frame
    ages = (frame.closed.fillna(history.span) - frame.opened).to_numpy()
    survival = 1.0
    for at_risk, index in zip(range(len(ages), 0, -1), np.argsort(ages), strict=True):
        survival *= 1 - (not frame.open[index]) / at_risk
        if survival <= 0.5 + 1e-9:
            return ages[index]
    return None


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_shape_gives_the_same_history(load, path):
    history = load(path)
    frame, accounting = history.faults.frame, history.accounting
    assert (len(frame), frame.open.sum()) == (12, 3)
    assert history.timeline.start == dt.date(2025, 1, 3)
    assert history.timeline.date_at(frame.opened.max()) == dt.date(2025, 6, 16)
    assert kaplan_meier_median(history) == pytest.approx(11)
    assert accounting.rows == accounting.counted + sum(accounting.excluded.values())
    assert {notice.code for notice in history.notices} <= {"encoding-guessed"}


@pytest.mark.parametrize(
    ("name", "layout", "excluded"),
    [
        ("jira.csv", "Jira CSV", {"not a bug": 1, "duplicate": 1}),
        ("gitlab-repeated-rows.csv", "GitLab CSV", {"not a bug": 1, "repeated": 2}),
        ("bugzilla-lines.json", "Bugzilla JSON", {"not a bug": 1, "duplicate": 1}),
        ("azure-devops.csv", "Azure DevOps CSV", {"not a bug": 1}),
        ("redmine-japanese-cp932.csv", "Redmine CSV", {"not a bug": 1}),
        (
            "github-label-then-type.json",
            "GitHub JSON",
            {"not a bug": 1, "duplicate": 1, "pull request": 1},
        ),
    ],
)
def test_accounting(load, inputs, name, layout, excluded):
    accounting = load(inputs / name).accounting
    assert (accounting.file, accounting.layout, accounting.excluded) == (name, layout, excluded)


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("bugzilla-default-columns.csv", ["opening date", '"Changed" is', "Add the Opened column"]),
        ("day-or-month.csv", ["row 2", "both", "date_format", "reportgen init"]),
        ("no-bugs-among-types.csv", ["no ticket is a bug", "Task", "Epic", "types ="]),
    ],
)
def test_refusals_name_cause_and_remedy(load, inputs, name, phrases):
    with pytest.raises(InputError) as caught:
        load(inputs / "refused" / name)
    assert [phrase for phrase in [name, *phrases] if phrase not in str(caught.value)] == []


def test_published_data_sets(load):
    ie9, musa, tomcat = (load(ROOT / "datasets" / n) for n in ("ie9", "musa-system-1", "tomcat-5"))
    assert (len(ie9.faults.faults), ie9.faults.faults.sum(), ie9.span) == (21, 170, 28)
    assert (len(musa.faults.gaps), musa.span, musa.as_of) == (136, 91208, None)
    assert (len(tomcat.faults.lengths), len(tomcat.faults.by_component)) == (108, 6)
    assert (sum(tomcat.faults.by_component.values()) == tomcat.faults.faults).all()


def test_simulated_data_is_what_its_script_writes(tmp_path, load):
    folder = ROOT / "datasets/simulated-gateway"
    subprocess.run([sys.executable, folder / "generate.py", tmp_path], check=True)
    for name in ("tickets.csv", "releases.csv"):
        assert (tmp_path / name).read_text() == (folder / name).read_text()
    assert load(folder).notices == ()


def test_corpus(load, corpus):
    histories = {path.parent.name: load(path) for path in corpus.glob("*/manifest.toml")}
    for history in histories.values():
        accounting = history.accounting
        assert accounting.rows == accounting.counted + sum(accounting.excluded.values())
        assert history.faults.frame.opened.is_monotonic_increasing
        assert history.releases.entries
    cut = {name for name, history in histories.items() if history.openings_span < history.span}
    assert cut == {"eclipse", "hadoop"}
    assert not histories["firefox"].faults.has_close_dates
    assert histories["firefox"].faults.frame.open.any()
