"""Restricted tickets are counted, but never named: in exports, at fetch, and on the site."""

import datetime as dt
import json

import pytest
from pypdf import PdfReader

from reportgen.assessments.project import assess_project
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from tests.projects import files_in, run
from tests.trackers import services

SECRET, HIDDEN, SHOWN = "Embargoed flaw", 7654321, 1234567
WITH_RESTRICTIONS = [each for each in services.ALL if each is not services.GitHub]


def published(project):
    report = assess_project(project, release="1.0", brief=True)
    return report, report.model_dump_json() + repr(report.ticket_lists)


def as_csv(header, hidden, shown):
    return (
        f"id,created,status,severity,milestone,title,url,{header}\n"
        f"{HIDDEN},2025-01-05,open,critical,1.0,{SECRET},https://t.example/{HIDDEN},{hidden}\n"
        f"{SHOWN},2025-01-06,open,critical,1.0,Plain,https://t.example/{SHOWN},{shown}\n"
    )


def as_json(key, hidden, shown):
    both = {"created_at": "2025-01-05", "status": "open", "severity": "critical"}
    fields = [(HIDDEN, SECRET, hidden), (SHOWN, "Plain", shown)]
    return json.dumps([{"id": n, "fields": both | {"summary": s, key: v}} for n, s, v in fields])


def as_xml(around, record, mark):
    fields = [(HIDDEN, SECRET, mark), (SHOWN, "Plain", "")]
    return around.format("".join(record.format(*each) for each in fields))


EXPORTS = {
    "GitLab CSV": as_csv("Confidential", "Yes", "No"),
    "Jira CSV": as_csv("Security Level", "Staff", ""),
    "Jira CSV with a public level": as_csv("Security Level", "Staff", "Public"),
    "Jira CSV in German": as_csv("Sicherheitsstufe", "Intern", ""),
    "Redmine CSV": as_csv("Private", "Yes", "No"),
    "Mantis CSV": as_csv("View Status", "private", "public"),
    "two columns": as_csv("Confidential,Security Level", "No,Staff", "No,"),
    "a later row is unmarked": as_csv("Confidential", "Yes", "No")
    + f"{HIDDEN},2025-01-05,open,critical,1.0,{SECRET},,No\n",
    "cells have slipped": as_csv("Confidential", "No,Yes", "No"),
    "GitLab JSON": as_json("confidential", True, False),
    "Jira JSON": as_json("security", {"id": "10021", "name": "Reporter Only"}, None),
    "Jira JSON with no name": as_json("security", {"id": "10021"}, None),
    "Bugzilla JSON": as_json("groups", ["core-security"], []),
    "Jira XML": as_xml(
        "<rss><channel>{}</channel></rss>",
        "<item><key>A-{}</key><summary>{}</summary><created>2025-01-05</created>"
        "<status>Open</status><priority>Blocker</priority>{}</item>",
        '<security id="10021">Staff</security>',
    ),
    "Bugzilla XML": as_xml(
        "<bugzilla>{}</bugzilla>",
        "<bug><bug_id>{}</bug_id><short_desc>{}</short_desc><creation_ts>2025-01-05</creation_ts>"
        "<bug_status>NEW</bug_status><bug_severity>blocker</bug_severity>{}</bug>",
        '<group id="2">core-security</group>',
    ),
}


def exported(folder, data, top=""):
    (folder / "data").write_text(data)
    (folder / "manifest.toml").write_text(
        f'show_titles = true\n{top}\n[faults]\npath = "data"\nlink = "https://t.example/{{id}}"'
    )
    return load_project(find_projects([folder])[0])


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export(tmp_path, name):
    report, text = published(exported(tmp_path, EXPORTS[name]))
    assert (report.review.open_critical, report.data.restricted) == (2, 1)
    assert [each in text for each in (str(SHOWN), str(HIDDEN), SECRET)] == [True, False, False]
    _, text = published(exported(tmp_path, EXPORTS[name], "show_restricted = true"))
    assert str(HIDDEN) in text
    assert SECRET in text


def test_a_group_is_a_team_outside_bugzilla(tmp_path):
    assert published(exported(tmp_path, as_csv("Group", "Web", "Core")))[0].data.restricted == 0


