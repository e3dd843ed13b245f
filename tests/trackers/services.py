"""Each tracker's API as its documentation describes it, over one kind of made-up ticket."""

import datetime as dt
import re
from dataclasses import dataclass
from urllib.parse import urlencode

from tests.trackers.loopback import Answer, Server

START = dt.datetime(2025, 1, 1, tzinfo=dt.UTC)
REPORTER = "reporter-login"


@dataclass
class Ticket:
    number: int
    opened: dt.datetime
    closed: dt.datetime | None
    updated: dt.datetime
    bug: bool = True
    pull_request: bool = False
    reporter: str | None = REPORTER
    title: str = "A private title"
    body: str | None = None
    restricted: bool = False
    closer: dict | None = None  # as GitHub's GraphQL gives it


def stamp(time):
    return time and time.strftime("%Y-%m-%dT%H:%M:%SZ")


class Service(Server):
    page_cap = 100
    shows_restricted = True  # whether the token may see restricted tickets

    def __init__(self):
        super().__init__()
        self.tickets = {}

    def fill(self, count):
        """Every third is open and every fifth is not a bug."""
        for number in range(1, count + 1):
            opened = START + dt.timedelta(hours=5 * number)
            closed = opened + dt.timedelta(days=1 + number % 9) if number % 3 else None
            updated = (closed or opened) + dt.timedelta(days=2)
            self.tickets[number] = Ticket(number, opened, closed, updated, bug=number % 5 > 0)

    def listings(self):
        """The requests for whole tickets, as against those that only ask which are public."""
        return [
            request
            for request in self.requests
            if request.path == self.listing
            and request.query.get("fields") != "security"
            and request.query.get("include_fields") != "id,groups"
        ]

    def changed_since(self, text):
        since = dt.datetime.fromisoformat(text) if text else START
        return [ticket for ticket in self.visible() if ticket.updated >= since]

    def visible(self):
        return [it for it in self.tickets.values() if self.shows_restricted or not it.restricted]


class GitHub(Service):
    kind, page, listing = "github", "/acme/app", "/api/v3/repos/acme/app/issues"
    cursors = True  # older Enterprise servers link to page numbers
    deepest_page = 3
    most_assets = 10_000  # in one reply; more take too long. The real figure is not published.

    def __init__(self):
        super().__init__()
        self.tags = {"v1.0": "2025-02-01T10:00:00Z", "v1.1": "2025-03-01T10:00:00Z"}
        self.releases = [
            {"tag_name": "v2.0", "draft": True, "published_at": None},
            {"tag_name": "v1.1-rc1", "prerelease": True, "published_at": "2025-02-20T10:00:00Z"},
            {
                "tag_name": "v1.0",
                "created_at": "2025-01-10T10:00:00Z",
                "published_at": "2025-02-01T10:00:00Z",
            },
        ]

    def answer(self, request):
        if request.path == "/api/graphql":
            return self._graphql(request)
        name = request.path.removeprefix("/api/v3/repos/acme/app/")
        if name == "issues":
            return self._issues(request)
        if name == "releases":
            return self._numbered(request, self.releases, most=1000)
        if name == "tags":
            tags = [{"name": tag, "commit": {"sha": tag}} for tag in self.tags]
            return self._numbered(request, tags)
        if name.startswith("commits/"):
            return Answer({"commit": {"committer": {"date": self.tags[name.split("/")[1]]}}})
        return super().answer(request)

    def _graphql(self, request):
        if not request.headers.get("Authorization"):
            return Answer({"message": "This endpoint requires you to be authenticated."}, 401)
        query = request.body["query"]
        assert request.body["variables"] == {"owner": "acme", "name": "app"}
        assert query.count("{") == query.count("}")
        issues = {
            alias: {"timelineItems": {"nodes": [{"closer": self.tickets[int(number)].closer}]}}
            for alias, number in re.findall(r"(\w+): issue\(number: (\d+)\)", query)
        }
        return Answer({"data": {"repository": issues}})

    def _issues(self, request):
        query = request.query
        assert (query["state"], query["sort"], query["direction"]) == ("all", "updated", "asc")
        page = int(query.get("page", 1))
        if page > self.deepest_page and "after" not in query:
            return Answer({"message": "Pagination with the page parameter is not supported"}, 422)

        def cursor(ticket):
            return f"{stamp(ticket.updated)}{ticket.number:09}"

        found = sorted(self.changed_since(query.get("since")), key=cursor)
        if "after" in query:
            found = [ticket for ticket in found if cursor(ticket) > query["after"]]
        else:
            found = found[(page - 1) * self.page_cap :]
        shown, headers = found[: self.page_cap], {}
        if len(found) > len(shown):
            after = {"after": cursor(shown[-1])} if self.cursors else {}
            headers = self._link(request, page=page + 1, **after)
        return Answer([self._issue(ticket) for ticket in shown], headers=headers)

    def _numbered(self, request, items, most=None):
        page, size = int(request.query.get("page", 1)), int(request.query.get("per_page", 30))
        if most and page * size > most:
            return Answer({"message": f"Only the first {most} results are available."}, 422)
        shown = items[(page - 1) * size : page * size]
        if sum(len(item.get("assets", ())) for item in shown) > self.most_assets:
            return Answer({"message": "We couldn't respond to your request in time."}, 504)
        headers = self._link(request, page=page + 1) if len(items) > page * size else {}
        return Answer(shown, headers=headers)

    def _link(self, request, **changes):
        url = f"{self.root}{request.path}?{urlencode(request.query | changes)}"
        return {"Link": f'<{url}>; rel="next"'}

    def _issue(self, ticket):
        return {
            "id": 900_000 + ticket.number,
            "number": ticket.number,
            "title": ticket.title,
            "body": ticket.body,
            "state": "closed" if ticket.closed else "open",
            "state_reason": "completed" if ticket.closed else None,
            "created_at": stamp(ticket.opened),
            "updated_at": stamp(ticket.updated),
            "closed_at": stamp(ticket.closed),
            "labels": [{"name": "bug" if ticket.bug else "enhancement"}, "area/core"],
            "user": ticket.reporter and {"login": ticket.reporter},
            "assignees": [],
            "milestone": {"title": "1.0"},
            "type": None,
        } | ({"pull_request": {}} if ticket.pull_request else {})


