"""The estimator in scikit-learn's form. It needs the extra: pip install "fmqr[sklearn]"."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.solver import exact
from fmqr_core.solver.arrays import Array, as_matrix, check_positive
from fmqr_core.solver.labels import rows_like
from fmqr_core.solver.loss import mean_check_loss
from fmqr_core.solver.result import TOLERANCE

try:
    from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
    from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError('The estimator needs scikit-learn: pip install "fmqr[sklearn]".') from error


class FactorQuantileRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Quantile regression of many targets at once, through a few shared factors.

    It minimises the mean check loss plus lambda times the coefficients' nuclear norm, as
    `fmqr_core.fit` does. X must be finite. A target may be NaN, and then does not count.
    A column of targets that is all NaN is not fitted, and is predicted as NaN.

    Parameters
    ----------
    tau : float
        The quantile level.
    lam : float, optional
        The penalty lambda. Without it, `multiple` times the lambda* of the training rows.
    multiple : float
        The penalty to search over, since it means the same in folds of any length.
    fit_intercept : bool
        Whether each target has an unpenalised level of its own.
    tol : float
        The relative duality gap at which to stop.
    random_state : int, optional
        The seed of lambda*. None is 0.

    Attributes
    ----------
    coef_ : array, targets x features
        One row, as a vector, if y was a vector.
    intercept_ : array of targets, or float
    lam_ : float
        The penalty used.
    rank_ : int
        The number of factors.
    result_ : Fit
        With the loadings, the factors and the duality gap, for the targets that were fitted.

    Examples
    --------
    >>> from fmqr_core.estimator import FactorQuantileRegressor
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[:, :20])
    >>> FactorQuantileRegressor(tau=0.05).fit(X, Y).predict(X.tail(3)).shape
    (3, 20)
    """

    def __init__(
        self,
        tau: float = 0.05,
        *,
        lam: float | None = None,
        multiple: float = 1.0,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        random_state: int | None = 0,
    ) -> None:
        self.tau = tau
        self.lam = lam
        self.multiple = multiple
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the n x p covariates to n targets, or n x m. Labelled rows are matched by label."""
        check_consistent_length(X, y)
        targets = {"ensure_2d": False, "ensure_all_finite": "allow-nan"}
        features, Y = validate_data(
            self, rows_like(X, y), y, validate_separately=({"ensure_min_samples": 2}, targets)
        )
        # A firm that lists late has no return in the early folds of a search.
        table = Y.reshape(len(Y), -1)
        seen = np.isfinite(table).any(axis=0)
        known, lam, intercept = (
            table[:, seen] if seen.any() else table,
            self.lam,
            self.fit_intercept,
        )
        if lam is None:
            star = pivotal_lambda(
                features, known, self.tau, self.random_state or 0, intercept=intercept
            )
            lam = check_positive(self.multiple, "multiple") * star
        self.result_ = result = exact.fit(features, known, self.tau, lam, intercept, self.tol)
        self.lam_, self.rank_ = result.lam, result.rank
        coef, level = np.full((len(seen), features.shape[1]), np.nan), np.full(len(seen), np.nan)
        coef[seen], level[seen] = result.coef.T, result.intercept
        which = 0 if Y.ndim == 1 else slice(None)
        self.coef_, self.intercept_ = coef[which], level[which]
        return self

    def predict(self, X: ArrayLike) -> Array:
        """The `tau` quantiles, shaped like the targets and in their unit."""
        check_is_fitted(self)
        return validate_data(self, X, reset=False) @ self.coef_.T + self.intercept_

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """Minus the mean check loss, so that higher is better. R² says nothing of a quantile."""
        check_consistent_length(X, y)
        Y = as_matrix(y, "y", missing_allowed=True)
        return -mean_check_loss(Y, np.reshape(self.predict(rows_like(X, y)), Y.shape), self.tau)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # `score` is never above 0
        return tags
