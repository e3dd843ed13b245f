import re
import shutil
import tomllib
from pathlib import Path

import pytest

from reportgen.errors import InputError
from reportgen.sources.draft_manifest import draft_manifest

ROOT = Path(__file__).parents[2]
FILES = [
    *sorted(path for path in (ROOT / "tests/inputs").iterdir() if path.is_file()),
    ROOT / "datasets/tomcat-5/faults.csv",
    ROOT / "datasets/musa-system-1/intervals.csv",
]


def write(folder, text):
    (folder / "manifest.toml").write_text(text, "utf-8")
    return folder


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_draft_reads_as_the_bare_file_does(tmp_path, load, path):
    draft, bare = draft_manifest(path, tmp_path), load(path)
    assert load(write(tmp_path, draft)).accounting == bare.accounting
    above, columns = draft.split("[faults.columns]")
    named = re.sub(r"# (?!path)(\w+ = |\[upgrade|\[gates)", r"\1", columns)
    assert load(write(tmp_path, f"{above}[faults.columns]{named}")).span == bare.span


@pytest.mark.parametrize(
    ("name", "choice", "counted"),
    [
        ("day-or-month.csv", 'date_format = "month-first"', 6),
        ("no-bugs-among-types.csv", "types", 14),
    ],
)
def test_a_draft_asks_rather_than_guesses(tmp_path, load, inputs, name, choice, counted):
    draft = draft_manifest(inputs / "refused" / name, tmp_path)
    assert "TO DECIDE" in draft
    with pytest.raises(InputError):
        load(write(tmp_path, draft))
    assert load(write(tmp_path, draft.replace(f"# {choice}", choice))).accounting.counted == counted


def test_an_odd_file_name(tmp_path, inputs):
    path = shutil.copy(inputs / "plain.csv", tmp_path / "l'été #1.csv")
    assert tomllib.loads(draft_manifest(path, tmp_path))["faults"]["path"] == path.name


def test_unknown_headers_give_a_draft_to_fill_in(tmp_path, load):
    (tmp_path / "log.csv").write_text(
        "Wat,Wanneer,Toen\nx,2025-01-03,2025-01-04\ny,2025-01-06,2025-01-05"
    )
    draft = draft_manifest(tmp_path / "log.csv", tmp_path)
    assert "TO DECIDE" in draft and '"Wanneer"' in draft
    filled = draft.replace('# opened = "HEADER"', 'opened = "Wanneer"')
    assert load(write(tmp_path, filled)).accounting.counted == 2


def test_an_export_that_no_setting_can_mend_gives_no_draft(tmp_path, inputs):
    with pytest.raises(InputError, match="Add the Opened column"):
        draft_manifest(inputs / "refused/bugzilla-default-columns.csv", tmp_path)
