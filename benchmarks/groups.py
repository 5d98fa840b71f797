"""Whether the common factors are right: planted groups, links removed, and two halves."""

from collections.abc import Iterator

import numpy as np
from sklearn.metrics import adjusted_rand_score

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.planted import planted, unlinked
from fmqr_core.factors.groups import paired
from fmqr_core.factors.named import Factor, common_factors
from fmqr_core.panel.panel import Panel
from fmqr_core.sources.datasets.catalogue import is_available

TAU, DRAWS, SPLITS = 0.05, 40, 5
FIRST_SEED = 1000  # none of these draws had a part in the design


def measure() -> Iterator[Figure]:
    seeds = range(FIRST_SEED, FIRST_SEED + DRAWS)
    for kind in ("complete", "ragged", "weekly", "at τ = 0.01"):
        wrong, indices = zip(*(_recovered(seed, kind) for seed in seeds), strict=True)
        target = None if kind == "weekly" else 20  # weeks give a fifth of the rows
        yield Figure(f"Planted groups, {kind}: wrong count", 100 * np.mean(wrong), "%", target)
        yield Figure(f"Planted groups, {kind}: adjusted Rand index", np.mean(indices), "")

    panels = {name: fq.load_dataset(name) for name in filter(is_available, ("us20", "paper"))}
    tables = {name: panel.returns for name, panel in panels.items()}
    for name, returns in (tables | {"planted": planted(3, FIRST_SEED)[0]}).items():
        false = [bool(common_factors(Panel(unlinked(returns, seed)), TAU)) for seed in seeds]
        yield Figure(f"{name}: a factor with the links removed", 100 * np.mean(false), "%", 10)

    if "paper" in panels:
        canonical, matched = np.mean([halves(panels["paper"], seed) for seed in range(SPLITS)], 0)
        for k, (space, pair) in enumerate(zip(canonical, matched, strict=True), 1):
            yield Figure(f"Halves of `paper`: canonical correlation {k}", space, "")
            yield Figure(f"Halves of `paper`: correlation of matched pair {k}", pair, "")


def halves(panel: Panel, seed: int, best: int = 4) -> tuple[np.ndarray, np.ndarray]:
    """The `best` canonical correlations of two random halves' factors, and of one-to-one pairs."""
    firms = np.random.default_rng(seed).permutation(panel.returns.columns)
    one, other = (
        _standardised(common_factors(panel.select(exclude=firms[half::2]), TAU)) for half in (0, 1)
    )
    canonical = np.linalg.svdvals(np.linalg.qr(one)[0].T @ np.linalg.qr(other)[0])
    pairs = [one[:, i] @ other[:, j] for i, j in paired(one.T @ other)]
    # A factor that only one half has agrees with nothing.
    return tuple(
        np.r_[sorted(found, reverse=True), [0] * best][:best] for found in (canonical, pairs)
    )


def _standardised(factors: list[Factor]) -> np.ndarray:
    series = np.transpose([factor.series - factor.series.mean() for factor in factors])
    return series / np.linalg.norm(series, axis=0)


def _recovered(seed: int, kind: str) -> tuple[bool, float]:
    returns, labels = planted(groups := 1 + seed % 4, seed, ragged=kind == "ragged")
    if kind == "weekly":
        returns = returns.resample("W-FRI").sum()
    factors = common_factors(Panel(returns), 0.01 if "τ" in kind else TAU)
    highest = np.argmax([factor.loadings for factor in factors] or [0 * labels], axis=0)
    return len(factors) != groups, adjusted_rand_score(labels, highest)
