import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from reportgen.pipeline.start_up import collect_garbage_less_often

# As the command line does, and before anything imports NumPy.
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
collect_garbage_less_often()
# Or every command that a test runs would compile the package afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"site", "corpus"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    # The longest first, so that the workers finish together.
    items.sort(key=lambda item: item.get_closest_marker("slow") is None)


@pytest.fixture(scope="session")
def corpus():
    """A folder of real projects, which cannot be shipped."""
    folder = os.environ.get("REPORTGEN_CORPUS")
    if not folder:
        pytest.skip("set REPORTGEN_CORPUS to a folder of real projects")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
