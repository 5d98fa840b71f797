"""From prices with holes to returns, inventing none."""

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import period_of
from fmqr_core.panel.wording import counted, listed

# Calendar days that one return may span. Twelve covers the longest exchange holidays.
_LONGEST_SPAN = {"day": 12, "week": 18, "month": 45}
# A live firm's price may rest a while; this many zero returns at its end are a vendor's padding.
_PADDING = {"day": 10, "week": 4, "month": 3}


def returns_from_prices(prices: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Log returns in percent, and notes, from ascending dates x firms. The first date is lost.

    A closed day has no return, and the next one runs from the last price, unless the gap is long.
    Prices of zero or less, and a padded tail of repeated prices, count as missing.
    """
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
        if after_gap.size:
            gaps.append(f"{firm} ({_first_of(dates[after_gap])})")
        if (worthless := price <= 0).any():
            unpriced.append(f"{firm} ({_first_of(dates[worthless])})")
        if np.count_nonzero(price < 0) > 2:
            signed.append(firm)

    notes = []
    if unpriced:
        notes.append(f"Prices of zero or less count as missing: {listed(unpriced)}.")
    if signed:
        notes.append(
            f"A price that goes below zero has had dividends subtracted, or is no share's. Its "
            f"remaining returns are unusable, so use other prices or exclude it: {listed(signed)}."
        )
    if gaps:
        notes.append(
            f"No return is formed across a gap of more than {_LONGEST_SPAN[period]} days. "
            f"Prices resume after one for {listed(gaps)}."
        )
    table = pd.DataFrame(returns.T, dates[1:], prices.columns, copy=False)
    table, padding_notes = without_padding(table)
    return table, notes + padding_notes


def without_padding(returns: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The returns with each long tail of zeros made missing, and a note naming those firms."""
    shortest = _PADDING[period_of(returns.index)]
    values = returns.to_numpy(float)
    last_moves = {}
    for column in np.flatnonzero(~(np.abs(values[-1:]) > 0).any(axis=0)):
        moves = np.flatnonzero(np.abs(series := values[:, column]) > 0)
        if moves.size and np.count_nonzero(series[moves[-1] :] == 0) >= shortest:
            last_moves[column] = moves[-1]
    if not last_moves:
        return returns, []

    values = values.copy(order="F")
    for column, row in last_moves.items():
        values[row + 1 :, column] = np.nan
    ended = (
        f"{returns.columns[column]} after {returns.index[row]:%Y-%m-%d}"
        for column, row in last_moves.items()
    )
    note = (
        f"The price never moves again for {counted(len(last_moves), 'firm')}, as after a failure "
        f"or delisting, so the rest counts as missing: {listed(ended)}."
    )
    return pd.DataFrame(values, returns.index, returns.columns, copy=False), [note]


def _first_of(dates: pd.DatetimeIndex) -> str:
    later = f" and {counted(len(dates) - 1, 'later date')}" if len(dates) > 1 else ""
    return f"{dates[0]:%Y-%m-%d}{later}"
