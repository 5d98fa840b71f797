"""Whatever the file, the outcome is holdings or an InputError, in little memory.

FMQR_FUZZ=20000 runs that many random cases of each kind, in place of a few seeded ones.
"""

import csv
import io
import math
import os
import tracemalloc
from contextlib import suppress
from dataclasses import replace

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import fmqr_core as fq
from fmqr_core.risk.portfolio import weights_for
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.project import pack_holdings, unpack_holdings
from tests.sources.holdings.test_brokers import PANEL, SAMPLES

LONG = int(os.environ.get("FMQR_FUZZ", "0"))
fuzzed = settings(max_examples=LONG, derandomize=False, deadline=20_000) if LONG else settings()
PRICED = replace(PANEL, facts=replace(PANEL.facts, prices=pd.Series({"ALDR": 40.0})))
FILES = [
    file.read_bytes()
    for file in sorted([*SAMPLES.iterdir(), *SAMPLES.parent.glob("faults/[01][1-9]*")])
]
TABLES = [list(csv.reader(io.StringIO(content.decode()))) for content in FILES]
CELLS = st.one_of(
    st.sampled_from(sorted({cell for table in TABLES for row in table for cell in row})),
    st.sampled_from(
        ["", "ALDR", "B", "Ticker", "Value", "Weight", "Quantity", "Price", "Currency"]
    ),
    st.sampled_from(["0", "-1", "1e99", "1e-320", "(5%)", "1.250", "600p", "Total", "Header"]),
    st.floats().map(str),
    st.text(max_size=8),
)
PLACES = st.integers(0, 10_000)


def check(content):
    tracemalloc.start()
    try:
        with suppress(fq.InputError):
            holdings = fq.read_holdings(Upload("odd.csv", content), PRICED, skip_unknown=True)
            assert all(map(math.isfinite, holdings.positions.values()))
            assert unpack_holdings(pack_holdings(holdings)).positions == holdings.positions
            portfolio = weights_for(PRICED, holdings=holdings)
            assert portfolio.weights.map(math.isfinite).all()
            assert math.isnan(portfolio.covered) or -1e-9 <= portfolio.covered <= 1
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def written(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


@fuzzed
@given(
    st.sampled_from(FILES),
    st.lists(st.tuples(PLACES, st.integers(0, 30), st.binary(max_size=4)), max_size=4),
)
def test_damaged_bytes(content, cuts):
    for place, length, new in cuts:
        at = place % (len(content) + 1)
        content = content[:at] + new + content[at + length :]
    check(content)


@fuzzed
@given(st.sampled_from(TABLES), st.lists(st.tuples(PLACES, PLACES, CELLS), max_size=8))
def test_changed_cells(table, changes):
    rows = [[*row] or [""] for row in table]
    for row, column, text in changes:
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = text
    check(written(rows))


@fuzzed
@given(st.lists(st.lists(CELLS, max_size=5), max_size=7))
def test_odd_tables(rows):
    check(written(rows))
