"""One past period on today's holdings, and all crises side by side."""

import pandas as pd

from fmqr_core.errors import Message
from fmqr_core.panel import quality
from fmqr_core.panel.crises import Crisis, known_crises
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.questions.contagion import charts, wording
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.risk.replay import Replay
from fmqr_core.units import ordinary
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table


def replay_section(
    panel: Panel, period: Crisis, portfolio: Portfolio, result: Replay, crises: pd.DataFrame
) -> Section:
    """The path, its worst day and deepest fall, who cost most, and the table of all `crises`."""
    figures, path = result.summary().iloc[0], result.percent.iloc[:, 0]
    total, weights = path.iloc[-1], portfolio.weights
    own = ordinary(result.firms.iloc[-1][weights.index])
    parts, estimated = (own * weights).sort_values(), result.estimated[weights.index]
    when = " to ".join(map(formats.day, path.index[[0, -1]]))
    when = f"{period.name}, {when}" if period.name else f"From {when}"
    money = formats.money(abs(total) * (portfolio.value or float("nan")) / 100, portfolio.unit)
    cost = f"{portfolio.label(panel, parts.index[0])} cost most: {-parts.iloc[0]:.1f} points."
    rows = {
        "Weight (%)": 100 * weights,
        "Return (%)": own,
        "Effect (points)": parts,
        "Source": estimated.map({True: "Estimated", False: "Real returns"}),
    }
    return Section(
        f"{when}: bought at the start and held, the portfolio would have "
        f"{'lost' if total < 0 else 'gained'} {formats.percent(abs(total))}"
        + f" ({money})" * bool(portfolio.value)
        + f". {cost * bool(parts.iloc[0] < 0)}".rstrip(),
        [*_cautions(panel, period, result, figures["estimated"]), *portfolio.cautions],
        [
            Headline("At the end", formats.percent(total), portfolio.coverage or portfolio.name),
            Headline("Deepest fall", wording.signed(figures["deepest_fall"]), "from peak to low"),
            Headline(
                f"Worst {panel.period}",
                wording.signed(figures["worst_day"]),
                formats.day(figures["worst_date"]),
            ),
        ],
        [_path(path), _costs(panel, portfolio, parts, estimated)],
        [
            *([] if crises.empty else [_crises(panel, crises)]),
            Table(pd.DataFrame(rows, parts.index).rename_axis("Firm"), "Each holding", firms=True),
        ],
        [
            f"The portfolio: {portfolio.name.lower()}, on {formats.day(panel.returns.index[-1])}. "
            "Firms that had failed by then are not in it, which flatters the past.",
            *portfolio.notes,
        ],
    )


def _cautions(panel: Panel, period: Crisis, result: Replay, share: float) -> list[str]:
    held = result.firms.columns[:0] if result.weights is None else result.weights.columns
    young = listed((panel.label(firm) for firm in held if result.estimated[firm]), 5)
    estimated = Message(
        f"{formats.share(share)} of the portfolio was not listed then, and is estimated from the "
        f"firms that it has moved with since: {young}.",
        key="estimated",
    )
    cut = period.name and period not in known_crises(simulated=panel.simulated)
    part = Message("The dates in use hold only this part of the crisis.", key="part")
    flagged = quality.caution(panel.select(period.start, period.end), held)
    return [estimated] * bool(young) + [part] * bool(cut) + [*filter(None, [flagged])]


def _path(path: pd.Series) -> Chart:
    start = pd.Series([0.0], [path.index[0] - pd.Timedelta(days=1)])
    line = style.line(pd.concat([start, path]), "Portfolio", style.ACCENT, "%{y:.1f}%")
    figure = style.figure(
        [line],
        120 + 21 * charts.BARS,
        xaxis=style.axis(type="date", hoverformat="%-d %b %Y"),
        yaxis=style.axis("Return since the start (%)"),
        hovermode="x unified",
    )
    return Chart(figure, "The portfolio's path")


def _costs(panel: Panel, portfolio: Portfolio, parts: pd.Series, estimated: pd.Series) -> Chart:
    top = parts[parts.abs().nlargest(charts.BARS).index].sort_values()
    bar = charts.bar(panel, top, "Effect", "", "%{x:.2f} points")
    bar["marker"] = {
        "color": [style.LOWER if part < 0 else style.UPPER for part in top],
        "pattern": {"shape": ["/" * bool(one) for one in estimated[top.index]]},
    }
    figure = charts.by_firm(panel, [bar], top.index, "Effect on the portfolio (points)")
    figure.layout["yaxis"] = style.firm_axis([portfolio.label(panel, firm) for firm in top.index])
    caption = "Hatched bars are estimates." * bool(estimated[top.index].any())
    return Chart(figure, "Who cost most", caption, firms=True)


def _crises(panel: Panel, crises: pd.DataFrame) -> Table:
    rows = {
        "From": crises["start"],
        "To": crises["end"],
        "At the end (%)": ordinary(crises["total"]),
        "Deepest fall (%)": ordinary(crises["deepest_fall"]),
        f"Worst {panel.period} (%)": ordinary(crises["worst_day"]),
        "Cost most": crises["costliest"].map(panel.label),
        "Estimated (%)": 100 * crises["estimated"],
    }
    names = [name + " (part)" * (not whole) for name, whole in crises["whole"].items()]
    table = pd.DataFrame(rows).set_axis(pd.Index(names, name="Crisis"))
    return Table(table, "All crises", "Estimated: the share of the portfolio not listed then.")
