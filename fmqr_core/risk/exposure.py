"""The ranking: what each firm stands to lose on a bad day for the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.calendar import GONE, row_before, spaced_rows
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel, as_panel
from fmqr_core.panel.wording import counted
from fmqr_core.risk.comovement import FEWEST_MOVES, Estimates, estimate
from fmqr_core.risk.state import RiskState
from fmqr_core.solver.arrays import Array, check_share

LEVEL = 0.05
CONFIDENCE = 0.9
FEWEST_ROWS = {"day": 60, "week": 26, "month": 24}

_DRAWS = 200
_MOST_DATES = 260
_MONTHS = {"month": 1, "year": 12}


def rank_exposure(
    data: Panel | pd.DataFrame, tau: float = LEVEL, *, intervals: bool = True
) -> pd.DataFrame:
    """Rank the firms by what they stand to lose on a bad day for the others, as of the last row.

    Parameters
    ----------
    data : Panel or DataFrame
        Dates x firms of log returns in percent. A "day" is one row, so it may be a week or month.
    tau : float
        A bad day is one on which the other firms' mean return is in its worst `tau`. At most 0.5.
    intervals : bool
        Whether to add the intervals, which take most of the time.

    Returns
    -------
    DataFrame
        By firm, in the order of `data`. Losses are positive, in log percent.

        - `loss`: the expected loss on such a day, `own_risk` times `link`. Negative for a firm
          that tends to gain then. NaN for one that no longer trades, or is too new.
        - `link`: from -1 to 1, the share of its own risk that the firm has in common with the
          others. Near 0 for a firm that moves alone.
        - `linked`: whether `link` is beyond chance.
        - `rank`: 1 for the largest `loss`.
        - `own_risk`: the expected loss on the firm's own worst `tau` of days.
        - `loss_low`, `loss_high`, `rank_low`, `rank_high`: 90% intervals, from a block bootstrap.
        - `change_month`, `change_year`: `loss` less what it was then.
        - `rank_month_ago`, `rank_year_ago`: `rank` as it was then.
        - `note`: why the firm has no figure, or else empty.

    Examples
    --------
    >>> ranking = fq.rank_exposure(fq.load_dataset("demo").returns.iloc[:500, :10])
    >>> bool(ranking["linked"].all()), int(ranking["rank"].max())
    (True, 10)
    """
    panel = _rankable(data, tau)
    last, firms = len(panel.returns) - 1, panel.returns.columns
    rows = np.array([last, *(row_before(panel, months) for months in _MONTHS.values())])
    found = _estimates(panel, tau, rows)
    loss, ranks = found.loss, _ranks(found.loss)
    if np.isfinite(loss[0]).sum() < 2:
        raise InputError(
            f"A ranking needs two firms that still trade, each with {FEWEST_MOVES} price changes "
            "on dates that they share.",
            "Add firms, or choose another date.",
        )
    table = {"loss": loss[0], "link": found.link[0], "linked": found.linked[0]}
    table |= {"rank": ranks[0], "own_risk": found.own_risk[0]}
    if intervals:
        table |= _intervals(panel, tau, loss[0], ranks[0])
    for case, span in enumerate(_MONTHS, 1):
        table |= {f"change_{span}": loss[0] - loss[case], f"rank_{span}_ago": ranks[case]}
    too_new = np.where(np.isnan(loss[0]), f"Fewer than {FEWEST_MOVES} price changes", "")
    return pd.DataFrame(table, firms).assign(
        note=np.where(firms.isin(panel.trading), too_new, GONE)
    )


@dataclass(frozen=True, eq=False, repr=False)
class ExposureHistory:
    """Dates x firms of `rank_exposure`'s columns, each date as it was known that evening."""

    loss: pd.DataFrame
    link: pd.DataFrame
    own_risk: pd.DataFrame

    def __repr__(self) -> str:
        dates, firms = self.loss.shape
        return f"ExposureHistory: loss, link and own_risk of {firms:,} firms on {dates} dates"


