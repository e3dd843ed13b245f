"""Archives, XML, HTML, pages, and the signs that an export is partial."""

import gzip
import io
import json
import shutil
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline.init import write_manifest
from reportgen.sources import limits

RECORDS = [{"id": n, "created": f"2025-01-{13 + n}", "state": "open"} for n in range(4)]
BUGZILLA = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE bugzilla SYSTEM "bugzilla.dtd"><bugzilla version="5.0">
<bug><bug_id>1</bug_id><creation_ts>2025-01-13 09:00:00 -0800</creation_ts>
<component>Menü, 2D</component><bug_status>NEW</bug_status><bug_severity>blocker</bug_severity>
<long_desc><thetext>\x1b[0m</thetext><bug_when>2020-01-01</bug_when></long_desc></bug>
<bug error="NotPermitted"><bug_id>2</bug_id></bug></bugzilla>"""
JIRA = """<rss><channel><title>Jira</title><issue start="0" end="1" total="7"/>
<build-info><version>9</version></build-info><item><title>[A-1] x</title><key id="9">A-1</key>
<summary>x</summary><status>Parked</status><statusCategory key="new"/>
<created>Mon, 13 Jan 2025 09:00:00 +0000</created>
<component>a, b</component><component>c</component>
<labels><label>p</label><label>q</label></labels><customfields><customfield>
<customfieldname>Severity</customfieldname><customfieldvalues><customfieldvalue>Critical
</customfieldvalue></customfieldvalues></customfield></customfields></item></channel></rss>"""


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return file.getvalue()


def page(numbers):
    return "id,opened\n" + "".join(f"{n},2025-0{1 + n % 9}-{13 + n % 14}\n" for n in numbers)


def cut_off(history):
    return next((n.message for n in history.notices if n.code == "cut-off-export"), "")


def project(folder, path, files, more=""):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / "manifest.toml").write_text(f'[faults]\npath = "{path}"\n{more}')
    return folder


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a/b": data})])
@pytest.mark.parametrize("name", ["jira-excel-html.xls", "jira-rss-leading-comment.xml"])
def test_samples_however_packed(read, load, inputs, name, pack):
    frame = read(pack((inputs / "kinds" / name).read_bytes())).faults.frame
    assert (len(frame), frame.open.sum()) == (16, 4)
    same = load(inputs / "kinds/export.csv.gz").faults.frame
    assert frame[["opened", "closed"]].equals(same[["opened", "closed"]])


def test_init_takes_a_folder_of_tickets(load, inputs, tmp_path):
    folder = shutil.copytree(inputs / "kinds/folder-of-tickets", tmp_path / "tickets")
    history = load(write_manifest(str(folder), None, None))
    assert (history.accounting.counted, history.faults.frame.open.sum()) == (16, 4)
    assert not history.notices


def test_bugzilla_xml(read):
    history = read(BUGZILLA.encode("latin-1"))
    [fault] = history.faults.frame.itertuples()
    assert (fault.components, fault.critical, fault.opened) == (("Menü, 2D",), True, 17 / 24)
    assert history.accounting.layout == "Bugzilla XML" and "1 of the 2" in cut_off(history)


def test_jira_xml(read):
    history = read(JIRA)
    [fault] = history.faults.frame.itertuples()
    assert (fault.components, fault.labels) == (("a, b", "c"), ("p", "q"))
    assert history.faults.open_critical == 1 and "1 of the 7" in cut_off(history)


def test_html_around_and_within_the_table(read):
    history = read(
        "<html><table><tr><td colspan=3>Displaying <b>1</b> of <b>9</b> issues</table>"
        "<table id=issuetable><tr><th>Key<th>Notes<th>Components<th>Created"
        "<tr><td><a>A-1</a><td><table><tr><td>x<td>y</table><td>R&amp;D, b<td> 13/Jan/25&nbsp;"
        "</table><table><tr><td>Generated on Monday</table>"
    )
    assert (history.accounting.rows, history.faults.frame.components[0]) == (1, ("R&D", "b"))
    assert "1 of the 9" in cut_off(history)


@pytest.mark.parametrize(
    ("data", "phrase"),
    [
        ('<!DOCTYPE r [<!ENTITY a "b">]>' + JIRA, "declares entities"),
        ('<!DOCTYPE r [<!ENTITY a SYSTEM "other.txt">]>' + JIRA, "declares entities"),
        (JIRA[:-20], "cut off"),
        (JIRA.replace("</key>", ""), "not well-formed"),
        ("<svg><g><path/></g></svg>", "not a list of tickets"),
        ("<rss><channel></channel></rss>", "no rows"),
        ("<table><tr><th>opened<tr><td>2025-01-13", "cut off"),
        (gzip.compress(page(range(99)).encode())[:-20], "cut off"),
        (zipped({"a": page([1])})[:-9], "cut off"),
        (zipped({"README.md": "x"}), "no data file"),
        (zipped({"a": page([1])}, zipfile.ZIP_BZIP2), "Unpack"),
        (zipped({"a": page([1]), "b": "version,date\n1,2025-01-13"}), "are not those of"),
        (gzip.compress(b'{"reportgen_snapshot": 1}'), "snapshot"),
    ],
    ids=range(13),
)
def test_refusals(refusal, data, phrase):
    assert phrase in refusal(data)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a": data})])
def test_the_limit_on_unpacked_size(read, refusal, monkeypatch, pack):
    monkeypatch.setattr(limits, "SMALL_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in refusal(pack(b"0" * 10**6))
    assert read(pack(page(range(300)).encode())).accounting.counted == 300
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in refusal(pack(page(range(300)).encode()))


@pytest.mark.parametrize(("opening", "size"), [(b"id,opened\n", 4), (b'[{"id": 1}', 1)])
def test_an_oversize_file_is_refused_before_it_is_hashed(tmp_path, opening, size):
    with (tmp_path / "big").open("wb") as file:
        file.write(opening.ljust(5000))
        file.truncate(size * 10**9 + 1)
    with pytest.raises(InputError, match=f"larger than {size} GB"):
        load_project(find_projects([tmp_path / "big"])[0]).digest()
    (tmp_path / "big").unlink()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.integers(0, 30), max_size=8), min_size=1, max_size=5))
def test_pages_hold_each_ticket_once(read, pages):
    pages[0].append(0)
    history = read(zipped({f"{n}.csv": page(numbers) for n, numbers in enumerate(pages)}))
    assert set(history.faults.frame.id) == {str(n) for numbers in pages for n in numbers}
    assert history.accounting.counted == len(set(history.faults.frame.id))
    assert history.accounting.rows == sum(map(len, pages))


def test_a_glob_names_the_page_of_a_bad_row_and_leaves_out_the_releases(load, tmp_path):
    files = {"1.csv": page([1, 2]), "2.csv": page([3]) + "4,soon", "r.csv": "version,date\n1,"}
    history = load(project(tmp_path, "*.csv", files, '[releases]\npath = "r.csv"'))
    assert history.accounting.counted == 3
    assert "row 3 of 2.csv (4)" in history.notices[0].message


def test_a_new_page_changes_the_digest(tmp_path):
    [found] = find_projects([project(tmp_path, "p", {"p/1": page([1])})])
    before = load_project(found).digest()
    (tmp_path / "p/.DS_Store").write_text("x")
    assert load_project(found).digest() == before
    (tmp_path / "p/2").write_text(page([2]))
    assert load_project(found).digest() != before


def test_a_glob_that_matches_nothing_and_a_name_that_looks_like_one(load, tmp_path):
    with pytest.raises(InputError, match="no data file in"):
        load(project(tmp_path, "*.json", {}))
    assert load(project(tmp_path, "a[1].csv", {"a[1].csv": page([1])})).accounting.counted == 1


def test_graphql(load, inputs):
    history = load(inputs / "kinds/graphql.json")
    assert (history.accounting.counted, history.faults.frame.open.sum()) == (14, 4)
    assert "16 of the 90" in cut_off(history)


@pytest.mark.parametrize(
    ("partial", "whole"),
    [
        ({"pageInfo": {"hasNextPage": True}}, {"pageInfo": {"hasNextPage": False}}),
        ({"nextPageToken": "x"}, {"nextPageToken": None}),
        ({"isLast": False}, {"isLast": True}),
        ({"count": 9}, {"count": 4}),
        ({"meta": {"total_count": 9}}, {"meta": {"total_count": 4}, "stars": {"total": 9}}),
        ({"_links": {"next": {"href": "x"}}}, {"_links": {"self": {"href": "x"}}}),
        ({"page": 1, "total_pages": 2}, {"page": 1, "total_pages": 1}),
        ({"startAt": 50}, {"startAt": 0}),
        ({"incomplete_results": True}, {"incomplete_results": False}),
    ],
)
def test_signs_of_a_partial_export(read, partial, whole):
    assert cut_off(read(json.dumps({"data": {"issues": RECORDS} | partial})))
    assert not cut_off(read(json.dumps({"data": {"issues": RECORDS} | whole})))


def test_pages_together_may_be_whole(read):
    def pages(*parts):
        return read("".join(json.dumps({"issues": records} | more) for records, more in parts))

    first, second = RECORDS[:2], RECORDS[2:]
    assert not cut_off(pages((first, {"next": "x", "total": 4}), (second, {"total": 4})))
    assert "2 of the 4" in cut_off(pages((first, {"total": 4}), (first, {"total": 4})))
    assert "2 of the 4" in cut_off(pages((RECORDS, {"total": 1}), (first, {"total": 4})))
    full = {"1": page(range(1000)), "2": page(range(1000, 2000))}
    assert "Every page" in cut_off(read(zipped(full)))
    assert not cut_off(read(zipped(full | {"3": page([2000])})))
