"""The What-if page's choice of scenario, and its headline figures."""

from typing import Any

import pandas as pd
import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.path import LambdaPath
from fmqr_core.panel.panel import Panel
from fmqr_core.systemic.what_if import Scenario, WhatIf
from fmqr_core.tails import Tail
from fmqr_core.ui.parts import Headline
from fmqr_core.ui.text import plain
from fmqr_core.ui.work import cached
from fmqr_core.views import formats
from fmqr_core.views.contagion import findings as reading

_FIRST_SHOCK = -10.0


def scenario_choice(analysis: Analysis, stress: WhatIf) -> tuple[Scenario, str]:
    """The scenario that the user sets up, and what its "before" and "after" mean."""
    panel = analysis.panel
    targets, replay = reading.targets(panel, stress.trading()), f"A past {panel.period}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox("Shock", [*targets, replay], width=150, **_kept(panel, "kind"))
        if kind == replay:
            day, as_it_came = _past_day(analysis)
            scenario = stress.replay(day) if as_it_came else stress.repeat(day)
        else:
            as_it_came, scenario = False, stress.shock(_shocks(analysis, kind, targets[kind]))
    return scenario, reading.baseline(scenario, as_it_came, panel.period)


def headlines(scenario: Scenario, analysis: Analysis, tail: Tail) -> list[Headline]:
    """The typical firm's quantile, how many widen, and the first factor's move."""
    typical, widened = scenario.quantiles.median(), reading.widening(scenario, tail) > 0.1
    level, period = formats.level(analysis.settings.tail_share), analysis.panel.period
    figures = [
        Headline(
            f"Typical firm's {level} tail, next {period}",
            formats.percent(typical["after"]),
            f"{formats.percent(typical['before'])} before",
            f"The return that the median firm has a {level} chance to pass.",
        ),
        Headline(
            "Firms whose tail widens",
            f"{widened.sum()} of {len(widened)}",
            "by more than 0.1 points",
        ),
    ]
    for before, after in scenario.factors.head(1).to_numpy():
        spec = analysis.settings.spec
        figures.append(
            Headline(
                f"Main factor ({spec.factor_unit})",
                f"{after:.2f}".replace("-", "−"),
                f"{before:.2f} before".replace("-", "−"),
                spec.meaning,
            )
        )
    return figures


def spread(analysis: Analysis, stress: WhatIf) -> pd.DataFrame:
    """`stress.spread()` through the cache."""
    fit = LambdaPath.key(analysis.panel, analysis.settings), stress.fit.tau, stress.fit.lam
    return cached(("spread", fit), stress.spread)


def _shocks(analysis: Analysis, kind: str, members: pd.Series) -> pd.Series:
    first = reading.first_target(analysis.panel, members, analysis.loadings()["lower"])
    options = sorted(members.unique(), key=str.casefold)
    names = st.multiselect(kind, options, first, width=340, **_kept(analysis.panel, kind))
    returns = {
        name: st.number_input(
            plain(f"{name} today (%)"),
            -300.0,
            300.0,
            _FIRST_SHOCK,
            1.0,
            "%g",
            help="A log return, like all others here: −10 is a fall of 9.5%, and −69 a halving.",
            width=210,
            **_kept(analysis.panel, f"{kind}-{name}"),
        )
        for name in names
    }
    return reading.shocks(members, returns)


def _past_day(analysis: Analysis) -> tuple[pd.Timestamp, bool]:
    day = st.date_input(
        "Date",
        reading.worst_day(analysis.panel),
        analysis.returns.index[0],
        analysis.returns.index[-1],
        format="YYYY-MM-DD",
        help="At first, the worst in the data. A date without returns takes the last one before.",
        width=150,
        **_kept(analysis.panel, "day"),
    )
    ways = "As it came", "As if it came today"
    way = st.segmented_control(
        "Replay it", ways, default=ways[0], required=True, **_kept(analysis.panel, "way")
    )
    return pd.Timestamp(day), way == ways[0]


def _kept(panel: Panel, name: str) -> dict[str, Any]:
    """The arguments that keep a widget's value across tabs, pages and fits of these data."""
    return {"key": f"what-if-{name}-{panel.digest}", "persist_state": "session"}
