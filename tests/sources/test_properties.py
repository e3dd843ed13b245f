import csv
import dataclasses
import datetime as dt
import io
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from babel.dates import format_datetime
from hypothesis import assume, given
from hypothesis import strategies as st

from reportgen.errors import InputError

SAMPLES = [
    path.read_bytes() for path in sorted((Path(__file__).parents[1] / "inputs").rglob("*.*"))
]
SAMPLES += [
    b"component,length,faults\na,1.5,2\nb,1.5,3\n",
    b"gap\n1\n2.5\n",
    b"month,bugs\n2025-01,3\n",
]
RELEASES = b"version,date,security\nv1.0,2025-01-14,yes\n2.0-rc1,2025-02-20,\n"
START = dt.datetime(2021, 1, 1)


@dataclasses.dataclass(frozen=True)
class Ticket:
    opened: dt.datetime
    closed: dt.datetime | None
    bug: bool
    duplicate: bool
    component: str


@st.composite
def tickets(draw):
    minutes = st.integers(0, 700 * 24 * 60).map(lambda n: dt.timedelta(minutes=n))
    opened, wait = START + draw(minutes), draw(st.none() | minutes)
    closed = None if wait is None else opened + wait
    component = draw(st.sampled_from(["", "ui", "Réseau", 'say "hi"', "=1+1", "表示"]))
    return Ticket(
        opened, closed, draw(st.booleans()), draw(st.booleans()) and bool(closed), component
    )


# Its day, the 25th, settles the order of day and month; its year, the place of the year.
ANCHORS = [Ticket(START.replace(day=day), None, True, False, "ui") for day in (25, 26, 27, 28, 29)]
histories = st.lists(tickets(), max_size=15).map(lambda more: ANCHORS + more)

# id, opened, closed, type, status, resolution, component; then bug, open, closed and duplicate.
DIALECTS = [
    "Issue key|Created|Resolved|Issue Type|Status|Resolution|Component/s|Bug|To Do|Done|Duplicate",
    "bug_id|opendate|cf_last_resolved|type|bug_status|resolution|component|"
    "defect|NEW|VERIFIED|DUPLICATE",
    "ID|Created Date|Closed Date|Work Item Type|State|Reason|Area Path|Bug|Active|Closed|Duplicate",
    "#|作成日|終了日|トラッカー|ステータス|解決状況|カテゴリ|バグ|新規|終了|重複",
    "Vorgangsschlüssel|Erstellt|Erledigt|Vorgangstyp|Status|Lösung|Komponente/n|"
    "Fehler|Offen|Fertig|Duplikat",
    "Clé|Création|Résolu|Type de ticket|État|Résolution|Composants|Bogue|À faire|Terminé|Doublon",
    "Clave|Creada|Resuelta|Tipo de Incidencia|Estado|Resolución|Componentes|"
    "Error|Abierta|Cerrada|Duplicada",
    "Chave|Criado|Resolvido|Tipo de item|Status|Resolução|Componentes|"
    "Bug|Aberto|Concluído|Duplicado",
    "Klucz|Utworzono|Rozwiązane|Typ zgłoszenia|Status|Rozwiązanie|Komponenty|"
    "Błąd w programie|Nowe|Gotowe|Duplikat",
]


def spelt(pattern, language="en"):
    return lambda moment: format_datetime(moment, pattern, locale=language)


DATE_WRITERS = [
    dt.datetime.isoformat,
    lambda m: (
        m.replace(tzinfo=dt.UTC).astimezone(dt.timezone(-dt.timedelta(hours=3.5))).isoformat()
    ),
    lambda m: int(m.replace(tzinfo=dt.UTC).timestamp()),
    lambda m: int(m.replace(tzinfo=dt.UTC).timestamp()) * 1000,
    lambda m: (m - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1),
    *map(spelt, ["M/d/yyyy h:mm:ss a", "dd.MM.yyyy HH:mm", "d/M/yy H:mm", "yyyy/MM/dd HH:mm"]),
    *(
        spelt(pattern, language)
        for pattern in ("dd/MMM/yy h:mm a", "EEEE, d MMMM yyyy HH:mm")
        for language in ("en", "de", "fr", "es", "pt", "pl", "ja")
    ),
]


def rows_of(history, dialect=DIALECTS[0], write_date=str):
    *headers, bug, still_open, closed, duplicate = dialect.split("|")
    return [headers] + [
        [
            number,
            write_date(ticket.opened),
            write_date(ticket.closed) if ticket.closed else None,
            bug if ticket.bug else "Task",
            closed if ticket.closed else still_open,
            duplicate if ticket.duplicate else None,
            ticket.component,
        ]
        for number, ticket in enumerate(history, 1)
    ]


