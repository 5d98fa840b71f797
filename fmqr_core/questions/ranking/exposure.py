"""The ranking in words, charts and a table. `ranking` is the result of `rank_exposure`."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import pandas as pd

from fmqr_core.panel import quality
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.ranking import charts
from fmqr_core.risk.exposure import CONFIDENCE, LEVEL, has_common_tail
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table

LEADERS = 4
SHOWN = 10

_YEARS_THAT_WEIGH = {"day": 4, "week": 9, "month": 18}  # two of the longest half-life
_LOSSES = ("loss", "own_risk", "loss_low", "loss_high")
_HEADINGS = {
    "rank": "Rank",
    "loss": "Expected loss (%)",
    "loss_low": "From (%)",
    "loss_high": "To (%)",
    "own_risk": "Own risk (%)",
    "link": "Link",
    "linked": "Linked",
    "change_month": "Change in a month (% points)",
    "change_year": "Change in a year (% points)",
    "rank_low": "Rank from",
    "rank_high": "Rank to",
    "rank_month_ago": "Rank a month ago",
    "rank_year_ago": "Rank a year ago",
}


def readable(ranking: pd.DataFrame) -> pd.DataFrame:
    """The ranked firms, riskiest first, in ordinary percent, with loss_month_ago and _year_ago."""
    table = ranking.dropna(subset="loss").sort_values("rank", kind="stable")
    shown = table.assign(**{name: ordinary_loss(table[name]) for name in _LOSSES if name in table})
    for span in ("month", "year"):
        shown[f"loss_{span}_ago"] = ordinary_loss(table["loss"] - table[f"change_{span}"])
        shown[f"change_{span}"] = shown["loss"] - shown[f"loss_{span}_ago"]
    return shown


def ranking_section(panel: Panel, ranking: pd.DataFrame, tau: float = LEVEL) -> Section:
    """Who stands to lose most, how much of that is the firm's own risk, and how sure it is."""
    table = readable(ranking)
    points = table[["own_risk", "link"]].set_axis(["Own risk (%)", "Link to the others"], axis=1)
    named = table.index[: charts.NAMED - 1].append(table["link"].nsmallest(1).index).unique()
    split = Chart(
        charts.scatter(panel, points, named, "Own risk %{x:.1f}%<br>Link %{y:.2f}"),
        "Own risk and link",
        "Expected loss is about the two multiplied, so it is largest at the top right. A firm "
        "with a link near 0 moves alone.",
        firms=True,
    )
    return Section(
        leaders(panel, ranking, tau),
        cautions(panel, ranking),
        [
            most_at_risk(panel, table),
            typical(panel, table, tau),
            _linked(table),
            *_risen(panel, table),
        ],
        [top_chart(panel, ranking, tau), split],
        [ranking_table(panel, ranking)],
        [left_out(panel, ranking), method(panel, tau)],
    )


def leaders(panel: Panel, ranking: pd.DataFrame, tau: float = LEVEL) -> str:
    """Who stands to lose most, or that the firms share no tail."""
    table, when = readable(ranking), formats.day(panel.returns.index[-1])
    if not has_common_tail(ranking):
        linked = table["linked"].sum()
        return (
            f"As of {when}, the ranking found no common tail: {linked or 'none'} of the "
            f"{len(table):,} firms {'moves' if linked < 2 else 'move'} with the others, no more "
            "than chance would give. Its order says little."
        )
    first, *rest = map(panel.label, table.index[:LEADERS])
    then = f"{', '.join(rest[:-1])} and {rest[-1]}" if rest[1:] else rest[0]
    return (
        f"As of {when}, {first} stands to lose most on {bad_day(panel, tau)} for the other firms "
        f"({formats.percent(table['loss'].iloc[0])}), followed by {then.removesuffix('.')}."
    )


def bad_day(panel: Panel, tau: float = LEVEL) -> str:
    """ "a 1-in-20 bad day"."""
    return f"a 1-in-{1 / tau:,.4g} bad {panel.period}"


def cautions(panel: Panel, ranking: pd.DataFrame) -> list[str]:
    """That the firms named in the answer rest on a flagged price, if they do."""
    return flagged(panel, ranking["loss"].nlargest(LEADERS).dropna().index)


