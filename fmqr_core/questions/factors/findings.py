"""What an Analysis says, in plain sentences. They hold users' text, so escape them for display."""

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.factors import tables
from fmqr_core.tails import TAILS
from fmqr_core.views import formats


def scope(panel: Panel) -> str:
    """How many firms, and over which dates."""
    rows, firms = panel.returns.shape
    first, last = (formats.day(when) for when in panel.returns.index[[0, -1]])
    return f"{counted(firms, 'firm')} over {counted(rows, panel.period)}, {first} to {last}"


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
