"""What is known about firms besides their returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

LABELS = ("sector", "country")
AMOUNTS = ("market_value", "assets", "liabilities", "equity", "debt", "leverage")
ACCOUNTS = (*AMOUNTS[1:], "separate_accounts")
"""What a balance sheet holds. Separate accounts are assets that an insurer keeps for clients."""

REPORTING_LAG = pd.Timedelta(days=45)
"""How long after its date a balance sheet counts as public, unless the data say when it was."""

# An annual report, published late, still counts; an older one says little about the firm.
_SHELF_LIFE = pd.Timedelta(days=550)

_LEVERAGE = {
    "leverage": "the ratio given in the data",
    "debt": "debt over common equity, as in the paper",
    "liabilities": "liabilities (assets less equity) over equity, which counts deposits and so "
    "exceeds the paper's debt over equity",
}


@dataclass(frozen=True, eq=False)
class Facts:
    """Firm facts, as one snapshot, as series, or both; a series wins where it has a value.

    `snapshot` is firms x any of LABELS and AMOUNTS, and speaks of the panel's last date. `history`
    maps market_value and names in ACCOUNTS to tables of ascending dates x firms, with accounts
    under the end of their period. `published` is those dates x firms: when each became public,
    NaT where unknown. Money is in one `unit`, such as "USD million"; empty if unknown. `aliases`
    maps other names of firms to those in use, and `names` those in use to names for display.
    `prices` is by firm: its last share price, as the source quotes it, for valuing share counts.
    """

    snapshot: pd.DataFrame = field(default_factory=pd.DataFrame)
    history: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    unit: str = ""
    aliases: Mapping[str, str] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)
    published: pd.DataFrame = field(default_factory=pd.DataFrame)
    prices: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))

    def averaged(self, observed: pd.DataFrame) -> pd.DataFrame:
        """Facts by firm, each series averaged over the days that `observed` (dates x firms) marks.

        The columns are LABELS and AMOUNTS, NaN where unknown. Leverage is a ratio of averages,
        and unknown unless average equity is positive.
        """
        table = self.snapshot.reindex(index=observed.columns, columns=[*LABELS, *AMOUNTS])
        table = table.astype(dict.fromkeys(LABELS, "str") | dict.fromkeys(AMOUNTS, float))
        for name in self.history.keys() & AMOUNTS:
            means = _carried_to(self.history[name], observed).where(observed).mean()
            table[name] = means.fillna(table[name])
        return self._completed(table)

    def known(self, returns: pd.DataFrame, dates: pd.Index) -> dict[str, pd.DataFrame]:
        """Market value and ACCOUNTS as known on the evening of each of `dates`: dates x firms.

        `returns` are the whole panel's, in log percent. They carry a market value on from the day
        when it was noted.
        """
        firms, tables = returns.columns, {}
        for name in ("market_value", *ACCOUNTS):
            table = pd.DataFrame(np.nan, dates, firms)
            if name in self.history and name in ACCOUNTS:
                table = self._once_public(self.history[name].reindex(columns=firms), dates)
            elif name in self.history:
                values = self.history[name].reindex(columns=firms)
                growth = np.exp((returns.fillna(0).cumsum() / 100).clip(-300, 300))
                shares = values.where(values > 0) / growth.reindex(
                    values.index, method="ffill", fill_value=1.0
                )
                table = _carried_to(shares, table) * growth.loc[dates]
            if name in self.snapshot and (last := returns.index[-1]) in dates:
                undated = self.snapshot[name].reindex(firms).astype(float)
                table.loc[last] = table.loc[last].fillna(undated)
            tables[name] = table
        return self._completed(tables)

    def as_of(self, day: pd.Timestamp) -> "Facts":
        """The labels, and the series as far as they were public on `day`. Undated amounts go."""
        history = {}
        for name, series in self.history.items():
            series = series.loc[:day]
            if name in ACCOUNTS:
                series = series.where(self._public_from(series) <= day)
            if series.notna().any(axis=None):
                history[name] = series.dropna(how="all")
        published = self.published.where(self.published <= day).dropna(how="all")
        labels = self.snapshot.filter(LABELS, axis="columns")
        return replace(self, snapshot=labels, history=history, published=published)

    def without(self, earlier: pd.DataFrame, later: pd.DataFrame) -> "Facts":
        """The facts of a panel that loses these first and last returns, in log percent.

        Those returns carried market values forward, and prices back, so they are applied here.
        """
        history = dict(self.history)
        if len(earlier) and (values := history.get("market_value")) is not None:
            path = earlier.reindex(columns=values.columns).fillna(0).cumsum() / 100
            rest = path.iloc[-1] - path.reindex(values.index, method="ffill", fill_value=0.0)
            history["market_value"] = values * np.exp(rest.clip(-300, 300))
        since = later.sum().reindex(self.prices.index, fill_value=0.0) / 100
        return replace(self, history=history, prices=self.prices / np.exp(since.clip(-300, 300)))

    def _public_from(self, series: pd.DataFrame) -> pd.DataFrame:
        usual = (series.index + REPORTING_LAG).as_unit("s").to_numpy()[:, None]
        told = self.published.reindex_like(series).to_numpy("datetime64[s]", na_value=None)
        return pd.DataFrame(np.where(np.isnat(told), usual, told), series.index, series.columns)

    def _once_public(self, series: pd.DataFrame, dates: pd.Index) -> pd.DataFrame:
        """Each firm's newest accounts that were public on each of `dates`, while they are fresh."""
        known = np.full((series.shape[1], len(dates)), np.nan)
        days, periods = dates.to_numpy(), series.index.to_numpy()
        columns = series.to_numpy(float).T, self._public_from(series).to_numpy().T
        for out, values, public in zip(known, *columns, strict=True):
            if len(rows := np.flatnonzero(~np.isnan(values))):
                # A report that comes out after a newer one is never the newest.
                public = np.minimum.accumulate(public[rows][::-1])[::-1]
                place = np.searchsorted(public, days, side="right") - 1
                usable = (place >= 0) & (days - periods[rows[place]] <= _SHELF_LIFE)
                out[usable] = values[rows[place]][usable]
        return pd.DataFrame(known.T, dates, series.columns)

    def _completed(self, table: Any) -> Any:
        """`table`, by name of amount, with those filled in that follow from the others."""
        table["equity"] = table["equity"].fillna(table["assets"] - table["liabilities"])
        table["liabilities"] = table["liabilities"].fillna(table["assets"] - table["equity"])
        table["market_value"] = table["market_value"].where(table["market_value"] > 0)
        if self._leverage_basis in ("debt", "liabilities"):
            positive_equity = table["equity"].where(table["equity"] > 0)
            table["leverage"] = table[self._leverage_basis] / positive_equity
        return table

    @property
    def leverage_definition(self) -> str:
        """How leverage is defined, in words; empty if these facts give none."""
        return _LEVERAGE.get(self._leverage_basis, "")

    @property
    def _leverage_basis(self) -> str:
        """One basis for all firms, so that their figures compare."""
        known = {*self.snapshot.dropna(axis="columns", how="all").columns, *self.history}
        if "leverage" in known:
            return "leverage"
        whole_balance_sheet = len(known & {"assets", "liabilities", "equity"}) >= 2
        if "debt" in known and ("equity" in known or whole_balance_sheet):
            return "debt"
        return "liabilities" if whole_balance_sheet else ""


def _carried_to(series: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """Each firm's latest value on or before each date of `like`, while it is fresh."""
    series = series.reindex(columns=like.columns).astype(float)
    stamps = series.index.as_unit("s").asi8[:, None]
    reported = pd.DataFrame(np.where(series.notna(), stamps, np.nan), series.index, series.columns)
    age = like.index.as_unit("s").asi8[:, None] - reported.ffill().reindex(
        like.index, method="ffill"
    )
    latest = series.ffill().reindex(like.index, method="ffill")
    return latest.where(age <= _SHELF_LIFE.total_seconds())
