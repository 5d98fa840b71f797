"""The headline figures that several pages show."""

from fmqr_core.factors.analysis import Analysis
from fmqr_core.tails import TAILS
from fmqr_core.ui.parts import Headline
from fmqr_core.views import formats
from fmqr_core.views.factors import findings


def factors(analysis: Analysis) -> Headline:
    """How many factors each tail has."""
    return Headline(
        "Lower-tail factors",
        str(analysis.lower.rank),
        f"{analysis.upper.rank} in the upper tail",
        "The common forces behind all the firms' tails. A smaller λ lets more of them in.",
    )


def of_factor(analysis: Analysis, number: int) -> list[Headline]:
    """How closely the factor follows the VIX, or else the other tail's."""
    factor, vix, tails = analysis.factor(number), analysis.panel.vix, analysis.tails_with(number)
    figures = [factors(analysis)]
    if tails and vix is not None and (with_vix := findings.correlation(factor[tails[0]], vix)):
        meaning = "The correlation. The lower tail falls as the VIX rises, so it is negative."
        figures.append(Headline("Moves with the VIX", with_vix, f"{tails[0]} tail", meaning))
    elif together := findings.correlation(factor["lower"], factor["upper"]):
        meaning = "Near −1, both tails widen and narrow together."
        figures.append(Headline("The two tails' factors", together, "correlation", meaning))
    return figures


def of_loadings(analysis: Analysis, number: int) -> list[Headline]:
    """How far the most exposed firm stands out, and whether the two tails agree."""
    lower, upper = (analysis.loadings(number)[tail] for tail in TAILS)
    highest = Headline(
        "Highest loading",
        formats.loading(lower.max()),
        f"median firm {formats.loading(lower.median())}",
        analysis.settings.spec.meaning,
    )
    meaning = "Near 1, the firms that are exposed to crashes are also exposed to rallies."
    together = findings.correlation(lower, upper) or "–"
    return [highest, Headline("The two tails' loadings", together, "correlation", meaning)]


def trust(analysis: Analysis) -> list[Headline]:
    """What stands beside every fit."""
    return [breaches(analysis), proof(analysis)]


def breaches(analysis: Analysis) -> Headline:
    """The hit rate, beside its target."""
    upper = formats.share(analysis.breach_rate("upper"))
    return Headline(
        "Lower tail breached",
        formats.share(analysis.breach_rate("lower")),
        f"of {analysis.panel.period}s (target {formats.level(analysis.settings.tail_share)})",
        f"How often a return fell below its fitted quantile. The upper tail's figure is {upper}.",
    )


def proof(analysis: Analysis) -> Headline:
    """Whether the duality gap proves the fit optimal."""
    return Headline(
        "Best possible fit",
        "Proven" if analysis.converged else "Not proven",
        f"gap {formats.gap(analysis.gap)}",
        "No fit of this model can score better by more than the gap. Up to "
        f"{formats.gap(analysis.lower.tol)} counts as proven.",
    )
