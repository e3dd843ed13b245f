"""deps.dev's API v3 and OSV's v1 on loopback, as their documentation describes them."""

import re
from urllib.parse import unquote

from tests.trackers.loopback import Answer, Server


class DepsDev(Server):
    def __init__(self):
        super().__init__()
        self.packages = {}  # (system, name) -> versions with their dates, and links
        self.flags = {}  # (system, name) -> by version, such as isDefault; else the last is that

    def answer(self, request):
        route = re.fullmatch(r"/v3/systems/(\w+)/packages/([^/]+)(/versions/[^/]+)?", request.path)
        key = route and (route[1].upper(), unquote(route[2]))
        if key and key[0] == "NUGET":  # whose names ignore case
            key = next((each for each in self.packages if each[1].lower() == key[1].lower()), key)
        if key not in self.packages:
            return Answer(b"package not found", 404)
        dates, links = self.packages[key]
        if route[3]:
            links = [{"label": "SOURCE_REPO", "url": url} for url in links]
            return Answer({"links": links, "relatedProjects": []})
        versions = [
            {
                "versionKey": {"system": key[0], "name": key[1], "version": version},
                "isDefault": version == list(dates)[-1],
            }
            | self.flags.get(key, {}).get(version, {})
            | ({"publishedAt": f"{day}T12:00:00Z"} if day else {})
            for version, day in sorted(dates.items())
        ]
        return Answer({"packageKey": {"system": key[0], "name": key[1]}, "versions": versions})


class Osv(Server):
    """Every page holds one record, after a first that holds nothing but a token."""

    def __init__(self):
        super().__init__()
        self.records = []

    def publish(self, name, package, fixed, aliases=(), ecosystem="PyPI", **more):
        def affected(name, events):
            ranges = [{"type": "ECOSYSTEM", "events": [{"introduced": "0"}, *events]}]
            return {"package": {"name": name, "ecosystem": ecosystem}, "ranges": ranges}

        parts = [affected("bystander", []), affected(package, [{"fixed": fixed}] if fixed else [])]
        self.records.append({"id": name, "aliases": list(aliases), "affected": parts, **more})

    def answer(self, request):
        if request.path != "/v1/query" or request.body is None:
            return Answer({"code": 5, "message": "Not Found"}, 404)
        found = [
            record
            for record in self.records
            if any(part["package"] == request.body["package"] for part in record["affected"])
        ]
        page = int(request.body.get("page_token", 0))
        body = {"vulns": found[page - 1 : page]} if page else {}
        return Answer(body | ({"next_page_token": str(page + 1)} if page < len(found) else {}))
