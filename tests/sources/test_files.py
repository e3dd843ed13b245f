import datetime as dt
import gzip
import io
import json
import lzma
import subprocess
import sys

import openpyxl
import pytest

from reportgen.sources import limits

RECORDS = [{"id": n, "created_at": f"2025-01-0{n}T00:00:00Z", "state": "open"} for n in (1, 2, 3)]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("utf-16-be", "opened,component", "Oberfläche"),
        ("utf-32", "opened,component", "Oberfläche"),
        ("cp1252", "opened,component", "Sécurité"),
        ("mac_roman", "Créé,Composant", "Sécurité"),
        ("cp1250", "Utworzono,Moduł", "Płatności"),
        ("cp932", "作成日,カテゴリ", "表示"),
        ("euc_jp", "作成日,カテゴリ", "表示"),
        ("cp1251", "Создано,Компоненты", "Сеть"),
    ],
)
def test_encodings(read, encoding, header, name):
    history = read(f"{header}\r\n2025-01-03,{name}\r\n".encode(encoding))
    assert history.faults.frame.components[0] == (name,)


def test_a_guessed_encoding_is_reported_and_can_be_stated(read):
    data = "opened,closed,component\n2025-01-03,,Płatności\n".encode("iso8859_2")
    assert [notice.code for notice in read(data).notices] == ["encoding-guessed"]
    stated = read(data, 'encoding = "iso8859-2"')
    assert (stated.faults.frame.components[0], stated.notices) == (("Płatności",), ())


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nid;opened\n1;2025-01-03\n2;2025-01-04",
        'Bugs, all\n\n ID , "Opened" \r1 , "2025-01-03" \r\r2, 2025-01-04\x1a',
        "| id | opened |\n| 1 | 2025-01-03 |\n| 2 | 2025-01-04 |",
        'title\topened\n"Save" fails\t2025-01-03\n"x\t2025-01-04',
        'title,opened\n"Save" fails,2025-01-03\n5" disk,2025-01-04',
        f'title,opened\n"{"x" * 200_000}",2025-01-03\ny,2025-01-04',
        "Bug creation date,id\n2025-01-03\n2025-01-04,2,,\n",
    ],
    ids=range(7),
)
def test_untidy_tables(read, text):
    history = read(text)
    assert (list(history.faults.frame.opened), history.accounting.rows) == ([0, 1], 2)


def test_joined_exports_may_differ_in_their_columns(read):
    history = read(
        "Key,Labels,Created\nA-1,x,2025-01-03\n"
        "Key,Labels,Labels,Created\nA-2,y,z,2025-01-04\nTotal,2"
    )
    assert list(history.faults.frame.labels) == [("x",), ("y", "z")]
    assert history.accounting.excluded == {"repeated header": 1, "total row": 1}
    assert history.accounting.rows == 4


@pytest.mark.parametrize("last", ["c", '"c"'])
def test_an_unclosed_quote_never_swallows_rows(refusal, last):
    message = refusal(f'opened,title\n2025-01-03,"a\n2025-01-04,b\n2025-01-05,{last}\n')
    assert "row 2" in message and "not closed" in message


def test_extra_cells_are_reported(read):
    [notice] = read("opened,closed,title,component\n2025-01-03,,a,b,ui").notices
    assert notice.code == "extra-cells"


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"count": 3, "url": "x", "mine": RECORDS, "labels": [{"id": 1}]}),
        json.dumps({"data": {"repo": {"issues": {"edges": [{"node": r} for r in RECORDS]}}}}),
        json.dumps({"open": RECORDS[:1], "closed": RECORDS[1:]}),
        json.dumps({str(record["id"]): record for record in RECORDS}),
        json.dumps(RECORDS[:2]) + json.dumps(RECORDS[2:]),
        json.dumps([RECORDS[:2], RECORDS[2:]]),
        json.dumps({"bugs": RECORDS[:2]}) + "\n" + json.dumps({"bugs": RECORDS[2:]}),
        json.dumps([list(RECORDS[0]), *(list(record.values()) for record in RECORDS)]),
        "// saved by hand\n" + "\n".join(json.dumps(record, indent=1) for record in RECORDS),
    ],
    ids=range(9),
)
def test_arrangements_of_json(read, text):
    assert list(read(text).faults.frame.opened) == [0, 1, 2]


