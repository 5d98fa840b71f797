"""Checks on what callers pass in, and the array routines that the solvers share."""

from collections.abc import Callable
from contextlib import suppress
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cholesky, eigh

from fmqr_core.errors import InputError

Array = NDArray[np.floating]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Map = Callable[[Array], Array]
Cells = tuple[Indices, Indices]
"""Rows and columns."""

_BLOCK_CELLS = 180_000


def as_matrix(values: ArrayLike, name: str, missing_allowed: bool = False) -> Array:
    """A non-empty, row-major matrix of doubles; a vector becomes one column."""
    try:
        if hasattr(values, "to_numpy"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        matrix = np.ascontiguousarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from error
    if matrix.ndim == 1:
        matrix = matrix[:, None]
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"{name} must be a table with rows and columns, not {matrix.shape}.")
    bad = np.isinf(matrix) if missing_allowed else ~np.isfinite(matrix)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"{name} holds {matrix[row, column]} in row {row}, column {column}. "
            "Replace it with a finite number."
        )
    return matrix


def check_share(value: float, name: str) -> float:
    """`value` as a float strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < value < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, such as 0.01; got {value}.")
    return float(value)


def check_positive(value: float, name: str) -> float:
    """`value` as a finite float above 0."""
    if not isinstance(value, Real) or not 0 < value < np.inf:
        raise InputError(f"{name} must be a positive number; got {value}.")
    return float(value)


def row_blocks(rows: int, width: int) -> list[slice]:
    """The rows in blocks that stay in the CPU's cache, if each row holds `width` numbers."""
    size = max(128, _BLOCK_CELLS // width)
    return [slice(start, start + size) for start in range(0, rows, size)]


def times(rows: Array, block: Array) -> Array:
    """rows @ block. A few rows go faster one by one, since the general product copies `block`."""
    return np.vecmat(rows, block) if len(rows) <= 6 else rows @ block


def product_svd(A: Array, B: Array) -> tuple[Array, Array, Array]:
    """The thin SVD (U, s, V) of A B', without forming it."""
    (left, core_a), (right, core_b) = np.linalg.qr(A), np.linalg.qr(B)
    turn_left, values, turn_right = np.linalg.svd(core_a @ core_b.T, full_matrices=False)
    return left @ turn_left, values, right @ turn_right.T


def leading_singular(matrix: Array, above: float) -> tuple[Array, Array, Array]:
    """The singular triplets (U, s, V) of `matrix` with s > `above`, largest first.

    The eigenvalues of the smaller Gram matrix give a few of them far faster than a full SVD.
    """
    if matrix.shape[0] < matrix.shape[1]:
        right, values, left = leading_singular(matrix.T, above)
        return left, values, right
    squares, right = eigh(matrix.T @ matrix, subset_by_value=(above**2, np.inf), check_finite=False)
    values, right = np.sqrt(squares[::-1]), right[:, ::-1]
    return matrix @ right / values, values, right


def spectral_norm(matrix: Array) -> float:
    """The largest singular value. For a large matrix it is an upper bound, within 1e-11 of it."""
    gram = matrix @ matrix.T if matrix.shape[0] < matrix.shape[1] else matrix.T @ matrix
    if len(gram) > 500 and gram.any():
        from scipy.sparse.linalg import ArpackError, eigsh

        # Lanczos guesses the top eigenvalue, and Cholesky succeeds only if none lies above it.
        with suppress(ArpackError, np.linalg.LinAlgError):
            unit = gram.diagonal().max()
            top = eigsh(gram / unit, 1, tol=1e-9, maxiter=20, rng=0)[0][0] * unit * (1 + 1e-11)
            cholesky(np.diag(np.full(len(gram), top)) - gram, overwrite_a=True, check_finite=False)
            return float(np.sqrt(top))
    return float(np.sqrt(max(np.linalg.eigvalsh(gram)[-1], 0.0)))
