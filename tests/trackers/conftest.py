import datetime as dt
from contextlib import ExitStack

import pytest

from reportgen.manifest.schema import Manifest, Project
from reportgen.remote.client import WallClock
from reportgen.remote.trackers.fetch import fetch_project
from reportgen.snapshot import read_snapshot
from tests.trackers import services


class StoppedClock(WallClock):
    def __init__(self):
        self.time = dt.datetime(2026, 1, 1, tzinfo=dt.UTC)
        self.sleeps = []

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.sleeps.append(seconds)
        self.time += dt.timedelta(seconds=seconds)


class Site:
    """A tracker on loopback, and a project folder that fetches from it."""

    token = "s3cret/t0ken+value"

    def __init__(self, service, folder):
        self.service, self.folder = service, folder
        self.path = folder / "snapshot.jsonl"
        self.tracker = {"url": service.root + service.page, "kind": service.kind}
        self.clock, self.environ, self.log = StoppedClock(), {}, []
        self.settings = {}

    def sign_in(self):
        name = self.service.kind.upper()
        self.environ |= {f"{name}_TOKEN": self.token, f"{name}_HOST": self.service.host}

    def project(self, path="snapshot.jsonl"):
        manifest = Manifest.model_validate(
            {"faults": {"path": path}, "tracker": self.tracker} | self.settings
        )
        return Project("app", self.folder / "manifest.toml", manifest)

    def fetch(self, path="snapshot.jsonl", **options):
        self.service.requests.clear()
        options = {"progress": self.log.append, "environ": self.environ, **options}
        return fetch_project(self.project(path), clock=self.clock, **options)

    def snapshot(self):
        return read_snapshot(self.path)

    def stored(self):
        tickets = self.snapshot().tickets
        return {int(it.id.split("-")[-1]): (it.opened, it.closed, it.open) for it in tickets}

    def truth(self):
        tickets = [it for it in self.service.tickets.values() if not it.pull_request]
        return {it.number: (it.opened, it.closed, not it.closed) for it in tickets}

    def close_ticket(self, number):
        self.clock.time += dt.timedelta(hours=1)
        ticket = self.service.tickets[number]
        ticket.closed = ticket.updated = self.clock.time
        self.clock.time += dt.timedelta(hours=1)


@pytest.fixture
def serve(tmp_path):
    with ExitStack() as running:

        def start(service_class, tickets=20):
            service = running.enter_context(service_class())
            service.fill(tickets)
            (tmp_path / "app").mkdir(exist_ok=True)
            return Site(service, tmp_path / "app")

        yield start


@pytest.fixture(params=services.ALL, ids=lambda service: service.__name__)
def site(request, serve):
    return serve(request.param)


@pytest.fixture
def github(serve):
    return serve(services.GitHub)
