"""One firm's answer: its place in the ranking, its history, and its returns in their band."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking import charts, exposure
from fmqr_core.questions.ranking import measures as standard
from fmqr_core.risk.exposure import CONFIDENCE, ExposureHistory, has_common_tail
from fmqr_core.tails import TAILS, Tail, beyond
from fmqr_core.units import ordinary, ordinary_loss
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import LOWER, NEUTRAL, TAIL_COLOURS


def firm_section(
    panel: Panel,
    firm: Hashable,
    rankings: Mapping[str, pd.DataFrame],
    horizon: str,
    history: ExposureHistory,
    measures: pd.DataFrame,
    crash: float = standard.CRASH,
) -> Section:
    """The firm in the `rankings` of both horizons. Its story and `history` are of one `horizon`."""
    ranking, headlines = rankings[horizon], []
    if ranked := all(np.isfinite(one["loss"][firm]) for one in rankings.values()):
        lead = _story(panel, firm, ranking)
        headlines = [_headline(panel, firm, one) for one in rankings.values()]
    else:
        lead = unranked(panel, firm, ranking["note"][firm])
    if np.isfinite(lack := measures["srisk"][firm]):
        headlines.append(
            Headline(
                "Capital shortfall" if lack > 0 else "Capital surplus",
                formats.money(abs(lack), panel.facts.unit),
                f"in a {formats.level(crash)} crash",
                "SRISK.",
            )
        )
    return Section(
        lead,
        exposure.flagged(panel, [firm]),
        headlines,
        _history(panel, firm, history, exposure.horizon_of(panel, ranking)),
        _figures(panel, firm, rankings, measures) if ranked else [],
        [profile(panel, firm)],
    )


def unranked(panel: Panel, firm: Hashable, why: str) -> str:
    """That the firm has gone, or else `why` it has no rank."""
    moves = panel.returns.index[panel.returns[firm].abs() > 0]
    if firm in panel.trading or moves.empty:
        reason = why.lower() if len(moves) else "its price has never moved"
        return f"{panel.label(firm)} is not ranked: {reason}."
    return (
        f"{panel.label(firm)} no longer trades, so it is not ranked. Its price last moved on "
        f"{formats.day(moves[-1])}."
    )


def profile(panel: Panel, firm: Hashable) -> str:
    """The facts known of the firm on the last date; empty if none."""
    facts = panel.latest.loc[firm].dropna()
    words = [facts[label] for label in ("sector", "country") if label in facts]
    if firm in panel.trading:
        words += [
            f"{name.replace('_', ' ').capitalize()} {formats.money(facts[name], panel.facts.unit)}"
            for name in ("market_value", "assets", "equity")
            if name in facts
        ]
    return " ".join(f"{word}." for word in words)


def outlook_section(
    panel: Panel, firm: Hashable, tails: pd.Series, bands: Mapping[Tail, pd.DataFrame], tau: float
) -> Section:
    """`tails` is the firm's row of `forecast_tails`, and `bands` are dates x firms of quantiles."""
    level, period, headlines = formats.level(tau), panel.period, []
    if tails.notna().all():
        at_risk, shortfall = (ordinary_loss(-tails[name]) for name in ("quantile", "shortfall"))
        headlines = [
            Headline(
                f"Value at risk, next {period}",
                formats.percent(at_risk),
                f"{level} chance to lose more",
            ),
            Headline(
                f"Expected shortfall, next {period}",
                formats.percent(shortfall),
                "the mean loss beyond it",
                f"At 5% this is the firm's own risk for the next {period}.",
            ),
        ]
    band = pd.DataFrame({tail: bands[tail][firm] for tail in TAILS})
    table = ordinary(band.assign(returns=panel.returns[firm])).dropna()
    if table.empty:
        return Section("", headlines=headlines)
    outside = {tail: beyond(table["returns"], table[tail], tail) for tail in TAILS}
    below, above = (formats.share(outside[tail].mean()) for tail in TAILS)
    chart = Chart(
        style.figure(
            _band(table, outside),
            380,
            yaxis=style.axis("Return (%)"),
            **style.over_time(replace(panel, returns=panel.returns.loc[table.index, [firm]])),
        ),
        f"{panel.label(firm)}: returns and forecast band",
        f"It fell below the band on {below} of {period}s and rose above it on {above}, against a "
        f"target of {level}. The model was fitted on the last years, so this is no back-test.",
        wide=True,
    )
    headings = {"returns": "Return (%)", "lower": "Lower edge (%)", "upper": "Upper edge (%)"}
    rows = table[list(headings)].rename(columns=headings).rename_axis("Date")
    rows["Breach"] = np.select(list(outside.values()), ["Below", "Above"], "")
    daily = Table(rows[::-1], f"{panel.label(firm)}: {period} by {period}")
    return Section("", headlines=headlines, charts=[chart], tables=[daily])


