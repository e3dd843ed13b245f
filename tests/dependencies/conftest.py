import datetime as dt
from contextlib import ExitStack

import pytest

from examples.dependencies.generate import lock_entry, lock_text
from reportgen.dependencies.listing import list_dependencies
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.pipeline.check import check_projects
from reportgen.remote.packages.fetch import Fetcher
from tests.dependencies.services import DepsDev, Osv
from tests.trackers.conftest import StoppedClock
from tests.trackers.services import GitHub

DATES = {"1.0.0": "2025-01-10", "1.0.1": "2025-01-20", "1.0.2": "2025-02-01", "1.1.0": "2025-02-20"}


class App:
    """A lock file, and the services that know its packages."""

    def __init__(self, folder, running):
        self.folder, self.clock = folder, StoppedClock()
        self.clock.time = dt.datetime(2025, 3, 1, tzinfo=dt.UTC)
        self.index, self.osv, self.github, self.stranger = (
            running.enter_context(service()) for service in (DepsDev, Osv, GitHub, GitHub)
        )
        self.github.fill(220)
        self.index.packages = {
            ("PYPI", "alpha"): (DATES, [f"git+{self.github.root}/acme/app.git"]),
            ("PYPI", "beta"): (DATES, [f"{self.github.root}/Acme/App/tree/main/beta"]),
            ("PYPI", "gamma"): (DATES, [f"{self.stranger.root}/acme/app"]),
        }
        self.osv.publish("GHSA-1", "alpha", "1.0.1", ["CVE-1"], summary="<script>x</script>")
        self.osv.publish("PYSEC-1", "alpha", "1.0.1", ["CVE-1"])
        self.osv.publish("GHSA-2", "alpha", "1.0.2")
        self.osv.publish("GHSA-3", "alpha", None, withdrawn="2025-01-01T00:00:00Z")
        self.apis = (
            f'packages_api = "{self.index.root}/v3"\nadvisories_api = "{self.osv.root}/v1"\n'
        )
        folder.mkdir()
        self.lock()
        self.configure()

    def lock(self, **versions):
        direct = {"alpha": "1.0.0", "beta": "1.1.0", "gamma": "1.0.2", "secret-a": "1.0"}
        others = lock_entry("secret-b", "1.0") + lock_entry("secret-c", "1.0", '{ git = "x" }')
        (self.folder / "uv.lock").write_text(lock_text(direct | versions, others))

    def configure(self, more=""):
        (self.folder / "manifest.toml").write_text(
            '[gates]\nmax_vulnerabilities = 0\n[dependencies]\npath = "uv.lock"\n'
            f'exclude = ["secret-a"]\nhosts."{self.github.root}" = "github"\n{self.apis}{more}'
        )

    def project(self):
        return load_project(find_projects([self.folder])[0], require_data=False)

    def fetcher(self, **options):
        for server in (self.index, self.osv, self.github):
            server.requests.clear()
        return Fetcher(**{"environ": {}, "clock": self.clock, **options})

    def fetch(self, **options):
        fetcher = self.fetcher(**options)
        fetcher.fetch_listing(list_dependencies(self.project()))
        return list(map(str, fetcher.errors))

    def rows(self, today=None):
        results = check_projects([self.folder], None, today, None, None)
        return {getattr(row, "name", slug): row for slug, row in results}


@pytest.fixture
def app(tmp_path):
    with ExitStack() as running:
        yield App(tmp_path / "app", running)
