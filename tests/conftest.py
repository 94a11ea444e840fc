import gc
import itertools
import re
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from quick import Quick

import fastgcd
from fastgcd import _native
from fastgcd._engine import threads

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=150,
    database=None,
    # No test may fail by the clock: machines are shared, and some are emulated.
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run a sample of the tests of the core")


def pytest_configure(config):
    if config.getoption("quick"):
        config.pluginmanager.register(Quick())


def pytest_collection_finish():
    """Keeps the garbage collector from walking the imported libraries again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_logreport(report):
    """Says so if a test is skipped because scripts/test found no wheel for a library."""
    listing = Path(sys.prefix, "without-wheels")
    if report.skipped and isinstance(report.longrepr, tuple) and listing.exists():
        path, line, reason = report.longrepr
        missing = re.search(r"could not import '(\w+)", reason)
        name = missing and missing[1].replace("distributed", "dask")
        if name in listing.read_text().split():
            report.longrepr = path, line, f"{name} has no wheel for this Python and system"


pytest_collectreport = pytest_runtest_logreport  # a whole file may be skipped too


@pytest.fixture(scope="session")
def cache_folders(tmp_path_factory):
    """Yields a new path for each test's cache, without creating the folder.

    Most tests never use theirs, and making a tmp_path for each is slow under Wine.
    """
    parent = tmp_path_factory.mktemp("caches")
    return (parent / str(number) / "cache" for number in itertools.count())


@pytest.fixture(autouse=True)
def private_settings(cache_folders, monkeypatch):
    monkeypatch.setenv("FASTGCD_CACHE", str(next(cache_folders)))
    monkeypatch.delenv("FASTGCD_THREADS", raising=False)
    monkeypatch.setattr(threads, "_chosen", None)


@pytest.fixture(scope="module", params=_native.available_isas())
def isa(request):
    before = fastgcd.isa()
    _native.use_isa(request.param)
    yield request.param
    _native.use_isa(before)


@pytest.fixture(scope="session")
def tables(tmp_path_factory):
    return fastgcd.Tables.build(tmp_path_factory.mktemp("tables") / "million.npy")


@pytest.fixture
def engine_only(monkeypatch):
    """Makes the engine compute small calls too, which Python would pass back to the C entry."""
    monkeypatch.setattr(_native.entry, "attempt", lambda *values, **options: NotImplemented)
