"""Repositories that tests make commit by commit, and what a report reads in them."""

import datetime as dt
import os
import subprocess

from reportgen.assessments import versions
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.sources.read import history_at, read_source
from tests.assessments.shipped import held
from tests.projects import write_project


class Repository:
    """Each command happens a day after the last."""

    def __init__(self, path):
        self.path, self.day = path, dt.date(2024, 1, 1)
        path.mkdir()
        self.git("init", "-b", "main")

    def git(self, *arguments):
        self.day += dt.timedelta(1)
        environ = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        environ |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        for role in ("AUTHOR", "COMMITTER"):
            environ |= {f"GIT_{role}_NAME": "Test", f"GIT_{role}_EMAIL": "test@example.org"}
            environ[f"GIT_{role}_DATE"] = f"{self.day}T12:00:00Z"
        return subprocess.check_output(
            ["git", *arguments], cwd=self.path, env=environ, text=True
        ).strip()

    def commit(self, message, *tags):
        (self.path / str(self.day)).write_text(message)
        self.git("add", ".")
        self.git("commit", "-m", message)
        for tag in tags:
            self.git("tag", tag)
        return self.git("rev-parse", "HEAD")

    def read(self, rows=None, tables="", as_of=None, release=None):
        """The history of a project with this clone. A row is a ticket, or just its id."""
        plain = {"opened": "2024-01-01", "closed": "2024-12-01"}
        rows = [plain | (row if isinstance(row, dict) else {"id": row}) for row in rows or ["0"]]
        columns = dict.fromkeys((name for row in rows for name in row), "")
        folder = self.path.parent / "project"
        tables = f"[releases]\ngit = '{self.path}'\n{tables}"
        write_project(folder, [columns | row for row in rows], "as_of = 2025-01-01", tables)
        source = read_source(load_project(find_projects([folder])[0]), release)
        return history_at(source, as_of or dt.date(2025, 1, 1))

    def holders(self, *rows):
        """For each ticket that commits are linked to, the releases that hold it."""
        history = self.read(rows)
        holds, ids = held(versions.assess(history)), history.faults.frame["id"]
        return {
            ids[row]: " ".join(name for name in holds if ids[row] in holds[name])
            for row in history.links
        }

    def warnings(self, **options):
        about_git = ("tags", "clone", "refs", "dates", "products")
        return {
            n.code: n.message for n in self.read(**options).notices if n.code.endswith(about_git)
        }
