"""From prices with holes to returns, inventing none."""

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import period_of
from fmqr_core.panel.wording import dated

# Calendar days that one return may span. Twelve covers the longest exchange holidays.
_LONGEST_SPAN = {"day": 12, "week": 18, "month": 45}
# A live firm's price may rest a while; this many zero returns at its end are a vendor's padding.
_PADDING = {"day": 10, "week": 4, "month": 3}


def returns_from_prices(prices: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Log returns in percent, and notes, from ascending dates x firms. The first date is lost.

    A closed day has no return, and the next one runs from the last price, unless the gap is long.
    Prices of zero or less, and a padded tail of repeated prices, count as missing.
    """
    returns, notes = padded_returns(prices)
    returns, padding = without_padding(returns)
    return returns, notes + padding


def padded_returns(prices: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """As `returns_from_prices`, but a tail of repeated prices stays, as returns of zero."""
    dates = prices.index
    period = period_of(dates)
    days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    returns = np.empty((prices.shape[1], max(len(prices) - 1, 0)))
    unbroken = (np.diff(days) <= _LONGEST_SPAN[period]).all()
    unpriced, gaps, signed = [], [], []
    for firm, price, out in zip(prices.columns, prices.to_numpy(float).T, returns, strict=True):
        priced = (price > 0) & (price < np.inf)
        if unbroken and priced.all():
            logs = np.log(price)
            np.multiply(logs[1:] - logs[:-1], 100, out=out)
            continue
        rows = np.flatnonzero(priced)
        out[:] = np.nan
        out[rows[1:] - 1] = 100 * np.diff(np.log(price[rows]))
        after_gap = rows[1:][np.diff(days[rows]) > _LONGEST_SPAN[period]]
        out[after_gap - 1] = np.nan
        gaps += [(f"{firm} ({{}})", dates[row]) for row in after_gap]
        unpriced += [(f"{firm} ({{}})", day) for day in dates[price <= 0][:1]]
        signed += [(f"{firm} ({{}})", day) for day in dates[price < 0][2:3]]
    return pd.DataFrame(returns.T, dates[1:], prices.columns, copy=False), [
        *dated("Prices of zero or less count as missing, first for", unpriced),
        *dated(
            "A price that stays below zero has had dividends subtracted, or is no share's, and its "
            "remaining returns are unusable",
            signed,
        ),
        *dated(
            f"No return is formed across a gap of more than {_LONGEST_SPAN[period]} days. "
            "Prices resume after one for",
            gaps,
        ),
    ]


def without_padding(returns: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The returns with each long tail of zeros made missing, and a note naming those firms."""
    shortest = _PADDING[period_of(returns.index)]
    values = returns.to_numpy(float)
    ends = {}
    for column in np.flatnonzero(~(np.abs(values[-1:]) > 0).any(axis=0)):
        moves = np.flatnonzero(np.abs(series := values[:, column]) > 0)
        if moves.size and np.count_nonzero(series[moves[-1] :] == 0) >= shortest:
            ends[column] = moves[-1]
    if not ends:
        return returns, []

    values = values.copy(order="F")
    for column, row in ends.items():
        values[row + 1 :, column] = np.nan
    notes = dated(
        "The price never moves again, as after a failure or delisting, so the rest counts as "
        "missing",
        ((f"{returns.columns[at]} after {{}}", returns.index[row]) for at, row in ends.items()),
    )
    return pd.DataFrame(values, returns.index, returns.columns, copy=False), notes
