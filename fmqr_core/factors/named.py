"""Factors with their firms, dates and names. Every word of a name comes from the panel."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import comb

import numpy as np
import pandas as pd

from fmqr_core.factors.common import common_design
from fmqr_core.factors.groups import Groups, paired
from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.tails import Tail, share_of

# A name speaks of a factor's highest ten, and of a sector or country that 60% of them share,
# unless firms drawn at random would do as well one time in twenty.
_LEADERS, _SHARED, _CHANCE = 10, 0.6, 0.05
# Firms' names take this many letters at most. A factor of this share of all firms says so.
_LETTERS, _MOST_FIRMS = 34, 0.55
# Two tails' factors are the same if both their series and their loadings are this much alike.
_SAME = 0.6
# Strong: in the highest fifth of its own past, and widening its firms' tails by a quarter.
_STRONG_RANK, _STRONG_WIDTH = 0.8, 1.25


@dataclass(frozen=True, eq=False)
class Factor:
    """One common factor of one tail. It is the same at every lambda that holds it.

    Attributes
    ----------
    name, group : str
        Such as "Banks (Japan), Nov 2008", and that without the month. They may hold a user's text.
    number : int
        From 0, for its colour. The same factor has one name and number in both tails.
    firms : list
        Its members, highest loading first.
    loadings : Series
        By firm: 1 for the average member, and 0 for a firm that it leaves alone.
    series : Series
        The log of `width`. A firm's tail is multiplied by exp(loading x series).
    share : float
        Of the movement that the firms' tails have in common.
    usual : Series
        By firm, its quantile in percent when all of this tail's factors are at their usual level.
    """

    name: str
    group: str
    number: int
    tail: Tail
    firms: list[Hashable] = field(repr=False)
    loadings: pd.Series = field(repr=False)
    series: pd.Series = field(repr=False)
    share: float
    usual: pd.Series = field(repr=False)

    @property
    def width(self) -> pd.Series:
        """Its members' tails as a multiple of their usual width, as known on each evening."""
        return np.exp(self.series)

    @property
    def peak(self) -> pd.Timestamp:
        """The date of its greatest `width`."""
        return self.series.idxmax()

    @property
    def now(self) -> float:
        """Its `width` on the last date."""
        return float(np.exp(self.series.iloc[-1]))

    @property
    def percentile(self) -> float:
        """The share of the earlier dates on which it was weaker than `now`."""
        return float((self.series.iloc[:-1] < self.series.iloc[-1]).mean())

    @property
    def strong(self) -> bool:
        """Whether it is high against its own past, and also widens the tails by much."""
        return self.percentile >= _STRONG_RANK and self.now >= _STRONG_WIDTH

    def rise(self, since: date | str) -> float:
        """`now` over its width on the evening of `since`, or on the first date if that is later."""
        row = max(self.series.index.searchsorted(pd.Timestamp(since), "right") - 1, 0)
        return self.now / float(np.exp(self.series.iloc[row]))


def common_factors(panel: Panel, tau: float) -> list[Factor]:
    """The lower tail's factors, as `analyse` names them, with no lambda and no penalised fit.

    As there, a firm with too few returns is left out.
    """
    panel = select(panel, Settings())
    design = common_design(panel.returns.to_numpy(dtype=float), panel.period)
    return _named(Groups.of(design, share_of(tau)), panel, "lower")


def tail_parts(
    factors: Sequence[Factor], panel: Panel, today: pd.Series, tau: float
) -> pd.DataFrame:
    """Why each firm's `tau` quantile is `today`'s: firms x "usual", each factor's name, and "own".

    The first is a quantile in log percent, as `today` is, and the others multiply it to give that.
    So "own" is whatever the factors leave unexplained. A last column repeats "today".
    """
    usual = factors[0].usual if factors else panel.returns.quantile(tau)
    widths = {one.name: np.exp(one.loadings * one.series.iloc[-1]) for one in factors}
    parts = pd.DataFrame({"usual": usual, **widths}).reindex(today.index)
    explained = parts.prod(axis="columns", skipna=False)
    return parts.assign(own=today / explained.where(explained * today > 0), today=today)


