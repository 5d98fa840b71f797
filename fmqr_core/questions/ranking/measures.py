"""The standard measures beside the ranking. `measures` is the result of `standard_measures`."""

from typing import Any

import pandas as pd

from fmqr_core.measures.standard import (
    CAPITAL_RATIO,
    CRASH,
    SEPARATE_SHARE,
    WINDOW,
    index_name,
    owes_only_debt,
    shortfall_by,
)
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.ranking import charts
from fmqr_core.questions.ranking.exposure import LEADERS, SHOWN, flagged
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table

NAMES = {"srisk": "SRISK", "mes": "MES", "delta_covar": "ΔCoVaR", "lrmes": "LRMES", "beta": "Beta"}
OURS = "Ranking"

_FEWEST_TO_RANK = 3


def as_read(name: str, values: Any) -> Any:
    """Figures of that measure, or of a column of the ranking, as a person reads them."""
    if name in ("mes", "delta_covar", "loss", "own_risk"):
        return ordinary_loss(values)
    return 100 * values if name == "lrmes" else values


def heading(name: str, panel: Panel) -> str:
    """That measure's name, with the unit of `as_read`."""
    unit = {"srisk": panel.facts.unit, "beta": ""}.get(name, "%")
    return f"{NAMES[name]} ({unit})" if unit else NAMES[name]


def for_axis(panel: Panel, srisk: Any) -> tuple[Any, str]:
    """Sums of money and their axis title, in billions where an axis would say "600k million"."""
    unit = panel.facts.unit
    if unit.endswith("million") and srisk.abs().max(axis=None) >= 5000:
        return srisk / 1000, f"SRISK ({unit.removesuffix('million')}billion)"
    return srisk, heading("srisk", panel)


def measures_section(
    panel: Panel,
    measures: pd.DataFrame,
    ranking: pd.DataFrame | None = None,
    against: str | None = None,
    *,
    crash: float = CRASH,
    capital_ratio: float = CAPITAL_RATIO,
) -> Section:
    """Capital shortfall, and how far the measures agree with the `ranking`.

    `against` is the one of `comparable` to chart against it. `crash` and `capital_ratio` are those
    behind `measures`.
    """
    sentences, headlines, figures, sums, named = [], [], [], [], []
    if measures["srisk"].notna().any():
        sentences.append(_shortfall(panel, measures, crash))
        headlines = [shortfall_headline(panel, measures, crash), *_short_firms(measures)]
        figures = [shortfall_chart(panel, measures, crash, capital_ratio)]
        sums, named = (
            _sums(panel, measures),
            list(measures["srisk"].dropna().nlargest(LEADERS).index),
        )
    if ranking is not None and len(found := comparable(measures, ranking)):
        sentences.append(_agreement(found))
        figures += _comparison(panel, measures, ranking, against or found.index[0])
    if not named:
        named = list(measures["lrmes"].nlargest(1).dropna().index)
        sentences.insert(0, _hardest_hit(panel, measures, crash))
    return Section(
        " ".join(sentences),
        flagged(panel, named),
        headlines + _medians(panel, measures, crash),
        figures,
        [_table(panel, measures, ranking), *sums],
        [definitions(panel, measures, crash, capital_ratio)],
    )


def comparable(measures: pd.DataFrame, ranking: pd.DataFrame) -> pd.Series:
    """By name of measure that can be set against the ranking, their rank correlation."""
    return _correlations(measures, ranking)[OURS].drop(OURS, errors="ignore").dropna()


def shortfall_headline(panel: Panel, measures: pd.DataFrame, crash: float = CRASH) -> Headline:
    """SRISK, summed over the firms that fall short. It says so if some could not be counted."""
    known, firms = measures["srisk"].count(), len(panel.trading)
    covered = f"; {known:,} of {firms:,} firms counted" * bool(known < firms)
    return Headline(
        "Capital shortfall",
        formats.money(measures["srisk"].clip(lower=0).sum(), panel.facts.unit),
        f"in a {formats.level(crash)} crash{covered}",
        f"SRISK, summed over those of the {counted(known, 'firm')} with accounts that would lack "
        f"capital{'' if panel.facts.unit else ', in the unit of your files'}.",
        key="shortfall",
    )


