"""The ranking: what each firm stands to lose on a bad day for the others."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from fmqr_core.errors import InputError
from fmqr_core.panel.calendar import GONE, row_before, spaced_rows
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel, as_panel
from fmqr_core.panel.wording import counted
from fmqr_core.risk.forecast import Forecast
from fmqr_core.risk.outlook import warn_unless_settled
from fmqr_core.risk.ranking import FEWEST_MOVES, linked, links, move_sizes, year_own_risk
from fmqr_core.risk.state import USUAL_WINDOW, RiskState, Window
from fmqr_core.risk.windows import Schedule
from fmqr_core.solver.arrays import Array, Indices, check_share

HORIZONS = ("day", "year")
LEVEL = 0.05
CONFIDENCE = 0.9
FEWEST_ROWS = {"day": 60, "week": 26, "month": 24}

_DRAWS = 200
_MOST_DATES = 260


def rank_exposure(
    data: Panel | pd.DataFrame,
    tau: float = LEVEL,
    *,
    intervals: bool = True,
    changes: bool = True,
    horizon: str = "year",
) -> pd.DataFrame:
    """Rank the firms by what they stand to lose on a bad day for the others, as of the last row.

    Parameters
    ----------
    data : Panel or DataFrame
        Dates x firms of log returns in percent. A "day" is one row, so it may be a week or month.
    tau : float
        A bad day is one on which the other firms' mean return is in its worst `tau`. At most 0.5.
    intervals, changes : bool
        Whether to add the intervals, and to fill in the changes. They take most of the time.
    horizon : str
        "year" for such a day in the coming year, or "day" if the very next row is one. `own_risk`
        is then minus the `shortfall` of `forecast_tails`, and a crash shows the same evening.

    Returns
    -------
    DataFrame
        By firm, in the order of `data`. Losses are positive, in log percent. `attrs` holds
        `tau`, `horizon`, and whether the fit `converged`.

        - `loss`: its mean loss on such a day, `own_risk` times `link`. Negative for a firm
          that tends to gain then. NaN for one that no longer trades, or is too new.
        - `link`: from -1 to 1, the share of its own risk that the firm has in common with the
          others. Near 0 for a firm that moves alone.
        - `linked`: whether `link` is beyond chance.
        - `rank`: 1 for the largest `loss`.
        - `own_risk`: its mean loss on its own worst `tau` of days.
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
    panel = _rankable(data, tau, horizon)
    state, firms = RiskState.of(panel), panel.returns.columns
    earlier = (row_before(panel, months) if changes else -1 for months in (1, 12))
    rows = np.array([len(panel.returns) - 1, *earlier])
    own_risk, link = exposure_on(state, tau, horizon, rows)
    loss, ranks = own_risk * link, _ranks(own_risk * link)
    if np.isfinite(loss[0]).sum() < 2:
        raise InputError(
            f"A ranking needs two firms that still trade, each with {FEWEST_MOVES} price changes "
            "on dates that they share.",
            "Add firms, or choose another date.",
        )
    table = {"loss": loss[0], "link": link[0], "linked": linked(state) & np.isfinite(loss[0])}
    table |= {"rank": ranks[0], "own_risk": own_risk[0]}
    if intervals:
        table |= _intervals(state, tau, horizon, own_risk[0], loss[:1])
    for case, span in enumerate(("month", "year"), 1):
        table |= {f"change_{span}": loss[0] - loss[case], f"rank_{span}_ago": ranks[case]}
    too_new = np.where(np.isnan(loss[0]), f"Fewer than {FEWEST_MOVES} price changes", "")
    table["note"] = np.where(firms.isin(panel.trading), too_new, GONE)
    ranking = pd.DataFrame(table, firms)
    converged = horizon == "year" or state.latest.converged
    ranking.attrs.update(tau=tau, horizon=horizon, converged=converged)
    return ranking


@dataclass(frozen=True, eq=False, repr=False)
class ExposureHistory:
    """Dates x firms of `rank_exposure`'s columns, each date as it was known that evening.

    For the next day, `quantile` is that of `forecast_tails`, for the row after each date.
    """

    loss: pd.DataFrame
    link: pd.DataFrame
    own_risk: pd.DataFrame
    quantile: pd.DataFrame | None = None

    def __repr__(self) -> str:
        dates, firms = self.loss.shape
        return f"ExposureHistory: loss, link and own_risk of {firms:,} firms on {dates} dates"


