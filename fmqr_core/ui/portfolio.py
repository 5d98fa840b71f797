"""The portfolio that the user has chosen, and its forecasts through the cache, for any page."""

from fmqr_core.panel.panel import Panel
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio, weights_for
from fmqr_core.tails import Tail
from fmqr_core.ui import results, state
from fmqr_core.ui.asking import call


def current() -> Portfolio:
    """That of the Portfolio page, on the as-of date. InputError if it cannot be held then."""
    return weights_for(results.panel(), state.settings().portfolio, state.holdings())


def outlook(panel: Panel, tail: Tail = "lower") -> Outlook:
    """The forecast model's fit after the last date."""
    return call(Outlook.of, panel, tail)
