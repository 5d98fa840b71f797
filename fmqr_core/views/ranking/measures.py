"""The standard measures beside the loadings, and how far their rankings agree."""

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.systemic.sensitivities import Sensitivities, lrmes, srisk

LOADING = "Loading"

_FEWEST_TO_RANK = 3


def measures(analysis: Analysis, known: Sensitivities, crash: float, ratio: float) -> pd.DataFrame:
    """By firm: the first lower-tail loading and the measures, less those that no firm has."""
    firms, long_run = analysis.panel.firms, lrmes(known.firms["beta"], crash)
    columns = {
        LOADING: analysis.loadings()["lower"],
        "ΔCoVaR": known.firms["delta_covar"],
        "MES": known.firms["mes"],
        "LRMES": 100 * long_run,
        "SRISK": srisk(firms[_owed(analysis.panel)], firms["market_value"], long_run, ratio),
    }
    return pd.DataFrame(columns).dropna(axis="columns", how="all").rename_axis("Firm")


def with_units(table: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """`measures` as the user reads it: riskiest first, with units and ranks."""
    units = {"ΔCoVaR": "%", "MES": "%", "LRMES": "%", "SRISK": panel.facts.unit}
    named = table.rename(columns={key: f"{key} ({unit})" for key, unit in units.items() if unit})
    places = ranks(table).astype("Int64").add_suffix(" rank")
    return named.join(places).sort_values(places.columns[0])


def ranks(table: pd.DataFrame) -> pd.DataFrame:
    """Each firm's place in each column; 1 is the riskiest."""
    return table.rank(ascending=False, method="min")


def agreement(table: pd.DataFrame) -> pd.DataFrame:
    """The rank correlation of each pair of columns, over the firms that have both."""
    return table.corr("spearman", min_periods=_FEWEST_TO_RANK)


def rivals(table: pd.DataFrame) -> pd.Series:
    """By measure that can be set against the loadings, the rank correlation with them."""
    if LOADING not in table:
        return pd.Series()
    return agreement(table)[LOADING].drop(LOADING).dropna()


def paired_ranks(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The places by loading and by `measure` of the firms that have both, furthest apart first."""
    places = ranks(table[[LOADING, measure]].dropna())
    apart = (places[LOADING] - places[measure]).abs()
    return places.loc[apart.sort_values(ascending=False, kind="stable").index]


def agreement_story(table: pd.DataFrame) -> str:
    """Which measure ranks the firms most, and least, as the loadings do."""
    found = rivals(table)
    return (
        f"The ranking by loading agrees most with {found.idxmax()} (rank correlation "
        f"{found.max():.2f}) and least with {found.idxmin()} ({found.min():.2f})."
    ).replace("-", "−")


def disagreement_story(places: pd.DataFrame) -> str:
    """The first firms of `paired_ranks`."""
    measure, apart = places.columns[1], places[places.iloc[:, 0] != places.iloc[:, 1]].head(3)
    if apart.empty:
        return "The two rankings are the same."
    firms = (f"{firm} ({own:.0f} against {other:.0f})" for firm, own, other in apart.itertuples())
    return f"Furthest apart, by loading against {measure}: {listed(firms)}."


def definitions(table: pd.DataFrame, known: Sensitivities, panel: Panel) -> str:
    """What the measures mean, and what they were computed from."""
    period = panel.period
    market = known.index or "the equally weighted average of these firms, for want of an index"
    return (
        "In every measure a loss is positive, so larger is riskier. ΔCoVaR: how much the market's "
        f"5% tail deepens when the firm has a 1-in-20 bad {period}. MES: the firm's mean loss in "
        f"the market's worst 5% of {period}s. LRMES: the share of its value that it loses in the "
        f"crash. {_srisk_note(table, panel)} Market: {market}."
    )


def _srisk_note(table: pd.DataFrame, panel: Panel) -> str:
    if "SRISK" not in table:
        return "SRISK needs market values and balance sheets: add them on the Data page."
    owed = {"liabilities": "liabilities", "debt": "debt, which leaves out deposits"}[_owed(panel)]
    return (
        f"SRISK: the capital that it then lacks (negative for a surplus), from its market value "
        f"and {owed}, each averaged over the chosen dates where it has a history."
    )


def _owed(panel: Panel) -> str:
    """One basis for all firms, so that their figures compare."""
    return "liabilities" if panel.firms["liabilities"].notna().any() else "debt"
