from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.rolling import WHOLE_SPAN, lengths, periods, roll, usual_length
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from tests.samples import made_up

SETTINGS, LENGTH, ENDS = Settings(tau=0.1, multiple=0.5), 200, (199, 399, 599)


@pytest.fixture(scope="module")
def panel():
    """Firm 1 turns from the calmest into the wildest; Firm 2 lists late; Firm 3 fails."""
    whole = made_up(6, 600)
    returns = whole.returns.copy()
    returns.iloc[200:, 0] *= 6
    returns.iloc[:160, 1] = returns.iloc[450:, 2] = np.nan
    sizes = pd.DataFrame(np.arange(1.0, 601)[:, None] * np.ones(6), returns.index, returns.columns)
    return Panel(returns, Facts(whole.facts.snapshot, {"market_value": sizes}))


@pytest.fixture(scope="module")
def fits(panel):
    return roll(panel, SETTINGS, LENGTH, ENDS)


def test_a_window_is_the_fit_of_its_own_rows_at_its_own_lambda(panel, fits):
    X, Y = fq.lagged_design(panel.returns.iloc[200:400])
    lam_star, window = fq.pivotal_lambda(X, Y, 0.1), fits.windows[1]

    assert (window.first, window.last) == tuple(panel.returns.index[[200, 399]])
    assert window.lam_star == pytest.approx(lam_star)
    for tail, tau in (("lower", 0.1), ("upper", 0.9)):
        fit = fq.fit(X, Y, tau, lam_star / 2)
        np.testing.assert_allclose(window.loadings[tail], fit.loadings[:, 0], atol=1e-3)
        assert window.factors[tail] == fit.rank


@pytest.mark.parametrize("model", ["paper", "forecast"])
def test_later_returns_change_nothing(panel, model):
    changed, settings = panel.returns.copy(), replace(SETTINGS, model=model, multiple=0.2)
    changed.iloc[400:] *= -5
    [before], [after] = (roll(p, settings, LENGTH, [399]).windows for p in (panel, Panel(changed)))
    assert before.factors["lower"]
    pd.testing.assert_frame_equal(before.loadings, after.loadings)


def test_firms_come_and_go(fits):
    present = fits.loadings.notna()
    assert list(present["Firm 2"]) == [False, True, True]
    assert list(present["Firm 3"]) == [True, True, False]
    assert [len(window.loadings) for window in fits.windows] == [5, 6, 5]


def test_a_window_knows_who_still_trades_and_what_is_beyond_noise(panel):
    [window] = roll(panel, SETTINGS, LENGTH, [499]).windows
    alone = Analysis.of(Panel(panel.returns.iloc[300:500]), SETTINGS)
    assert list(window.loadings.index.difference(window.trading)) == ["Firm 3"]
    assert window.found == {tail: alone.found(tail) for tail in ("lower", "upper")}


def test_progress_only_rises_and_can_abandon_the_work(panel):
    shares = []

    def impatient(share, activity):
        shares.append(share)
        if "window 2 of 3" in activity:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        roll(panel, SETTINGS, LENGTH, ENDS, impatient)
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1 / 3)


def dated(start, rows, frequency="B"):
    return Panel(pd.DataFrame({"A": 1.0}, pd.date_range(start, periods=rows, freq=frequency)))


@pytest.mark.parametrize(
    ("rows", "frequency", "usual"),
    [(2765, "B", "2 years"), (600, "B", "1 year"), (60, "B", "30 days"), (100, "ME", "3 years")],
)
def test_lengths_follow_the_calendar_and_leave_room_to_slide(rows, frequency, usual):
    panel = dated("2000-01-03", rows, frequency)
    assert usual_length(panel) == usual
    for length in lengths(panel).values():
        for ends in periods(panel, length).values():
            assert length - 1 <= ends[0] < ends[-1] < rows
            assert list(ends) == sorted(set(ends))


def test_a_crisis_is_offered_if_a_window_can_end_in_it_and_is_seen_from_before_to_after():
    panel = dated("2001-06-01", 2200)
    offered = periods(panel, 500)
    first, *_, last = panel.returns.index[list(offered["Global financial crisis"])]

    assert list(offered) == [WHOLE_SPAN, "Global financial crisis"]
    assert pd.Timestamp("2007-01-01") < first < pd.Timestamp("2007-08-09")
    assert pd.Timestamp("2009-03-09") < last < pd.Timestamp("2009-09-01")


def test_a_window_that_cannot_be_fitted_gives_its_true_cause(panel):
    thin = Settings(tau=1e-5, intercept=True)
    with pytest.raises(fq.InputError, match="hardly ever reach a tail as thin as 1e-05"):
        roll(panel, thin, LENGTH, ENDS)
    with pytest.raises(fq.InputError, match="The covariates never vary"):
        roll(Panel(panel.returns * 0), SETTINGS, LENGTH, ENDS)
    holed = panel.returns.copy()
    holed.iloc[10:200] = np.nan
    assert roll(Panel(holed), SETTINGS, LENGTH, ENDS[:2]).unfitted == {
        holed.index[199]: "No firm has the 20 returns that a fit needs."
    }