def shortfall_chart(
    panel: Panel, measures: pd.DataFrame, crash: float = CRASH, ratio: float = CAPITAL_RATIO
) -> Chart:
    """The firms with the largest SRISK."""
    largest = measures["srisk"].dropna().nlargest(SHOWN)
    words = [formats.money(value, panel.facts.unit) for value in largest]
    return Chart(
        charts.bars(panel, *for_axis(panel, largest), words),
        "Who would lack capital",
        f"What each would need, after a {formats.level(crash)} fall of the market, to hold "
        f"{formats.level(ratio)} of its assets as capital."
        + " A surplus is negative."
        * bool(largest.min() < 0),
        firms=True,
    )


def definitions(panel: Panel, measures: pd.DataFrame, crash: float, ratio: float) -> str:
    """What the measures mean, and what they were computed from."""
    period, rows = panel.period, min(WINDOW[panel.period], len(panel.returns))
    market = (
        index_name(panel) or "the equally weighted average of these firms, for want of an index"
    )
    srisk = "SRISK needs market values and balance sheets as known on this date."
    if measures["srisk"].notna().any():
        owed = "debt, which leaves out deposits" if owes_only_debt(panel) else "liabilities"
        srisk = (
            f"SRISK: the capital that it then lacks to hold {formats.level(ratio)} of its assets "
            f"(negative for a surplus), from that day's market value and its last published {owed}."
        )
        if (panel.latest["separate_accounts"] > 0).any():
            srisk += f" Of an insurer's separate accounts, {SEPARATE_SHARE:.0%} count."
    return (
        f"In every measure a loss is positive, so larger is riskier. MES: the firm's mean loss in "
        f"the market's worst 5% of {period}s. ΔCoVaR: how much the market's 5% tail deepens when "
        f"the firm has a 1-in-20 bad {period}. LRMES: the share of its value that it loses if the "
        f"market falls by {formats.level(crash)}, from its beta. {srisk} All rest on the last "
        f"{counted(rows, period)}. Market: {market}."
    )


def _shortfall(panel: Panel, measures: pd.DataFrame, crash: float) -> str:
    short = measures["srisk"][measures["srisk"] > 0].sort_values(ascending=False)
    fall = f"If the market fell by {formats.level(crash)}"
    if short.empty:
        return f"{fall}, no firm with accounts would lack capital."
    total, most = (formats.money(one, panel.facts.unit) for one in (short.sum(), short.iloc[0]))
    if len(short) == 1:
        return f"{fall}, only {panel.label(short.index[0])} would lack capital: {total}."
    return (
        f"{fall}, {len(short):,} firms would lack {total} of capital, "
        f"{panel.label(short.index[0])} most ({most})."
    )


def _hardest_hit(panel: Panel, measures: pd.DataFrame, crash: float) -> str:
    if measures["lrmes"].isna().all():
        return "These returns vary too little beside the market's for the standard measures."
    return (
        f"If the market fell by {formats.level(crash)}, {panel.label(measures['lrmes'].idxmax())} "
        f"would lose most: {formats.percent(100 * measures['lrmes'].max())} of its value."
    )


def _short_firms(measures: pd.DataFrame) -> list[Headline]:
    short, known = (measures["srisk"] > 0).sum(), measures["srisk"].count()
    return [Headline("Firms short of capital", f"{short:,}", f"of {known:,} with accounts")]


def _medians(panel: Panel, measures: pd.DataFrame, crash: float) -> list[Headline]:
    details = {
        "lrmes": f"lost in a {formats.level(crash)} crash",
        "mes": f"lost on a bad {panel.period}",
    }
    return [
        Headline(f"Typical {NAMES[name]}", formats.percent(values.median()), detail)
        for name, detail in details.items()
        if (values := as_read(name, measures[name])).notna().any()
    ]


