"""What an Analysis says, in plain sentences. They hold users' text, so escape them for display."""

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.factors import tables
from fmqr_core.questions.factors.chosen import Chosen
from fmqr_core.tails import TAILS, Tail
from fmqr_core.views import formats


def factor_count(analysis: Analysis, tail: Tail = "lower") -> str:
    """How many factors beyond chance move that tail at this lambda, and which joined last."""
    whose = f"the {tail} tails of {counted(analysis.returns.shape[1], 'firm')}"
    found, held = analysis.found(tail), analysis.named(tail)
    if not analysis.fit(tail).rank and (
        analysis.all_named(tail) or not analysis.settings.spec.named
    ):
        return f"No factor is left in {whose}: at this setting the penalty keeps them all out."
    if len(held) == 1:
        return f"One factor moves {whose}: “{held[0].name}”."
    if held:
        return f"{found} factors move {whose}; the last to join is “{held[-1].name}”."
    if not found:
        return f"No factor beyond chance is found in {whose}."
    spare = analysis.fit(tail).rank - found
    words = f"{counted(found, 'factor')} move{'s' * (found == 1)} {whose}"
    return words + f", beside {spare} that chance alone could give" * (spare > 0) + "."


def leaders(chosen: Chosen, panel: Panel, count: int = 3) -> pd.Index:
    """The firms that still trade with the highest loadings."""
    return tables.still_trading(chosen.loadings, panel).nlargest(count).index


def highest_loadings(chosen: Chosen, panel: Panel) -> str:
    """Who loads most on the factor."""
    *others, last = map(panel.label, leaders(chosen, panel))
    who = f"{', '.join(others)} and {last} load" if others else f"{last} loads"
    return f"{who} most on “{chosen.name}”."


def breaches(analysis: Analysis) -> str:
    """Breach rates beside their target."""
    lower, upper = (formats.share(analysis.breach_rate(tail)) for tail in TAILS)
    return (
        f"The fitted lower tail was breached on {lower} of {analysis.panel.period}s and the upper "
        f"on {upper} (target {formats.level(analysis.settings.tail_share)})."
    )


def correlation(one: pd.Series, other: pd.Series, method: str = "pearson") -> str:
    """Over the labels that both have, to two decimals; a dash where there are under three."""
    both = pd.concat([one, other], axis="columns", join="inner").astype(float)
    value = both.corr(method, min_periods=3).iloc[0, 1]
    return "–" if pd.isna(value) else f"{value:z.2f}".replace("-", "−")
