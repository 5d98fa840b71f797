"""A quantile level's side of the distribution. Levels up to 0.5 belong to the lower tail."""

from typing import Any, Literal

Tail = Literal["lower", "upper"]
TAILS: tuple[Tail, Tail] = ("lower", "upper")

OUTWARD: dict[Tail, int] = {"lower": -1, "upper": 1}
"""The sign of a move deeper into each tail."""


def tail_of(tau: float) -> Tail:
    """The tail that the level `tau` lies in."""
    return "lower" if tau <= 0.5 else "upper"


def share_of(tau: float) -> float:
    """The chance of a return beyond the `tau` quantile: 0.01 for both 0.01 and 0.99."""
    return tau if tail_of(tau) == "lower" else float(f"{1 - tau:.12g}")


def level_of(tail: Tail, share: float) -> float:
    """The quantile level that leaves `share` beyond it in that tail."""
    return share if tail == "lower" else 1 - share


def beyond(returns: Any, quantiles: Any, tail: Tail) -> Any:
    """True where a return breaches its quantile; False where either is NaN."""
    return returns < quantiles if tail == "lower" else returns > quantiles
