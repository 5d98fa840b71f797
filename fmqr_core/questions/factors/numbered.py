"""What is said and drawn of the paper's factors, which have numbers and no names."""

from fmqr_core.factors.analysis import Analysis
from fmqr_core.questions.factors import cautions, findings, loading_charts, tables
from fmqr_core.questions.factors.chosen import Chosen
from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, axis, line


def headlines(analysis: Analysis, chosen: Chosen) -> list[Headline]:
    """The count, the breaches, the factor's peak, and how little it may add to volatility."""
    panel, tail, rate = analysis.panel, chosen.tail, analysis.breach_rate(chosen.tail)
    factor, vix = analysis.factor(chosen.number)[tail], panel.vix
    return [
        Headline(
            f"{tail.capitalize()}-tail factors found",
            str(analysis.found(tail)),
            f"of {analysis.fit(tail).rank} fitted",
            "Common forces that are stronger than any which chance alone gives.",
        ),
        Headline(
            f"{TAIL_NAMES[tail]} breached"
            + " too often" * cautions.wants_intercept(rate, analysis.settings),
            formats.share(rate),
            f"of {panel.period}s (target {formats.level(analysis.settings.tail_share)})",
            "How often a return fell beyond its fitted quantile.",
        ),
        Headline(
            f"{chosen.name} was most extreme on",
            formats.day(factor.abs().idxmax()),
            "" if vix is None else f"correlation with the VIX {findings.correlation(factor, vix)}",
        ),
        Headline(
            "Likeness to own volatility",
            findings.correlation(chosen.loadings, tables.own_volatility(panel), "spearman"),
            "rank correlation",
            "At 1, the loadings order the firms just as their own volatility does, and say nothing "
            "more of their links to each other.",
        ),
    ]


def notes(analysis: Analysis, chosen: Chosen) -> list[str]:
    """That the factor carries the firms' levels, or that chance could give it."""
    found = analysis.found(chosen.tail) >= chosen.number
    if chosen.number == 1 and not analysis.settings.has_intercept:
        carries = "also carries" if found else "only carries"
        return [f"With no intercept, factor 1 {carries} each firm's level."]
    return [] if found else [f"Chance alone could give factor {chosen.number}."]


def history(analysis: Analysis, chosen: Chosen) -> Chart:
    """The factor's `effect` in both tails, above the VIX where the panel has it."""
    shifts, unit = tables.effect(analysis, chosen.number), tables.effect_unit(analysis)
    value, found = "%{y:.1f}%" if unit == "%" else "%{y:.2f}", shifts.dropna(axis="columns")
    traces = [line(found[tail], TAIL_NAMES[tail], TAIL_COLOURS[tail], value) for tail in found]
    layout = style.over_time(analysis.panel) | {"yaxis": axis(f"Typical firm's tail ({unit})")}
    vix = analysis.panel.vix
    if vix is not None and len(vix := vix.reindex(shifts.index).dropna()):
        traces.append(line(vix, "VIX", NEUTRAL, "%{y:.1f}", yaxis="y2"))
        layout["xaxis"]["anchor"], layout["yaxis"]["domain"] = "y2", [0.27, 1]
        layout |= {"yaxis2": axis("VIX", domain=[0, 0.21], nticks=3), "hoversubplots": "axis"}
    figure = style.figure(traces, 340, showlegend=True, **layout)
    return Chart(figure, f"{chosen.name} over time", key="series")


def drivers(analysis: Analysis, chosen: Chosen) -> Chart:
    """The firms whose moves weigh most in the factor."""
    parts = tables.drivers(analysis, chosen.tail, chosen.number)
    top = tables.still_trading(parts["Total (%)"], analysis.panel).index[: loading_charts.BARS]
    bars = loading_charts.driver_bars(parts.loc[top], analysis.panel, chosen.tail)
    caption = "Each firm's moves, as parts of the factor's average."
    return Chart(bars, f"Whose moves drive the {chosen.tail} tail", caption, True, key="drivers")
