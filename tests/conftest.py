import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests.command import Command

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

MAIN = sys.modules["__main__"]

# A test that uses one of these fixtures gets its marker, and runs only with --all.
SLOW = {
    "browser": "browser",
    "dask_scheduler": "cluster",
    "real_data": "real_data",
    "wheel": "wheel",
}
# The other tests of these folders get that marker, so that `-m numeric` runs them alone.
SETS = {
    "numeric": ("backtest", "factors", "measures", "panel", "risk", "solver"),
    "reader": ("sources/files",),
}


def pytest_addoption(parser):
    parser.addoption(
        "--all",
        action="store_true",
        help="also run the browser, cluster, real-data and wheel tests",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        for fixture in SLOW.keys() & set(getattr(item, "fixturenames", ())):
            item.add_marker(SLOW[fixture])
        for name, folders in SETS.items():
            inside = any(item.path.is_relative_to(Path(__file__).parent / one) for one in folders)
            if inside and not any(map(item.get_closest_marker, SLOW.values())):
                item.add_marker(name)
    if not (config.getoption("--all") or config.getoption("markexpr")):
        slow = {item for item in items if any(map(item.get_closest_marker, SLOW.values()))}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep every test away from the user's own folders."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FMQR_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FMQR_KEEP_DIR", str(tmp_path_factory.mktemp("kept")))
        yield


@pytest.fixture(autouse=True)
def own_main():
    """Streamlit makes its script `__main__`, which a process started later would run again."""
    yield
    sys.modules["__main__"] = MAIN


@pytest.fixture(scope="session")
def real_data():
    """real_data("paper") is that folder of FMQR_DATA_DIR; without it the test is skipped."""
    root = os.environ.get("FMQR_DATA_DIR")

    def folder(name):
        if not root or not (Path(root) / name).is_dir():
            pytest.skip(f"needs the real data folder {name}/ in FMQR_DATA_DIR")
        return Path(root) / name

    return folder


@pytest.fixture(scope="session")
def dask_scheduler():
    """The address of a real Dask cluster of two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster.scheduler_address


@pytest.fixture(scope="session")
def fmqr():
    """fmqr("fit", "demo") runs that command; see `Command`."""
    return Command()
