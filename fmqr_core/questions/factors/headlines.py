"""The headline figures of a fit."""

from math import isnan

from fmqr_core.factors.analysis import Analysis
from fmqr_core.questions.factors import cautions, findings, tables
from fmqr_core.views import formats
from fmqr_core.views.section import Headline


def factors(analysis: Analysis) -> Headline:
    """How many factors lie beyond noise."""
    return Headline(
        "Lower-tail factors found",
        str(analysis.found("lower")),
        f"of {analysis.lower.rank} fitted",
        "Common forces that are stronger than any which chance alone gives. The upper tail has "
        f"{analysis.found('upper')} of {analysis.upper.rank}.",
    )


def penalty(analysis: Analysis) -> Headline:
    """Where chance ends, beside the chosen lambda."""
    return Headline(
        "Chance gives factors below",
        formats.multiple(float(f"{analysis.noise('lower') / analysis.lam_star:.2g}")),
        "in the lower tail",
        f"λ* is {analysis.lam_star:.3g}, the paper's choice, and λ is {analysis.lower.lam:.3g}.",
    )


def of_factor(analysis: Analysis, number: int) -> list[Headline]:
    """How closely the factor follows the VIX, or else the other tail's."""
    factor, vix, tail = analysis.factor(number), analysis.panel.vix, analysis.tails_with(number)[0]
    if vix is not None and not isnan(with_vix := findings.correlation(factor[tail], vix)):
        meaning = "The correlation. The lower tail falls as the VIX rises, so it is negative."
        return [Headline("Moves with the VIX", written(with_vix), f"{tail} tail", meaning)]
    together = written(findings.correlation(factor["lower"], factor["upper"]))
    meaning = "Near −1, both tails widen and narrow together."
    return [Headline("The two tails' factors", together, "correlation", meaning)]


def of_loadings(analysis: Analysis, number: int) -> list[Headline]:
    """How far the highest loading stands out, and how like own volatility the loadings are."""
    loadings = analysis.loadings(number)[analysis.tails_with(number)[0]]
    loadings = tables.still_trading(loadings, analysis.panel)
    return [
        Headline(
            "Highest loading",
            formats.loading(loadings.max()),
            f"median firm {formats.loading(loadings.median())}",
            analysis.settings.spec.meaning,
        ),
        Headline(
            "Likeness to own volatility",
            written(findings.like_volatility(analysis, number)),
            "rank correlation",
            "At 1, the loadings order the firms just as their own volatility does, and say nothing "
            "more of their links to each other.",
        ),
    ]


def trust(analysis: Analysis) -> list[Headline]:
    """What stands beside every fit: the hit rate with its target, and the duality gap."""
    upper = formats.share(analysis.breach_rate("upper"))
    too_often = cautions.wants_intercept(analysis.breach_rate("lower"), analysis.settings)
    return [
        Headline(
            "Lower tail breached" + " too often" * too_often,
            formats.share(analysis.breach_rate("lower")),
            f"of {analysis.panel.period}s (target {formats.level(analysis.settings.tail_share)})",
            f"How often a return fell below its fitted quantile. The upper tail has {upper}.",
        ),
        Headline(
            "Solved exactly",
            "Yes" if analysis.converged else "No",
            f"gap {formats.gap(analysis.gap)}",
            "No fit of this model scores better by more than the gap, and up to "
            f"{formats.gap(analysis.lower.tol)} counts as exact. It says nothing of how well the "
            "model forecasts.",
        ),
    ]


def written(correlation: float) -> str:
    """To two decimals; a dash where there is none."""
    return "–" if isnan(correlation) else f"{correlation:z.2f}".replace("-", "−")