class GitLab(Service):
    kind, page = "gitlab", "/acme/tools/app"
    listing = "/api/v4/projects/acme%2Ftools%2Fapp/issues"
    most_counted = 10_000

    def answer(self, request):
        name = request.path.removeprefix(self.listing.removesuffix("issues"))
        if name == "issues":
            return self._issues(request.query)
        if name == "releases":
            planned = {"released_at": "2030-01-01T00:00:00.000Z", "upcoming_release": True}
            published = {"released_at": "2025-02-01T10:00:00.000Z"}
            return Answer([{"tag_name": "v2.0", **planned}, {"tag_name": "v1.0", **published}])
        if name == "repository/tags":
            commit = {"committed_date": "2025-02-01T23:30:00.000-02:00"}
            return Answer([{"name": "v1.0", "commit": commit}])
        return super().answer(request)

    def _issues(self, query):
        assert (query["scope"], query["order_by"], query["sort"]) == ("all", "updated_at", "asc")
        page = int(query.get("page", 1))
        if page > 3:
            return Answer({"error": "Offset pagination has a maximum allowed offset"}, 405)
        found = sorted(self.changed_since(query.get("updated_after")), key=lambda it: it.updated)
        if "confidential" in query:
            found = [it for it in found if it.restricted == (query["confidential"] == "true")]
        size = min(int(query.get("per_page", 20)), self.page_cap)
        end = page * size
        headers = {"x-next-page": str(page + 1) if len(found) > end else ""}
        headers |= {"x-total": str(len(found))} if len(found) <= self.most_counted else {}
        return Answer([self._issue(it) for it in found[end - size : end]], headers=headers)

    def _issue(self, ticket):
        return {
            "id": 900_000 + ticket.number,
            "iid": ticket.number,
            "title": ticket.title,
            "description": ticket.body,
            "state": "closed" if ticket.closed else "opened",
            "created_at": stamp(ticket.opened).replace("Z", ".123Z"),
            "updated_at": stamp(ticket.updated).replace("Z", ".123Z"),
            "closed_at": stamp(ticket.closed),
            "labels": ["bug" if ticket.bug else "feature"],
            "type": "ISSUE",
            "confidential": ticket.restricted,
            "severity": "UNKNOWN",
            "author": ticket.reporter and {"username": ticket.reporter},
            "assignees": [],
            "milestone": {"title": "1.0"},
            "moved_to_id": 77 if ticket.number == 2 else None,
            "_links": {"closed_as_duplicate_of": "elsewhere" if ticket.number == 4 else None},
        }


