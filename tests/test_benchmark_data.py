"""The benchmarks' download, against a server on loopback."""

import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import pytest

from benchmarks.download import PINS, download, fingerprint

PRICES = pd.DataFrame({"AA": [1.5, 2.25], "BB": [None, 7.0]}, ["2020-01-02", "2020-01-03"])
PIN = {"first": "2020-01-02", "last": "2020-01-03", "tickers": "BB AA"}
PIN["sha256"] = fingerprint(PRICES)


@pytest.fixture
def source(tmp_path, monkeypatch):
    (served := tmp_path / "served").mkdir()
    for ticker, closes in PRICES.items():
        closes = pd.concat([pd.Series({"2019-12-31": 9.0}), closes.dropna()])
        table = pd.DataFrame({"Close": 2 * closes, "Adj Close": closes})
        table.to_csv(served / f"{ticker}.csv", index_label="Date")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=served)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_adjusted_closes_are_assembled_and_checked(source, tmp_path):
    assert download(tmp_path / "set", PIN, source)
    found = pd.read_csv(tmp_path / "set" / "adj_close.csv.gz", index_col=0)
    pd.testing.assert_frame_equal(found, PRICES, check_like=True, check_names=False)
    assert not download(tmp_path / "other", PIN | {"first": "2019-12-31"}, source)


def test_a_missing_file_leaves_nothing_behind(source, tmp_path):
    with pytest.raises(OSError, match="404"):
        download(tmp_path / "set", PIN | {"tickers": "AA CC"}, source)
    assert not (tmp_path / "set").exists()


@pytest.mark.parametrize("name", PINS)
def test_the_pins_are_those_of_the_tables_behind_the_docs(real_data, name):
    prices = pd.read_csv(real_data(name) / "adj_close.csv.gz", index_col=0)
    assert sorted(prices) == PINS[name]["tickers"].split()
    assert fingerprint(prices) == PINS[name]["sha256"]
