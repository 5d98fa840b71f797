"""Portfolios: their weights from a choice or from holdings, and their returns."""

import warnings
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import (
    CASH,
    Holdings,
    Line,
    covered,
    line_for,
    named,
    part,
    refuse_uncovered,
)
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.solver.arrays import Array, as_matrix
from fmqr_core.units import as_log_return, ordinary

TITLES = {"equal": "Equal weights", "value": "Market-value weights", "own": "Your holdings"}

NOMINAL = 1_000_000
"""What a portfolio of unknown value is taken to be worth, wherever money is shown."""

_MOST_SHARES = 10  # ten times the whole is percent or money, mistaken for shares
_NOTHING = 1e-9
_ROUNDING = 5e-5
_LEAST_KNOWN = 0.5


@dataclass(frozen=True, eq=False)
class Portfolio:
    """`weights` by firm, as shares of `value` and negative where short.

    `value` is None where unknown, and `unit` is its unit of money. `left_out` are the lines whose
    risk is not counted, and `covered` is the rest's share of the gross value, cash included: NaN
    if such a line has no known value.
    """

    name: str
    weights: pd.Series
    value: float | None = None
    unit: str = ""
    notes: tuple[str, ...] = ()
    covered: float = 1.0
    left_out: tuple[Line, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """The weights as one row of portfolios x firms."""
        return self.weights.to_frame(self.name).T

    @property
    def coverage(self) -> str:
        """ "covers 62% of the portfolio", to stand beside a figure; empty if all is covered."""
        return "" if self.covered == 1 else f"covers {part(self.covered)} of the portfolio"

    @property
    def cautions(self) -> list[str]:
        """What must be said wherever a figure of this portfolio is shown."""
        if not self.left_out:
            return []
        lead = f"Each figure {self.coverage}. " if self.coverage else ""
        return [f"{lead}Left out, with a risk that is not counted: {named(self.left_out)}."]

    def label(self, panel: Panel, firm: Hashable) -> str:
        """The firm's name, marked where it is held short."""
        return panel.label(firm) + " (short)" * bool(self.weights.get(firm, 0) < 0)


Weights: TypeAlias = pd.DataFrame | pd.Series | Holdings
"""What a public function takes as `weights`."""


def weights_for(
    panel: Panel, choice: str | None = None, holdings: Holdings | None = None
) -> Portfolio:
    """The portfolio on the panel's last date that `choice` names: "equal", "value" or "own".

    None is the holdings if there are any, and else equal weights.
    """
    choice = choice or ("own" if holdings else "equal")
    if choice == "own":
        return _held(panel, holdings)
    if panel.trading.empty:
        raise InputError("No firm still trades on the last date. Choose an earlier one.")
    if choice == "equal":
        weights = pd.Series(1 / len(panel.trading), panel.trading)
        return Portfolio(TITLES[choice], weights, unit=currency_of(panel))
    values = panel.latest["market_value"][panel.trading]
    if values.isna().all():
        raise InputError(
            "These data hold no market values for this date. Add some, or use equal weights."
        )
    lacking = [panel.label(firm) for firm in values.index[values.isna()]]
    note = f"Left out for want of a market value: {listed(lacking)}."
    total = float(values.sum())
    notes = (note,) if lacking else ()
    return Portfolio(TITLES[choice], values.dropna() / total, total, panel.facts.unit, notes)


def as_weights(weights: Weights, panel: Panel) -> pd.DataFrame:
    """A caller's `weights` as portfolios x firms. Holdings that are partly covered warn of it."""
    if not isinstance(weights, Holdings):
        return checked_weights(weights, panel.returns.columns)
    return as_portfolio(weights, panel).table


def as_portfolio(weights: Weights, panel: Panel) -> Portfolio:
    """A caller's `weights` as one portfolio, held on the panel's last date."""
    if isinstance(weights, Holdings):
        portfolio = _held(panel, weights)
        for caution in portfolio.cautions:
            warnings.warn(caution, stacklevel=3)
        return portfolio
    if len(table := checked_weights(weights, panel.returns.columns)) != 1:
        raise InputError(f"The weights hold {len(table)} portfolios. Give one, as a Series.")
    held = table.iloc[0][lambda row: row != 0]
    refuse_gone(panel, held.index)
    return Portfolio(str(table.index[0]), held)


def currency_of(panel: Panel) -> str:
    """That of the panel's money, such as "USD"; empty if unknown."""
    return next((word for word in panel.facts.unit.split() if word.isupper()), "")


def _held(panel: Panel, holdings: Holdings | None) -> Portfolio:
    if holdings is None or not (holdings.positions or holdings.lines):
        raise InputError("There are no holdings yet. Pick some, or upload a file.")
    if vague := [name for name, size in holdings.positions.items() if not np.isfinite(size)]:
        raise InputError(f"These holdings have no size: {listed(vague)}. Give each a number.")
    lines = [_placed(panel, name, size) for name, size in holdings.positions.items()]
    lines += [line for line in holdings.lines if line.uncovered]
    left_out = tuple(line for line in lines if line.uncovered)
    if not holdings.skip_unknown:
        refuse_uncovered(lines)
    sizes = pd.Series(Holdings.of(line for line in lines if line.taken_for == "share").positions)
    if (held := sizes[sizes != 0].astype(float)).empty:
        raise InputError("The holdings sum to nothing: no firm is held. Give one a size.")
    notes = [*holdings.notes]
    counts = Counter(line.firm for line in lines if line.taken_for == "share")
    if twice := [panel.label(firm) for firm, count in counts.items() if count > 1]:
        notes.append(f"Held under more than one name, and added up: {listed(twice)}.")

    total, value = float(np.nansum([line.size for line in lines])), holdings.value
    if abs(total) <= _NOTHING * held.abs().sum() or (total < 0 and holdings.kind == "amounts"):
        raise InputError(
            f"The holdings sum to {'less than nothing' if total < -_NOTHING else 'nothing'}, since "
            "the shorts cancel the rest, so a loss is no share of them. Add a line called "
            f"{CASH} with the capital behind them."
        )
    if holdings.kind == "amounts":
        held, value = held / total, total
    elif total > _MOST_SHARES:
        raise InputError(
            f"The shares sum to {total:,.0%} of the whole. If they are money, give them as amounts."
        )
    elif value is not None and not 0 < value < np.inf:
        raise InputError(f"The value of the portfolio must be above zero; got {value:g}.")
    elif abs(total - 1) > _ROUNDING:
        notes.append(
            f"The shares sum to {100 * total:.4g}% and were not rescaled: the other "
            f"{100 * abs(1 - total):.4g}% counts as {'cash' if total < 1 else 'borrowed'}."
        )
    unit = holdings.currency or currency_of(panel)
    if value and unit and not holdings.currency:
        notes.append(f"The holdings name no currency, so money is shown in the data's, {unit}.")
    return Portfolio(TITLES["own"], held, value, unit, tuple(notes), covered(lines), left_out)


def _placed(panel: Panel, name: Hashable, size: float) -> Line:
    """One position, as what it is in this panel on its last date."""
    line = line_for(panel, name, size)
    if line.taken_for == "share" and line.firm not in panel.trading:
        return Line(panel.label(line.firm), size, why="It no longer trades on this date.")
    return line


def refuse_gone(panel: Panel, held: pd.Index) -> None:
    """Raise if any of the firms `held` no longer trades on the panel's last date."""
    if len(gone := held.difference(panel.trading, sort=False)):
        raise InputError(
            f"The portfolio holds {counted(len(gone), 'firm')} that no longer "
            f"trade{'s' * (len(gone) == 1)}: {listed(map(panel.label, gone))}. Take "
            f"{'it' if len(gone) == 1 else 'them'} out, or choose an earlier date."
        )


def checked_weights(weights: pd.DataFrame | pd.Series, firms: pd.Index) -> pd.DataFrame:
    """A caller's `weights` as portfolios x firms. A blank is not held.

    A column called Cash counts towards the sum, so that shorts may cancel the other firms.
    """
    if isinstance(weights, pd.Series):
        weights = weights.to_frame("Portfolio" if weights.name is None else weights.name).T
    if not isinstance(weights, pd.DataFrame):
        raise InputError(
            "weights must be a DataFrame of portfolios by firms, a Series or Holdings, not a "
            f"{type(weights).__name__}."
        )
    for labels, kind in ((weights.index, "portfolio"), (weights.columns, "firm")):
        if labels.has_duplicates:
            raise InputError(f"The weights repeat a {kind}: {listed(labels[labels.duplicated()])}.")
    if len(unknown := weights.columns.difference([*firms, CASH], sort=False)):
        turned = weights.index.isin(firms).all()
        hint = " Put portfolios in rows and firms in columns." if turned else ""
        raise InputError(f"The weights name firms that the data lack: {listed(unknown)}.{hint}")
    values = np.nan_to_num(as_matrix(weights, "weights", missing_allowed=True))
    totals, held = values.sum(axis=1), weights.columns.isin(firms)
    empty = np.abs(totals) <= _NOTHING * np.abs(values).sum(axis=1)
    if (empty := empty | ~values[:, held].any(axis=1)).any():
        raise InputError(
            f"The weights of {listed(weights.index[empty])} sum to nothing, so they are no shares "
            f"of a value. Hold some firm, and put the capital behind any shorts in a column {CASH}."
        )
    if (large := np.abs(totals) > _MOST_SHARES).any():
        raise InputError(
            f"The weights of {listed(weights.index[large])} sum to {totals[large][0]:,.0f}.",
            "Give shares of the value, such as 0.25, not percent or money.",
        )
    return pd.DataFrame(values, weights.index, weights.columns).loc[:, held]


def lined_up(weights: pd.DataFrame, firms: pd.Index) -> Array:
    """Sound `weights` as an array of portfolios x all of `firms`."""
    return weights.reindex(columns=firms, fill_value=0.0).to_numpy(dtype=float)


def portfolio_returns(returns: Array, weights: Array) -> Array:
    """Log returns in percent, rows x portfolios, of `weights` (portfolios x firms) held each row.

    Ordinary returns add up, and log returns do not. A firm without a return stands still, and a
    row in which half or more of the positions, by size, have none is NaN.
    """
    known = ~np.isnan(returns) @ np.abs(weights).T > _LEAST_KNOWN * np.abs(weights).sum(axis=1)
    total = np.nan_to_num(ordinary(returns)) @ weights.T
    return np.where(known, as_log_return(total), np.nan)


def returns_of(returns: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """`portfolio_returns`, dates x portfolios, of labelled `weights`."""
    values = portfolio_returns(returns.to_numpy(dtype=float), lined_up(weights, returns.columns))
    return pd.DataFrame(values, returns.index, weights.index)
