"""The ranking in words, charts and a table. `ranking` is the result of `rank_exposure`."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import pandas as pd

from fmqr_core.panel import quality
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.ranking import charts
from fmqr_core.risk.exposure import CONFIDENCE, has_common_tail
from fmqr_core.risk.outlook import NOT_CONVERGED
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table

LEADERS = 4
SHOWN = 10

_YEARS_THAT_WEIGH = {"day": 4, "week": 9, "month": 18}  # two of the longest half-life
_LOSSES = ("loss", "own_risk", "loss_low", "loss_high")
_HEADINGS = {
    "rank": "Rank",
    "loss": "Bad-day loss (%)",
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


def ranking_section(panel: Panel, ranking: pd.DataFrame) -> Section:
    """Who stands to lose most, how much of that is the firm's own risk, and how sure it is."""
    table = readable(ranking)
    points = table[["own_risk", "link"]].set_axis(["Own risk (%)", "Link to the others"], axis=1)
    named = table.index[: charts.NAMED - 1].append(table["link"].nsmallest(1).index).unique()
    split = Chart(
        charts.scatter(panel, points, named, "Own risk %{x:.1f}%<br>Link %{y:.2f}"),
        "Own risk and link",
        "The bad-day loss is about the two multiplied, so it is largest at the top right. A firm "
        "with a link near 0 moves alone.",
        firms=True,
    )
    return Section(
        leaders(panel, ranking),
        cautions(panel, ranking),
        [
            most_at_risk(panel, ranking),
            typical(panel, ranking),
            *_alone(table),
            *_risen(panel, table),
        ],
        [top_chart(panel, ranking), split],
        [ranking_table(panel, ranking)],
        [left_out(panel, ranking), method(panel, ranking)],
    )


def leaders(panel: Panel, ranking: pd.DataFrame) -> str:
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
        f"As of {when}, {first} stands to lose most {occasion(panel, ranking)}: "
        f"{formats.percent(table['loss'].iloc[0])} of its value. Next "
        f"{'come' if rest[1:] else 'comes'} {then.removesuffix('.')}."
    )


def horizon_name(panel: Panel, horizon: str) -> str:
    """ "next day", or week or month, or "coming year"."""
    return f"next {panel.period}" if horizon == "day" else "coming year"


def horizon_of(panel: Panel, ranking: pd.DataFrame) -> str:
    """The `horizon_name` of that ranking."""
    return horizon_name(panel, ranking.attrs["horizon"])


def occasion(panel: Panel, ranking: pd.DataFrame) -> str:
    """When the ranking's loss is suffered."""
    if ranking.attrs["horizon"] == "day":
        return f"if the next {panel.period} is a bad one for these firms"
    return f"on a bad {panel.period} for these firms in the coming year"


def bad_day(panel: Panel, ranking: pd.DataFrame) -> str:
    """ "a day among the worst 5% for the firms as a whole"."""
    share = formats.level(ranking.attrs["tau"])
    return f"a {panel.period} among the worst {share} for the firms as a whole"


def cautions(panel: Panel, ranking: pd.DataFrame) -> list[str]:
    """That the firms named in the answer rest on a flagged price or an unfinished fit."""
    unfinished = [] if ranking.attrs["converged"] else [NOT_CONVERGED]
    return [*unfinished, *flagged(panel, ranking["loss"].nlargest(LEADERS).dropna().index)]


def flagged(panel: Panel, firms: Iterable[Hashable]) -> list[str]:
    """The caution on those firms' flagged prices, of the years that still weigh on a figure."""
    recent = panel.returns.tail(_YEARS_THAT_WEIGH[panel.period] * ROWS_A_YEAR[panel.period])
    return [*filter(None, [quality.caution(replace(panel, returns=recent), firms)])]