def delimited(separator=",", encoding="utf-8", title=(), **style):
    def write(rows):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, **style).writerows([*title, *rows])
        return text.getvalue().encode(encoding)

    return write


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for row in book.active:
        row[-1].data_type = "s"  # =1+1 is a name, not a formula
    book.save(file)
    return file.getvalue()


FILE_WRITERS = [
    delimited(),
    delimited(";", "utf-8-sig", title=[["Bugs, by date"], []]),
    delimited("\t", "utf-16", quoting=csv.QUOTE_ALL),
    delimited("|", lineterminator="\r"),
    lambda rows: json.dumps(records(rows)),
    lambda rows: json.dumps({"saved": records(rows)}, ensure_ascii=False).encode("utf-16"),
    lambda rows: "\n".join(map(json.dumps, records(rows))),
    xlsx,
]


@pytest.mark.slow
@pytest.mark.parametrize("write_file", FILE_WRITERS, ids=range(len(FILE_WRITERS)))
@given(histories, st.sampled_from(DIALECTS), st.sampled_from(DATE_WRITERS))
def test_any_history_in_any_shape_reads_back(read, write_file, history, dialect, write_date):
    result = read(write_file(rows_of(history, dialect, write_date)))
    faults = sorted((t for t in history if t.bug and not t.duplicate), key=lambda t: t.opened)

    def moment(days):
        origin = dt.datetime.combine(result.timeline.start, dt.time())
        return None if pd.isna(days) else origin + dt.timedelta(seconds=round(days * 86400))

    assert [
        (moment(f.opened), moment(f.closed), f.open, "".join(f.components))
        for f in result.faults.frame.itertuples()
    ] == [(t.opened, t.closed, t.closed is None, t.component) for t in faults]
    assert len(faults) + sum(result.accounting.excluded.values()) == len(history)


@pytest.mark.slow
@given(histories, st.dates(dt.date(2021, 1, 25), dt.date(2024, 1, 1)))
def test_rewinding_equals_data_cut_at_that_date(read, history, day):
    cut = [
        t
        if t.closed and t.closed.date() <= day
        else dataclasses.replace(t, closed=None, duplicate=False)
        for t in history
        if t.opened.date() <= day
    ]
    releases = [["1.0", dt.date(2021, 6, 1)], ["2.0", dt.date(2022, 6, 1)]]
    out = [release for release in releases if release[1] <= day]
    assume(out)
    rewound, fresh = (
        read(
            delimited()(rows_of(data)),
            '[releases]\npath = "r.csv"',
            str(day),
            r=delimited()([["version", "date"], *listed]),
        )
        for data, listed in ((history, releases), (cut, out))
    )
    # The two files number their rows apart.
    pd.testing.assert_frame_equal(
        *(each.faults.frame.drop(columns="id") for each in (rewound, fresh))
    )
    assert rewound.faults.has_close_dates == fresh.faults.has_close_dates
    assert vars(rewound.known_releases) == vars(fresh.known_releases)
    apart = dict.fromkeys(("faults", "accounting", "known_releases"))
    assert dataclasses.replace(rewound, **apart) == dataclasses.replace(fresh, **apart)


@st.composite
def damaged(draw, originals):
    data = draw(st.sampled_from(originals))
    pieces = st.sampled_from(
        [b'"', b",", b"\n", b"[", b"{", b"\0", b"9" * 25, b"\\ud800", b"-", b"0"]
    )
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = (
            data[:at] + draw(pieces | st.binary(max_size=4)) + data[at + draw(st.integers(0, 9)) :]
        )
    return data


names = st.sampled_from(
    ["opened", "closed", "id", "labels", "status", "fields", "gap", "faults", "x"]
)
leaves = st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.just("2025-01-03")
values = st.recursive(
    leaves, lambda inner: st.lists(inner) | st.dictionaries(names, inner), max_leaves=12
)


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        st.binary(),
        damaged(SAMPLES),
        damaged([xlsx(rows_of(ANCHORS))]),
        st.lists(st.dictionaries(names, values)).map(json.dumps),
    ],
    ids=["bytes", "damaged", "workbook", "json"],
)
@given(data=st.data())
def test_any_bytes_give_a_history_or_an_input_error(read, source, data):
    try:
        accounting = read(data.draw(source)).accounting
    except InputError as error:
        assert error.cause and error.remedy and str(error).encode()
    else:
        assert accounting.rows == accounting.counted + sum(accounting.excluded.values())


@given(st.binary() | damaged([RELEASES]))
def test_any_release_list_gives_releases_or_an_input_error(read, listed):
    try:
        releases = read("gap\n1", '[releases]\npath = "r.csv"', r=listed).known_releases.entries
    except InputError as error:
        assert "r.csv" in error.where
    else:
        assert all(release.name for release in releases)
