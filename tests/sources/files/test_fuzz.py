"""Whatever the bytes, the outcome is a sound panel or an InputError, in bounded time and memory.

FMQR_FUZZ=5000 makes the run a long one.
"""

import gzip
import json
import os
import signal
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import psutil
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fmqr_core import InputError, read_panel
from fmqr_core.sources.files.upload import Upload
from tests.sources.files.writers import REGIONS, written

HERE = Path(__file__).parent
GOOD = [
    path.read_bytes()[:20_000]
    for part in ("samples", "kinds")
    for path in sorted((HERE / part).iterdir())
]
ROWS = list(pd.read_csv(HERE / "samples" / "clean.csv", header=None).to_numpy())
GOOD += [written("clean", ROWS, form, REGIONS[0]).data for form in ("xlsx", "parquet")]
GOOD += [gzip.compress(GOOD[0])]

HEADINGS = ["", "Date", "Ticker", "Close", "Adj Close", "RET", "Sector", "Market cap", "A", "B"]
HEADINGS += ["SPX", "^XYZ", "VIX", "DGS10", "Oil", "Junk spread", "Series", "Year", "Equity", "A/B"]
CELLS = [*HEADINGS, '"', "2024-01-02", "2024-01-03", "2024-01-04", "01/02/03", "202401", "2024"]
CELLS += ["0", "1", "-1", "1.5", "-0.02", "1e400", "1e-320", "5%", "nan", "inf", "٣", "²", "Month"]
COLUMNS = {
    "prices": lambda r, n: 50 * np.exp(0.02 * r.standard_normal(n).cumsum()),
    "returns": lambda r, n: 0.02 * r.standard_normal(n),
    "signed": lambda r, n: 0.1 * r.standard_normal(n).cumsum(),
    "holes": lambda r, n: np.where(r.random(n) < 0.7, np.nan, 20 + r.random(n)),
    "huge": lambda r, n: 10.0 ** r.integers(-90, 90, n),
    "constant": lambda r, n: np.full(n, r.choice([0, 1, -99, np.nan])),
    "names": lambda r, n: np.resize(r.choice(["A", "B", "EQ", "VIX", "7", ""], 3), n),
}
OPTIONS = [{}, {}, {}, {"kind": "returns"}, {"kind": "prices"}, {"market": "A"}, {"exclude": "A"}]
OPTIONS += [{"leave_out_flagged": True}, {"driver_units": {"B": "bp"}}, {"value_column": "B"}]
fuzz = settings(max_examples=int(os.environ.get("FMQR_FUZZ", 40)))


@contextmanager
def bounded(seconds=60, size=2**30):
    """A runaway is stopped by its processor time, where the system can do that."""

    def stop(*_):
        raise AssertionError("The reader ran away.")

    before = psutil.Process().memory_info().rss
    if timed := hasattr(signal, "SIGVTALRM"):
        signal.signal(signal.SIGVTALRM, stop)
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        if timed:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    assert psutil.Process().memory_info().rss - before < size


def check(*contents, **options):
    files = [Upload(f"file {at}.csv", data) for at, data in enumerate(contents)]
    with bounded(), warnings.catch_warnings(action="error"), suppress(InputError):
        panel = read_panel(files, **options)
        returns = panel.returns
        assert returns.index.is_monotonic_increasing and returns.index.is_unique
        assert returns.columns.is_unique
        assert returns.notna().any().all() and not np.isinf(returns).any(axis=None)
        assert panel.as_of(day := returns.index[len(returns) // 2]).returns.index[-1] <= day


@st.composite
def odd_tables(draw):
    random, rows = (
        np.random.default_rng(draw(st.integers(0, 99))),
        draw(st.sampled_from([1, 3, 30, 90])),
    )
    kinds = st.tuples(st.sampled_from(HEADINGS), st.sampled_from(list(COLUMNS)))
    columns = draw(st.lists(kinds, min_size=1, max_size=6))
    dates = pd.date_range(
        "2020-01-01", periods=rows, freq=draw(st.sampled_from(["B", "D", "W", "ME"]))
    )
    dates = dates.repeat(draw(st.sampled_from([1, 1, 3])))[:rows]
    table = pd.DataFrame(
        {at: COLUMNS[kind](random, rows) for at, (_, kind) in enumerate(columns)}, dates
    )
    return (
        table.set_axis([name for name, _ in columns], axis="columns")
        .rename_axis("Date")
        .to_csv()
        .encode()
    )


@fuzz
@given(
    st.lists(odd_tables(), min_size=1, max_size=3),
    st.sampled_from(OPTIONS),
    st.sampled_from(["", "", "firms", "drivers"]),
)
def test_odd_tables(tables, options, role):
    further = {role: Upload("more.csv", tables[-1])} if role else {}
    check(*tables[: max(1, len(tables) - bool(role))], **options, **further)


@fuzz
@example([[], [], ['"']], ",")
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=7), st.sampled_from(",; "))
def test_arbitrary_cells(rows, separator):
    check("\n".join(map(separator.join, rows)).encode())


@fuzz
@example(
    b"D01/02/03ate,Ticker,Close\n2024-,512\n2024-01-09,ALDER,1262.25\n,BIRCH,39.55\n,CEDAR,0.498\n",
    b"2Date1-10,ALDER,1241A\n,BIRCH,39.9\n,CEDAR,0.505\n2024-01-\xc2\xb2",
)
@given(
    st.sampled_from(
        [b"", b"PK\x03\x04", b"PAR1", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"r\x02\x01"]
    ),
    st.binary(max_size=300),
)
def test_arbitrary_bytes(start, rest):
    check(start + rest)


def nested(inner):
    return st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(CELLS), inner, max_size=4)


@fuzz
@given(st.recursive(st.none() | st.floats() | st.sampled_from(CELLS), nested, max_leaves=20))
def test_arbitrary_json(document):
    check(json.dumps(document).encode())


@fuzz
@given(st.sampled_from(range(len(GOOD))), st.integers(0, 2**32))
def test_a_damaged_file(sample, seed):
    data, random = bytearray(GOOD[sample]), Random(seed)
    for _ in range(random.randint(1, 5)):
        at = random.randrange(min(len(data), random.choice([300, 10**6])) + 1)
        patch = random.choice([*map(str.encode, CELLS), b"\n", b",", random.randbytes(2)])
        data[at : at + random.choice([0, 1, len(patch), 5, 40, 400])] = patch
    check(bytes(data))