class JiraDataCenter(Service):
    kind, page, listing = "jira", "/jira/browse/APP", "/jira/rest/api/2/search"
    deployment, key = "Server", "APP"
    result_window = 300

    def answer(self, request):
        if request.path == self.listing:
            return self._search(request.query, self._matching(request.query["jql"]))
        name = request.path.removeprefix("/jira/rest/api/2/")
        if name == "serverInfo":
            return Answer({"deploymentType": self.deployment})
        if name == "myself":
            return Answer({"name": "robot"})
        if name == "project/APP/versions":
            planned = {"name": "v2.0", "released": False, "releaseDate": "2025-06-01"}
            published = {"name": "v1.0", "released": True, "releaseDate": "2025-02-01"}
            return Answer([{"name": "v0.9", "released": True}, published, planned])
        return super().answer(request)

    def _matching(self, jql):
        pattern = r'project = "(\w+)"(?: AND updated >= (\d+))?(?: AND id > (\d+))? ORDER BY id ASC'
        key, since, after = re.fullmatch(pattern, jql).groups(default="0")
        return [
            ticket
            for ticket in sorted(self.visible(), key=lambda it: it.number)
            if key == "APP"
            and ticket.updated.timestamp() * 1000 >= int(since)
            and 10_000 + ticket.number > int(after)
        ]

    def _search(self, query, found):
        start = int(query["startAt"])
        if start >= self.result_window:
            return Answer({"errorMessages": ["Result window is too large"]}, 500)
        issues = [self._issue(it, query) for it in found[start : start + self.page_cap]]
        return Answer({"startAt": start, "total": len(found), "issues": issues})

    def _issue(self, ticket, query):
        def local(time):
            return time and f"{time + dt.timedelta(hours=9):%Y-%m-%dT%H:%M:%S}.123+0900"

        name, category = ("Erledigt", "done") if ticket.closed else ("Offen", "new")
        fields = {
            "created": local(ticket.opened),
            "updated": local(ticket.updated),
            "resolutiondate": local(ticket.closed),
            "status": {"name": name, "statusCategory": {"key": category}},
            "resolution": ticket.closed and {"name": "Fixed"},
            "issuetype": {"name": "Bug" if ticket.bug else "Story"},
            "priority": {"name": "Major"},
            "components": [{"name": "ui"}, {"name": "core"}],
            "versions": [{"name": "v1.0"}],
            "fixVersions": [{"name": "1.0"}],
            "summary": ticket.title,
            "environment": ticket.body and self._rich_text(ticket.body),
            "reporter": ticket.reporter and {"displayName": ticket.reporter},
            "assignee": None,
            "security": {"id": "10021", "name": "Reporter Only"} if ticket.restricted else None,
        }
        asked = {name: fields.get(name) for name in query.get("fields", "").split(",")}
        number = ticket.number
        return {"id": str(10_000 + number), "key": f"{self.key}-{number}", "fields": asked}

    def _rich_text(self, text):
        return text


class JiraCloud(JiraDataCenter):
    listing, deployment = "/jira/rest/api/3/search/jql", "Cloud"

    def _search(self, query, found):
        start = int(query.get("nextPageToken", "t0")[1:])
        end = start + self.page_cap
        more = {"nextPageToken": f"t{end}"} if end < len(found) else {"isLast": True}
        return Answer({"issues": [self._issue(it, query) for it in found[start:end]], **more})

    def _rich_text(self, text):
        paragraph = {"type": "paragraph", "content": [{"type": "text", "text": text}]}
        return {"type": "doc", "version": 1, "content": [paragraph]}


