"""The factor whose firms are shown, in one form for every model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.named import Factor
from fmqr_core.tails import TAILS, Tail
from fmqr_core.views.style import SERIES, TAIL_COLOURS

_COLOURS = (*SERIES[:-1], "#56B4E9", "#D9692B", "#5B6BD6", "#2E9E4F")


@dataclass(frozen=True, eq=False)
class Chosen:
    """`number` counts from 1. `both` is its loadings, firms x tails, NaN where one lacks it."""

    number: int
    name: str
    colour: str
    tail: Tail
    both: pd.DataFrame
    members: pd.Index

    @property
    def loadings(self) -> pd.Series:
        """By firm, in its own tail."""
        return self.both[self.tail]

    def titled(self, title: str) -> str:
        """With its name, which a saved chart has only its title to tell; but for the usual one."""
        return title if self.name == "Factor 1" else f"{title}: {self.name}"

    @classmethod
    def named(cls, factor: Factor, found: Mapping[Tail, Sequence[Factor]]) -> "Chosen":
        """A factor with a name, beside its like among those `found` in the other tail."""
        same = {one.tail: one for tail in TAILS for one in found[tail] if one.name == factor.name}
        both = pd.DataFrame({tail: one.loadings for tail, one in same.items()}, columns=TAILS)
        members = pd.Index(factor.firms)
        return cls(factor.number + 1, factor.name, colour(factor), factor.tail, both, members)

    @classmethod
    def numbered(cls, number: int, tail: Tail, both: pd.DataFrame) -> "Chosen":
        """A factor of a model that gives no names. It belongs to all firms."""
        return cls(number, f"Factor {number}", TAIL_COLOURS[tail], tail, both, both.index)


def choose(analysis: Analysis, tail: Tail = "lower", number: int = 0) -> Chosen | None:
    """The factor of that number, if the tail holds it; or else the strongest, if it holds any."""
    if not analysis.settings.spec.named:
        rank = analysis.fit(tail).rank
        number = number if 0 < number <= rank else 1
        return Chosen.numbered(number, tail, analysis.loadings(number)) if rank else None
    if not (held := analysis.named(tail)):
        return None
    factor = max(held, key=lambda one: (one.number + 1 == number, one.now))
    return Chosen.named(factor, {each: analysis.all_named(each) for each in TAILS})


def colour(factor: Factor) -> str:
    """The same in every chart, at every λ and in both tails."""
    return _COLOURS[factor.number % len(_COLOURS)]