def most_at_risk(panel: Panel, ranking: pd.DataFrame) -> Headline:
    """The first firm."""
    loss = readable(ranking)["loss"]
    label = f"Largest bad-day loss, {horizon_of(panel, ranking)}"
    return Headline(label, formats.percent(loss.iloc[0]), panel.label(loss.index[0]), key="largest")


def typical(panel: Panel, ranking: pd.DataFrame) -> Headline:
    """The median firm, beside the same firms a year or month before."""
    table = readable(ranking)
    spans = [span for span in ("year", "month") if table[f"loss_{span}_ago"].notna().any()]
    return Headline(
        f"Typical bad-day loss, {horizon_of(panel, ranking)}",
        formats.percent(table["loss"].median()),
        "".join(f"{formats.percent(table[f'loss_{s}_ago'].median())} a {s} ago" for s in spans[:1]),
        f"The share of its value that the median firm loses on {bad_day(panel, ranking)}.",
        key="typical",
    )


def top_chart(panel: Panel, ranking: pd.DataFrame, year: pd.DataFrame | None = None) -> Chart:
    """The first firms' loss inside their own risk, or else beside that of the `year`'s ranking."""
    table = readable(ranking).head(SHOWN)
    beside, grey = table["own_risk"].rename("Own risk"), "on one of the firm's own worst"
    name = "Bad-day loss"
    if year is not None:
        beside = ordinary_loss(year["loss"][table.index]).rename("Coming year")
        name, grey = f"Next {panel.period}", f"on such a {panel.period} in the coming year"
    return Chart(
        charts.loss_bars(panel, table, name, beside, "overlay" if year is None else "group"),
        "Who stands to lose most",
        f"Red: each firm's loss {occasion(panel, ranking)}. Bad means among their worst "
        f"{formats.level(ranking.attrs['tau'])}. Grey: {grey}."
        + f" Lines: {CONFIDENCE:.0%} intervals."
        * ("loss_low" in ranking),
        firms=True,
        key="top",
    )


def ranking_table(panel: Panel, ranking: pd.DataFrame) -> Table:
    """Every ranked firm, with its sector and country where they differ."""
    table = readable(ranking)
    alone = not table["linked"].all()
    table["linked"] = table["linked"].map({True: "Yes", False: "No"}) if alone else None
    table = table.astype({name: "Int64" for name in table if name.startswith("rank")})
    rows = table.filter(_HEADINGS).dropna(axis="columns", how="all").rename(columns=_HEADINGS)
    labels = panel.facts.snapshot.filter(["sector", "country"]).reindex(rows.index)
    rows = rows.join(labels.loc[:, labels.nunique() > 1].rename(columns=str.capitalize))
    return Table(
        rows.rename_axis("Firm"),
        "Ranking",
        f"For the {horizon_of(panel, ranking)}."
        + " Linked: the firm moves with the others beyond chance." * alone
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


def method(panel: Panel, ranking: pd.DataFrame) -> str:
    """What is used."""
    share, period = formats.level(ranking.attrs["tau"]), panel.period
    return (
        f"The bad-day loss is a firm's mean loss on {bad_day(panel, ranking)}, itself left out. "
        "It is own risk times link, in log returns. Own risk is its mean loss on its own worst "
        f"{share} of {period}s: for the next {period} the forecast's expected shortfall, and for "
        "the coming year a slower average of its moves. Link is its correlation with the other "
        "firms' mean, allowing for different closing times."
    )


def _alone(table: pd.DataFrame) -> list[Headline]:
    alone, firms = (~table["linked"]).sum(), counted(len(table), "firm")
    meaning = "The firms whose link to the others is no more than chance would give."
    return [Headline("Moving alone", f"{alone:,}", f"of {firms}", meaning)] if alone else []


def _risen(panel: Panel, table: pd.DataFrame) -> list[Headline]:
    rises = table["change_month"][table["change_month"] >= 0.05].nlargest(1)
    return [
        Headline("Largest rise in a month", f"+{rise:.1f} points", panel.label(firm))
        for firm, rise in rises.items()
    ]
