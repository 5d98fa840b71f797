"""The alerts of each past morning: how many there were, and what followed them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel, as_panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk import exposure
from fmqr_core.risk.state import RiskState
from fmqr_core.units import ordinary
from fmqr_core.watch.alerts import LEVEL, Span, firm_alerts, groups_of, ranks
from fmqr_core.watch.changes import DRIVER_MOVE, driver_sizes

AFTER = 10
"""The rows after an alert in which a further loss counts."""

KINDS = ("fall", "sell-off", "risk", "wide risk", "rank", "driver")


@dataclass(frozen=True, eq=False)
class AlertTest:
    """`counts` is dates x KINDS. `scores` has a row for each kind, "rival" and "any".

    Its columns are `a_month`, the alerts in a month; `breached`, the share of their firms that in
    the next AFTER rows lost more in one than their value at risk before the alert; and `worst`,
    those firms' mean worst row then, in ordinary percent. The rival names as many firms as "fall"
    does, by the largest falls in percent, and "any" is every firm on every date.
    """

    counts: pd.DataFrame
    scores: pd.DataFrame


def backtest_alerts(data: Panel | pd.DataFrame, *, progress: Progress = silent) -> AlertTest:
    """Raise each past morning's alerts from what was known then, and see what followed.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent.
    progress : callable, optional

    Returns
    -------
    AlertTest
        `counts` by date and kind, and `scores` by kind.

    Examples
    --------
    >>> test = fq.backtest_alerts(fq.load_dataset("demo").returns.iloc[:700, :10])
    >>> list(test.scores.columns)
    ['a_month', 'breached', 'worst']
    """
    panel = as_panel(data)
    progress(0.0, "Back-testing the alerts")
    order = ranks(exposure.exposure_history(panel, horizon="day").loss.to_numpy())
    known = exposure.exposure_history(panel, LEVEL, horizon="day").quantile
    if known is None or len(known) <= 2 * AFTER:
        raise InputError("The history is too short to test the alerts.", "Load a longer one.")
    quantiles, dates = known.to_numpy(), known.index[1:]
    returns, groups = RiskState.of(panel).observed[-len(dates) :], groups_of(panel)

    counts = np.zeros((len(dates), len(KINDS)), int)
    named = {kind: np.zeros(returns.shape, bool) for kind in KINDS}
    for row in range(len(dates)):
        pair = slice(row, row + 2)
        span = Span(returns[[row]], quantiles[[row]], -quantiles[pair], order[pair])
        for alert in (one for one in firm_alerts(span, groups) if one.kind in KINDS):
            counts[row, KINDS.index(alert.kind)] += 1
            named[alert.kind][row, list(alert.firms)] = True
    moved = (driver_sizes(panel).loc[dates] >= DRIVER_MOVE).any(axis="columns").to_numpy()
    counts[:, KINDS.index("driver")] = named["driver"].T[:] = moved
    places = np.argsort(returns, axis=None).argsort().reshape(returns.shape)
    named |= {"rival": places < named["fall"].sum(), "any": np.ones(returns.shape, bool)}

    worst = pd.DataFrame(returns).rolling(AFTER, 1).min().shift(-AFTER).to_numpy()
    scored, breached = np.isfinite(worst + quantiles[:-1]), worst < quantiles[:-1]
    followed = {
        kind: (breached[cells].mean(), ordinary(worst[cells]).mean())
        for kind, marked in named.items()
        if (cells := marked & scored).any()
    }
    scores = pd.DataFrame.from_dict(followed, "index", columns=["breached", "worst"]).reindex(named)
    table = pd.DataFrame(counts, dates, KINDS)
    monthly = table.mean() * ROWS_A_YEAR[panel.period] / 12
    scores.insert(0, "a_month", pd.concat([monthly, pd.Series({"rival": monthly["fall"]})]))
    return AlertTest(table, scores)
