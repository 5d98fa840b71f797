"""What a solver returns."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.panel.wording import counted, listed
from fmqr_core.solver.arrays import Array, as_matrix
from fmqr_core.solver.labels import columns_like

TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """One quantile level's fit of m firms on p covariates: coef = U diag(s) V'.

    `predict`, `factors` and `contributions` take X (n x p, or one row) and return arrays. If the
    fit was made from a DataFrame, they find the columns of a DataFrame by name.

    Attributes
    ----------
    tau, lam : float
        The quantile level and the penalty.
    directions : ndarray, p x rank
        U, with orthonormal columns.
    singular_values : ndarray, rank
        s, largest first.
    loadings : ndarray, m x rank
        V, with orthonormal columns that are signed to sum to a positive number.
    intercept : ndarray, m
        In the unit of the returns, and zero for a fit without one.
    objective : float
        The mean check loss plus the penalty, in the unit of the returns.
    gap, tol : float
        The most that `objective` can lie above the true minimum, as a share of it, and the most
        that was asked for.
    hit_rate, breach_rate : float
        The shares of observed returns below their fitted quantile, and beyond it: below for a
        `tau` up to 0.5, and above otherwise.
    iterations : int
        Rounds of the exact solver, or steps of Algorithm A.1.
    covariates : pandas.Index or None
        The names of X's columns, if it had any.

    Examples
    --------
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[-500:, :6])
    >>> fit = fq.fit(X, Y, tau=0.05, lam=0.02)
    >>> fit.coef.shape, fit.predict(X).shape
    ((12, 6), (499, 6))
    >>> np.array_equal(fit.predict(X[X.columns[::-1]]), fit.predict(X))
    True
    """

    tau: float
    lam: float
    directions: Array
    singular_values: Array
    loadings: Array
    intercept: Array
    objective: float
    gap: float
    tol: float
    hit_rate: float
    breach_rate: float
    iterations: int
    covariates: pd.Index | None = None

    def __repr__(self) -> str:
        sizes = [f"{size:.3g}" for size in self.singular_values]
        verdict = "solved exactly" if self.converged else "NOT CONVERGED"
        return (
            f"Fit of {counted(len(self.loadings), 'firm')} on "
            f"{counted(len(self.directions), 'covariate')} at tau={self.tau:g}, "
            f"lam={self.lam:.3g}\n"
            f"  {counted(self.rank, 'factor')}{': singular values ' if sizes else ''}"
            f"{listed(sizes, 5)}\n"
            f"  {self.breach_rate:.2%} of returns beyond their quantile\n"
            f"  objective {self.objective:.6g}, {verdict} (gap {self.gap:.1e}, tol {self.tol:.1e})"
        )

    @property
    def rank(self) -> int:
        """The number of factors."""
        return len(self.singular_values)

    @property
    def converged(self) -> bool:
        """Whether the fit is solved exactly: its `gap` is at most `tol`."""
        return bool(self.gap <= self.tol)

    @property
    def coef(self) -> Array:
        """The coefficient matrix, p x m."""
        return self.weights @ self.loadings.T

    @property
    def weights(self) -> Array:
        """Each covariate's weight in each factor, p x rank."""
        return self.directions * self.singular_values

    def factors(self, X: ArrayLike) -> Array:
        """The factor series, n x rank, in the unit of the returns."""
        return self._covariates(X) @ self.weights

    def predict(self, X: ArrayLike) -> Array:
        """The fitted quantiles, n x m, in the unit of the returns."""
        return self.factors(X) @ self.loadings.T + self.intercept

    def contributions(self, X: ArrayLike) -> Array:
        """Each covariate's part of each factor's mean over the rows of X, p x rank."""
        return self._covariates(X).mean(axis=0)[:, None] * self.weights

    def _covariates(self, X: ArrayLike) -> Array:
        X, expected = columns_like(X, self.covariates), len(self.directions)
        is_one_row = np.shape(X) == (expected,)
        matrix = as_matrix(np.reshape(X, (1, -1)) if is_one_row else X, "X")
        if matrix.shape[1] != expected:
            raise InputError(f"X has {matrix.shape[1]} columns, but the fit has {expected}.")
        return matrix


def oriented(directions: Array, loadings: Array) -> tuple[Array, Array]:
    """Singular vectors with signs chosen so that each column of loadings has a positive sum."""
    signs = np.where(loadings.sum(axis=0) < 0, -1.0, 1.0)
    return directions * signs, loadings * signs


def aligned(fit: Fit, neighbour: Fit | None) -> Fit:
    """`fit` with each factor that `neighbour` also has turned to the sign it has there."""
    if neighbour is None or not (fit.rank and neighbour.rank):
        return fit
    cosines = neighbour.loadings.T @ fit.loadings
    closest = cosines[np.abs(cosines).argmax(axis=0), np.arange(fit.rank)]
    signs = np.where(closest < -0.7, -1.0, 1.0)
    return replace(fit, directions=fit.directions * signs, loadings=fit.loadings * signs)


def warn_unless_converged(fit: Fit) -> Fit:
    """Return `fit`, and warn the caller of the public function if it missed its tolerance."""
    if not fit.converged:
        warnings.warn(
            f"The fit at tau={fit.tau:g}, lambda={fit.lam:.3g} stopped with a gap of "
            f"{fit.gap:.2g}, above the tolerance of {fit.tol:g}: it may be that far from optimal.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return fit