@pytest.fixture(params=WITH_RESTRICTIONS, ids=lambda service: service.__name__)
def tracker(request, serve):
    """A tracker with two more open bugs, of which the second has long been unchanged."""
    site = serve(request.param)
    site.settings, day = {"show_titles": True}, services.START + dt.timedelta(1)
    for number, title in ((SHOWN, "Plain"), (HIDDEN, SECRET)):
        site.service.tickets[number] = services.Ticket(number, day, None, day, title=title)
    return site


def assert_counted_but_unnamed(site):
    report, text = published(site.project())
    assert (report.review.open_in_release, report.data.restricted) == (7, 1)
    assert [each in text for each in (str(SHOWN), str(HIDDEN), SECRET)] == [True, False, False]
    assert not any(SECRET.encode() in data for data in files_in(site.folder).values())
    assert str(HIDDEN) not in "".join(site.log)


@pytest.fixture(autouse=True)
def no_manifest_on_disk(monkeypatch):
    monkeypatch.setattr("reportgen.manifest.schema.Project.digest", lambda project: "")


def test_at_fetch_unless_the_manifest_asks(tracker):
    tracker.service.tickets[HIDDEN].restricted = True
    tracker.fetch()
    assert_counted_but_unnamed(tracker)
    tracker.settings["show_restricted"] = True
    tracker.fetch()
    assert SECRET in published(tracker.project())[1]
    tracker.settings["show_restricted"] = False
    assert SECRET not in published(tracker.project())[1]
    tracker.fetch()
    assert_counted_but_unnamed(tracker)


@pytest.mark.parametrize("token_sees_it", [True, False])
@pytest.mark.parametrize("noted_as_a_change", [True, False])
def test_restricted_after_it_was_fetched(tracker, token_sees_it, noted_as_a_change):
    tracker.fetch()
    assert SECRET in published(tracker.project())[1]
    ticket = tracker.service.tickets[HIDDEN]
    ticket.restricted, tracker.service.shows_restricted = True, token_sees_it
    if noted_as_a_change:
        ticket.updated = tracker.clock.time
    assert not tracker.fetch().full
    assert_counted_but_unnamed(tracker)


def test_gitlab_lists_everything_only_if_it_must(serve):
    site = serve(services.GitLab, 250)
    site.service.tickets[1].restricted = True
    site.fetch()
    site.fetch()
    assert len(site.service.listings()) == 2
    site.service.most_counted, site.service.shows_restricted = 100, False
    site.service.tickets[2].restricted = True
    site.fetch()
    assert [each.id for each in site.snapshot().tickets if each.restricted] == ["1", "2"]


def test_an_earlier_snapshot_names_nothing_until_it_is_fetched_again(tracker):
    tracker.fetch()
    tracker.path.write_text(tracker.path.read_text().replace('"revision":3', '"revision":2'))
    report, text = published(tracker.project())
    assert report.review.open_in_release == 7
    assert "restrictions-unknown" in text
    assert not any(each in text for each in (str(SHOWN), str(HIDDEN), SECRET))
    tracker.service.tickets[HIDDEN].restricted = True
    assert tracker.fetch().full
    assert_counted_but_unnamed(tracker)


@pytest.mark.slow
def test_nothing_that_is_published_or_printed_names_it(tmp_path):
    fixed = f"{HIDDEN}9,2025-01-07,closed,critical,0.9,{SECRET},,Yes,2025-01-02\n"
    exported(tmp_path, as_csv("Confidential,closed", "Yes,", "No,") + fixed)
    (tmp_path / "releases.csv").write_text("version,date\n0.8,2025-01-01\n0.9,2025-01-07\n")
    with (tmp_path / "manifest.toml").open("a") as file:
        file.write('\n[releases]\npath = "releases.csv"\n[upgrade]\ninstalled = "0.8"')
    runs = [
        run(*command, "--release", "1.0", cwd=tmp_path)
        for command in (["build", "--no-cache"], ["check"])
    ]
    assert [each.returncode for each in runs] == [0, 0]
    texts = {name: data.decode("latin-1") for name, data in files_in(tmp_path / "site").items()}
    texts["console"] = "".join(each.stdout + each.stderr for each in runs)
    assert "before the opening date in row 4." in texts["console"]
    for path in (tmp_path / "site").rglob("*.pdf"):
        texts[f"text of {path.name}"] = "".join(
            page.extract_text() + str([link.get_object() for link in page.get("/Annots", ())])
            for page in PdfReader(path).pages
        )
    assert all(str(SHOWN) in texts[name] for name in ("summary.md", "text of report.pdf"))
    assert [name for name, text in texts.items() if str(HIDDEN) in text or SECRET in text] == []
