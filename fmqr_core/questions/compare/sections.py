"""How does the ranking differ between two views, A and B?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core import units
from fmqr_core.errors import InputError
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.ranking import question
from fmqr_core.questions.ranking.exposure import horizon_name
from fmqr_core.questions.request import Request
from fmqr_core.risk.outlook import Outlook
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table

_LEADERS, _SHOWN = 5, 12


@dataclass(frozen=True, eq=False)
class Side:
    """One view's `values` by firm, where larger ranks higher, and the words that tell it apart.

    `heading` names the values, with their unit. `whole` is a figure for all the firms together.
    """

    name: str
    heading: str
    values: pd.Series
    cautions: Sequence[str] = ()
    whole: Headline | None = None


def by_loss(request: Request, name: str) -> Side:
    """The ranking at the view's horizon, in ordinary percent."""
    losses = units.ordinary_loss(question.ranking(request)["loss"])
    horizon = horizon_name(request.panel, request.settings.horizon)
    return Side(name, f"Bad-day loss, {horizon} (%)", losses)


def by_value_at_risk(request: Request, name: str) -> Side:
    """By the next row's value at risk at 99%, with the portfolio's."""
    outlook, held = request.call(Outlook.of, request.panel), request.portfolio()
    risk = formats.percent(-outlook.percent(0.01, held.table)["quantile"].iloc[0])
    whole = Headline("Portfolio", risk, "; ".join(filter(None, [held.name, held.coverage])))
    values = -units.ordinary(outlook.tails(0.01)["quantile"])
    heading = f"Value at risk, next {request.panel.period} (%)"
    return Side(name, heading, values, [*outlook.cautions, *held.cautions], whole)


def by_capital(request: Request, name: str) -> Side:
    """By SRISK in the view's own crash, with the sum of the shortfalls."""
    srisk, unit = question.measures(request)["srisk"], request.panel.facts.unit
    if srisk.isna().all():
        raise InputError("No market values and balance sheets were known then.", "Add some.")
    crash = f"in a {formats.level(request.settings.crash)} crash"
    whole = Headline("Total shortfall", formats.money(srisk.clip(lower=0).sum(), unit), crash)
    return Side(name, f"Capital shortfall ({unit or 'money'})", srisk, whole=whole)


def by_loading(analysis: Analysis, name: str) -> Side:
    """The ranking of the firms that still trade, by their first lower-tail loading."""
    trading = analysis.panel.trading
    cautions = ["No factor is left in the lower tail at this λ."] * (not analysis.lower.rank)
    cautions += ["The fit was not solved exactly."] * (not analysis.lower.converged)
    return Side(name, "Lower-tail loading", analysis.loadings()["lower"][trading], cautions)


def side_names(a: Settings, b: Settings, panel: Panel, with_model: bool) -> tuple[str, str]:
    """Each view by the settings in which the two differ; by its date if there are none."""
    words = [_described(one, panel, with_model) for one in (a, b)]
    differing = [place for place, pair in enumerate(zip(*words, strict=True)) if len(set(pair)) > 1]
    first, second = (", ".join(one[place] for place in differing or [0]) for one in words)
    return first, second


def section(panel: Panel, a: Side, b: Side) -> Section:
    """The changes of rank from `a` to `b`."""
    heading = b.heading
    values = pd.concat({"A": a.values.dropna(), "B": b.values.dropna()}, axis="columns", sort=False)
    values = values.sort_values(["B", "A"], ascending=False)
    ranks = values.rank(ascending=False, method="min")
    risen = ranks["A"] - ranks["B"]
    cautions = [f"{key}: {words}" for key, side in (("A", a), ("B", b)) for words in side.cautions]
    if risen.isna().all():
        return Section(
            "No firm is ranked in both A and B, so there is nothing to compare.", cautions
        )

    columns = {
        "Rank in B": ranks["B"].astype("Int64"),
        "Rank in A": ranks["A"].astype("Int64"),
        "Places risen": risen.astype("Int64"),
        f"B: {heading}": values["B"],
        f"A: {a.heading}": values["A"],
    }
    shown = ranks.min(axis="columns").nsmallest(_SHOWN).index
    shown = ranks.index[ranks.index.isin(shown)]
    return Section(
        _lead(panel, a, b, ranks),
        cautions,
        headlines=_headlines(panel, a, b, ranks),
        charts=[
            Chart(
                _arrows(panel, ranks.loc[shown], "Rank (1 is the highest)", "d", True),
                "Changes of rank",
                "The firms that lead in either view.",
                firms=True,
            ),
            Chart(
                _arrows(panel, values.loc[shown], heading, ".3g", False),
                "The figures behind them",
                firms=True,
            ),
        ],
        tables=[
            Table(
                pd.DataFrame(columns).rename_axis("Firm"),
                "Every firm in A and in B",
                _absent(panel, ranks),
                # Loadings are small, and need a third decimal.
                dict.fromkeys([*columns][-2:], "%.3f") if values.max(axis=None) < 1 else {},
                firms=True,
            )
        ],
    )


