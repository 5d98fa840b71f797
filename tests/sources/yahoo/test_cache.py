from pathlib import Path
from unittest.mock import Mock

import pytest

from fmqr_core.sources.yahoo import cache

RECORD = {"closes": {"2020-01-02": 1.25, "2020-01-03": 1.5}}


def saved_files(tmp_path):
    return [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_file_cut_or_changed_anywhere_never_gives_other_figures(tmp_path):
    cache.write("prices", "AAA", RECORD)
    [path] = saved_files(tmp_path)
    whole = path.read_bytes()
    for at in range(len(whole)):
        path.write_bytes(whole[:at])
        assert cache.read("prices", "AAA") is None
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        assert cache.read("prices", "AAA") in (None, RECORD)

    assert cache.write("prices", "AAA", RECORD)
    assert cache.read("prices", "AAA") == RECORD


def test_a_failed_write_leaves_the_old_record_and_nothing_else(tmp_path, monkeypatch):
    cache.write("prices", "AAA", RECORD)
    monkeypatch.setattr(Path, "replace", Mock(side_effect=OSError))
    assert not cache.write("prices", "AAA", {})
    assert cache.read("prices", "AAA") == RECORD
    assert len(saved_files(tmp_path)) == 1


@pytest.mark.parametrize("key", ["../../up", "a\\b", "CON.DE", "^GSPC", "C:*?\0", "日本"])
def test_odd_keys_stay_in_the_folder_under_portable_names(tmp_path, key):
    cache.write("prices", key, RECORD)
    [path] = saved_files(tmp_path)
    assert path.parent == tmp_path / "cache" / "yahoo"
    assert not set(path.name) & set('\\/:*?"<>|\0')
    assert cache.read("prices", key) == RECORD
