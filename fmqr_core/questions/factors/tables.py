"""The tables of an Analysis, headed as the user reads them."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors.chosen import Chosen
from fmqr_core.tails import TAILS, Tail
from fmqr_core.units import ordinary

LOADINGS = {"Lower-tail loading": "lower", "Upper-tail loading": "upper"}
TAIL_NAMES = {"lower": "Lower tail", "upper": "Upper tail"}

_KINDS = {"absolute": "Any move", "negative": "Extra for a fall"}
_volatilities: WeakKeyDictionary[Panel, pd.Series] = WeakKeyDictionary()


def firm_facts(panel: Panel) -> pd.DataFrame:
    """By firm: those of sector, country, market value and leverage that any firm has."""
    unit = f" ({panel.facts.unit})" if panel.facts.unit else ""
    average = "average " if panel.facts.history else ""
    names = {
        "sector": "Sector",
        "country": "Country",
        "market_value": f"{average}market value".capitalize() + unit,
        "leverage": f"{average}leverage".capitalize(),
    }
    known = panel.firms[list(names)].dropna(axis="columns", how="all")
    return known.rename(columns=names).rename_axis("Firm")


def still_trading(values: pd.Series, panel: Panel) -> pd.Series:
    """`values` by firm without the firms that no longer trade, unless that is all of them."""
    gone = values.index.isin(panel.returns.columns.difference(panel.trading, sort=False))
    return values if gone.all() else values[~gone]


def own_volatility(panel: Panel) -> pd.Series:
    """By firm, the standard deviation of its returns, in percent. Every stop of a drag asks."""
    if panel not in _volatilities:
        _volatilities[panel] = ordinary(panel.returns).std()
    return _volatilities[panel]


def ranking(analysis: Analysis, chosen: Chosen) -> pd.DataFrame:
    """By firm, highest loading on the `chosen` factor first, with breaches and facts.

    A firm that no longer trades has no rank, and comes last.
    """
    ranks = still_trading(chosen.loadings, analysis.panel).rank(ascending=False, method="min")
    columns = {
        "Rank": ranks.reindex(chosen.both.index).astype("Int64"),
        **{heading: chosen.both[tail] for heading, tail in LOADINGS.items()},
        "Own volatility (%)": own_volatility(analysis.panel),
        "Lower breached (%)": breach_rates(analysis, "lower") * 100,
        "Upper breached (%)": breach_rates(analysis, "upper") * 100,
    }
    table = pd.DataFrame(columns).join(firm_facts(analysis.panel))
    return table.sort_values("Rank", kind="stable").rename_axis("Firm")


def breach_rates(analysis: Analysis, tail: Tail) -> pd.Series:
    """By firm, the share of its returns beyond that tail's quantile."""
    return analysis.breaches(tail).sum() / analysis.returns.count()


def effect_unit(analysis: Analysis) -> str:
    """That of `effect`: "%", or the model's own."""
    unit = analysis.settings.spec.factor_unit
    return "%" if "%" in unit else unit


def effect(analysis: Analysis, number: int = 1) -> pd.DataFrame:
    """Dates x tails: how far the factor shifts the tail of a firm with the median size of loading.

    A factor's own scale grows with the number of firms, and means nothing to a reader.
    """
    shift = analysis.factor(number) * analysis.loadings(number).abs().median()
    return ordinary(shift) if effect_unit(analysis) == "%" else shift


def factor_series(analysis: Analysis) -> pd.DataFrame:
    """By date: the width of every named factor of both tails, or else each factor's `effect`."""
    if analysis.settings.spec.named:
        held = (factor for tail in TAILS for factor in analysis.named(tail))
        widths = {f"{TAIL_NAMES[one.tail]}, {one.name} (times usual)": one.width for one in held}
        return pd.DataFrame(widths).rename_axis("Date")
    effects = {number: effect(analysis, number) for number in range(1, analysis.rank + 1)}
    series = {
        f"{TAIL_NAMES[tail]}, factor {number} ({effect_unit(analysis)})": effects[number][tail]
        for tail in TAILS
        for number in range(1, analysis.fit(tail).rank + 1)
    }
    return pd.DataFrame(series, analysis.returns.index).rename_axis("Date")


def drivers(analysis: Analysis, tail: Tail, number: int = 1) -> pd.DataFrame:
    """By firm, largest first: its part of the factor's mean, from each kind of covariate.

    The parts are in percent of the sum of all parts' sizes, and positive where they pull the
    factor the way that it points on average.
    """
    parts = analysis.fit(tail).contributions(analysis.design.X)[:, number - 1]
    parts = parts * (100 if parts.sum() >= 0 else -100) / (abs(parts).sum() or 1)
    table = pd.Series(parts, analysis.design.labels(analysis.returns.columns)).unstack(sort=False)
    table = table.rename(columns=lambda kind: f"{_KINDS.get(kind, kind.capitalize())} (%)")
    table["Total (%)"] = table.sum(axis="columns")
    table = table.sort_values("Total (%)", key=abs, ascending=False)
    return table.rename_axis(index="Firm", columns=None)


def path_summary(steps: Sequence[Analysis]) -> pd.DataFrame:
    """By multiple of lambda*: each tail's factors, found and fitted, its breach rate and gap."""
    rows = {}
    for step in steps:
        row: dict[str, float] = {"λ": step.lower.lam}
        for tail in TAILS:
            name, fit = TAIL_NAMES[tail], step.fit(tail)
            row[f"{name}: factors found"] = step.found(tail)
            row[f"{name}: factors fitted"] = fit.rank
            row[f"{name}: breached (%)"] = 100 * fit.breach_rate
        rows[step.settings.lam_multiple] = row | {"Gap (%)": 100 * step.gap}
    return pd.DataFrame.from_dict(rows, orient="index").sort_index().rename_axis("Multiple of λ*")
