"""All returns and facts after a date are changed, and no figure of that date may move."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.backtest.ranking import backtest_ranking, beta
from fmqr_core.questions.ranking.question import standing
from fmqr_core.questions.request import Request
from tests.linked import one_factor, ragged, with_accounts

PANEL = with_accounts(ragged(one_factor(800, 6)))
DAY = pd.Timestamp("2003-01-20")  # the accounts of 31 December exist, and are not yet public


def rewritten(panel):
    rng = np.random.default_rng(9)

    def after(table, day):
        table = table.copy()
        later = table.index > day
        table.loc[later] = table.loc[later].fillna(1) * rng.uniform(2, 9, table.loc[later].shape)
        return table

    lags = {"market_value": 0, "assets": 45, "equity": 45}
    history = {
        name: after(table, DAY - pd.Timedelta(days=lags[name]))
        for name, table in panel.facts.history.items()
    }
    returns = after(panel.returns, DAY)
    returns.loc[returns.index > DAY, ["Firm 1", "Listed later"]] = [np.nan, 1.0]
    facts = replace(panel.facts, history=history, snapshot=panel.facts.snapshot.assign(assets=1e9))
    return replace(panel, returns=returns, facts=facts, market=-after(-panel.market, DAY))


def figures(panel):
    ranking, measures = fq.rank_exposure(panel), fq.standard_measures(panel)
    history = fq.exposure_history(panel)
    section = standing(Request(panel))
    tables = [ranking, measures, history.loss, fq.measure_history(panel)]
    tables.append(fq.rank_exposure(panel, horizon="day"))
    tables.append(backtest_ranking(panel, rivals={"Beta": beta}).scores)
    return tables, [section.lead, *section.headlines, *(c.figure.to_json() for c in section.charts)]


def test_every_figure_as_of_the_date_is_unchanged():
    (tables, words), (others, other_words) = (
        figures(panel.as_of(DAY)) for panel in (PANEL, rewritten(PANEL))
    )
    assert tables[1]["srisk"].count() == 5
    for table, other in zip(tables, others, strict=True):
        pd.testing.assert_frame_equal(table, other, check_exact=True)
    assert words == other_words


@pytest.mark.parametrize(
    ("past", "rtol"),
    [
        (lambda panel: fq.exposure_history(panel).loss, 1e-9),
        (fq.measure_history, 1e-9),
        # The forecast's predictors are in single precision, and a later listing adds a column.
        (lambda panel: fq.exposure_history(panel, horizon="day").loss, 1e-6),
    ],
)
def test_a_history_of_the_whole_panel_changes_only_after_the_date(past, rtol):
    usual, other = past(PANEL), past(rewritten(PANEL))[PANEL.returns.columns]
    pd.testing.assert_frame_equal(usual[:DAY], other[:DAY], rtol=rtol)
    assert (usual.iloc[-1] != other.iloc[-1]).all()
