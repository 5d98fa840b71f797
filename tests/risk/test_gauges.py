from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.risk.gauges import absorption_ratio, co_movement, system_gauges
from tests.linked import one_factor, ragged, with_accounts

PANEL = with_accounts(ragged(one_factor(520, 6)))


def test_the_absorption_ratio_is_the_share_of_the_first_fifth_of_the_components():
    returns = one_factor(250, 10).returns
    values = np.linalg.svd(returns - returns.mean(), compute_uv=False) ** 2
    assert absorption_ratio(returns) == pytest.approx(100 * values[:2].sum() / values.sum())


def test_each_gauge_ends_on_the_figure_that_is_given_elsewhere():
    last = {name: one.iloc[-1] for name, one in system_gauges(PANEL).series.items()}
    assert list(last) == ["tail", "factor", "srisk", "spillover", "absorption"]
    assert last["tail"] == pytest.approx(fq.forecast_tails(PANEL)["quantile"].median())
    assert last["factor"] == pytest.approx(fq.analyse(PANEL).factor(1)["lower"].iloc[-1])
    assert last["srisk"] == pytest.approx(fq.standard_measures(PANEL)["srisk"].clip(lower=0).sum())


def test_the_srisk_gauge_follows_the_crash():
    found = fq.system_gauges(PANEL, crash=0.6, capital_ratio=0.1).table["srisk"].iloc[-1]
    srisk = fq.standard_measures(PANEL, crash=0.6, capital_ratio=0.1)["srisk"]
    assert found == pytest.approx(srisk.clip(lower=0).sum())


def test_both_gauges_rise_once_the_firms_move_together_and_not_before():
    together = one_factor(520, 6).returns
    apart = together.apply(np.random.default_rng(0).permutation)
    calm, joined = (
        co_movement(fq.Panel(one)) for one in (apart, pd.concat([apart[:300], together[300:]]))
    )
    day = together.index[299]
    pd.testing.assert_frame_equal(joined[:day], calm[:day], check_exact=True)
    assert (joined.iloc[-1] > calm.iloc[-1] + 10).all()


def test_the_gauges_can_be_abandoned():
    def give_up(share, activity):
        if share > 0:
            raise KeyboardInterrupt(share)

    with pytest.raises(KeyboardInterrupt) as stop:
        system_gauges(PANEL, progress=give_up)
    assert stop.value.args[0] < 0.01


def test_a_cluster_gives_the_same_gauges(dask_scheduler):
    pd.testing.assert_frame_equal(co_movement(PANEL, scheduler=dask_scheduler), co_movement(PANEL))


def test_a_short_panel_is_refused():
    with pytest.raises(fq.InputError, match="two firms and 80 days"):
        system_gauges(replace(PANEL, returns=PANEL.returns[:60]))
