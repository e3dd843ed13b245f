import datetime as dt
from pathlib import Path

import pytest

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.sources.read import history_at, read_source


@pytest.fixture(scope="session")
def inputs():
    return Path(__file__).parents[1] / "inputs"


@pytest.fixture(scope="session")
def load():
    """The history of the project at a path."""

    def load(path, as_of=None):
        [found] = find_projects([path])
        project = load_project(found)
        day = dt.date.fromisoformat(as_of) if as_of else project.manifest.as_of
        return history_at(read_source(project), day)

    return load


@pytest.fixture(scope="session")
def read(tmp_path_factory, load):
    """The history of some data. `settings` follows [faults] path; `files` are CSVs beside it."""
    folder = tmp_path_factory.mktemp("project")

    def read(data, settings="", as_of=None, **files):
        (folder / "data").write_bytes(data.encode() if isinstance(data, str) else data)
        for name, text in files.items():
            (folder / f"{name}.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        (folder / "manifest.toml").write_text(f'[faults]\npath = "data"\n{settings}', "utf-8")
        return load(folder, as_of)

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which some data is refused."""

    def refusal(*args, **kwargs):
        with pytest.raises(InputError) as caught:
            read(*args, **kwargs)
        return str(caught.value)

    return refusal
