import re
import shutil
import tomllib
from pathlib import Path

import pytest

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline.init import write_manifest
from reportgen.sources.draft_manifest import draft_manifest

ROOT = Path(__file__).parents[2]
FILES = [
    *sorted(path for path in (ROOT / "tests/inputs").iterdir() if path.is_file()),
    ROOT / "datasets/tomcat-5/faults.csv",
    ROOT / "datasets/musa-system-1/intervals.csv",
]
BUGS = "id,opened\n1,2025-01-05\n2,2025-03-01"
RELEASES = "version,date\n1.0,2025-01-02\n1.1,2025-02-03"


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


def test_a_draft_for_counts_asks_for_the_order_of_their_dates(tmp_path, load):
    (tmp_path / "counts.csv").write_text("month,faults\n01/01/2025,4\n02/01/2025,3\n03/01/2025,5")
    draft = draft_manifest(tmp_path / "counts.csv", tmp_path)
    assert "TO DECIDE" in draft
    choice = 'date_format = "month-first"'
    history = load(write(tmp_path, draft.replace(f"# {choice}", choice)))
    assert (history.timeline.unit, str(history.as_of)) == ("month", "2025-03-31")


@pytest.mark.parametrize(
    ("name", "text"), [("bugs.csv", BUGS), ("requirements.txt", "a==1")], ids=["export", "lock"]
)
def test_a_draft_in_a_linked_folder_finds_its_file(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    (tmp_path / "far/away").mkdir(parents=True)
    (tmp_path / "link").symlink_to("far/away")
    manifest = write_manifest(str(tmp_path / name), tmp_path / "link", None)
    assert f'path = "../../{name}"' in manifest.read_text()
    load_project(*find_projects([manifest]))


def drafted(folder, export, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return write_manifest(str(folder / export), folder / "elsewhere", None)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("releases.csv", RELEASES),
        ("Shop Release-History.txt", RELEASES),
        (
            "jira-versions.json",
            '[{"name": "1.0", "released": true, "releaseDate": "2025-01-02"},'
            '{"name": "1.1", "released": true, "releaseDate": "2025-02-03"},'
            '{"name": "2.0", "released": false}]',
        ),
    ],
)
def test_a_release_list_beside_the_export_is_used(tmp_path, load, name, text):
    files = {"shop-bugs.csv": BUGS, "tags.csv": RELEASES + "\n9.9,2025-02-04", name: text}
    manifest = drafted(tmp_path, "shop-bugs.csv", files)
    assert f"# {name} lies beside the export" in manifest.read_text()
    assert [release.name for release in load(manifest).releases.entries] == ["1.0", "1.1"]


@pytest.mark.parametrize("name", ["releases.csv", "pages/releases.csv"])
def test_a_release_list_beside_or_among_pages_is_used(tmp_path, load, name):
    history = load(drafted(tmp_path, "pages", {"pages/1.csv": BUGS, name: RELEASES}))
    assert (history.accounting.rows, len(history.releases.entries)) == (2, 2)


@pytest.mark.parametrize(
    ("name", "text", "why"),
    [
        ("versions.json", '{"node": "20.1", "npm": "10.2"}', "needs a column named version"),
        ("releases.csv", "version,date", "no version with a date"),
        ("tags.csv", "name,date\nurgent,2025-01-02", "no version with a date"),
        ("releases.csv", "version,date\n1.0,01/02/2025", "both day-first and month-first"),
        ("versions.csv", "version,date" + "\n1.0,2025-01-02" * 3, "repeat a version"),
        ("other-project-releases.csv", RELEASES, None),
        ("deployments.csv", RELEASES, None),
    ],
)
def test_other_files_beside_the_export_are_not(tmp_path, load, name, text, why):
    manifest = drafted(tmp_path, "bugs.csv", {"bugs.csv": BUGS, name: text})
    assert load(manifest).releases.entries == ()
    draft = manifest.read_text().replace("\n# ", " ")
    assert re.search(f"Not used .*{name}: .*{why}", draft) if why else name not in draft


def test_an_export_is_not_its_own_release_list(tmp_path, load):
    assert (
        load(drafted(tmp_path, "versions.csv", {"versions.csv": RELEASES})).releases.entries == ()
    )
