"""What an Analysis says, in plain sentences. They hold users' text, so escape them for display."""

from dataclasses import dataclass

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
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
        + highest_loadings(analysis)
    ).strip()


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
        f"The fit is solved exactly, to within {formats.gap(analysis.gap)} of its optimum."
        if analysis.converged
        else f"The fit is not solved exactly: its gap is {formats.gap(analysis.gap)}."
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


def factor_count(analysis: Analysis) -> str:
    """How many factors beyond chance drive the tails at this lambda, and what the others are."""
    at = f"At {formats.multiple(analysis.settings.lam_multiple)}"
    if not analysis.rank:
        return f"{at}, no factor is left in either tail: no common movement outweighs the penalty."
    lower, upper = map(analysis.found, TAILS)
    firms, levels = counted(analysis.returns.shape[1], "firm"), not analysis.settings.has_intercept
    if lower or upper:
        drives = f"{counted(lower, 'factor') if lower else 'no factor'} drive{'s' * (lower < 2)}"
        words = f"{at}, {drives} the lower tail of {firms}, and {upper or 'none'} the upper."
    else:
        words = f"{at}, no factor beyond chance is found in the tails of {firms}."
    if (spare := analysis.lower.rank - max(lower, levels)) > 0:
        more = " more" if spare < analysis.lower.rank else ""
        words += f" The lower tail's fit holds {spare}{more} that chance alone could give."
    if levels:
        carries = "also carries" if lower or upper else "only carries"
        words += f" With no intercept, the first factor {carries} each firm's level."
    return words


def factor_peak(analysis: Analysis, number: int = 1) -> str:
    """When the factor was at its most extreme, and whose moves weigh most in it."""
    tail = analysis.tails_with(number)[0]
    shift, unit = tables.effect(analysis, number)[tail], tables.effect_unit(analysis)
    when = shift.abs().idxmax()
    size = f"{abs(shift[when]):.1f}{unit if unit == '%' else f' {unit}'}"
    weights = tables.still_trading(
        tables.drivers(analysis, tail, number)["Total (%)"], analysis.panel
    )
    return (
        f"Factor {number} was most extreme on {formats.day(when)}, when it moved the typical "
        f"firm's {tail} tail {'down' if shift[when] < 0 else 'up'} by {size}. The moves of "
        f"{analysis.panel.label(weights.index[0])} weigh most in it."
    )


def leaders(analysis: Analysis, number: int = 1, count: int = 3) -> pd.Index:
    """The firms that still trade with the highest loadings, in the first tail with that factor."""
    loadings = analysis.loadings(number)[analysis.tails_with(number)[0]]
    return tables.still_trading(loadings, analysis.panel).nlargest(count).index


def highest_loadings(analysis: Analysis, number: int = 1) -> str:
    """Who loads most on the factor, and how much of that order is the firms' own volatility."""
    if not (tails := analysis.tails_with(number)):
        return ""
    *others, last = map(analysis.panel.label, leaders(analysis, number))
    who = f"{', '.join(others)} and {last} load" if others else f"{last} loads"
    words = f"{who} most on factor {number} of the {tails[0]} tail."
    if pd.isna(likeness := like_volatility(analysis, number)):
        return words
    part = "is mostly" if likeness >= 0.8 else "is partly" if likeness >= 0.4 else "does not follow"
    return f"{words} The order of the loadings {part} that of the firms' own volatility."


def like_volatility(analysis: Analysis, number: int = 1) -> float:
    """The rank correlation of the factor's loadings with the firms' own volatility."""
    loadings = analysis.loadings(number)[analysis.tails_with(number)[0]]
    return correlation(loadings, tables.own_volatility(analysis.panel), "spearman")


def correlation(one: pd.Series, other: pd.Series, method: str = "pearson") -> float:
    """Over the labels that both have; NaN where there are under three."""
    both = pd.concat([one, other], axis="columns", join="inner")
    return float(both.corr(method, min_periods=3).iloc[0, 1])


def reading(analysis: Analysis, number: int = 1) -> str:
    """That the factor carries the firms' levels, or that chance could give it; else empty."""
    tail = analysis.tails_with(number)[0]
    found = analysis.found(tail) >= number
    if number == 1 and not analysis.settings.has_intercept:
        carries = "also carries" if found else "only carries"
        return f"With no intercept, this factor {carries} each firm's level."
    return "" if found else "Chance alone could give this factor."


def absent(analysis: Analysis, number: int = 1) -> str:
    """That neither tail has this factor."""
    if not analysis.rank:
        return factor_count(analysis)
    at = formats.multiple(analysis.settings.lam_multiple)
    return (
        f"At {at}, the fit has {counted(analysis.rank, 'factor')}, so there is no factor {number}."
    )
