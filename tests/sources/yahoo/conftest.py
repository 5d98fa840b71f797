import pytest

from tests.sources.yahoo.stand_in import StandIn, bank


@pytest.fixture(autouse=True)
def yahoo(monkeypatch, tmp_path):
    """Yahoo's stand-in, listing the banks AAA, BBB and CCC, and an empty cache."""
    monkeypatch.setenv("FMQR_CACHE_DIR", str(tmp_path / "cache"))
    stand_in = StandIn(monkeypatch)
    stand_in.listings = {name: bank(name) for name in ("AAA", "BBB", "CCC")}
    return stand_in
