"""Saving and opening a project."""

import json
import os
import struct
from dataclasses import fields, replace
from io import BytesIO
from pathlib import Path
from unittest.mock import Mock
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.errors import InputError
from fmqr_core.panel.checks import Screening
from fmqr_core.panel.drivers import Driver
from fmqr_core.panel.facts import ACCOUNTS, Facts
from fmqr_core.panel.holdings import Holdings, Line
from fmqr_core.panel.panel import Panel
from fmqr_core.sources import project as projects
from fmqr_core.sources.project import Project, is_project, open_project, project_bytes, save_project

VERSION_1 = Path(__file__).with_name("version-1.fmqr")
INDEX = "fmqr-project.json"


def as_in_version_1():
    """Made-up data in all its fields, from arithmetic that every machine and release repeats."""
    firms = pd.Index(["ALD", "=1+1", "Bänk 日本"], name="firm")
    days = pd.bdate_range("2020-01-01", periods=40, name="date", unit="us")
    values = (np.arange(200).reshape(40, 5) * 37 % 101 - 50) / 7
    values[:5, 1], values[7, 0] = np.nan, -0.0
    quarters = pd.DatetimeIndex(["2019-09-30", "2019-12-31"]).as_unit("s")
    history = {
        name: pd.DataFrame(np.arange(6).reshape(2, 3) / 3 + 100 / size, quarters, firms)
        for size, name in enumerate(("market_value", *ACCOUNTS), 1)
    }
    snapshot = {"sector": ["Banks", None, "NA"], "country": "Narnia", "debt": [0.1, np.nan, 3e300]}
    public = pd.DataFrame({firm: quarters + pd.Timedelta(days=20) for firm in firms}, quarters)
    public.iloc[0, 0] = pd.NaT
    facts = Facts(
        pd.DataFrame(snapshot, firms),
        history,
        "EUR million",
        {"Alder plc": "ALD"},
        {"ALD": "Alder <b>Bank</b>"},
        public,
    )
    panel = Panel(
        pd.DataFrame(values[:, :3], days, firms),
        facts,
        ("A note.", 'Another, "quoted".'),
        "Made up",
        "Nobody's data",
        True,
        pd.Series(values[:, 3], days, name="Index"),
        pd.Series(20 + values[10:, 4], days[10:]),
    )
    settings = {"as-of": ["2020-02-20"], "tau": ["0.1"], "sector": ["Banks", "NA"]}
    holdings = Holdings({"ALD": 1.25, "=1+1": -0.25}, "shares", 1e6 / 3)
    return Project(panel, settings, holdings, {"Run": ("ALD=-30", "=1+1=-5")})


def filled():
    """The same, with all that projects have held since."""
    project = as_in_version_1()
    days = project.panel.returns.index
    levels = pd.DataFrame({"UST10Y": 4 + np.arange(40) % 7 / 9, "Oil": np.arange(60.0, 100)}, days)
    panel = project.panel.with_drivers(levels, {"Oil": "price"})
    facts = replace(panel.facts, prices=pd.Series({"ALD": 41.5}))
    screening = Screening(panel.returns.iloc[:2, :1], True)
    lines = Line("Alder", 1.25, "share", "ALD", "By its name."), Line("A bond", 0.1, "bond")
    read = {"currency": "EUR", "skip_unknown": True, "lines": lines, "notes": ("Read so.",)}
    project = replace(project, holdings=replace(project.holdings, **read))
    origin = {"files": {"values": ["prices.csv"]}, "options": {"kind": "prices"}}
    return replace(project, panel=replace(panel, facts=facts, screening=screening, origin=origin))


def assert_same(found, expected):
    """Field by field, so that one that is added to a Panel cannot go unsaved unnoticed."""
    if isinstance(expected, Project | Panel | Facts | Driver):
        for field in fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, Screening):
        assert_same(found._asdict(), expected._asdict())
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected, check_exact=True)
    elif isinstance(expected, dict):
        assert list(found) == list(expected)
        for key in expected:
            assert_same(found[key], expected[key])
    else:
        assert found == expected


