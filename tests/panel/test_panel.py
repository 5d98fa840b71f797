import numpy as np
import pandas as pd
import pytest

from fmqr_core import InputError, Panel
from fmqr_core.panel.facts import Facts

DATES = pd.bdate_range("2024-01-01", periods=4)


@pytest.fixture
def panel():
    returns = pd.DataFrame({"A": [1, 2, np.nan, np.nan], "B": [1.0, 2, 3, 4]}, DATES)
    values = pd.DataFrame({"A": [10.0, 20, 90, 90], "B": [1.0, 2, 3, 4]}, DATES)
    sectors = pd.DataFrame({"sector": ["Bank", "Insurer"]}, ["A", "B"])
    return Panel(returns, Facts(sectors, {"market_value": values}))


def test_facts_are_averaged_over_each_firms_own_days(panel):
    assert panel.firms["market_value"].tolist() == [15, 2.5]
    assert panel.select(start=DATES[1]).firms["market_value"].tolist() == [20, 3]


def test_an_old_report_does_not_count(panel):
    old = pd.DataFrame({"A": [5.0], "B": [np.nan]}, pd.DatetimeIndex(["2020-12-31"]))
    assert Panel(panel.returns, Facts(history={"assets": old})).firms["assets"].isna().all()


def test_selecting(panel):
    assert panel.select(sectors=["Bank"]).returns.to_dict("list") == {"A": [1, 2]}
    assert panel.select(exclude=["A"]).digest != panel.digest == panel.select().digest
    with pytest.raises(InputError, match="No firm"):
        panel.select(sectors=["Bank"], exclude=["A"])
    with pytest.raises(InputError, match="no returns"):
        panel.select(start=DATES[2], exclude=["B"])


def test_marking_the_market_index(panel):
    marked = panel.with_market("B")
    assert (list(marked.returns), marked.market.tolist()) == (["A"], [1, 2])
    assert "market index" in marked.notes[-1]
    with pytest.raises(InputError, match="only series"):
        marked.with_market("A")


def test_rows_are_lined_up_by_date_however_they_are_labelled(panel):
    returns = panel.returns
    for table in (
        returns[::-1],
        returns.set_axis(DATES.strftime("%Y-%m-%d"))[::-1],
        returns.tz_localize("Asia/Tokyo"),
        returns.to_period("D").astype("Float64"),
    ):
        assert Panel(table).digest == panel.digest


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.astype(str), "hold something else: A, B"),
        (lambda table: table.assign(Sector="Banks"), "hold something else: Sector"),
        (lambda table: table.set_axis(["A", "A"], axis="columns"), "firm may appear once.*: A"),
        (lambda table: table.iloc[[0, 1, 1]], "date may appear once.*: 2024-01-02"),
        (lambda table: table.set_axis(["01/02/24"] * 4), "labelled by dates.*01/02/24"),
        (lambda table: table.set_axis([*DATES[:3], pd.NaT]), "has no date"),
        (lambda table: table.to_numpy(), "must be a DataFrame"),
    ],
)
def test_what_is_no_table_of_returns_is_refused(panel, spoil, message):
    with pytest.raises(InputError, match=message):
        Panel(spoil(panel.returns))


def test_prices_are_refused_but_returns_that_never_fall_are_not():
    moves = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)))
    for prices in (100 * np.exp(moves.cumsum() / 100), 1 + moves / 100):
        with pytest.raises(InputError, match="look like prices"):
            Panel(prices)
    assert Panel(moves.abs()).returns.equals(moves.abs())


def test_a_firm_is_shown_by_name_and_found_by_any_of_its_names(panel):
    named = Panel(panel.returns, Facts(names={"A": "Alder Bank"}, aliases={"ALD": "A"}))
    assert [named.label(firm) for firm in "AB"] == ["Alder Bank", "B"]
    assert {named.firm_named(name) for name in ("A", "a", " alder bank", "ald")} == {"A"}
    with pytest.raises(InputError, match=r"no firm “Alder Bnk”\. Did you mean “A”"):
        named.firm_named("Alder Bnk")
    twins = Panel(panel.returns, Facts(names=dict.fromkeys("AB", "Alder")))
    assert [twins.label(firm) for firm in "AB"] == ["Alder (A)", "Alder (B)"]


def test_a_panel_prints_in_a_few_lines(panel):
    assert repr(panel).splitlines() == [
        "Panel 'Your data': 2 firms, 4 days, 2024-01-01 to 2024-01-04",
        "  facts: sector, market_value",
        "  market: none; 0 notes",
    ]
