import gzip
from contextlib import suppress
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from fmqr_core import InputError, read_panel
from fmqr_core.sources.files.upload import Upload
from tests.sources.files.writers import FORMATS, LAYOUTS, REGIONS, UNITS, in_unit, laid_out, written

SAMPLES = [path.read_bytes() for path in sorted((Path(__file__).parent / "samples").iterdir())]
# Among them, tickers that pass for a missing value, a number, a field, a month or a date's heading.
NAMES = ["JPM", "C", "NA", "LOW", "8306.T", "BRK-B", "Société Générale", "3M", "DE", "MAR", "DAY"]
PERIODS = {"day": "B", "week": "W-FRI", "month": "BME"}
EXAMPLES = 50


@st.composite
def price_tables(draw):
    """Prices of any size, with a late listing, a failure and a holiday."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    firms = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=5, unique=True))
    period = draw(st.sampled_from(list(PERIODS)))
    start = draw(st.dates(pd.Timestamp("1975").date(), pd.Timestamp("2020").date()))
    dates = pd.date_range(start, periods=draw(st.integers(30, 50)), freq=PERIODS[period])
    moves = random.standard_t(5, (len(dates), len(firms))) * random.uniform(0.008, 0.03)
    prices = pd.DataFrame(np.exp(moves.cumsum(axis=0)), dates, firms)
    prices *= draw(st.sampled_from([0.05, 1, 40, 2020, 45_000]))
    prices.iloc[: draw(st.integers(0, 10)), -1] = np.nan
    prices.iloc[len(dates) - draw(st.integers(0, 10)) :, -1] = np.nan
    if period == "day":
        prices.iloc[15, 1] = np.nan
    return prices, period


@settings(max_examples=EXAMPLES)
@given(
    price_tables(),
    *map(st.sampled_from, (UNITS, LAYOUTS, FORMATS, REGIONS)),
    st.booleans(),
    st.booleans(),
)
def test_a_panel_reads_back_the_same(table, unit, layout, form, region, newest_first, untidy):
    assume(form != "parquet" or layout in ("wide", "long", "files"))
    prices, period = table
    values, field = in_unit(prices, unit)
    files = laid_out(values[::-1] if newest_first else values, field, layout)
    signs = unit == "percent signs"

    panel = read_panel([written(*file, form, region, signs, untidy) for file in files.items()])

    expected = 100 * np.log(prices / prices.ffill().shift()).iloc[1:]
    assert panel.period == period
    assert list(panel.returns.columns) == list(expected.columns)
    assert list(panel.returns.index) == list(expected.index)
    np.testing.assert_allclose(panel.returns, expected, atol=1e-5)


def check_a_panel_or_a_refusal(data):
    with suppress(InputError):
        returns = read_panel(Upload("anything.csv", data)).returns
        assert returns.index.is_monotonic_increasing and returns.index.is_unique
        assert returns.columns.is_unique
        assert returns.notna().any().all() and not np.isinf(returns).any(axis=None)


@settings(max_examples=EXAMPLES)
@example(
    b"D01/02/03ate,Ticker,Close\n2024-,512\n2024-01-09,ALDER,1262.25\n,BIRCH,39.55\n,CEDAR,0.498\n",
    b"2Date1-10,ALDER,1241A\n,BIRCH,39.9\n,CEDAR,0.505\n2024-01-\xc2\xb2",
)
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]),
    st.binary(max_size=300),
)
def test_arbitrary_bytes_give_a_panel_or_an_input_error(start, rest):
    check_a_panel_or_a_refusal(start + rest)


CELLS = ["", "Date", "Ticker", "Close", "RET", "Sector", "Market cap", "A", "B", "SPX", "VIX", '"']
CELLS += ["2024-01-02", "2024-01-03", "2024-01-04", "01/02/03", "202401", "2024", "Year", "Month"]
CELLS += ["0", "1", "-1", "1.5", "-0.02", "1e400", "1e-320", "5%", "nan", "inf", "٣", "²", "Equity"]


@settings(max_examples=EXAMPLES)
@example([[], [], ['"']], ",")
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=7), st.sampled_from(",; "))
def test_arbitrary_cells_give_a_panel_or_an_input_error(rows, separator):
    check_a_panel_or_a_refusal("\n".join(map(separator.join, rows)).encode())


def binary_samples():
    rows = list(
        pd.read_csv(Path(__file__).parent / "samples" / "clean.csv", header=None).to_numpy()
    )
    packed = [written("clean", rows, form, REGIONS[0]).data for form in ("xlsx", "parquet")]
    return [*packed, gzip.compress(SAMPLES[0])]


@settings(max_examples=2 * EXAMPLES)
@given(st.sampled_from(SAMPLES + binary_samples()), st.integers(0, 2**32))
def test_a_damaged_file_gives_a_panel_or_an_input_error(sample, seed):
    data, random = bytearray(sample), Random(seed)
    for _ in range(random.randint(1, 5)):
        at = random.randrange(len(data) + 1)
        patch = random.choice([*map(str.encode, CELLS), b"\n", b",", random.randbytes(2)])
        data[at : at + random.choice([0, 1, 5, 40, 400])] = patch
    check_a_panel_or_a_refusal(bytes(data))