def rewritten(change, compression=ZIP_DEFLATED):
    """The kept project, after `change(index, blocks)`."""
    with ZipFile(VERSION_1) as archive:
        blocks = {name: archive.read(name) for name in archive.namelist()}
    change(index := json.loads(blocks.pop(INDEX)), blocks)
    with ZipFile(file := BytesIO(), "w", compression) as archive:
        for name, content in {INDEX: json.dumps(index), **blocks}.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_the_sample_fills_every_field():
    project = filled()
    for whole in (project, project.panel, project.panel.facts, project.holdings):
        for field in fields(whole):
            value = getattr(whole, field.name)
            assert value.size if hasattr(value, "size") else value, field.name
            assert value is not field.default


def test_everything_comes_back_bit_for_bit(tmp_path):
    saved = filled()
    path = save_project(
        saved.panel, tmp_path / "a.fmqr", saved.settings, saved.holdings, saved.scenarios
    )
    opened = open_project(path)

    assert_same(opened, saved)
    assert opened.panel.full_digest == saved.panel.full_digest
    assert project_bytes(opened) == path.read_bytes()
    assert is_project(path.read_bytes()[:64])
    assert list(tmp_path.iterdir()) == [path]


def test_a_project_of_the_first_release_opens_as_it_was_saved():
    assert_same(open_project(VERSION_1), as_in_version_1())


def test_a_selection_is_saved_without_the_firms_left_out(tmp_path):
    whole = filled().panel
    saved = open_project(save_project(whole.select(exclude=["ALD"]), tmp_path / "a.fmqr"))
    content = project_bytes(saved, compressed=False)
    assert b"ALD" not in content
    assert b"Alder" not in content
    pd.testing.assert_frame_equal(open_project(content).panel.latest, whole.latest.drop("ALD"))


@pytest.mark.parametrize("order", ["C", "F"])
def test_results_are_identical_whatever_the_order_in_memory(order):
    demo = fq.load_dataset("demo").returns.dropna(axis="columns").iloc[:300, :6]
    panel = Panel(pd.DataFrame(np.array(demo, order=order), demo.index, demo.columns, copy=False))
    opened = open_project(project_bytes(Project(panel))).panel

    def results(returns):
        X, Y = fq.lagged_design(returns)
        return [returns.std(), fq.fit(X, Y, 0.1, 0.002).loadings]

    for found, expected in zip(results(opened.returns), results(panel.returns), strict=True):
        assert np.any(expected)
        np.testing.assert_array_equal(found, expected)


def test_the_public_data_sets_come_back(real_data):
    for name in ("paper", "us20"):
        real_data(name)
        panel = fq.load_dataset(name)
        opened = open_project(project_bytes(Project(panel))).panel
        assert_same(opened, panel)
        assert opened.full_digest == panel.full_digest


@pytest.mark.parametrize(
    "returns",
    [
        pd.DataFrame([[1.0, -2.0], [-1.0, 3.0]]),
        pd.DataFrame([[1.0, -2.0], [-1.0, 3.0]], columns=[10107, "10107"]),
        pd.DataFrame({"A": [-1.0]}, pd.DatetimeIndex(["1890-01-02 16:00:00.5"])),
        pd.DataFrame(
            {"A": [-1.0, 1]},
            pd.bdate_range("2020-01-01", periods=2, freq="C", holidays=["2020-01-02"]),
        ),
    ],
    ids=["numbered", "mixed names", "time of day", "own calendar"],
)
def test_a_bare_table_keeps_its_labels(tmp_path, returns):
    path = save_project(returns, tmp_path / "a.fmqr", {"tau": 0.05, "sector": "Banks"})
    opened = open_project(path)
    pd.testing.assert_frame_equal(opened.panel.returns, returns, check_freq=False)
    assert opened.settings == {"tau": ["0.05"], "sector": ["Banks"]}


