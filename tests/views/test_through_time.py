from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fmqr_core.factors.rolling import roll
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.through_time.sections import section
from fmqr_core.questions.through_time.windows import scenes
from fmqr_core.views.section import keyed
from tests.samples import made_up

SETTINGS, LENGTH, ENDS = Settings(tau=0.1, multiple=0.5), 200, (199, 399, 599)


@pytest.fixture(scope="module")
def panel():
    """Firm 1 turns from the calmest into the wildest; Firm 2 lists late; Firms 3 and 6 fail."""
    whole = made_up(6, 600)
    returns = whole.returns.copy()
    returns.iloc[200:, 0] *= 6
    returns.iloc[:160, 1] = returns.iloc[450:, 2] = returns.iloc[570:, 5] = np.nan
    sizes = pd.DataFrame(np.arange(1.0, 601)[:, None] * np.ones(6), returns.index, returns.columns)
    leverage = (
        pd.DataFrame(5.0, returns.index[:1], returns.columns).reindex(returns.index[::50]).ffill()
    )
    leverage.iloc[6:, 3] = -40
    return Panel(returns, Facts(history={"market_value": sizes, "leverage": leverage}))


@pytest.fixture(scope="module")
def fits(panel):
    """Windows this short may not tell their factor from chance, so each is given as found."""
    rolled = roll(panel, SETTINGS, LENGTH, ENDS)
    found = {"lower": 1, "upper": 1}
    return replace(rolled, windows=[replace(one, found=found) for one in rolled.windows])


def figure(scene, key):
    return keyed(scene.charts, key)[0].figure


def test_the_story_names_the_firm_that_was_made_to_rise(panel, fits):
    whole = section(fits, panel, SETTINGS)
    assert "in 3 of 3 windows. Firm 1 led it most often, in 2." in whole.lead
    assert whole.charts[0].figure.data[0].hovertext == ("Firm 6", "Firm 1", "Firm 1")
    assert list(whole.tables[-1].rows["Firms"]) == [5, 6, 5]
    assert whole.cautions == []


def test_a_window_without_a_factor_has_no_leader(panel, fits):
    first, *rest = fits.windows
    rolled = replace(fits, windows=[replace(first, found={"lower": 0, "upper": 1}), *rest])
    whole, scene = section(rolled, panel, SETTINGS), scenes(rolled, panel, False)(0)
    assert "in 2 of 3 windows" in whole.lead
    assert list(whole.tables[-1].rows["Led by"].isna()) == [True, False, False]
    assert whole.tables[0].rows.shape[1] == 2
    assert "no factor" in scene.lead
    assert not scene.charts[0].figure.data


@pytest.mark.parametrize(
    ("averaged", "sizes"), [(True, [100.5, 300.5, 500.5]), (False, [200, 400, 600])]
)
def test_the_map_has_each_windows_facts_on_axes_that_hold_them_all(panel, fits, averaged, sizes):
    figures = [figure(scenes(fits, panel, averaged)(place), "map") for place in range(3)]
    [(low, high)] = {tuple(one.layout.xaxis.range) for one in figures}
    last = figures[-1].data[0]

    assert [np.median(one.data[0].x) for one in figures] == pytest.approx(sizes)
    assert 10**low < sizes[0] < sizes[-1] < 10**high
    assert last.hovertext[last.marker.symbol.index("diamond")] == "Firm 4"
    assert not keyed(scenes(fits, Panel(panel.returns), averaged)(0).charts, "map")


def test_each_scene_ranks_the_firms_that_trade_at_its_windows_end(panel, fits):
    for place, gone in enumerate(([], [], ["Firm 6"])):
        bars = figure(scenes(fits, panel, False)(place), "top").data[0]
        loadings = fits.windows[place].loadings["lower"].drop(gone)
        assert [firm for [firm] in bars.customdata] == list(loadings.sort_values().index[::-1])


def test_short_unconverged_and_unfitted_windows_are_flagged_with_their_own_cause(panel, fits):
    first, second, _ = fits.windows
    unfitted = {pd.Timestamp("2013-06-07"): "Nothing moves.", pd.Timestamp("2013-07-01"): "Other."}
    rolled = replace(fits, windows=[first, replace(second, converged=False)], unfitted=unfitted)
    whole = section(rolled, panel, replace(SETTINGS, tau=0.02, intercept=True))

    assert whole.cautions[:3] == [
        "The fit did not converge in the window to 14 Mar 2014. Try a larger λ.",
        "There is no fit for the window to 7 Jun 2013. Nothing moves.",
        "There is no fit for the window to 1 Jul 2013. Other.",
    ]
    assert "one day in 50 comes to each firm only about 4 times" in whole.cautions[3]
    assert "did not converge" in scenes(rolled, panel, False)(1).lead
    assert "only about 10 times" in section(fits, panel, replace(SETTINGS, tau=0.05)).notes[0]
