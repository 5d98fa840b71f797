"""Diebold and Yilmaz's (2012) spillovers: whose surprises explain whose forecast errors."""

import warnings
from functools import reduce

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from fmqr_core.errors import InputError, check_whole
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array, as_matrix

LAGS, HORIZON = 4, 10
FEWEST_ROWS = 20

FLOOR = 0.25
"""In percentage points. Without it, a price that happens not to move has no log volatility."""

_ROWS_A_COEFFICIENT = 1.5
_CELLS_A_TASK = 2_000_000
_PENALTIES = np.geomspace(1e-2, 1e3, 21)  # times the number of rows


def spillovers(
    series: Panel | pd.DataFrame, lags: int = LAGS, horizon: int = HORIZON
) -> pd.DataFrame:
    """Diebold and Yilmaz's table: a VAR's generalised variance decomposition, in percent.

    The VAR has an intercept. It is exact least squares where there are 1.5 rows for each
    coefficient of an equation. Otherwise it takes a ridge penalty, and a warning says so.

    Parameters
    ----------
    series : DataFrame or Panel
        Dates x series, such as log volatilities. A row that lacks a value or a lag is skipped.
        Of a Panel it takes log(|return| + 0.25) of the trading firms over the last 1,250 rows, as
        the dashboard does.
    lags : int
        The order of the VAR.
    horizon : int
        The forecast errors are summed over the steps 0 to `horizon` - 1.

    Returns
    -------
    DataFrame
        Series x series. Row i holds the shares of i's forecast-error variance that are due to
        each column, and sums to 100. `attrs["note"]` tells of a penalty, and is otherwise empty.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :3]
    >>> fq.spillovers(np.log(returns.abs() + 0.25)).sum(axis="columns").round().tolist()
    [100.0, 100.0, 100.0]
    """
    if isinstance(series, Panel):
        series = latest_volatilities(series, check_whole(lags, "lags"))
    table = decomposed(series, lags, horizon)
    if table.attrs["note"]:
        warnings.warn(table.attrs["note"], stacklevel=2)
    return table


def decomposed(
    series: Panel | pd.DataFrame, lags: int = LAGS, horizon: int = HORIZON
) -> pd.DataFrame:
    """`spillovers`, for a caller that shows the note itself."""
    series = _checked(series, lags, horizon)
    rows = _stacked(series, lags)
    rows = rows[~np.isnan(rows).any(axis=1)]
    if len(rows) < FEWEST_ROWS:
        raise InputError(
            f"Spillovers need {FEWEST_ROWS} rows on which every series has a value and its {lags} "
            f"lags, and there are {len(rows)}.",
            "Leave out the series with gaps, or use more rows.",
        )
    shares, exact = _shares(rows[None], series.shape[1], horizon)
    table = pd.DataFrame(shares[0], series.columns, series.columns)
    cause = "Some series repeat one another"
    if len(rows) < _rows_for_least_squares(series.shape[1], lags * series.shape[1]):
        count = lags * series.shape[1] + 1
        cause = f"{len(rows):,} rows cannot settle {count:,} coefficients for each series"
    note = f"{cause}, so these spillovers come from a ridge regression, not from least squares."
    table.attrs["note"] = "" if exact[0] else note
    return table


def spillover_summary(table: pd.DataFrame) -> pd.DataFrame:
    """What each series of a `spillovers` table gives and takes.

    Parameters
    ----------
    table : DataFrame
        The result of `spillovers`. Its net pairwise figures, from row to column, are
        `table.T - table`.

    Returns
    -------
    DataFrame
        By series, in percent: `to` the others, `from` them, and `net`. The total spillover index
        is the mean of `from`.

    Examples
    --------
    >>> fq.spillover_summary(pd.DataFrame([[90.0, 10.0], [30.0, 70.0]]))["net"].tolist()
    [20.0, -20.0]
    """
    given, taken = (table.sum(axis=axis) - np.diag(table) for axis in ("index", "columns"))
    return pd.DataFrame({"to": given, "from": taken, "net": given - taken})


def total_of(table: pd.DataFrame) -> float:
    """The total spillover index of a `spillovers` table, in percent."""
    return float(100 - np.diag(table).mean())


