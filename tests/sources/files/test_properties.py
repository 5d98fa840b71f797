import numpy as np
import pandas as pd
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fmqr_core import read_panel
from tests.sources.files.writers import FORMATS, LAYOUTS, REGIONS, UNITS, in_unit, laid_out, written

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