def _headline(panel: Panel, firm: Hashable, ranking: pd.DataFrame) -> Headline:
    row = (table := exposure.readable(ranking)).loc[firm]
    meaning = (
        f"On {exposure.bad_day(panel, ranking)}. It comes from an own risk of "
        f"{formats.percent(row['own_risk'])} and a link of {row['link']:z.2f}."
    )
    if "loss_low" in row:
        low, high = (formats.percent(row[end]) for end in ("loss_low", "loss_high"))
        meaning += f" Its {CONFIDENCE:.0%} interval is {low} to {high}."
    label = f"Bad-day loss, {exposure.horizon_of(panel, ranking)}"
    place = f"rank {row['rank']:,.0f} of {len(table):,}"
    return Headline(label, formats.percent(row["loss"]), place, meaning)


def _story(panel: Panel, firm: Hashable, ranking: pd.DataFrame) -> str:
    name, when = panel.label(firm), formats.day(panel.returns.index[-1])
    row = exposure.readable(ranking).loc[firm]
    if not (row["linked"] and has_common_tail(ranking)):
        return (
            f"As of {when}, {name} does not fall with the other firms beyond chance. Its own risk "
            f"for the {exposure.horizon_of(panel, ranking)}, the loss on a bad {panel.period} of "
            f"its own, is {formats.percent(row['own_risk'])}."
        )
    before = [
        f"{formats.percent(loss)} a {span} ago"
        for span in ("month", "year")
        if np.isfinite(loss := row[f"loss_{span}_ago"])
    ]
    return (
        f"As of {when}, {name} stands to lose {formats.percent(row['loss'])} of its value "
        f"{exposure.occasion(panel, ranking)}"
        + f", against {' and '.join(before)}" * bool(before)
        + "."
    )


def _history(panel: Panel, firm: Hashable, history: ExposureHistory, when: str) -> list[Chart]:
    own = pd.DataFrame({"Bad-day loss": history.loss[firm], "Own risk": history.own_risk[firm]})
    if own.dropna().shape[0] < 2:
        return []
    typical = ordinary_loss(history.loss).median(axis="columns")
    figure = charts.lines(panel, ordinary_loss(own), "Loss (%)", typical, (LOWER, style.ACCENT))
    caption = "The nearer its bad-day loss lies to its own risk, the closer its link to the others."
    return [Chart(figure, f"Bad-day loss through time: {when}", caption)]


def _figures(
    panel: Panel, firm: Hashable, rankings: Mapping[str, pd.DataFrame], measures: pd.DataFrame
) -> list[Table]:
    columns = {
        f"{name}, {exposure.horizon_of(panel, ranking)} (%)": ordinary_loss(ranking[column])
        for column, name in (("loss", "Bad-day loss"), ("own_risk", "Own risk"))
        for ranking in rankings.values()
    }
    columns["Link"] = rankings["year"]["link"]
    for name in standard.NAMES:
        columns[standard.heading(name, panel)] = standard.as_read(name, measures[name])
    every = pd.DataFrame(columns).dropna(axis="columns", how="all")
    rows = {
        "This firm": every.loc[firm],
        "Median firm": every.median(),
        "Rank": every.rank(ascending=False, method="min").loc[firm].astype("Int64"),
    }
    formats_ = dict.fromkeys(("This firm", "Median firm"), "%,.2f")
    note = measures["note"][firm]
    return [
        Table(
            pd.DataFrame(rows).rename_axis("Measure"),
            "Beside the others",
            note and f"{note}.",
            formats_,
        )
    ]


def _band(table: pd.DataFrame, outside: dict[Tail, pd.Series]) -> list[style.Spec]:
    hover = "%{y:.1f}%"
    traces = [style.line(table["returns"], "Return", style.faded(NEUTRAL, 0.75), hover)]
    for tail, side, symbol in zip(TAILS, ("Below", "Above"), ("down", "up"), strict=True):
        colour, breaches = TAIL_COLOURS[tail], table["returns"][outside[tail]]
        marker = {"color": colour, "symbol": f"triangle-{symbol}"}
        dots: style.Spec = {"mode": "markers", "marker": marker}
        traces += [
            style.line(table[tail], f"{tail.capitalize()} edge", style.faded(colour, 0.7), hover),
            style.line(
                breaches, f"{side} it ({len(breaches):,})", colour, hoverinfo="skip", **dots
            ),
        ]
    return traces
