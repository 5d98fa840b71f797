"""The usual forecasts of a tail, each made firm by firm. A missing return is skipped."""

import warnings
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from fmqr_core.backtest.forecaster import Forecaster, WindowForecast
from fmqr_core.risk.model import FEWEST_ROWS
from fmqr_core.risk.shape import student
from fmqr_core.risk.state import Window
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import OUTWARD, beyond, share_of, tail_of

_HISTORY = 250
_DECAY = 0.94
_RUN_IN = 10  # returns before an exponentially weighted volatility counts
_FEWEST_FOR_GARCH = 100


def historical(window: Window, taus: Sequence[float]) -> WindowForecast:
    """The quantile of the last 250 rows, and the mean of those beyond it."""
    known = pd.DataFrame(window.returns[max(window.start - _HISTORY, 0) : -1])
    recent, rows = known.rolling(_HISTORY, FEWEST_ROWS), len(window.returns) - window.start
    quantiles = np.stack([recent.quantile(tau).to_numpy()[-rows:] for tau in taus])
    pasts = [window.returns[max(row - _HISTORY, 0) : row] for row in window.start + np.arange(rows)]
    shortfalls = [
        [_mean_beyond(past, quantile, tau) for past, quantile in zip(pasts, level, strict=True)]
        for tau, level in zip(taus, quantiles, strict=True)
    ]
    return WindowForecast(quantiles, np.array(shortfalls))


def ewma(window: Window, taus: Sequence[float]) -> WindowForecast:
    """A normal tail, with RiskMetrics' exponentially weighted volatility."""
    scale, normal = _ewma_volatility(window.returns)[window.start :], NormalDist()
    levels = [normal.inv_cdf(tau) for tau in taus]
    means = [OUTWARD[tail_of(t)] * normal.pdf(normal.inv_cdf(t)) / share_of(t) for t in taus]
    return WindowForecast(np.multiply.outer(levels, scale), np.multiply.outer(means, scale))


def filtered(window: Window, taus: Sequence[float]) -> WindowForecast:
    """The training rows' tail of return over EWMA volatility, times the latest volatility."""
    scale = _ewma_volatility(window.returns)
    past = pd.DataFrame(scale[window.first : window.start])
    standardised = window.training / past.where(past > 0)
    enough = standardised.count().to_numpy() >= FEWEST_ROWS - _RUN_IN
    levels = np.where(enough, standardised.quantile(list(taus)).to_numpy(), np.nan)
    values = standardised.to_numpy()
    means = [_mean_beyond(values, level, tau) for level, tau in zip(levels, taus, strict=True)]
    quantiles, shortfalls = np.array([levels, means])[:, :, None] * scale[window.start :]
    return WindowForecast(quantiles, shortfalls)


def _mean_beyond(values: Array, quantiles: Array, tau: float) -> Array:
    """Each column's mean of the values beyond its quantile; the quantile itself if none is."""
    out = beyond(values, quantiles, tail_of(tau))
    return quantiles + np.sum(values - quantiles, axis=0, where=out) / out.sum(axis=0).clip(1)


def _ewma_volatility(returns: Array) -> Array:
    """Each row's volatility, from the rows before it."""
    squares = pd.DataFrame(returns**2).ewm(alpha=1 - _DECAY, ignore_na=True, min_periods=_RUN_IN)
    return np.sqrt(squares.mean().shift().to_numpy())


def garch(window: Window, taus: Sequence[float]) -> WindowForecast:
    """GJR-GARCH(1,1) with a constant mean and Student t errors. A failed firm gets no forecast."""
    later = window.returns[window.start :]
    tails = np.full((2, len(taus), *later.shape), np.nan)
    troubles = []
    for firm, (training, returns) in enumerate(zip(window.training.T, later.T, strict=True)):
        training, observed = training[~np.isnan(training)], ~np.isnan(returns)
        if np.count_nonzero(training) < _FEWEST_FOR_GARCH:
            continue
        try:
            forecasts = _garch_tails(training, returns[observed], taus)
        except (ArithmeticError, RuntimeError, ValueError):
            troubles.append((firm, "could not be fitted"))
        else:
            tails[..., firm] = forecasts[..., np.cumsum(observed) - observed]
    return WindowForecast(tails[0], tails[1], tuple(troubles))


def _garch_tails(training: Array, later: Array, taus: Sequence[float]) -> Array:
    """(quantile, shortfall) x levels x (len(later) + 1): after the training rows and each later."""
    from arch import arch_model
    from scipy import signal, stats

    if not np.ptp(training):
        raise ArithmeticError("The returns never vary.")
    unit = training.std()
    model = arch_model(training / unit, p=1, o=1, q=1, dist="t", rescale=False)
    # The optimiser's last digits would depend on the number of threads, and so on the workers.
    with warnings.catch_warnings(action="ignore"), single_threaded():
        fit = model.fit(disp="off", show_warning=False)
    # On stale prices the optimiser can report success at absurd values. The model all but contains
    # plain normal noise, so a true optimum cannot fit much worse than that.
    plain = -len(training) * (stats.norm.entropy() + 0.01)
    if fit.convergence_flag or not fit.loglikelihood > plain:
        raise ArithmeticError("The optimiser found no optimum.")
    mean, omega, alpha, gamma, beta, freedom = fit.params

    # arch's own forecast bounds the variance by figures of the whole series, future included.
    errors = np.append(training[-1], later) / unit - mean
    news = omega + (alpha + gamma * (errors < 0)) * errors**2
    carried = [beta * fit.conditional_volatility[-1] ** 2]
    variance, _ = signal.lfilter([1.0], [1.0, -beta], news, zi=carried)
    levels = [OUTWARD[tail_of(tau)] * np.array(student(share_of(tau), freedom)) for tau in taus]
    scale = np.sqrt(variance.clip(0) * (1 - 2 / freedom))
    return unit * (mean + np.multiply.outer(np.transpose(levels), scale))


BASELINES = (
    Forecaster("historical", "Historical simulation", historical),
    Forecaster("ewma", "EWMA", ewma),
    Forecaster("filtered", "Filtered historical simulation", filtered),
    Forecaster("garch", "GJR-GARCH-t", garch, slow=True),
)