def test_jira_rest(read):
    fields = {
        "issuetype": {"id": "1", "name": "Bug"},
        "status": {"name": "Parked", "statusCategory": {"key": "done"}},
        "priority": {"name": "Blocker"},
        "components": [{"id": "7", "name": "IO, disk"}],
        "created": "2025-01-03T09:05:00.000+0100",
        "environment": "Ubuntu 24.04, Java 21",
        "reporter": None,
    }
    history = read(json.dumps({"total": 80, "issues": [{"key": "A-1", "fields": fields}]}))
    [fault] = history.faults.frame.itertuples()
    assert (fault.open, fault.critical, fault.platform) == (False, True, "Linux")
    assert (fault.components, history.accounting.layout) == (("IO, disk",), "Jira JSON")
    assert "1 of the 80" in history.notices[0].message


def test_workbook_sheets(read, refusal):
    bugs = [[], ["Log"], [None, "ID", "Opened", "Closed"], [None, 1, dt.datetime(2025, 1, 3, 12)]]
    data = workbook(notes=[["hello"]], old=bugs, new=[*bugs, [None, 2, "?"], [None, 3, 45661]])
    assert [notice.code for notice in read(data).notices] == ["other-sheets"]
    chosen = read(data, 'sheet = "New"')
    assert list(chosen.faults.frame.opened) == [0.5, 1]
    assert "row 5" in chosen.notices[0].message
    assert '"old"' in refusal(data, 'sheet = "bugs"')


def test_a_stray_cell_does_not_fill_the_memory_and_formatting_is_no_stray_cell(read, refusal):
    def saved(**corner):
        book, file = (
            openpyxl.load_workbook(io.BytesIO(workbook(a=[["opened"], [45661]]))),
            io.BytesIO(),
        )
        for name, value in corner.items():
            setattr(book["a"]["XFD1048576"], name, value)
        book.save(file)
        return file.getvalue()

    assert "stray cells" in refusal(saved(value="x"))
    assert read(saved(number_format="0.0")).accounting.counted == 1


def test_a_ticket_full_of_header_words_is_no_header(read):
    history = read("Created,a,b,c\n2025-01-03,Closed,Module,User")
    assert history.accounting.counted == 1


@pytest.mark.parametrize(
    ("data", "phrase"),
    [
        (b"", "empty"),
        (b"id,opened\n", "no rows"),
        (b'{"issues": []}', "no rows"),
        (b"<!DOCTYPE html><title>Sign in</title>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1", "git lfs pull"),
        (gzip.compress(gzip.compress(b"opened")), "Unpack"),
        (lzma.compress(b"opened"), "Unpack"),
        (bytes(range(32)) * 9, "not text"),
        (json.dumps(RECORDS)[:-1], "cut off"),
        (json.dumps(RECORDS)[:-9], "cut off"),
        ("[{'id': 1}]", "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("opened" + ",x" * limits.MAX_COLUMNS, "columns"),
    ],
    ids=range(13),
)
def test_what_is_no_table_is_named(refusal, data, phrase):
    assert phrase in refusal(data)


def test_row_limit(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1500)
    assert "more than 1,500 rows" in refusal("opened\n" + "2025-01-03\n" * 1501)


@pytest.mark.slow
def test_a_csv_in_english_loads_no_library_that_it_does_not_need(tmp_path):
    (tmp_path / "bugs.csv").write_text("id,opened\n1,Fri 14/Feb/25 3:05 PM\n")
    program = """
import sys
from pathlib import Path
from reportgen.manifest.discover import Found
from reportgen.manifest.load import load_project
from reportgen.sources.read import read_source
read_source(load_project(Found("bugs", Path(sys.argv[1]))))
unused = "babel cvss html.parser packageurl python_calamine tomli_w univers xml.parsers.expat"
print(*sys.modules.keys() & unused.split())
"""
    command = [sys.executable, "-c", program, tmp_path / "bugs.csv"]
    assert subprocess.check_output(command, text=True).split() == []