def _scores(measures: pd.DataFrame, ranking: pd.DataFrame) -> pd.DataFrame:
    """LRMES is left out, since it ranks the firms exactly as beta does."""
    table = measures[[*NAMES]].drop(columns="lrmes").dropna(axis="columns", how="all")
    return pd.concat([ranking["loss"].rename(OURS), table.rename(columns=NAMES)], axis="columns")


def _correlations(measures: pd.DataFrame, ranking: pd.DataFrame) -> pd.DataFrame:
    return _scores(measures, ranking).corr("spearman", min_periods=_FEWEST_TO_RANK)


def _agreement(found: pd.Series) -> str:
    most = f"{found.idxmax()} (rank correlation {found.max():.2f})"
    least = f" and least with {found.idxmin()} ({found.min():.2f})" * bool(
        found.min() < found.max()
    )
    return f"The coming year's ranking agrees {'most ' * bool(least)}with {most}{least}.".replace(
        "-", "−"
    )


def _comparison(
    panel: Panel, measures: pd.DataFrame, ranking: pd.DataFrame, name: str
) -> list[Chart]:
    places = _scores(measures, ranking)[[OURS, name]].dropna().rank(ascending=False, method="min")
    apart = (places[OURS] - places[name]).abs()
    named = apart[apart > 0].nlargest(charts.NAMED).index
    firms = [
        f"{panel.label(firm)} ({own:.0f} against {other:.0f})"
        for firm, own, other in places.loc[named[:3]].itertuples()
    ]
    points = places.set_axis(["Rank by bad-day loss (1 is riskiest)", f"Rank by {name}"], axis=1)
    hover = f"%{{x}} by bad-day loss<br>%{{y}} by {name}"
    return [
        Chart(
            charts.scatter(panel, points, named, hover, ranks=True),
            f"The ranking against {name}",
            f"Furthest apart: {listed(firms)}." if firms else "The two rankings are the same.",
            firms=True,
        ),
        Chart(
            charts.agreement_grid(_correlations(measures, ranking)),
            "How far the rankings agree",
            "Rank correlation: 1 is the same order, and 0 no relation. LRMES ranks as beta does.",
        ),
    ]


def _table(panel: Panel, measures: pd.DataFrame, ranking: pd.DataFrame | None) -> Table:
    measures = measures[measures.index.isin(panel.trading)]
    columns = {heading(name, panel): as_read(name, measures[name]) for name in NAMES}
    places = {f"{NAMES[name]} rank": measures[name] for name in NAMES if name != "lrmes"}
    if ranking is not None:
        columns["Bad-day loss (%)"] = ordinary_loss(ranking["loss"])
        places["Bad-day loss rank"] = ranking["loss"]
    ranks = pd.DataFrame(places).rank(ascending=False, method="min").astype("Int64")
    rows = pd.DataFrame(columns, measures.index).join(ranks)
    rows = rows.assign(Note=measures["note"].replace("", None)).dropna(axis="columns", how="all")
    rows = rows.sort_values(list(rows.columns[:1]), ascending=False).rename_axis("Firm")
    caption = "The bad-day loss is that of the coming year." * (ranking is not None)
    return Table(rows, "Standard measures", caption, firms=True, spare=[*places][::-1])


def _sums(panel: Panel, measures: pd.DataFrame) -> list[Table]:
    tables = []
    for group in ("sector", "country"):
        sums = shortfall_by(measures[["srisk"]].T, panel, group).iloc[0]
        if len(sums) > 1 and sums.sum() > 0:
            rows = {heading("srisk", panel): sums, "Share (%)": 100 * sums / sums.sum()}
            table = pd.DataFrame(rows).sort_values("Share (%)", ascending=False)
            tables.append(Table(table.rename_axis(group.capitalize()), f"Shortfall by {group}"))
    return tables