def named_in_both(lower: Groups, upper: Groups, panel: Panel) -> dict[Tail, list[Factor]]:
    """Each tail's factors with names. One that both tails have is named after the lower."""
    first = _named(lower, panel, "lower")
    return {"lower": first, "upper": _named(upper, panel, "upper", first)}


def _named(groups: Groups, panel: Panel, tail: Tail, other: Sequence[Factor] = ()) -> list[Factor]:
    """`groups` with names. One that the `other` tail has too takes its name and number there."""
    dates, firms = panel.returns.index, panel.returns.columns
    same, factors, taken = _same(groups, other), [], [*other]
    for k, members in enumerate(groups.members):
        series = pd.Series(groups.series[:, k], dates)
        loadings, leading = pd.Series(groups.loadings[:, k], firms), list(firms[members])
        share, usual = float(groups.shares[k]), pd.Series(groups.usual, firms)
        factor = Factor("", "", len(taken), tail, leading, loadings, series, share, usual)
        if k in same:
            factor = replace(factor, name=same[k].name, group=same[k].group, number=same[k].number)
        else:
            factor = _christened(factor, panel, {one.name for one in taken})
            taken.append(factor)
        factors.append(factor)
    return factors


def _christened(factor: Factor, panel: Panel, taken: set[str]) -> Factor:
    """With the best name that is not `taken`: by sector or country, or else by leading firms."""
    leaders, peak = factor.firms[:_LEADERS], factor.peak
    month = f"{peak:%b %Y}" if isinstance(peak, date) else f"row {peak}"
    facts = panel.facts.snapshot.reindex(panel.returns.columns, columns=["sector", "country"])
    sector, country = _shared(facts["sector"], leaders, 1), _shared(facts["country"], leaders, 2)
    shared = f"{sector} ({country})" if sector and country else sector or country
    labels = [panel.label(firm) for firm in leaders[:3]]
    while len(labels) > 1 and len("".join(labels)) > _LETTERS:
        labels.pop()
    group = shared or f"{', '.join(labels[:-1] or labels)} and {(labels[1:] or ['others'])[-1]}"
    if len(factor.firms) > _MOST_FIRMS * len(factor.loadings):
        group = f"Most firms, led by {shared or ' and '.join(labels[:2])}"
    options = group, f"{group} with {labels[0]}", f"{group} ({factor.number + 1})"
    group = next(option for option in options if f"{option}, {month}" not in taken)
    return replace(factor, name=f"{group}, {month}", group=group)


def _shared(facts: pd.Series, leaders: list[Hashable], most: int) -> str:
    """The sector or country, or `most` of them, that most `leaders` share, and not by chance."""
    of_all, ours, n = Counter(facts.dropna()), Counter(facts.loc[leaders].dropna()), len(leaders)
    for size in range(1, most + 1):
        top = [label for label, firms in ours.most_common(size) if firms > 1]
        p, firms = sum(of_all[one] for one in top) / len(facts), sum(ours[one] for one in top)
        chance = sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(firms, n + 1))
        # There are more ways to choose two, so a pair has to be that much less likely.
        if firms >= _SHARED * n and chance < _CHANCE**size:
            return " and ".join(map(str, top))
    return ""


def _same(groups: Groups, other: Sequence[Factor]) -> dict[int, Factor]:
    """By column of `groups`, the one of the `other` factors that is the same, if any."""
    if not (other and groups.members):
        return {}

    def cosines(ours: np.ndarray, theirs: list[pd.Series]) -> np.ndarray:
        left, right = (a / np.linalg.norm(a, axis=0) for a in (ours, np.transpose(theirs)))
        return left.T @ right

    alike = np.minimum(
        cosines(groups.series, [one.series for one in other]),
        cosines(groups.loadings, [one.loadings for one in other]),
    )
    pairs = paired(alike * (alike >= _SAME))
    return {ours: other[theirs] for ours, theirs in pairs if alike[ours, theirs] >= _SAME}
