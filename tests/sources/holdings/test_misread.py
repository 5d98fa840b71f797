"""Each file in faults/ stands for a kind that was once misread or refused. All are made up."""

from functools import cache
from pathlib import Path

import pytest

import fmqr_core as fq
from fmqr_core.risk.portfolio import weights_for
from fmqr_core.sources.holdings import read_holdings

FOLDER = Path(__file__).with_name("faults")
PLAIN, WITH_CASH = (
    {"ALDR": 60_000, "BIRC": 40_000},
    {"ALDR": 60_000, "BIRC": 30_000, "Cash": 10_000},
)

# By file: the positions, the share that they cover, and the currency.
RIGHT = {
    "01": ({"ALDR": 60_000}, 0.6, "USD"),
    "02a": ({"ALDR": 60_000}, 0.6, ""),
    "02b": ({"ALDR": 60_000}, 0.6, ""),
    "03b": (PLAIN, 1, "USD"),
    "03c": (PLAIN, 1, "USD"),
    "03d": ({"ALDR": 6_000, "BIRC": 4_000}, 1, "GBP"),
    "04": (PLAIN, 1, ""),
    "05a": ({"ALDR": 100_000, "BIRC": -40_000, "Cash": 40_000}, 1, ""),
    "05b": ({"ALDR": 100_000, "BIRC": -40_000}, 1, ""),
    "06": (PLAIN, 1, ""),
    "07": ({"ALDR": 20_000, "BIRC": 20_000}, 0.4, ""),
    "08": ({"ALDR": 60_000}, 0.6, "USD"),
    "09": ({"ALDR": 60e6, "BIRC": 40e6}, 1, "USD"),
    "10a": (WITH_CASH, 1, ""),
    "10b": ({"ALDR": 0.6, "BIRC": 0.3, "Cash": 0.1}, 1, ""),
    "10c": (WITH_CASH, 1, "USD"),
    "10d": (WITH_CASH, 1, "EUR"),
    "11a": ({"ALDR": 0.595, "BIRC": 0.4}, 0.995, ""),
    "11b": ({"ALDR": 0.51, "BIRC": 0.4}, 0.91, ""),
    "12a": (PLAIN, 1, ""),
    "12b": (PLAIN, 1, "USD"),
    "12c": (PLAIN, 1, ""),
    "13": ({"ALDR": 50_000, "BIRC": 30_000, "CEDR": 10_000, "DOGW": 10_000}, 1, ""),
}


@cache
def panel(names):
    return fq.read_panel(FOLDER / "00_prices.csv", firms=FOLDER / "00_names.csv" if names else None)


def file(number):
    return next(FOLDER.glob(f"{number}_*"))


@pytest.mark.parametrize(
    ("number", "names"),
    [(n, names) for n in RIGHT for names in (True, False) if names or n != "13"],
)
def test_the_right_amounts_with_the_firms_names_and_without(number, names):
    positions, covered, currency = RIGHT[number]
    holdings = read_holdings(file(number), panel(names), skip_unknown=True)
    assert (holdings.positions, holdings.currency) == (pytest.approx(positions), currency)
    assert weights_for(panel(names), holdings=holdings).covered == pytest.approx(covered)
    if covered < 1:
        with pytest.raises(fq.InputError, match=f"{100 * covered:g}%.*--skip-unknown"):
            read_holdings(file(number), panel(names))
    else:
        assert read_holdings(file(number), panel(names)).positions == holdings.positions


def test_currencies_without_rates_are_refused():
    with pytest.raises(fq.InputError, match="several currencies: JPY, USD"):
        read_holdings(file("03a"), panel(False), skip_unknown=True)


def test_counts_of_shares_are_valued_at_the_last_prices():
    assert sum(read_holdings(file("14"), panel(False)).positions.values()) == pytest.approx(
        13_187.91, abs=0.01
    )


def test_a_future_that_is_worth_nothing_is_still_said_to_be_left_out():
    portfolio = weights_for(panel(False), holdings=read_holdings(file("10a"), panel(False)))
    assert "ZZH5" in portfolio.cautions[0]