class Bugzilla(Service):
    """Stock 5.2, which reads a key from the URL alone."""

    kind, page, listing = "bugzilla", "/bugs/buglist.cgi?product=My+App", "/bugs/rest/bug"
    api, version, close_field = "/bugs/rest", "5.2", None
    custom_search = True
    histories_at_once = 1000
    valid_key = None  # None: any
    private = ()  # the bugs that strangers do not see

    def key_in(self, request):
        return request.query.get("Bugzilla_api_key")

    def answer(self, request):
        if not request.path.startswith(f"{self.api}/"):
            return Answer(b"<h1>Not Found</h1>", 404)
        query, name, key = request.query, request.path.removeprefix(self.api), self.key_in(request)
        if key and self.valid_key not in (None, key):
            return self.error(306, "The API key you specified is invalid.", 400)
        if name == "/version":
            return Answer({"version": self.version})
        if name == "/user":
            refusal = self.error(505, 'Logged-out users cannot use the "ids" argument.', 401)
            return Answer({"users": [{"id": 1}]}) if key else refusal
        if name == "/bug":
            return self._search(query, key)
        if name.endswith("/history"):
            numbers = map(int, request.lists["ids"][: self.histories_at_once])
            return Answer({"bugs": [{"id": it, "history": self._history(it)} for it in numbers]})
        if name == "/product":
            return Answer({"products": [{"name": "My App"}] if query["names"] == "My App" else []})
        return super().answer(request)

    def error(self, code, message, status):
        return Answer({"error": True, "code": code, "message": message}, status)

    def longest_page(self, key):
        return self.page_cap

    def _search(self, query, key):
        after = int(query.get("v1", 0)) if self.custom_search else 0
        changed = self.changed_since(query.get("last_change_time"))
        found = [it for it in changed if it.number > after and query["product"] == "My App"]
        found = [it for it in found if key or it.number not in self.private]
        found = sorted(found, key=lambda it: it.number)[int(query["offset"]) :]
        bugs = map(self._bug, found[: min(int(query["limit"]), self.longest_page(key))])
        asked = query["include_fields"].split(",")
        return Answer({"bugs": [{it: bug[it] for it in asked if it in bug} for bug in bugs]})

    def _bug(self, ticket):
        return {
            "id": ticket.number,
            "creation_time": stamp(ticket.opened),
            "last_change_time": stamp(ticket.updated),
            "is_open": not ticket.closed,
            "status": "VERIFIED" if ticket.closed else "CONFIRMED",
            "resolution": "FIXED" if ticket.closed else "",
            "severity": "normal" if ticket.bug else "enhancement",
            "priority": "---",
            "op_sys": "Linux",
            "component": "Core",
            "version": "unspecified",
            "keywords": [],
            "groups": ["core-security"] if ticket.restricted else [],
            "target_milestone": "1.0",
            "summary": ticket.title,
            "creator": ticket.reporter and f"{ticket.reporter}@example.org",
        } | ({self.close_field: stamp(ticket.closed)} if self.close_field else {})

    def _history(self, number):
        """Resolved, reopened, resolved for good, and later relabelled."""
        ticket, hour = self.tickets[number], dt.timedelta(hours=1)
        steps = [
            (ticket.opened + hour, "", "INVALID"),
            (ticket.opened + 2 * hour, "INVALID", ""),
            (ticket.closed, "", "WORKSFORME"),
            (ticket.updated, "WORKSFORME", "FIXED"),
        ]
        return [
            {
                "when": stamp(when),
                "changes": [{"field_name": "resolution", "removed": old, "added": new}],
            }
            for when, old, new in steps
        ]


class BugzillaWithoutRewrites(Bugzilla):
    api, listing = "/bugs/rest.cgi", "/bugs/rest.cgi/bug"


class MozillaBugzilla(Bugzilla):
    version, close_field = "20260713.1", "cf_last_resolved"

    def key_in(self, request):
        return request.headers["X-BUGZILLA-API-KEY"] or super().key_in(request)


class RedHatBugzilla(Bugzilla):
    version, close_field = "5.0.4.rh103", "cf_last_closed"

    def key_in(self, request):
        return request.headers.get("Authorization", "").removeprefix("Bearer ")

    def answer(self, request):
        if "Bugzilla_api_key" in request.query:
            return self.error(32000, "Use the Authorization header.", 400)
        return super().answer(request)

    def longest_page(self, key):
        return 1000 if key else 20

    def _bug(self, ticket):
        return super()._bug(ticket) | {"component": ["Core"], "version": ["unspecified"]}


ALL = (GitHub, GitLab, JiraCloud, JiraDataCenter, Bugzilla)
