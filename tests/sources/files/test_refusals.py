"""What cannot be read rightly is refused, in one line that names the cause."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fmqr_core import InputError, read_panel
from fmqr_core.sources.files import limits


def refusal(*arguments, **options):
    with pytest.raises(InputError) as error:
        read_panel(*arguments, **options)
    assert "\n" not in str(error.value)
    return str(error.value)


def daily_bars(prices):
    close, opening = prices["AAA"], prices["AAA"].shift().bfill()
    high, low = np.maximum(close, opening) * 1.004, np.minimum(close, opening) * 0.996
    return pd.DataFrame({"Cuối": close, "Mở": opening, "Cao": high, "Thấp": low})


def redated(prices, frequency):
    return prices.set_axis(pd.date_range("1940-01-01", periods=len(prices), freq=frequency))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda p: "", "empty"),
        (lambda p: "<!DOCTYPE html><p>Too many requests", "web page"),
        (lambda p: b"PK\x03\x04 cut short", "damaged"),
        (lambda p: gzip.compress(p.to_csv().encode())[:500], "damaged"),
        (lambda p: p.to_csv(index=False), "No column of dates"),
        (lambda p: p.set_axis(["####"] * 300).rename_axis("Date"), "such texts as “####”"),
        (lambda p: "Start Date,2020-01-31,\n,,\nDates,AAA,BBB", "no rows"),
        (lambda p: p.to_csv(header=False), "No header"),
        (lambda p: p[:1], "No column of dates"),
        (lambda p: p.to_csv(decimal=",").replace('"', ""), "more cells than the header"),
        (lambda p: p / 50 - 1, "cumulative"),
        (lambda p: 1e4 * p.pct_change(), "basis points"),
        (lambda p: p.join(p.pct_change().add_prefix("X")), "looks like prices, but"),
        (lambda p: redated(p, "h"), "intraday"),
        (lambda p: redated(p, "QE"), "92 days apart"),
        (daily_bars, "open, high, low and close"),
        (
            lambda p: p[:99].to_csv(date_format="%d/%m/%Y") + p[99:].to_csv(date_format="%m/%d/%Y"),
            "mix two orders",
        ),
        (lambda p: p.where(np.random.default_rng(0).random(p.shape) < 0.08), "too sparse"),
        (lambda p: "Ticker,Sector\nAAA,Bank\nBBB,Insurer", "no prices or returns"),
    ],
)
def test_a_file_is_refused_with_its_cause(prices, saved, content, cause):
    assert cause in refusal(saved(content(prices)))


def test_dates_half_swapped_by_a_spreadsheet(prices, saved):
    swapped = [day.strftime("%Y-%d-%m" if day.day <= 12 else "%d/%m/%Y") for day in prices.index]
    assert "swapped day and month" in refusal(saved(prices.set_axis(swapped)))


@pytest.mark.parametrize(
    "option", ["sheet", "date_column", "firm_column", "value_column", "market", "unit", "encoding"]
)
def test_an_override_that_names_nothing_is_refused(prices, saved, option):
    assert "“zzz”" in refusal(saved(prices), **{option: "zzz"})


def test_bad_arguments(prices, saved):
    assert "“zzz”" in refusal(saved(prices), exclude=["zzz"])
    assert "“Size”" in refusal(saved(prices), facts_as={"Size": "leverage"})
    assert "absent.csv" in refusal([saved(prices), "absent.csv"])
    assert "no file" in refusal([])
    assert "path" in refusal(42)


def test_a_file_over_200_mb_is_refused_unread(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    assert "200 MB" in refusal(path)


def test_too_much_when_unpacked(saved, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    text, archive = b"0," * 2**20, io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("a.csv", text)
    assert "1 GB" in refusal(saved(gzip.compress(text)))
    assert "1 GB" in refusal(saved(archive.getvalue()))


def test_2500_firms_and_no_more(prices, saved):
    many = pd.DataFrame(np.tile(prices[:5], 834), prices.index[:5]).add_prefix("F")
    assert read_panel(saved(many.iloc[:, :2500])).returns.shape == (4, 2500)
    assert "2,501 firms" in refusal(saved(many.iloc[:, :2501]))


def test_too_many_cells_however_they_come(saved, tmp_path):
    assert "20 million" in refusal(saved(("," * 1999 + "\n") * 10_001))

    with xlsxwriter.Workbook(path := tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "Date")
        sheet.write(900_000, 9_000, 1)
    assert "20 million" in refusal(path)

    dates = pd.date_range("1950-01-01", periods=10_000)
    long = pd.DataFrame({"Ticker": [f"F{row // 4}" for row in range(10_000)], "Close": 1.5}, dates)
    assert "20 million" in refusal(saved(long))


def test_endless_lines_of_something_else(saved):
    assert "columns are over" in refusal(saved("word," * 60_000))
    assert "No column of dates" in refusal(saved("word\n" * 60_000))
