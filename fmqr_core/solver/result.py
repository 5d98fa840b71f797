"""What a solver returns."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.solver.arrays import Array, as_matrix

TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Fit:
    """One quantile level's fit of m firms on p covariates: coef = U diag(s) V'.

    `directions` is U (p x rank), `singular_values` is s (largest first) and `loadings` is V
    (m x rank), signed to sum to a positive number. `intercept` (m) is zero without one. `gap`
    bounds how far `objective` lies above the true minimum, as a share of it. `hit_rate` is the
    share of observed returns below their fitted quantile, and `breach_rate` the share beyond it:
    below for a tau up to 0.5, and above otherwise.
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

    @property
    def rank(self) -> int:
        """The number of factors."""
        return len(self.singular_values)

    @property
    def converged(self) -> bool:
        """Whether the gap proves the fit optimal to within `tol`."""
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
        expected = len(self.directions)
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
