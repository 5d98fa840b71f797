"""Found factors, rotated so that each belongs to a group of firms. Numbers only, and no names."""

from dataclasses import dataclass

import numpy as np

from fmqr_core.factors.counting import count
from fmqr_core.factors.design import Design
from fmqr_core.factors.refitting import Refit, solve_each, squares, steadied
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array, Indices
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import OUTWARD, beyond, tail_of

# A member's loading is at least this share of the mean of the factor's three highest, and
# that share is at least this much of its best on any factor.
_MEMBER, _NEARLY = 0.4, 0.6
# Groups are told apart by their hits. With fewer than this many in all, small groups stay hidden,
# so they are sought in a wider tail, up to this one.
_FEWEST_HITS, _WIDEST = 2_500, 0.05


@dataclass(frozen=True, eq=False)
class Groups:
    """One tail's k factors, in the order of their entry.

    After row t, firm j's quantile is about `usual[j] * exp(series[t] @ loadings[j])`, in percent.
    `series` is T x k and `loadings` m x k. `members` are each factor's firms, highest loading
    first, and their loadings average 1. `score` is `Found.score`, and `breach_rate` that of the
    quantiles refitted on the factors.
    """

    series: Array
    loadings: Array
    usual: Array
    members: list[Indices]
    score: float
    breach_rate: float

    @classmethod
    def of(cls, design: Design, tau: float, progress: Progress = silent) -> "Groups":
        """Count the factors of a `common_design` in the tail of `tau`, and rotate them."""
        least = min(_FEWEST_HITS / max(np.isfinite(design.Y).sum(), 1), _WIDEST)
        level = float(np.clip(tau, least, 1 - least))
        found = count(design, level, progress)
        with single_threaded():
            levels, loadings, breached = _refitted(design, level, found.factors)
            if level != tau:
                levels, _, breached = _refitted(design, tau, found.factors)
            usual = design.in_percent(levels[None])[0]
            if not found.factors.size:
                return cls(found.factors, loadings, usual, [], 0.0, breached)
            series, loadings = _rotated(found.factors, loadings, found.distinct)
        likeness = np.abs(found.factors.T @ series) / np.linalg.norm(series, axis=0)
        order = [column for _, column in paired(likeness)]
        series, loadings = series[:, order], loadings[:, order]
        members = _members(loadings)
        unit = np.array([loadings[firms, k].mean() for k, firms in enumerate(members)])
        score = found.score * np.sqrt(tau * (1 - tau) / (level * (1 - level)))  # as a hit's spread
        return cls(series * unit, loadings / unit, usual, members, score, breached)

    @property
    def shares(self) -> Array:
        """Each factor's part in the variance of the firms' log tail widths. They sum to 1."""
        variances = self.series.var(axis=0) * (self.loadings**2).sum(axis=0)
        return variances / variances.sum()


def paired(likeness: Array) -> list[tuple[int, int]]:
    """The (row, column) pairs, one to one, of the greatest total `likeness`, by row."""
    from scipy.optimize import linear_sum_assignment

    return np.transpose(linear_sum_assignment(likeness, maximize=True)).tolist()


def varimax(loadings: Array) -> Array:
    """Kaiser's rotation (k x k), after which the squared loadings (m x k) vary the most."""
    rotation, criterion = np.eye(loadings.shape[1]), 0.0
    for _ in range(500):
        turned = loadings @ rotation
        U, s, Vt = np.linalg.svd(loadings.T @ (turned**3 - turned * (turned**2).mean(axis=0)))
        # Half steps, since whole ones swing to and fro between two groups of one size.
        U, _, Vt = np.linalg.svd(U @ Vt + rotation)
        rotation, before, criterion = U @ Vt, criterion, s.sum()
        if abs(criterion - before) <= 1e-9 * criterion:
            break
    return rotation


def _refitted(design: Design, tau: float, factors: Array) -> tuple[Array, Array, float]:
    """The firms' intercepts, their loadings (m x k) in logs of tail width, and the breach rate.

    Hits are rare, so the quantile's slopes are noisy. They are averaged with the slopes of the
    firm's own covariates, brought to the same scale, to which every one of its returns speaks.
    """
    factors = np.column_stack([np.ones(len(factors)), factors])
    refit, known = Refit(design.Y, tau), np.asarray(design.known, np.float32)
    refit.hits(factors[:-1])
    levels = refit.coef[:, 0].astype(float)
    # d log sinh(y) / dy. Near the median a quantile has no width to multiply, so it is capped.
    to_logs = OUTWARD[tail_of(tau)] / max(np.tanh(np.median(np.abs(levels))), 0.5)
    slopes = to_logs * refit.loadings(factors[:-1]).astype(float)
    patterns = solve_each(squares(known, factors), design.covariates.T @ factors)[:, 1:]
    patterns = np.add(*np.split(steadied(patterns, known, factors), 2))
    scale = (slopes * patterns).sum() / max((patterns**2).sum(), np.finfo(float).tiny)
    breaches = beyond(design.Y, factors[:-1] @ refit.coef.T, tail_of(tau))
    return levels, (slopes + scale * patterns) / 2, float(breaches.sum() / refit.seen.sum())


def _rotated(factors: Array, loadings: Array, distinct: np.ndarray) -> tuple[Array, Array]:
    """Series and loadings with the same product, of which each pair belongs to one group.

    Varimax finds the groups, but in a general crisis all their series peak together. So the one
    most like the average firm's carries what they share, and each other only what it has beyond.
    """
    _, s, Vt = np.linalg.svd(loadings[distinct], full_matrices=False)
    basis = loadings @ Vt.T / s
    rotation = varimax(basis[distinct])
    rotation *= np.where(((basis[distinct] @ rotation) ** 3).sum(axis=0) < 0, -1, 1)
    series, loadings = factors @ Vt.T * s @ rotation, basis @ rotation

    average = series @ loadings[distinct].mean(axis=0)
    broad = np.argmax(average @ series / series.std(axis=0))
    shared = series[:, broad] @ series / (series[:, broad] @ series[:, broad])
    shared[broad] = 0
    loadings[:, broad] += loadings @ shared
    return series - np.outer(series[:, broad], shared), loadings


def _members(loadings: Array) -> list[Indices]:
    """By factor, the firms that load well on it, and nearly as well as on any; or its top two."""
    order = np.argsort(-loadings, axis=0, kind="stable")
    relative = loadings / np.take_along_axis(loadings, order[:3], axis=0).mean(axis=0)
    belongs = relative >= np.maximum(_NEARLY * relative.max(axis=1, keepdims=True), _MEMBER)
    np.put_along_axis(belongs, order[:2], True, axis=0)
    return [firms[belongs[firms, k]] for k, firms in enumerate(order.T)]
