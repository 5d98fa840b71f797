"""Why a firm's tail is as wide as it is: its usual tail, times each factor, times its own part."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fmqr_core.factors.named import Factor
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors.chosen import colour
from fmqr_core.units import ordinary
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Section
from fmqr_core.views.style import LOWER, NEUTRAL, axis

_NOTICEABLE = 1.05  # a smaller multiple would be written as 1.0


def section(parts: pd.Series, factors: Sequence[Factor], panel: Panel, tau: float) -> Section:
    """`parts` is the firm's row of `tail_parts`, and `tau` the level of its quantile."""
    colours = {one.name: colour(one) for one in factors}
    # The parts multiply log returns. A reader multiplies ordinary percent, so the rest is own.
    usual, today = -ordinary(parts["usual"]), -ordinary(parts["today"])
    steps, ratio = parts[[*colours]], today / usual
    steps["The firm's own"] = ratio / steps.prod()
    path = usual * steps.cumprod()
    how = "wide" if ratio >= _NOTICEABLE else "narrow" if ratio <= 1 / _NOTICEABLE else ""
    words = (
        f"Its {formats.level(tau)} value at risk for the next {panel.period} is "
        f"{formats.percent(today)}, against a usual {formats.percent(usual)}."
    )
    if how:
        most = steps.idxmax() if how == "wide" else steps.idxmin()
        cause = f"the factor “{most}”" if most in colours else "the firm's own"
        words += f" The largest cause is {cause}, which multiplies it by {steps[most]:.2f}."

    starts = np.array([0, usual, *path.iloc[:-1], 0])
    ends = np.array([usual, *path, today])
    texts = [formats.percent(usual), *(f"× {step:.2f}" for step in steps), formats.percent(today)]
    bars: style.Spec = {"type": "bar", "orientation": "h", "hoverinfo": "skip"}
    bars |= {"y": np.arange(len(ends)), "text": texts}
    bars |= {"base": np.minimum(starts, ends), "x": abs(ends - starts)}
    bars |= {"textposition": "outside", "cliponaxis": False}
    bars |= {"marker": {"color": [NEUTRAL, *colours.values(), style.faded(LOWER, 0.4), LOWER]}}
    rows = style.firm_axis(names := ["Usual", *steps.index, f"Next {panel.period}"])
    across = axis("Value at risk (% lost)", range=[0, 1.2 * ends.max()])
    up = rows | {"ticktext": style.literals(names, 44)}
    figure = style.figure([bars], 110 + 26 * len(ends), xaxis=across, yaxis=up)
    title = f"Why is this firm's tail {how or 'as it is'} today?"
    return Section("", charts=[Chart(figure, title, words, wide=True, key="why")])