def flagged(panel: Panel, firms: Iterable[Hashable]) -> list[str]:
    """The caution on those firms' flagged prices, of the years that still weigh on a figure."""
    recent = panel.returns.tail(_YEARS_THAT_WEIGH[panel.period] * ROWS_A_YEAR[panel.period])
    return [*filter(None, [quality.caution(replace(panel, returns=recent), firms)])]


def most_at_risk(panel: Panel, table: pd.DataFrame) -> Headline:
    """The first firm of a `readable` ranking."""
    loss = formats.percent(table["loss"].iloc[0])
    return Headline("Largest expected loss", loss, panel.label(table.index[0]))


def typical(panel: Panel, table: pd.DataFrame, tau: float = LEVEL) -> Headline:
    """The median firm of a `readable` ranking, beside the same firms a year or month before."""
    spans = [span for span in ("year", "month") if table[f"loss_{span}_ago"].notna().any()]
    return Headline(
        "Typical firm's loss",
        formats.percent(table["loss"].median()),
        "".join(f"{formats.percent(table[f'loss_{s}_ago'].median())} a {s} ago" for s in spans[:1]),
        f"What the median firm can expect to lose on {bad_day(panel, tau)} for the others.",
    )


def top_chart(panel: Panel, ranking: pd.DataFrame, tau: float = LEVEL) -> Chart:
    """The first firms' expected loss, inside their own risk."""
    return Chart(
        charts.loss_bars(panel, readable(ranking).head(SHOWN), "Loss (%)"),
        "Who stands to lose most",
        f"Red: the loss on {bad_day(panel, tau)} for the other firms. Grey: on one for the firm "
        "itself." + f" Lines: {CONFIDENCE:.0%} intervals." * ("loss_low" in ranking),
        firms=True,
    )


def ranking_table(panel: Panel, ranking: pd.DataFrame) -> Table:
    """Every ranked firm, with its sector and country where they differ."""
    table = readable(ranking)
    table["linked"] = table["linked"].map({True: "Yes", False: "No"})
    table = table.astype({name: "Int64" for name in table if name.startswith("rank")})
    rows = table.filter(_HEADINGS).dropna(axis="columns", how="all").rename(columns=_HEADINGS)
    labels = panel.facts.snapshot.filter(["sector", "country"]).reindex(rows.index)
    rows = rows.join(labels.loc[:, labels.nunique() > 1].rename(columns=str.capitalize))
    return Table(
        rows.rename_axis("Firm"),
        "Ranking",
        "Linked: the firm moves with the others beyond chance."
        + f" From and to: {CONFIDENCE:.0%} intervals." * ("loss_low" in ranking),
        firms=True,
    )


def left_out(panel: Panel, ranking: pd.DataFrame) -> str:
    """Who has no rank, and why; empty if all have one."""
    groups = ranking[ranking["loss"].isna()].groupby("note").groups
    return " ".join(
        f"Not ranked ({str(why).lower()}): {listed(map(panel.label, firms))}."
        for why, firms in groups.items()
    )


def method(panel: Panel, tau: float = LEVEL) -> str:
    """What is used."""
    period = panel.period
    return (
        "Expected loss is own risk times link, in log returns. Own risk is the firm's mean loss on "
        f"its own worst {formats.level(tau)} of {period}s, from the size of its moves. Link is its "
        "correlation with the other firms' mean, allowing for different closing times. Both give "
        f"recent {period}s most weight. The factor model is not used, since it foretold losses "
        "less well."
    )


def _linked(table: pd.DataFrame) -> Headline:
    return Headline(
        "Linked to the others",
        f"{table['linked'].sum():,}",
        f"of {counted(len(table), 'firm')}",
        "The firms that move with the others beyond chance. Of independent firms, at most one in "
        "twenty would.",
    )


def _risen(panel: Panel, table: pd.DataFrame) -> list[Headline]:
    rises = table["change_month"][table["change_month"] >= 0.05].nlargest(1)
    return [
        Headline("Largest rise in a month", f"+{rise:.1f} points", panel.label(firm))
        for firm, rise in rises.items()
    ]
