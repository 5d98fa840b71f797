"""An estimate of the smoothed loss's curvature, which scales the exact solver's steps."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh

from fmqr_core.solver.arrays import Array
from fmqr_core.solver.smoothed import SmoothedLoss

Preconditioner = Callable[[Array, Array], tuple[Array, Array]]


class Spectrum:
    """The `depth` leading principal axes of X, and each row's squared length along them.

    Along the other axes the penalty outweighs the loss, so one average serves for them all.
    """

    def __init__(self, X: Array, depth: int) -> None:
        self.depth = min(depth, *X.shape)
        sketch = X.T @ np.random.default_rng(0).standard_normal((len(X), self.depth), X.dtype)
        rows = X @ np.linalg.qr(sketch)[0]
        sketch = X.T @ (rows / (np.abs(rows).max() or 1))  # or the unit's square might overflow
        basis = np.linalg.qr(sketch.astype(float))[0]
        scores = (X @ basis.astype(X.dtype)).astype(float)
        rotation = np.linalg.eigh(scores.T @ scores)[1]
        self.axes = basis @ rotation
        self.along = (scores @ rotation) ** 2
        squares = np.einsum("ij,ij->i", X, X, dtype=float)
        self.lengths = np.sqrt(squares / (squares.mean() or 1))
        beyond = squares - self.along.sum(axis=1)
        self.beyond = np.maximum(beyond, 0) / max(X.shape[1] - self.depth, 1)


class Curvature:
    """The loss's second derivative in cell (i, j), taken to be by_row[i] * by_firm[j]."""

    def __init__(self, loss: SmoothedLoss) -> None:
        self._loss = loss
        (n, m), (in_rows, in_columns) = loss.theta.shape, loss.curved()
        # Few cells are curved, so each count is a noisy guide: lean it on the average.
        rows = np.bincount(in_rows, minlength=n) + 0.02
        firms = np.bincount(in_columns, minlength=m) + 0.02 * n / m
        counts = loss.problem.counts
        expected = firms.sum() * counts / counts.sum()
        self.by_row = rows / rows.sum()
        self.by_firm = (firms + expected) / 2 * loss.problem.weights / loss.band

    def along(self, factors: Array, loadings: Array) -> Array:
        """The curvature along each rank-one change of the fit, factors[:, k] loadings[:, k]'."""
        return (self.by_row @ factors**2) * (self.by_firm @ loadings**2)

    def preconditioner(self, spectrum: Spectrum, A: Array, B: Array, lam: float) -> Preconditioner:
        """Roughly the inverse Hessian at (A, B), as a function of the two gradients."""
        rank, axes = A.shape[1], spectrum.axes
        loadings, factors = B[:, :rank], np.ones((len(self.by_row), B.shape[1]))
        factors[:, :rank] = self._loss.factors(A)

        # In A the Hessian is a Kronecker product of the covariates' and the loadings' moments.
        strengths, turn_a = np.linalg.eigh(loadings.T @ (loadings * self.by_firm[:, None]))
        strengths = np.maximum(strengths, 0)
        off_axis = 1 / (self.by_row @ spectrum.beyond * strengths + lam)
        on_axis = 1 / (np.outer(self.by_row @ spectrum.along, strengths) + lam) - off_axis

        # In B it is one small block a firm, and one basis makes them all diagonal.
        typical = self.by_firm.mean()
        penalty = np.diag(lam * (np.arange(B.shape[1]) < rank))
        moments = factors.T @ (factors * self.by_row[:, None])
        penalised, turn_b = eigh(penalty, typical * moments + penalty, check_finite=False)
        penalised = penalised.clip(0, 1)
        by_firm = 1 / (self.by_firm[:, None] / typical * (1 - penalised) + penalised)

        # The blocks miss that a weak factor grows almost freely when A and B grow together.
        size, stiffness = (A**2).sum(axis=0), self.along(factors[:, :rank], loadings)
        growth = lam * size / (stiffness + lam * size) / (2 * stiffness)

        def apply(gradient_a: Array, gradient_b: Array) -> tuple[Array, Array]:
            radial = (gradient_a * A).sum(axis=0) + (gradient_b[:, :rank] * loadings).sum(axis=0)
            turned = gradient_a @ turn_a
            step_a = (turned * off_axis + axes @ (on_axis * (axes.T @ turned))) @ turn_a.T
            step_b = (gradient_b @ turn_b * by_firm) @ turn_b.T
            step_b[:, :rank] += loadings * (growth * radial)
            return step_a + A * (growth * radial), step_b

        return apply