def rolling_spillovers(
    series: Panel | pd.DataFrame,
    window: int = 200,
    lags: int = LAGS,
    horizon: int = HORIZON,
    *,
    step: int = 1,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> pd.Series:
    """The total spillover index on windows that slide through the dates.

    Parameters
    ----------
    series, lags, horizon
        As for `spillovers`, but a Panel gives all its rows.
    window : int
        The rows of each window, its first lags included.
    step : int
        The rows from one window to the next. The last ends on the last row.
    workers, scheduler, progress
        Processes (None is one a core), or a Dask scheduler's address; and a callback that
        abandons the work by raising.

    Returns
    -------
    Series
        By each window's last date, in percent. NaN where it has under 20 whole rows, or a series
        that stands still. `attrs["note"]` tells of a penalty.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:300, :3]
    >>> len(fq.rolling_spillovers(np.log(returns.abs() + 0.25)))
    101
    """
    series = _checked(series, lags, horizon, window=window, step=step)
    if not lags + FEWEST_ROWS <= window <= len(series):
        raise InputError(
            f"The window must hold from {lags + FEWEST_ROWS} rows to all {len(series):,} of "
            f"them; got {window}."
        )
    rows, length = _stacked(series, lags), window - lags
    starts = np.arange(len(rows) - length, -1, -step)[::-1]
    tasks = [
        (rows[some[0] : some[-1] + length], length, step, series.shape[1], horizon)
        for some in np.array_split(
            starts, min(len(starts), len(starts) * length * rows.shape[1] // _CELLS_A_TASK + 1)
        )
    ]
    results = parallel_map(
        _totals, tasks, workers=workers, scheduler=scheduler, progress=progress, activity="Rolling"
    )
    totals, exact = map(np.concatenate, zip(*results, strict=True))
    index = pd.Series(totals, series.index[starts + window - 1], name="total")
    penalised = int((~exact & np.isfinite(totals)).sum())
    index.attrs["note"] = f"{penalised:,} windows needed a ridge penalty." * bool(penalised)
    return index


def latest_volatilities(panel: Panel, lags: int = LAGS) -> pd.DataFrame:
    """The trading firms' on the last 1,250 rows, or on as many more as least squares needs."""
    returns = panel.returns[panel.trading]
    ample = max(1250, 2 * (lags * returns.shape[1] + 1))
    returns = returns.tail(ample if len(returns) >= ample else 1250)
    # Where most firms listed late, begin with them.
    present = returns.count(axis="columns").cummax() >= max(returns.shape[1] / 2, 2)
    return log_volatilities(returns[present])


def log_volatilities(returns: pd.DataFrame) -> pd.DataFrame:
    """log(|return| + FLOOR), for the firms that have nine rows in ten. A gap takes the mean."""
    series = np.log(returns.abs() + FLOOR)
    series = series.loc[:, (series.notna().mean() >= 0.9) & (series.std() > 1e-6)]
    return series.where(series.notna(), series.mean(), axis="columns")


def _checked(series: Panel | pd.DataFrame, lags: int, horizon: int, **more: int) -> pd.DataFrame:
    for name, value in ({"lags": lags, "horizon": horizon} | more).items():
        check_whole(value, name)
    if isinstance(series, Panel):
        series = log_volatilities(series.returns[series.trading])
    if not isinstance(series, pd.DataFrame | np.ndarray):
        raise InputError(
            f"series must be a DataFrame of dates by series, not {type(series).__name__}."
        )
    series = pd.DataFrame(series)
    if dated := [name for name, kind in series.dtypes.items() if kind.kind in "mM"]:
        raise InputError(
            f"These columns hold dates, which are no series: {listed(dated)}.",
            "Make them the index, with set_index.",
        )
    if isinstance(series.index, pd.DatetimeIndex):
        series = series.sort_index()
    values = as_matrix(series, "series", missing_allowed=True)
    series = pd.DataFrame(values, series.index, series.columns)
    if series.shape[1] < 2 or len(series) <= lags:
        raise InputError(f"Spillovers need two series or more, and {FEWEST_ROWS + lags} rows.")
    if (still := ~(series.max() > series.min())).any():
        raise InputError(
            f"These series never vary: {listed(still.index[still])}.", "Leave them out."
        )
    return series


def _stacked(series: pd.DataFrame, lags: int) -> Array:
    """Each row's values, then those of each lag in turn. The shares do not depend on units."""
    values = ((series - series.mean()) / series.std()).to_numpy()
    return np.hstack([values[lags - lag : len(values) - lag] for lag in range(lags + 1)])


def _totals(rows: Array, length: int, step: int, k: int, horizon: int) -> tuple[Array, Array]:
    shares, exact = _shares(sliding_window_view(rows, length, axis=0)[::step].mT, k, horizon)
    return 100 - np.trace(shares, axis1=1, axis2=2) / k, exact


def _shares(windows: Array, k: int, horizon: int) -> tuple[Array, Array]:
    """For windows x `_stacked` rows of k series: the tables, and whether each is least squares."""
    whole = ~np.isnan(windows.sum(axis=2, keepdims=True))
    counts, width = whole.sum(axis=(1, 2)), windows.shape[2] - k
    centred = np.where(whole, windows, 0)
    centred -= centred.sum(axis=1, keepdims=True) / np.maximum(counts, 1)[:, None, None] * whole
    squares = np.einsum("wij,wij->wj", centred, centred)
    usable = (counts >= FEWEST_ROWS) & (squares > 1e-12).all(axis=1)
    exact = usable & (counts >= _rows_for_least_squares(k, width))

    coefs, errors = np.zeros((len(windows), width, k)), np.full((len(windows), k, k), np.nan)
    if exact.any():
        gram = (centred.mT @ centred)[exact]
        # Series that repeat one another leave least squares without one answer.
        apart = np.linalg.eigvalsh(gram[:, k:, k:])[:, 0] > 1e-10 * counts[exact]
        exact[exact], gram = apart, gram[apart]
        coefs[exact] = np.linalg.solve(gram[:, k:, k:], gram[:, k:, :k])
        errors[exact] = gram[:, :k, :k] - gram[:, :k, k:] @ coefs[exact]
    for one in np.flatnonzero(usable & ~exact):
        coefs[one], errors[one] = _ridge(centred[one][whole[one, :, 0]], k)
    return _generalised(coefs, errors, horizon), exact


def _rows_for_least_squares(k: int, width: int) -> float:
    return max(_ROWS_A_COEFFICIENT * (width + 1), width + 1 + k)


def _ridge(centred: Array, k: int) -> tuple[Array, Array]:
    """Coefficients and the errors' covariance, at the penalty that best predicts a row left out.

    Those left-out errors give the covariance too, since the fit's own are too small.
    """
    scale = centred.std(axis=0)
    Y, X = np.hsplit(centred / scale, [k])
    squares, U = np.linalg.eigh(X @ X.T)
    along = U.T @ Y

    def left_out(penalty: float) -> Array:
        kept = squares / (squares + penalty)
        return (Y - (U * kept) @ along) / (1 - 1 / len(Y) - U**2 @ kept)[:, None]

    penalty = min(_PENALTIES * len(Y), key=lambda one: float((left_out(one) ** 2).sum()))
    errors = left_out(penalty) * scale[:k]
    coefs = X.T @ (U / (squares + penalty) @ along) * scale[:k] / scale[k:, None]
    return coefs, errors.T @ errors


def _generalised(coefs: Array, errors: Array, horizon: int) -> Array:
    """Pesaran and Shin's decomposition. A row's own variance cancels once it is scaled to 100."""
    lags = np.split(coefs.mT, coefs.shape[1] // coefs.shape[2], axis=2)
    responses, total = [errors], errors**2
    for _ in range(1, horizon):
        latest = reduce(np.add, map(np.matmul, lags, responses))
        responses, total = [latest, *responses[: len(lags) - 1]], total + latest**2
    total /= np.maximum(np.diagonal(errors, axis1=1, axis2=2)[:, None], 1e-300)
    return 100 * total / total.sum(axis=2, keepdims=True)