def exposure_history(data: Panel | pd.DataFrame, tau: float = LEVEL) -> ExposureHistory:
    """`rank_exposure` through time, on up to 260 evenly spaced dates that end with the last.

    Parameters
    ----------
    data, tau
        As for `rank_exposure`.

    Returns
    -------
    ExposureHistory
        `loss`, `link` and `own_risk`, each dates x firms. A firm that has gone keeps its past.

    Examples
    --------
    >>> fq.exposure_history(fq.load_dataset("demo").returns.iloc[:500, :10])
    ExposureHistory: loss, link and own_risk of 10 firms on 221 dates
    """
    panel = _rankable(data, tau)
    rows = spaced_rows(FEWEST_ROWS[panel.period] - 1, len(panel.returns) - 1, _MOST_DATES)
    found, labels = _estimates(panel, tau, rows), (panel.returns.index[rows], panel.returns.columns)
    return ExposureHistory(
        *(pd.DataFrame(values, *labels) for values in (found.loss, found.link, found.own_risk))
    )


def has_common_tail(ranking: pd.DataFrame) -> bool:
    """Whether more firms are `linked` than independent ones would be once in a hundred times."""
    firms, linked = int(ranking["loss"].count()), int(ranking["linked"].sum())
    # The binomial distribution at one in twenty, without the wait for SciPy on the first page.
    chances = np.ones(1)
    for _ in range(firms):
        chances = np.convolve(chances, [0.95, 0.05])
    return bool(chances[linked:].sum() < 0.01)


def _rankable(data: Panel | pd.DataFrame, tau: float) -> Panel:
    if check_share(tau, "tau") > 0.5:
        raise InputError(f"The ranking is of losses, so tau must be at most 0.5; got {tau}.")
    panel = as_panel(data)
    (rows, firms), fewest = panel.returns.shape, FEWEST_ROWS[panel.period]
    if firms < 2:
        raise InputError(
            "A ranking sets each firm against the others, so it needs at least two firms.",
            "Add firms, or clear a filter.",
        )
    if rows < fewest:
        raise InputError(
            f"A ranking needs at least {counted(fewest, panel.period)} of returns, and there are "
            f"{rows} up to this date.",
            "Choose a later date, or load a longer history.",
        )
    return panel


def _estimates(panel: Panel, tau: float, rows: np.ndarray) -> Estimates:
    """A case for each of `rows`, blank where the row is too early or the firm has gone."""
    ends = rows.clip(0)
    found = estimate(panel.returns.to_numpy(), panel.period, tau, ends)
    blank = ~RiskState.of(panel).trading[ends] | (rows + 1 < FEWEST_ROWS[panel.period])[:, None]
    found.own_risk[blank], found.link[blank], found.linked[blank] = np.nan, np.nan, False
    return found


def _ranks(losses: Array) -> Array:
    return pd.DataFrame(losses).rank(axis="columns", ascending=False, method="min").to_numpy()


def _intervals(panel: Panel, tau: float, loss: Array, rank: Array) -> dict[str, Array]:
    """Each draw gives every fortnight a random weight, the same for all firms."""
    rows = len(panel.returns)
    blocks = np.arange(rows)[::-1] // max(ROWS_A_YEAR[panel.period] // 25, 2)
    draws = np.random.default_rng(0).exponential(size=(blocks[0] + 1, _DRAWS))[blocks].T
    ends, ranked = np.full(_DRAWS, rows - 1), np.isfinite(loss)
    losses = estimate(panel.returns.to_numpy(), panel.period, tau, ends, draws).loss
    losses[:, ~ranked] = np.nan
    table: dict[str, Array] = {}
    levels = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    for name, drawn, figure in (("loss", losses, loss), ("rank", _ranks(losses), rank)):
        low, high = np.quantile(drawn, levels, axis=0, method="nearest")
        table |= {f"{name}_low": np.fmin(low, figure), f"{name}_high": np.fmax(high, figure)}
    return table
