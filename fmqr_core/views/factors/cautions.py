"""The reasons not to trust a fit, in plain sentences."""

from collections.abc import Sequence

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


def of_analysis(analysis: Analysis) -> list[str]:
    """The reasons not to trust these fits. They belong wherever a fit is shown."""
    lower, upper = (of_fit(analysis.fit(t), analysis.settings, analysis.panel) for t in TAILS)
    # The tails mostly share their faults, and then the lower one's warning speaks for both.
    only_upper_fails = analysis.lower.converged and not analysis.upper.converged
    return upper if only_upper_fails or len(upper) > len(lower) else lower


def of_fit(fit: Fit, settings: Settings, panel: Panel) -> list[str]:
    """The reasons not to trust one tail's fit."""
    target, rate, period, found = settings.tail_share, fit.breach_rate, panel.period, []
    quantile = f"{formats.level(fit.tau)} quantile"
    breached = f"is breached on {formats.share(rate)} of {period}s (target {formats.level(target)})"
    if not settings.spec.exact:
        found.append(
            f"The published algorithm solves a smoothed problem: its {quantile} {breached}, and "
            f"its gap is {formats.gap(fit.gap)}. Use it only to replicate the paper."
        )
    elif not fit.converged:
        found.append(
            f"The fit of the {quantile} did not converge: it may lie {formats.gap(fit.gap)} above "
            f"the optimum, where {formats.gap(fit.tol)} is allowed. Try a larger λ."
        )
    elif wants_intercept(rate, settings):
        found.append(f"The {quantile} {breached}. Turn on the intercept, or choose a smaller λ.")
    if (expected := (len(panel.returns) - 1) * target) < FEWEST_IN_TAIL:
        found.append(
            f"A firm has only about {expected:.3g} {period}s in its {formats.level(target)} tail "
            f"here, and the paper advises {FEWEST_IN_TAIL} or more. Widen the dates, or raise τ."
        )
    return found


def of_forecast(forecast: Analysis, shown: Analysis) -> list[str]:
    """Those of the forecast model that the page has not given already for `shown`."""
    given = of_analysis(shown)
    return [f"Forecast model: {words}" for words in of_analysis(forecast) if words not in given]


def of_path(steps: Sequence[Analysis]) -> str:
    """The stops of an exact path that missed the tolerance; empty if none."""
    missed = [
        formats.multiple(step.settings.lam_multiple)
        for step in steps
        if step.settings.spec.exact and not step.converged
    ]
    return (
        f"The fit did not converge at {listed(missed)}. The table has the gaps." if missed else ""
    )
