"""Days whose prices a vendor made up, because the exchange was closed."""

import pandas as pd

from fmqr_core.panel.panel import ROWS_A_YEAR, Panel

_FEWEST_FIRMS = 5  # fewer could rest, or repeat a move, together by chance
_ROUNDING = 0.05  # of two days' moves: what prices in whole cents leave between two equal halves


def filled_days(returns: pd.DataFrame) -> pd.Series:
    """By date, whether nearly all prices repeat the last, or lie halfway to the next.

    A price halfway splits one move in two, so r[t] = r[t + 1]. The last row cannot show that.
    """
    after = returns.shift(-1)
    apart, moved = ((returns - after).abs(), returns.abs() + after.abs())
    halfway = apart.median(axis="columns") < _ROUNDING * moved.median(axis="columns")
    resting = returns.abs().max(axis="columns") == 0
    return (halfway | resting) & (returns.count(axis="columns") >= _FEWEST_FIRMS)


def filled_note(panel: Panel) -> str:
    """The weakness that they are for figures of risk and their tests; empty if there are none."""
    if panel.period != "day" or not (filled := filled_days(panel.returns)).any():
        return ""
    lately = filled.tail(ROWS_A_YEAR["day"]).sum()
    return (
        f"The source seems to have filled in the prices of {filled.sum():,} of these "
        f"{len(filled):,} days: {lately or 'none'} in the last year"
        f"{', this date among them' * bool(filled.iloc[-1])}. Such days make prices look calmer "
        "than they were, and are easy to forecast."
    )