def _described(settings: Settings, panel: Panel, with_model: bool) -> list[str]:
    dates = panel.returns.index
    last = dates[max(dates.searchsorted(pd.Timestamp(settings.end or dates[-1]), "right") - 1, 0)]
    words = [
        formats.day(last),
        f"from {formats.day(settings.start or dates[0])}",
        listed(settings.sectors, 2) or "all sectors",
        listed(settings.countries, 2) or "all countries",
        f"without {listed(map(panel.label, settings.exclude), 2)}"
        if settings.exclude
        else "all firms",
        horizon_name(panel, settings.horizon),
        f"a {formats.level(settings.crash)} crash",
        f"{formats.level(settings.capital_ratio)} of capital",
    ]
    return words + with_model * [
        settings.spec.title,
        "with an intercept" if settings.has_intercept else "no intercept",
        formats.multiple(settings.lam_multiple),
        f"{formats.level(settings.tail_share)} tail",
        f"η {settings.eta:g}, constant {settings.constant:g}, seed {settings.seed}",
    ]


def _lead(panel: Panel, a: Side, b: Side, ranks: pd.DataFrame) -> str:
    between, risen = f"From A ({a.name}) to B ({b.name})", (ranks["A"] - ranks["B"]).dropna()
    if not risen.any():
        return f"{between}, no firm changes its rank."

    def move(firm: str) -> str:
        return "from place {:.0f} to {:.0f}".format(*ranks.loc[firm])

    up, down = risen.idxmax(), risen.idxmin()
    moves = [f"{panel.label(up)} rises most, {move(up)}"] * bool(risen[up] > 0)
    moves += [f"{panel.label(down)} falls most, {move(down)}"] * bool(risen[down] < 0)
    return f"{between}, {', and '.join(moves)}."


def _headlines(panel: Panel, a: Side, b: Side, ranks: pd.DataFrame) -> list[Headline]:
    both, top = ranks.dropna(), min(_LEADERS, *ranks.count())
    agreement = both.corr("spearman", min_periods=3).iloc[0, 1]
    leaders = [set(ranks[side].nsmallest(top).index) for side in "AB"]
    return [
        *(
            replace(side.whole, label=f"{side.whole.label} in {key}")
            if side.whole
            else Headline(f"First in {key}", panel.label(ranks[key].idxmin()), side.name)
            for key, side in (("A", a), ("B", b))
        ),
        Headline(f"Of A's top {top}", f"{len(leaders[0] & leaders[1])} stay", f"in B's top {top}"),
        Headline(
            "The rankings agree",
            "–" if np.isnan(agreement) else formats.printf("%.2f", agreement),
            f"over {counted(len(both), 'firm')}",
            "Rank correlation: 1 is the same order, and 0 no relation.",
        ),
    ]


def _absent(panel: Panel, ranks: pd.DataFrame) -> str:
    absent = {side: ranks.index[ranks[side].isna()] for side in "AB"}
    return " ".join(
        f"Not ranked in {side}: {listed(map(panel.label, firms))}."
        for side, firms in absent.items()
        if len(firms)
    )


def _arrows(panel: Panel, sides: pd.DataFrame, title: str, written: str, ranks: bool) -> go.Figure:
    """For each firm, a line from its ring in A to its dot in B."""
    rows, names = np.arange(len(sides)), sides.index.map(panel.label)
    lines = {
        "type": "scatter",
        "mode": "lines",
        "x": sides.assign(gap=np.nan).to_numpy().ravel(),
        "y": rows.repeat(3),
        "line": {"color": style.faded(style.NEUTRAL, 0.6), "width": 2},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    marks = {
        "A": {"symbol": "circle-open", "size": 12, "color": style.NEUTRAL, "line": {"width": 2}},
        "B": {"size": 9, "color": style.LOWER},
    }
    points = [
        {"type": "scatter", "mode": "markers", "x": sides[side].to_numpy(), "y": rows}
        | {"name": side, "marker": marker}
        | style.firm_points(names, f"{side}: %{{x:{written}}}")
        for side, marker in marks.items()
    ]
    whole = (
        {"zeroline": False, "dtick": int(sides.max(axis=None) // 8) + 1, "tick0": 1}
        if ranks
        else {}
    )
    return style.figure(
        [lines, *points],
        400,
        xaxis=style.axis(title, **whole),
        yaxis=style.firm_axis(names) | {"zeroline": False},
    )
