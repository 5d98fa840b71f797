"""Holdings as a table to type into and correct, and names as people shorten them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.facts import Facts
from fmqr_core.sources.holdings.typed import as_table, from_table
from tests.sources.holdings.test_brokers import PANEL, RETURNS, SAMPLES, read


@pytest.mark.parametrize("name", ["fidelity", "spdr"])
def test_holdings_come_back_from_their_table_and_from_a_project(name, tmp_path):
    holdings = fq.read_holdings(SAMPLES / f"{name}.csv", PANEL, skip_unknown=True)
    table = as_table(holdings, PANEL)
    assert from_table(table, table, holdings, PANEL).positions == pytest.approx(holdings.positions)
    saved = fq.open_project(fq.save_project(PANEL, tmp_path / "a.fmqr", holdings=holdings))
    assert repr(saved.holdings) == repr(holdings)


def test_a_line_is_corrected_by_picking_or_by_its_name():
    holdings = read("Firm,Amount\nALDR,1\nMy bank,2\nSavings,4\nAdler,8")
    before = as_table(holdings, PANEL)
    table = before.copy()
    table.loc[:1, "Taken for"], table.loc[2, "Name"] = (
        ["Bank of Birch", "Cash or money fund"],
        "Alder",
    )
    table.loc[9] = ["dogw", -16, None, None]
    corrected = from_table(table, before, holdings, PANEL)
    assert corrected.positions == {"B": 2, "Cash": 4, "ALDR": 9, "DOGW": -16}


@pytest.mark.parametrize(("row", "message"), [(("B", np.nan), "no size"), ((" ", 5), "no firm")])
def test_a_half_typed_row_is_refused(row, message):
    before = as_table(empty := fq.Holdings({}), PANEL)
    with pytest.raises(fq.InputError, match=message):
        from_table(pd.DataFrame([[*row, None, None]], columns=before.columns), before, empty, PANEL)


def test_the_beginning_of_a_name_will_do_where_one_firm_fits():
    names = dict(
        zip(RETURNS, ["Alderney Group", "Aldgate", "MSCO Trust", "Cedarhold"], strict=True)
    )
    panel = replace(PANEL, facts=Facts(names=names))
    assert (panel.firm_named("alder"), panel.firm_named("Cedar")) == ("ALDR", "DOGW")
    with pytest.raises(fq.InputError, match="no firm “MSCO”"):
        panel.firm_named("MSCO")
    twins = replace(PANEL, facts=Facts(names=names | {"B": "Alder Bank"}))
    with pytest.raises(fq.InputError, match="several firms: Alderney Group, Alder Bank"):
        twins.firm_named("Alder")