def test_a_file_cut_or_changed_is_refused_or_gives_the_same():
    whole, expected, refused = VERSION_1.read_bytes(), project_bytes(as_in_version_1()), 0
    for at in range(0, len(whole), 23):
        with pytest.raises(InputError, match="damaged"):
            open_project(whole[:at])
        try:
            changed = open_project(whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :])
        except InputError:
            refused += 1
        else:
            assert project_bytes(changed) == expected
    assert refused > len(whole) / 23 / 2


@pytest.mark.parametrize(
    "change",
    [
        lambda index, _: index.update(version="1"),
        lambda index, _: index.update(version=0),
        lambda index, _: index.update(scenarios=[1]),
        lambda index, _: index["holdings"].update(value=float("nan")),
        lambda index, _: index["holdings"].update(kind="bonds"),
        lambda index, _: index["panel"].update(notes=[{}]),
        lambda index, _: index["panel"]["returns"].update(type="object"),
        lambda index, _: index["panel"]["returns"]["columns"].update(values=["A", "A", "B"]),
        lambda index, _: index["panel"].update(vix=index["panel"]["market"]),
        lambda index, _: index["panel"]["facts"]["history"]["debt"]["rows"]["values"].reverse(),
        lambda _, blocks: blocks.update({"0.bin": b"short"}),
        lambda _, blocks: blocks.pop("1.bin"),
    ],
)
def test_a_sound_archive_with_unsound_contents_is_called_damaged(change):
    with pytest.raises(InputError, match="is damaged or cut short"):
        open_project(rewritten(change))


def test_other_refusals_name_their_cause(tmp_path):
    for source, cause in (
        (rewritten(lambda index, _: index.update(version=9, panel=0)), "later release.*format 9"),
        (rewritten(lambda *_: None, ZIP_BZIP2), "damaged"),
        (b"Date,A\n2020-01-01,1\n", "not an FMQR project"),
        (tmp_path / "absent.fmqr", "Check the path"),
    ):
        with pytest.raises(InputError, match=cause):
            open_project(source)


def test_too_much_is_refused_packed_unpacked_or_understated(monkeypatch):
    large = rewritten(lambda _, blocks: blocks.update({"0.bin": bytes(2_000_000)}))
    monkeypatch.setattr(projects, "_MOST_BYTES", 100_000)
    assert len(large) < 100_000
    for content in (large, VERSION_1.read_bytes() + bytes(100_000)):
        with pytest.raises(InputError, match="too large"):
            open_project(content)
    with pytest.raises(InputError, match="damaged"):
        open_project(large.replace(struct.pack("<I", 2_000_000), struct.pack("<I", 960)))
    with pytest.raises(InputError, match="too large"):
        project_bytes(Project(Panel(pd.DataFrame(-np.ones((2000, 10))))))


def test_a_failed_save_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch):
    panel = filled().panel
    path = save_project(panel, tmp_path / "a.fmqr")
    before = path.read_bytes()
    with pytest.raises(InputError, match="is a tuple"):
        save_project(panel.returns.rename(columns={"ALD": ("A", 1)}), path)
    with pytest.raises(InputError, match="finite"):
        save_project(panel, path, holdings=Holdings({"ALD": np.inf}))
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(28, "No space left on device")))
    with pytest.raises(InputError, match="No space left"):
        save_project(replace(panel, name="Other"), path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_read_only_project_is_not_replaced(tmp_path, monkeypatch):
    panel = filled().panel
    path = save_project(panel, tmp_path / "a.fmqr")
    before = path.read_bytes()
    # Permission bits would not stop an administrator, as whom tests often run.
    monkeypatch.setattr(os, "access", Mock(return_value=False))
    monkeypatch.setattr(Path, "write_bytes", Mock(side_effect=OSError(13, "Permission denied")))
    with pytest.raises(InputError, match="Permission denied"):
        save_project(replace(panel, name="Other"), path)
    assert path.read_bytes() == before
