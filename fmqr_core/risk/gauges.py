"""The state of the whole system through time, by five gauges."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.analyse import analyse
from fmqr_core.measures.firm_spillovers import FEWEST_ROWS
from fmqr_core.measures.spillovers import LAGS, decomposed, log_volatilities, total_of
from fmqr_core.measures.standard import (
    CAPITAL_RATIO,
    CRASH,
    WINDOW,
    has_accounts,
    measure_history,
    shortfall_by,
)
from fmqr_core.panel.calendar import spaced_rows
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import counted
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, part, silent
from fmqr_core.risk.exposure import exposure_history

TAIL = 0.01
MOST_FIRMS, MOST_COMPONENTS = 20, 10

_MOST_DATES = 120


@dataclass(frozen=True, eq=False)
class Gauges:
    """The `series` of `system_gauges`. Spillover and absorption rest on the last `window` rows.

    `converged` speaks of the factor's fit, and `crash` of SRISK.
    """

    series: Mapping[str, pd.Series]
    window: int
    converged: bool
    crash: float

    @property
    def table(self) -> pd.DataFrame:
        """Dates x gauges."""
        return pd.DataFrame(self.series)


def system_gauges(
    data: Panel | pd.DataFrame,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
    *,
    crash: float = CRASH,
    capital_ratio: float = CAPITAL_RATIO,
) -> Gauges:
    """How risky and how tightly bound the whole system has been, by up to five gauges.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent. SRISK also needs the panel's market values and accounts.
    workers, scheduler, progress
        As in `walk_forward`.
    crash, capital_ratio
        As for `standard_measures`.

    Returns
    -------
    Gauges
        `.table` is dates x gauges, NaN where one was not taken; `.series` has each by name.
        `tail` is the median firm's next-row 1% quantile in log percent, and `factor` the paper's
        first lower-tail factor, which has no unit. `srisk` is in the panel's money, and
        `spillover` and `absorption` are in percent.

    Examples
    --------
    >>> list(fq.system_gauges(fq.load_dataset("demo").returns.iloc[:300, :5]).table)
    ['tail', 'factor', 'spillover', 'absorption']
    """
    panel = as_panel(data)
    rolling = co_movement(panel, workers, scheduler, part(progress, 0, 3))
    analysis = analyse(panel, TAIL, progress=part(progress, 1, 3))
    progress(2 / 3, "Forecasting the typical tail")
    tails = pd.DataFrame(exposure_history(panel, TAIL, horizon="day").quantile)
    series = {"tail": tails.median(axis="columns"), "factor": analysis.factor(1)["lower"]}
    if has_accounts(panel):
        progress(5 / 6, "Summing SRISK")
        srisk = measure_history(panel, crash=crash, capital_ratio=capital_ratio)
        series["srisk"] = shortfall_by(srisk, panel).sum(axis=1, min_count=1)
    known = {name: one.dropna() for name, one in (series | dict(rolling)).items() if one.count()}
    return Gauges(known, window_of(panel), analysis.converged, crash)


def co_movement(
    panel: Panel,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Up to 120 dates x (spillover, absorption), in percent, on the window that ends there."""
    returns, window = panel.returns, window_of(panel)
    if window < FEWEST_ROWS or returns.shape[1] < 2:
        raise InputError(
            f"The system's gauges need two firms and {counted(2 * FEWEST_ROWS, panel.period)}.",
            "Add firms, or choose a later date.",
        )
    ends = spaced_rows(window - 1, len(returns) - 1, _MOST_DATES)
    figures = parallel_map(
        _one_window,
        [(returns.iloc[end + 1 - window : end + 1],) for end in ends],
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        activity="Going through the dates",
    )
    return pd.DataFrame(list(figures), returns.index[ends], ["spillover", "absorption"])


def window_of(panel: Panel) -> int:
    """The rows behind each figure of `co_movement`: as for SRISK, or half of a short panel."""
    return min(WINDOW[panel.period], len(panel.returns) // 2)


def absorption_ratio(returns: pd.DataFrame) -> float:
    """Kritzman's ratio: the percent of all variance in the first fifth of the principal components.

    At most ten count, since a year's rows cannot tell hundreds apart.
    """
    centred = np.nan_to_num(returns - returns.mean())
    gram = centred.T @ centred if len(centred) > centred.shape[1] else centred @ centred.T
    count = int(np.clip(min(centred.shape) // 5, 1, MOST_COMPONENTS))
    return float(100 * np.linalg.eigvalsh(gram)[-count:].sum() / np.trace(gram))


def _one_window(returns: pd.DataFrame) -> tuple[float, float]:
    series = log_volatilities(returns)
    if series.shape[1] < 2:
        return np.nan, np.nan
    # With many more firms than this for its rows, a window's index is near 100% by chance alone.
    most = min(MOST_FIRMS, max((len(series) - LAGS) // (3 * LAGS), 2))
    scores = (series - series.mean()) / series.std()
    central = (scores.mean(axis="columns") @ scores).nlargest(most).index
    return total_of(decomposed(series[central])), absorption_ratio(returns[series.columns])
