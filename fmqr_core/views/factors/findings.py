"""What an Analysis says, in plain sentences. They hold users' text, so escape them for display."""

from dataclasses import dataclass

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.factors import tables


@dataclass(frozen=True, eq=False)
class Standing:
    """The typical firm's `band` (dates x tails), and where its lower edge stands on the last day.

    `usual` is that edge's median. `percentile` is the share of earlier days that were calmer, or
    None if the edge never moves.
    """

    band: pd.DataFrame
    last: float
    usual: float
    percentile: float | None


def standing(analysis: Analysis) -> Standing:
    """Tail risk on the last day against its history."""
    band = tables.typical_band(analysis)
    earlier, last = band["lower"].iloc[:-1], float(band["lower"].iloc[-1])
    scale = analysis.design.next_scale
    moves = analysis.lower.rank > 0 or (scale[0] != scale[-1]).any()
    percentile = float((earlier > last).mean()) if moves else None
    return Standing(band, last, float(band["lower"].median()), percentile)


def scope(panel: Panel) -> str:
    """How many firms, and over which dates."""
    rows, firms = panel.returns.shape
    first, last = (formats.day(when) for when in panel.returns.index[[0, -1]])
    return f"{counted(firms, 'firm')} over {counted(rows, panel.period)}, {first} to {last}"


def overview(analysis: Analysis, now: Standing) -> str:
    """Where tail risk stands, and who is most exposed."""
    if now.percentile is None:
        return "No factor is left, so the model sees the same tail risk on every date."
    when, period = formats.day(now.band.index[-1]), analysis.panel.period
    return (
        f"On {when}, tail risk was higher than on {now.percentile:.0%} of earlier {period}s. "
        + most_exposed(analysis)
    ).strip()


def most_exposed(analysis: Analysis, number: int = 1) -> str:
    """The firms with the highest lower-tail loadings; empty without that factor."""
    top = analysis.loadings(number)["lower"].dropna().nlargest(3).index
    if len(top) < 2:
        return ""
    to = "the common lower tail" if number == 1 else f"factor {number} of the lower tail"
    return f"{', '.join(top[:-1])} and {top[-1]} are the most exposed to {to}."


def factor_count(analysis: Analysis) -> str:
    """How many factors drive the tails at this lambda."""
    lower, upper = analysis.lower.rank, analysis.upper.rank
    at = f"At {formats.multiple(analysis.settings.lam_multiple)}"
    if not analysis.rank:
        return f"{at}, the penalty leaves no factor in either tail."
    drives = f"{counted(lower, 'factor')} drive{'s' if lower == 1 else ''}"
    firms = counted(analysis.returns.shape[1], "firm")
    return f"{at}, {drives} the lower tail of {firms}, and {upper} the upper tail."


def factor_peak(analysis: Analysis, number: int = 1) -> str:
    """When the factor was at its most extreme, and whose moves weigh most in it."""
    tail = analysis.tails_with(number)[0]
    when = formats.day(analysis.factor(number)[tail].abs().idxmax())
    driver = tables.drivers(analysis, tail, number).index[0]
    return (
        f"Factor {number} of the {tail} tail was most extreme on {when}. "
        f"The moves of {driver} weigh most in it."
    )


def correlation(one: pd.Series, other: pd.Series) -> str:
    """Over the labels that both have, to two decimals; empty where there is none."""
    value = pd.concat([one, other], axis="columns", join="inner").corr(min_periods=3).iloc[0, 1]
    return "" if pd.isna(value) else f"{value:.2f}".replace("-", "−")


def firm_story(analysis: Analysis, firm: str) -> str:
    """The firm's rank, and how often it fell through its band."""
    rate = formats.share(tables.breach_rates(analysis, "lower")[firm])
    target = formats.level(analysis.settings.tail_share)
    fell = f"fell through its fitted band on {rate} of {analysis.panel.period}s (target {target})"
    if not analysis.lower.rank:
        return f"{firm} {fell}."
    loadings = analysis.loadings()["lower"]
    place = (loadings > loadings[firm]).sum() + 1
    return f"{firm} ranks {place} of {len(loadings)} by exposure to the lower tail, and {fell}."


def fit_quality(analysis: Analysis) -> str:
    """Breach rates beside their target, and the proof of optimality."""
    lower, upper = (formats.share(analysis.breach_rate(tail)) for tail in TAILS)
    proof = (
        f"The fit is proven to lie within {formats.gap(analysis.gap)} of the best possible."
        if analysis.converged
        else f"The fit is not proven optimal: its gap is {formats.gap(analysis.gap)}."
    )
    return (
        f"The lower tail was breached on {lower} of {analysis.panel.period}s and the upper on "
        f"{upper} (target {formats.level(analysis.settings.tail_share)}). {proof}"
    )


def crossings(analysis: Analysis, firm: str | None = None) -> str:
    """How often the two quantiles are the wrong way round, for one firm or for all."""
    firms = analysis.returns.columns if firm is None else [firm]
    if not (crossed := analysis.crossings[firms].sum()):
        return "The lower quantile never crosses the upper one."
    returns = analysis.returns.count()[firms].sum()
    return f"The lower quantile crosses the upper one for {crossed:,} of {returns:,} returns."


def forecast_quality(forecast: Analysis) -> str:
    """Where the next day's value at risk comes from, and how that model fitted the past."""
    return (
        f"From the forecast model, whose {formats.level(forecast.settings.tail_share)} tail was "
        f"breached on {formats.share(forecast.breach_rate('lower'))} of past "
        f"{forecast.panel.period}s. {crossings(forecast)} Figures are log returns."
    )


def firm_profile(panel: Panel, firm: str) -> str:
    """The facts known of a firm; empty if none."""
    facts = tables.firm_facts(panel).loc[firm].dropna()
    return " ".join(
        f"{name}: {value if isinstance(value, str) else formats.amount(value)}."
        for name, value in facts.items()
    )


def no_factor(analysis: Analysis) -> str:
    """Why a tail has no factor; empty if both have one."""
    bare = [tail for tail in TAILS if not analysis.fit(tail).rank]
    if not bare:
        return ""
    where = "either tail" if len(bare) == 2 else f"the {bare[0]} tail"
    return (
        f"No factor is left in {where}: at this λ, no common movement is strong enough to outweigh "
        "the penalty. This is a normal result. Move the λ slider to the left to let factors in."
    )


def map_note(panel: Panel) -> str:
    """How the map defines leverage, and which firms it cannot place."""
    averaged = "Series are averaged over the chosen dates. " if panel.facts.history else ""
    note = f"{averaged}The vertical axis is {panel.facts.leverage_definition}."
    if len(missing := panel.firms.index[~tables.on_map(panel)]):
        note += (
            " Not placed, for want of a market value, a leverage or positive equity: "
            f"{listed(missing, 40)}."
        )
    return note
