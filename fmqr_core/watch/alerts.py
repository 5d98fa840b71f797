"""The rules by which a change among the firms deserves a look. They are the same for every panel.

Each is set so that a calm day seldom meets it; docs/watch.md has how often they do.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.solver.arrays import Array, Mask
from fmqr_core.units import ordinary

LEVEL = 0.01
"""That of every value at risk here: the next row's loss that is passed once in a hundred."""

FAR = 2.0
"""One firm's fall, or its new value at risk, over the old. Student's t with 4 degrees of freedom
falls so far on one day in a thousand."""

GRAVE = 0.2
"""A loss of this share of a firm's value needs only to pass its value at risk. In a crisis that has
grown so far that nothing doubles it, and the second day of a bank run would read as calm."""

JUMP = 1.5
"""The same for the value at risk of many firms, a portfolio, or a firm that climbs the ranking."""

# A sell-off: this share of all firms, or of one sector or country, and at least so many.
_OF_ALL, _OF_GROUP, _FEWEST = 0.25, 0.5, 4
_APART = 3  # firms of a sell-off that may have a line of their own
# A jump in rank: into the first five, from beyond three times the new place and at least ten.
_LEADERS, _CLIMB = 5, 3
# An event that takes in many firms weighs as much as one firm's of twice the size.
_MANY = 2.0


@dataclass(frozen=True, eq=False)
class Span:
    """Between two evenings. `returns` and their `forecasts` are rows x firms, in log percent.

    `risk` (the next row's value at risk, positive) and `rank` are (then, now) x firms, and NaN for
    a firm that does not trade.
    """

    returns: Array
    forecasts: Array
    risk: Array
    rank: Array


@dataclass(frozen=True)
class Alert:
    """`firms` are places among the columns, the worst first, and `row` is one of the span's.

    `gravity` is a figure over its forecast or its earlier self. A `group` is a sector or country,
    with "" for all firms and None for one. A sell-off may have come on several `days`.
    """

    kind: str
    gravity: float
    firms: tuple[int, ...]
    row: int = -1
    group: str | None = None
    days: int = 1


def ranks(losses: Array) -> Array:
    """Of evenings x firms: 1 for each evening's largest, and NaN where there is no figure."""
    return pd.DataFrame(losses).rank(axis="columns", ascending=False, method="min").to_numpy()


def groups_of(panel: Panel) -> dict[str, Mask]:
    """All firms, under "", and then each sector and country, the largest first."""
    labels = panel.facts.snapshot.reindex(panel.returns.columns, columns=["sector", "country"])
    groups = {
        str(name): (column == name).to_numpy()
        for _, column in labels.items()
        for name in column.dropna().unique()
    }
    largest = sorted(groups.items(), key=lambda group: -group[1].sum())
    return {"": np.ones(len(labels), bool), **dict(largest)}


def firm_alerts(span: Span, groups: Mapping[str, Mask]) -> list[Alert]:
    """The gravest first. A firm has one alert of its own at most, and so has a group."""
    with np.errstate(invalid="ignore", divide="ignore"):
        surprises, growth = span.returns / span.forecasts, span.risk[1] / span.risk[0]
    falls: dict[object, Alert] = {}
    for row, surprise in enumerate(surprises):
        bar = np.where(ordinary(span.returns[row]) <= -100 * GRAVE, 1, FAR)
        for alert in _events(surprise, 1.0, bar, groups, ("sell-off", "fall"), row):
            earlier = falls.get(key := alert.firms if alert.group is None else alert.group)
            worst = max(alert, earlier or alert, key=lambda one: one.gravity)
            falls[key] = replace(worst, days=earlier.days + 1 if earlier else 1)

    # A fall explains the rise in risk that it brings, and either explains a change of rank.
    alerts = list(falls.values())
    explained = np.zeros(len(growth), bool)
    for alert in alerts:
        explained[list(alert.firms) if alert.group is None else groups[alert.group]] = True
    sizes, bar = np.where(explained, np.nan, growth), np.full(len(growth), FAR)
    for alert in _events(sizes, JUMP, bar, groups, ("wide risk", "risk")):
        alerts.append(alert)
        explained[list(alert.firms)] = True
    then, now = span.rank
    climbed = (now <= _LEADERS) & (then >= np.maximum(_CLIMB * now, 2 * _LEADERS))
    for firm in np.flatnonzero(climbed & (growth >= JUMP) & ~explained):
        alerts.append(Alert("rank", float(growth[firm]), (int(firm),)))
    gone = np.isfinite(span.risk[0]) & np.isnan(span.risk[1])
    alerts += [Alert("gone", FAR, (int(j),)) for j in np.flatnonzero(gone)]
    return sorted(alerts, key=lambda alert: -alert.gravity)


def _events(
    sizes: Array,
    counted: float,
    bar: Array,
    groups: Mapping[str, Mask],
    kinds: tuple[str, str],
    row: int = -1,
) -> Iterator[Alert]:
    """The groups in which many `sizes` pass `counted`, and the firms that pass their `bar` alone.

    Inside such a group, a firm stands out only at FAR times its median, and only the worst few do.
    """
    known, unexplained = np.isfinite(sizes), sizes > counted
    for name, members in groups.items():
        if unexplained.sum() < _FEWEST:
            break
        struck, share = np.flatnonzero(unexplained & members), _OF_GROUP if name else _OF_ALL
        if len(struck) >= max(share * (members & known).sum(), _FEWEST):
            worst = tuple(struck[np.argsort(-sizes[struck])].tolist())
            yield Alert(kinds[0], _MANY * float(np.median(sizes[struck])), worst, row, name)
            least = max(FAR * np.median(sizes[members & known]), sizes[worst[_APART - 1]])
            bar = np.where(members, np.maximum(bar, least), bar)
            unexplained &= ~members
    for firm in np.flatnonzero(sizes >= bar):
        yield Alert(kinds[1], float(sizes[firm]), (int(firm),), row)
