"""The reasons not to trust a fit. The remedy of each is the setting that would mend it."""

from collections.abc import Sequence

import pandas as pd

from fmqr_core.errors import Message
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.solver.result import Fit
from fmqr_core.tails import TAILS
from fmqr_core.views import formats

FEWEST_IN_TAIL = 15


def wants_intercept(breach_rate: float, settings: Settings) -> bool:
    """Whether an exact fit is breached far too often, which an intercept would mend."""
    target = settings.tail_share
    too_often = breach_rate > min(3 * target, target + 0.1)
    return too_often and settings.spec.exact and not settings.has_intercept


def shrinkage(breach_rate: float, settings: Settings, period: str) -> str:
    """Why a fit at the paper's own settings is breached too often; empty if that is not the case.

    It is the method's known bias, which nobody chose, so it is a note. More would be a warning.
    """
    target = settings.tail_share
    moderate = settings.lam_multiple <= 1 and breach_rate <= min(10 * target, target + 0.1)
    if not (moderate and wants_intercept(breach_rate, settings)):
        return ""
    return (
        f"The tails are breached too often, on up to {formats.share(breach_rate)} of {period}s "
        f"against a target of {formats.level(target)}: with no intercept, the penalty pulls them "
        "towards zero. A fit with an intercept, or with a smaller λ, comes nearer."
    )


def notes(analysis: Analysis) -> list[str]:
    """The `shrinkage` of the tail that is breached more often, if any."""
    rate = max(map(analysis.breach_rate, TAILS))
    return [*filter(None, [shrinkage(rate, analysis.settings, analysis.panel.period)])]


def of_analysis(analysis: Analysis) -> list[Message]:
    """The reasons not to trust these fits. They belong wherever a fit is shown, with `notes`."""
    settings, panel, noted = analysis.settings, analysis.panel, bool(notes(analysis))
    lower, upper = (of_fit(analysis.fit(tail), settings, panel, noted) for tail in TAILS)
    # The tails mostly share their faults, and then the lower one's warning speaks for both.
    only_upper_fails = analysis.lower.converged and not analysis.upper.converged
    found = upper if only_upper_fails or len(upper) > len(lower) else lower
    # Named factors pass through logarithms, so no one move can carry them away.
    return found if settings.spec.named else found + extrapolation(analysis.extrapolates())


def extrapolation(days: Sequence[pd.Timestamp]) -> list[Message]:
    """That a fit `extrapolates` on these days, if there are any."""
    cause = (
        f"This model extrapolates on {listed(map(formats.day, days), 3)}: after an extreme "
        "move, it puts most firms' tails at over twice any move that they ever made."
    )
    return [Message(cause, "The named factors do not.", key="extrapolates")] if days else []


def of_fit(fit: Fit, settings: Settings, panel: Panel, noted: bool = False) -> list[Message]:
    """The reasons not to trust one tail's fit, but for its breaches if a note has `noted` them."""
    target, rate, period, found = settings.tail_share, fit.breach_rate, panel.period, {}
    quantile = f"{formats.level(fit.tau)} quantile"
    breached = f"is breached on {formats.share(rate)} of {period}s (target {formats.level(target)})"
    if not settings.spec.exact:
        found["Use it only to replicate the paper."] = (
            f"The published algorithm solves a smoothed problem: its {quantile} {breached}, and "
            f"its gap is {formats.gap(fit.gap)}."
        )
    elif not fit.converged:
        found["Try a larger λ."] = (
            f"The fit of the {quantile} did not converge: it may lie {formats.gap(fit.gap)} above "
            f"the optimum, where {formats.gap(fit.tol)} is allowed."
        )
    elif wants_intercept(rate, settings) and not noted:
        found["Turn on the intercept, or choose a smaller λ."] = f"The {quantile} {breached}."
    if words := too_rare(len(panel.returns) - 1, target, period):
        found["Widen the dates, or raise the tail probability."] = f"The history is short: {words}"
    return [Message(reason, cure) for cure, reason in found.items()]


def too_rare(rows: int, target: float, period: str) -> str:
    """How seldom so many rows show a firm's tail, if that is too seldom; else empty."""
    if (expected := round(rows * target)) >= FEWEST_IN_TAIL:
        return ""
    times = {0: "hardly ever", 1: "only about once"}.get(expected, f"only about {expected} times")
    return (
        f"a loss as rare as one {period} in {1 / target:,.0f} comes to each firm {times}, and the "
        f"paper advises {FEWEST_IN_TAIL}."
    )


def of_path(steps: Sequence[Analysis]) -> str:
    """The stops of an exact path that missed the tolerance; empty if none."""
    missed = [
        formats.multiple(step.settings.lam_multiple)
        for step in steps
        if step.settings.spec.exact and not step.converged
    ]
    return f"The fit did not converge at {listed(missed)}." if missed else ""