def exposure_history(
    data: Panel | pd.DataFrame, tau: float = LEVEL, *, horizon: str = "year"
) -> ExposureHistory:
    """`rank_exposure` through time, on up to 260 evenly spaced dates that end with the last.

    Parameters
    ----------
    data, tau, horizon
        As for `rank_exposure`. For "day" it has every date that can be ranked. The tails are then
        refitted as in a back-test, so a past figure is near that date's own, but lower in a crash.

    Returns
    -------
    ExposureHistory
        `loss`, `link` and `own_risk`, each dates x firms. A firm that has gone keeps its past.

    Examples
    --------
    >>> fq.exposure_history(fq.load_dataset("demo").returns.iloc[:500, :10])
    ExposureHistory: loss, link and own_risk of 10 firms on 221 dates
    """
    state = RiskState.of(panel := _rankable(data, tau, horizon))
    if horizon == "day":
        rows = np.arange(FEWEST_ROWS[panel.period] - 1, len(panel.returns))
        quantile, shortfall = _walked(state, tau)
        own_risk, link = _both(-shortfall, links(state)[rows])
        tables = [own_risk * link, link, own_risk, np.where(state.trading[rows], quantile, np.nan)]
    else:
        rows = spaced_rows(FEWEST_ROWS[panel.period] - 1, len(panel.returns) - 1, _MOST_DATES)
        own_risk, link = exposure_on(state, tau, horizon, rows)
        tables = [own_risk * link, link, own_risk]
    labels = panel.returns.index[rows], panel.returns.columns
    return ExposureHistory(*(pd.DataFrame(values, *labels) for values in tables))


def exposure_on(state: RiskState, tau: float, horizon: str, rows: Indices) -> tuple[Array, Array]:
    """Own risk and link, each `rows` x firms. NaN where the row is too early to rank on."""
    own_risk, link = np.full((2, len(rows), state.observed.shape[1]), np.nan)
    ends = rows[ranked := rows + 1 >= FEWEST_ROWS[state.period]]
    if horizon == "year":
        own_risk[ranked] = year_own_risk(state, tau, ends)
    else:
        own_risk[ranked] = np.vstack([-_tails(state.after(row), tau)[1] for row in ends])
    link[ranked] = links(state, ends)
    return _both(own_risk, link)


def has_common_tail(ranking: pd.DataFrame) -> bool:
    """Whether more firms are `linked` than independent ones would be once in a hundred times."""
    firms, linked = int(ranking["loss"].count()), int(ranking["linked"].sum())
    return bool(bdtrc(linked - 1, firms, 0.05) < 0.01)


def checked_horizon(horizon: str) -> str:
    """`horizon`, if it is one of HORIZONS."""
    if horizon not in HORIZONS:
        raise InputError(f'horizon must be "day" or "year"; got {horizon!r}.')
    return horizon


def _rankable(data: Panel | pd.DataFrame, tau: float, horizon: str) -> Panel:
    checked_horizon(horizon)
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


def _both(own_risk: Array, link: Array) -> tuple[Array, Array]:
    """A firm has both figures, or neither."""
    return own_risk + 0 * link, link + 0 * own_risk


def _tails(window: Window, tau: float) -> Array:
    """(quantile, shortfall) x forecast rows x firms."""
    tails = Forecast(window).firms(tau)
    warn_unless_settled(window)
    return tails


def _walked(state: RiskState, tau: float) -> Array:
    """`_tails` after each row that can be ranked. The larger the panel, the rarer the refits."""
    (rows, firms), year = state.observed.shape, ROWS_A_YEAR[state.period]
    first = FEWEST_ROWS[state.period]
    pieces = [_tails(Window(state, 0, first, min(first + year, rows)), tau)]
    if first + year < rows:
        schedule = Schedule(first + year, USUAL_WINDOW, year * min(ceil(firms / 40), 5))
        pieces += schedule.walk(state, lambda window: _tails(window, tau))
    return np.concatenate([*pieces, _tails(state.latest, tau)], axis=1)


def _ranks(losses: Array) -> Array:
    return pd.DataFrame(losses).rank(axis="columns", ascending=False, method="min").to_numpy()


def _intervals(
    state: RiskState, tau: float, horizon: str, own_risk: Array, loss: Array
) -> dict[str, Array]:
    """Each draw gives every fortnight a random weight, the same for all firms."""
    rows = len(state.table)
    blocks = np.arange(rows)[::-1] // max(ROWS_A_YEAR[state.period] // 25, 2)
    draws = np.random.default_rng(0).exponential(size=(blocks[0] + 1, _DRAWS))[blocks].T
    ends = np.full(_DRAWS, rows - 1)
    if horizon == "year":
        drawn = year_own_risk(state, tau, ends, draws)
    else:  # the forecast is not refitted: it moves as the recent size of moves does
        sizes = move_sizes(state, "day", ends, draws)
        drawn = own_risk * sizes / move_sizes(state, "day", ends[:1])
    # The first row is the figure itself, which its interval must hold.
    losses = np.vstack([loss, drawn * links(state, ends, draws) + 0 * loss])
    table: dict[str, Array] = {}
    levels = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    for name, values in (("loss", losses), ("rank", _ranks(losses))):
        low, high = np.quantile(values[1:], levels, axis=0, method="nearest")
        table |= {f"{name}_low": np.fmin(low, values[0]), f"{name}_high": np.fmax(high, values[0])}
    return table
