"""A file read straight into pandas: each mistake is refused, or lined up by label."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.factors.analyse import analyse

FILE = Path(__file__).with_name("newest_first_prices.csv")
PRICES = pd.read_csv(FILE, index_col=0, parse_dates=True)
RETURNS = (100 * np.log(PRICES.sort_index()).diff()).iloc[1:]
X, Y = fq.lagged_design(RETURNS)


def test_the_reader_gets_the_file_right():
    returns = fq.read_panel(FILE).returns
    assert list(returns) == ["ALDER", "BIRCH", "CEDAR", "DOGWD"]
    assert list(returns.index[[0, -1]].astype(str)) == ["2021-01-05", "2022-01-14"]
    assert returns.loc["2021-02-04", "ALDER"] == pytest.approx(0.270411, abs=1e-6)


@pytest.mark.parametrize(
    "dates",
    [
        RETURNS.index,
        RETURNS.index.to_period("D"),
        RETURNS.index.tz_localize("Asia/Tokyo"),
        RETURNS.index.date,
        *(RETURNS.index.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y")),
    ],
)
def test_a_lagged_design_needs_the_oldest_date_first(dates):
    returns = RETURNS.set_axis(dates)
    assert np.array_equal(fq.lagged_design(returns)[0], X)
    for disordered in (
        returns[::-1],
        returns["ALDER"][::-1],
        returns.sample(frac=1, random_state=0),
    ):
        with pytest.raises(fq.InputError, match="oldest first"):
            fq.lagged_design(disordered)


@pytest.mark.parametrize(
    "use",
    [
        fq.lagged_design,
        lambda prices: fq.lagged_design(prices.to_numpy()),
        lambda prices: fq.walk_forward(prices, 0.05, "paper", 200, 150, 50),
        analyse,
        fq.Panel,
    ],
)
def test_prices_are_not_taken_for_returns(use):
    with pytest.raises(fq.InputError, match="look like prices"):
        use(PRICES.sort_index())


def test_newest_first_returns_give_the_same_analysis():
    pd.testing.assert_frame_equal(*(analyse(one, 0.1).factor() for one in (RETURNS, RETURNS[::-1])))


@pytest.mark.parametrize(
    "use", [lambda *data: fq.fit(*data, 0.01).objective, fq.pivotal_lambda, fq.noise_lambda]
)
def test_x_and_y_are_matched_by_date(use):
    assert use(X[::-1], Y, 0.1) == use(X, Y, 0.1)
    with pytest.raises(fq.InputError, match="same dates"):
        use(X[1:], Y[:-1], 0.1)


def test_predict_finds_its_columns_by_name():
    fit = fq.fit(X, Y, 0.1, 0.01)
    assert fit.rank and np.array_equal(fit.predict(X.iloc[:, ::-1]), fit.predict(X))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (RETURNS.map("{:.1f}%".format), "must be numbers"),
        (RETURNS.iloc[[0, 1, 1]], "Each date may appear once"),
        (RETURNS.iloc[:, [0, 0]], "Each firm may appear once"),
    ],
)
def test_a_panel_refuses_text_and_repeats(table, cause):
    with pytest.raises(fq.InputError, match=cause):
        fq.Panel(table)
