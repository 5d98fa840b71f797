"""The real download code, against a server on loopback."""

import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pandas as pd
import pytest

from fmqr_core.errors import InputError
from fmqr_core.sources.datasets import catalogue, pinned
from fmqr_core.sources.datasets.catalogue import DATASETS, download, is_available, load_dataset

FILES = {"first.csv": b"a,b\n" * 100_000, "second.csv": b"c,d\n" * 50_000}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        body, fault = self.server.files[name], self.server.faults.get(name)
        if fault == "silent":
            self.rfile.read()  # until the client gives up
            return
        self.send_response(404 if fault == "gone" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"truncated": body[:1000], "corrupt": body[::-1]}.get(fault, body))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Serves FILES as the data set "paper", to be kept under tmp_path."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults = [], {}
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("FMQR_DATA_DIR", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        offer(server, FILES, monkeypatch)
        yield server
        server.shutdown()


def offer(server, files, monkeypatch):
    server.files = files
    address = f"http://127.0.0.1:{server.server_port}/"
    pins = tuple(
        pinned.PinnedFile(name, address + name, len(body), hashlib.sha256(body).hexdigest())
        for name, body in files.items()
    )
    monkeypatch.setattr(catalogue, "DATASETS", {"paper": replace(DATASETS["paper"], files=pins)})


def on_disk(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_files_are_fetched_once_with_steady_progress(server, tmp_path):
    shares = []
    assert not is_available("paper")
    download("paper", lambda share, activity: shares.append(share))
    download("paper")

    assert is_available("paper")
    assert on_disk(tmp_path / "paper") == FILES
    assert server.asked == list(FILES)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 8


def test_without_a_data_folder_files_go_to_the_cache(server, monkeypatch, tmp_path):
    monkeypatch.delenv("FMQR_DATA_DIR")
    monkeypatch.setenv("FMQR_CACHE_DIR", str(tmp_path / "cache"))
    download("paper")
    assert on_disk(tmp_path / "cache" / "paper") == FILES


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("truncated", "cut short"),
        ("corrupt", "SHA-256"),
        ("gone", "answered 404"),
        ("silent", "could not be reached"),
    ],
)
def test_a_bad_download_leaves_nothing_and_a_retry_fetches_only_that(
    server, monkeypatch, tmp_path, fault, cause
):
    server.faults["second.csv"] = fault
    with monkeypatch.context() as patch:
        if fault == "silent":
            patch.setattr(pinned, "_TIMEOUT_SECONDS", 1)
        with pytest.raises(InputError, match=rf"second.csv could not .*{cause}.* again"):
            download("paper")
    assert on_disk(tmp_path) == {"first.csv": FILES["first.csv"]}
    assert not is_available("paper")

    server.faults.clear()
    download("paper")
    assert server.asked == ["first.csv", "second.csv", "second.csv"]
    assert is_available("paper")


def test_offline_says_where_to_put_the_file(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match="could not be reached") as refusal:
        load_dataset("paper")
    assert f"/first.csv in {tmp_path / 'paper'}" in str(refusal.value)
    assert on_disk(tmp_path) == {}


def test_a_damaged_file_is_named_and_only_a_download_replaces_it(server, tmp_path):
    download("paper")
    damaged = tmp_path / "paper" / "second.csv"
    damaged.write_bytes(FILES["second.csv"][::-1])

    assert not is_available("paper")
    with pytest.raises(InputError, match=r"second\.csv is damaged"):
        load_dataset("paper")
    server.faults["second.csv"] = "gone"
    with pytest.raises(InputError, match=r"second\.csv is damaged"):
        download("paper")

    server.faults.clear()
    download("paper")
    assert on_disk(tmp_path) == FILES


def test_a_data_folder_that_cannot_be_made_is_explained(server, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FMQR_DATA_DIR", str(tmp_path / "file"))
    with pytest.raises(InputError, match="Set FMQR_DATA_DIR"):
        load_dataset("paper")


def test_a_read_only_data_folder_is_explained(server, monkeypatch):
    # Permission bits would not stop an administrator, as whom tests often run.
    monkeypatch.setattr("tempfile.NamedTemporaryFile", Mock(side_effect=PermissionError))
    with pytest.raises(InputError, match=r"read-only.*Set FMQR_DATA_DIR"):
        download("paper")


def test_an_abandoned_download_leaves_no_file(server, tmp_path):
    def stop_halfway(share, activity):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        download("paper", stop_halfway)
    assert on_disk(tmp_path) == {}


def test_loading_downloads_what_is_absent(real_data, server, monkeypatch):
    folder = real_data("paper")
    offer(server, on_disk(folder), monkeypatch)
    downloaded = load_dataset("paper")
    monkeypatch.setenv("FMQR_DATA_DIR", str(folder.parent))
    pd.testing.assert_frame_equal(downloaded.returns, load_dataset("paper").returns)
    assert len(server.asked) == 5
