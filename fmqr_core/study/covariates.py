"""The covariates of the paper's three simulated designs."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import ndtr

from fmqr_core.errors import InputError
from fmqr_core.factors.design import magnitude_terms, paper_design
from fmqr_core.panel.panel import Panel
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.threads import single_threaded

DesignName = Literal["uniform", "ar1", "var"]

_AR1_PERSISTENCE = 0.5
_NEIGHBOUR_CORRELATION = 0.8
_BURN_IN = 100
_MOST_SWEEPS = 2000


@dataclass(frozen=True)
class Uniforms:
    """X[i] = `persistence` X[i - 1] + `count` uniforms on [0, 1] with correlation 0.8^|j - k|."""

    count: int
    persistence: float = 0.0

    def draw(self, rows: int, rng: np.random.Generator) -> Array:
        """A series of `rows` x `count`."""
        wanted = toeplitz(_NEIGHBOUR_CORRELATION ** np.arange(self.count))
        # Normals with this correlation have ranks with the wanted one (Falk, 1999).
        root = np.linalg.cholesky(2 * np.sin(np.pi / 6 * wanted))
        X = ndtr(rng.standard_normal((_BURN_IN + rows, self.count)) @ root.T)
        for row in range(1, len(X)):
            X[row] += self.persistence * X[row - 1]
        return X[_BURN_IN:]


@dataclass(frozen=True, eq=False)
class SparseVar:
    """X[i] = `transition` X[i - 1] + `noise` z for standard normal z; both are count x count."""

    transition: Array
    noise: Array

    @property
    def count(self) -> int:
        """The number of covariates."""
        return len(self.transition)

    def draw(self, rows: int, rng: np.random.Generator) -> Array:
        """A series of `rows` x `count`, with mean zero."""
        X = rng.standard_normal((_BURN_IN + rows, self.count)) @ self.noise.T
        for row in range(1, len(X)):
            X[row] += self.transition @ X[row - 1]
        return X[_BURN_IN:]


def covariates_of(
    design: DesignName, count: int | None, panel: Panel | None
) -> Uniforms | SparseVar:
    """`count` covariates of that design, or as many as in the paper.

    The VAR imitates those of `panel`: of all its firms, or of those with the longest histories.
    """
    if design != "var":
        return Uniforms(count or 300, _AR1_PERSISTENCE if design == "ar1" else 0.0)
    if panel is None:
        raise InputError("These covariates imitate your data.", "Load some on the Data page first.")
    returns = panel.returns
    if count:
        returns = returns[returns.count().nlargest(count // len(magnitude_terms(1))).index]
    return fit_sparse_var(paper_design(returns).covariates)


def fit_sparse_var(series: Array) -> SparseVar:
    """A VAR(1) fitted by lasso to `series` (T x p), as in the paper's section S.5.

    All equations share one penalty: the one that best forecasts the last third of the rows from
    a fit to the rest. The intercept is fitted, and then left out.
    """
    if len(series) < 30 or not np.ptp(series, axis=0).any():
        raise InputError(
            "A VAR needs at least 30 rows of returns that move.", "Use a longer panel."
        )
    before, after, split = series[:-1], series[1:], 2 * len(series) // 3
    X, Y = before - before[:split].mean(axis=0), after - after[:split].mean(axis=0)
    all_zero = np.abs((before - before.mean(axis=0)).T @ after).max() / len(after)
    coef: Array = np.zeros((series.shape[1],) * 2)
    errors = {}
    with single_threaded():
        for penalty in all_zero * 0.7 ** np.arange(20):
            coef = lasso(X[:split], Y[:split], penalty, coef)
            errors[penalty] = np.mean((Y[split:] - X[split:] @ coef) ** 2)
            if errors[penalty] > 1.05 * min(errors.values()):
                break
        coef = lasso(X, Y, min(errors, key=errors.__getitem__), coef)
        if np.abs(np.linalg.eigvals(coef)).max() >= 1:
            raise InputError("The VAR fitted to this panel explodes.", "Use another panel.")
        # The symmetric root exists even when there are fewer rows than covariates.
        variances, axes = np.linalg.eigh(np.cov(Y - X @ coef, rowvar=False))
        return SparseVar(coef.T, axes * np.sqrt(variances.clip(0)) @ axes.T)


def lasso(X: Array, Y: Array, penalty: float, start: Array) -> Array:
    """The p x m minimiser of |Y - X coef - intercept|^2 / 2n + `penalty` sum|coef|, from `start`.

    Coordinate descent, on all columns of Y at once. scikit-learn, which has it, is only an extra.
    """
    X, coef = X - X.mean(axis=0), start.copy()
    gram, target = X.T @ X / len(X), X.T @ Y / len(X)
    for _ in range(_MOST_SWEEPS):
        previous = coef.copy()
        for j in np.flatnonzero(gram.diagonal()):
            score = target[j] - gram[j] @ coef + gram[j, j] * coef[j]
            coef[j] = (score - score.clip(-penalty, penalty)) / gram[j, j]
        if np.abs(coef - previous).max() <= 1e-4 * np.abs(coef).max():
            break
    return coef
