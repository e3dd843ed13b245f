import datetime as dt
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.errors import InputError
from reportgen.manifest.base import keys_of, table_in
from reportgen.manifest.discover import Found
from reportgen.manifest.inputs import Columns, Faults, Releases
from reportgen.manifest.load import load_project
from reportgen.manifest.schema import Manifest
from reportgen.pipeline.schemas import json_schema

FAULTS = '[faults]\npath = "bugs.csv"\n'


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (folder / "bugs.csv").touch()

    def load(text, **options):
        (folder / "manifest.toml").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_project(Found("app", folder / "manifest.toml"), **options).manifest

    return load


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Café"),
        ("utf-16", "Café"),
        ("cp1252", "Café"),
        ("cp932", "社内ゲートウェイの不具合"),
    ],
)
def test_encodings(load, encoding, name):
    assert load(f'name = "{name}"\r\n{FAULTS}'.encode(encoding)).name == name


def test_harmless_spellings(load):
    manifest = load(
        "as_of = '2025/1/31'\n[faults]\npath = '.\\bugs.csv'\nkind = ' Counts'\nunit = 'WEEKS'\n"
        "start = 2024-01-01T00:00:00Z\ncomponents = 'ui'\n[upgrade]\nfrom = '2025-02-01'\nuntil = 9"
    )
    faults = manifest.faults
    assert (faults.kind, faults.unit, faults.components) == ("counts", "week", ["ui"])
    assert (manifest.as_of, faults.start) == (dt.date(2025, 1, 31), dt.date(2024, 1, 1))
    assert (manifest.upgrade.start, manifest.upgrade.until) == (dt.date(2025, 2, 1), 9)


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("", ["no data file", "[faults]"]),
        ('[faults]\npth = "bugs.csv"', ["line 2, [faults] pth", 'mean "path"']),
        ('[Fault]\npath = "bugs.csv"', ["line 1", 'mean "faults"']),
        (FAULTS + "as_of = 2025-01-01", ["line 3", "Move it to the top"]),
        ('unit = "day"\n' + FAULTS, ["Move it under [faults]"]),
        (FAULTS + '[faults.columns]\nopen = "x"', ["line 4", 'mean "opened"']),
        (FAULTS + 'unit = "fortnight"', ["line 3", "'week'"]),
        (FAULTS + 'since = "31/01/2025"', ["is not a date", "2025-01-31"]),
        (FAULTS + "since = 31/01/2025", ["line 3", "year-month-day"]),
        (FAULTS + "since = 2025", ["is not a date"]),
        (FAULTS + "quiet = 1,5", ["decimal point"]),
        (FAULTS + "quiet = -1", ["greater than or equal to 0"]),
        (FAULTS + "quiet = nan", ["finite"]),
        (FAULTS + "quiet = true", ["not a number"]),
        (FAULTS + "versions = [3.10]", ["quotes"]),
        (FAULTS + 'timezone = "Mars"', ["Europe/Berlin"]),
        (FAULTS + 'encoding = "zip"', ["not a known encoding"]),
        (FAULTS + '[upgrade]\nfrom = "soon"', ["[upgrade] from", "a date or a number"]),
        (FAULTS + '[releases]\npath = "r.csv"\nevery = 1', ["line 3", "Keep one"]),
        (FAULTS + FAULTS, ["line 3", "once"]),
        ('faults = "bugs.csv"', ["not a table"]),
        ("[faults]\npath = bugs.csv", ["line 2", "in quotes"]),
        ("[faults]\npath = “bugs.csv”", ["straight quotes"]),
        ('[faults]\npath = "C:\\Users\\me.csv"', ["with /"]),
        ('[faults]\npath = "data\\bugs.csv"', ["with /"]),
        ('[faults]\npath = "bug.csv"', ["line 2, [faults] path", "mean 'bugs.csv'"]),
        ('[faults]\npath = "."', ["is a folder"]),
        (FAULTS + '[releases]\npath = "r.txt"', ["line 4, [releases] path", "no file"]),
        ('name = "Шлюз оплаты"\n'.encode("cp1251") + FAULTS.encode(), ["line 1", "UTF-8"]),
    ],
)
def test_mistakes_name_place_cause_and_remedy(load, text, phrases):
    with pytest.raises(InputError) as caught:
        load(text)
    assert [p for p in ["manifest.toml", *phrases] if p not in str(caught.value)] == []


def test_data_need_not_exist_before_a_fetch(load):
    assert load('[faults]\npath = "new.jsonl"', require_data=False).faults.path == "new.jsonl"


KEYS = [
    f"{table}.{key}" if key else table
    for table, annotation in keys_of(Manifest).items()
    for key in ["", *(keys_of(table_in(annotation)) if table_in(annotation) else ())]
]
VALUES = [
    '""',
    '"\\u0000"',
    '"x"',
    "0",
    "1e999",
    "9" * 400,
    "true",
    "[]",
    "[[1]]",
    "{}",
    "07:32:00",
]


@given(st.binary() | st.builds("{} = {}".format, st.sampled_from(KEYS), st.sampled_from(VALUES)))
def test_anything_gives_a_manifest_or_an_input_error(load, text):
    try:
        manifest = load(text if isinstance(text, bytes) else f'faults.path = "bugs.csv"\n{text}')
    except InputError as error:
        assert "manifest.toml" in error.where and error.remedy
    else:
        assert manifest.faults.path == "bugs.csv"


def test_loading_imports_nothing_heavy():
    code = (
        "import sys, reportgen.manifest.load; sys.exit(len({'numpy', 'pandas'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("model", [Faults, Columns, Releases])
def test_every_key_is_described(model):
    keys = json_schema("manifest")["$defs"][model.__name__]["properties"]
    assert all(key["description"] for key in keys.values())
