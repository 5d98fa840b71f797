"""The tables of an Analysis, headed as the user reads them."""

from collections.abc import Sequence

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.tails import TAILS, Tail

TAIL_NAMES = {"lower": "Lower tail", "upper": "Upper tail"}


def firm_facts(panel: Panel) -> pd.DataFrame:
    """By firm: those of sector, country, market value and leverage that any firm has."""
    unit = f" ({panel.facts.unit})" if panel.facts.unit else ""
    names = {
        "sector": "Sector",
        "country": "Country",
        "market_value": f"Market value{unit}",
        "leverage": "Leverage",
    }
    known = panel.firms[list(names)].dropna(axis="columns", how="all")
    return known.rename(columns=names).rename_axis("Firm")


def on_map(panel: Panel) -> pd.Series:
    """By firm, whether it has both a market value and a leverage."""
    return panel.firms[["market_value", "leverage"]].notna().all(axis="columns")


def coverage(panel: Panel) -> pd.DataFrame:
    """By firm: its facts, its span, and the size of its returns."""
    returns, observed = panel.returns, panel.returns.notna()
    figures = {
        "First": observed.idxmax().where(observed.any()),
        "Last": observed[::-1].idxmax().where(observed.any()),
        "Returns": returns.count(),
        "Volatility (%)": returns.std(),
        "Worst (%)": returns.min(),
        "Best (%)": returns.max(),
    }
    return firm_facts(panel).assign(**figures)


def ranking(analysis: Analysis, number: int = 1) -> pd.DataFrame:
    """By firm, highest lower-tail loading on factor `number` first, with breaches and facts."""
    loadings = analysis.loadings(number)
    columns = {
        "Rank": loadings["lower"].rank(ascending=False, method="min").astype("Int64"),
        "Lower-tail loading": loadings["lower"],
        "Upper-tail loading": loadings["upper"],
        "Lower breached (%)": breach_rates(analysis, "lower") * 100,
        "Upper breached (%)": breach_rates(analysis, "upper") * 100,
    }
    table = pd.concat([pd.DataFrame(columns), firm_facts(analysis.panel)], axis="columns")
    return table.sort_values("Rank", kind="stable").rename_axis("Firm")


def breach_rates(analysis: Analysis, tail: Tail) -> pd.Series:
    """By firm, the share of its returns beyond that tail's quantile."""
    return analysis.breaches(tail).sum() / analysis.returns.count()


def typical_band(analysis: Analysis) -> pd.DataFrame:
    """Dates x tails: the median firm's fitted quantile, in percent."""
    return pd.DataFrame({tail: analysis.quantiles(tail).median(axis="columns") for tail in TAILS})


def value_at_risk(forecast: Analysis) -> pd.DataFrame:
    """By firm, largest first: the loss and the gain in percent that the next return should pass
    with the tail probability. Both are positive; firms that stopped trading are left out."""
    columns = {
        "Value at risk (% loss)": -forecast.next_quantiles("lower"),
        "Upper bound (% gain)": forecast.next_quantiles("upper"),
    }
    table = pd.DataFrame(columns).dropna().rename_axis("Firm")
    return table.sort_values(table.columns[0], ascending=False)


def factor_series(analysis: Analysis) -> pd.DataFrame:
    """By date: every factor of both tails."""
    series = {
        f"{TAIL_NAMES[tail]}, factor {index + 1}": values
        for tail in TAILS
        for index, values in enumerate(analysis.fit(tail).factors(analysis.design.X).T)
    }
    return pd.DataFrame(series, analysis.returns.index).rename_axis("Date")


def drivers(analysis: Analysis, tail: Tail, number: int = 1) -> pd.DataFrame:
    """By firm, largest first: its part of the factor's mean, from each of its two covariates.

    The parts are in percent of the sum of all parts' sizes, and positive where they pull the
    factor the way that it points on average.
    """
    parts = analysis.fit(tail).contributions(analysis.design.X)[:, number - 1]
    parts = parts * (100 if parts.sum() >= 0 else -100) / abs(parts).sum()
    table = pd.DataFrame(
        parts.reshape(2, -1).T, analysis.returns.columns, ["Any move (%)", "Falls (%)"]
    )
    table["Total (%)"] = table.sum(axis="columns")
    return table.sort_values("Total (%)", key=abs, ascending=False).rename_axis("Firm")


def all_drivers(analysis: Analysis, number: int = 1) -> pd.DataFrame:
    """`drivers` of the tails that have the factor, side by side."""
    sides = [
        drivers(analysis, tail, number)
        .rename(columns=str.lower)
        .add_prefix(f"{TAIL_NAMES[tail]}: ")
        for tail in analysis.tails_with(number)
    ]
    return pd.concat(sides, axis="columns", sort=False)


def firm_band(analysis: Analysis, firm: str) -> pd.DataFrame:
    """By date with a return: the return, both fitted quantiles, and the tail that it breached."""
    returns = analysis.returns[firm]
    lower, upper = (analysis.quantiles(tail)[firm] for tail in TAILS)
    breach = pd.Series("", returns.index).case_when(
        [(returns < lower, TAIL_NAMES["lower"]), (returns > upper, TAIL_NAMES["upper"])]
    )
    columns = {
        "Return (%)": returns,
        "Lower quantile (%)": lower,
        "Upper quantile (%)": upper,
        "Breach": breach,
    }
    return pd.DataFrame(columns)[returns.notna()].rename_axis("Date")


def path_summary(steps: Sequence[Analysis]) -> pd.DataFrame:
    """By multiple of lambda*: each tail's factor count, breach rate and gap."""
    rows = {}
    for step in steps:
        row: dict[str, float] = {"λ": step.lower.lam}
        for tail in TAILS:
            name, fit = TAIL_NAMES[tail], step.fit(tail)
            row[f"{name}: factors"] = fit.rank
            row[f"{name}: breached (%)"] = 100 * step.breach_rate(tail)
            row[f"{name}: gap (%)"] = 100 * fit.gap
        rows[step.settings.lam_multiple] = row
    return pd.DataFrame.from_dict(rows, orient="index").sort_index().rename_axis("Multiple of λ*")
