"""Tomorrow's tails after a shock today, and whose fall spreads furthest."""

import streamlit as st

from fmqr_core.ui import choices, parts, results, what_if
from fmqr_core.ui.tail import tail_choice
from fmqr_core.views.contagion import charts
from fmqr_core.views.contagion import findings as reading
from fmqr_core.views.factors import cautions, findings

analysis = results.analysis()
with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    sentence, tail = st.container(), tail_choice()
stress, spec = reading.what_if(analysis, tail), analysis.settings.spec
parts.warn(cautions.of_analysis(analysis))
parts.explain(findings.no_factor(analysis))
shock, ranking = choices.views("Scenario", "Who spreads damage")

if shock.open:
    with shock:
        scenario, baseline = what_if.scenario_choice(analysis, stress)
        with sentence:
            parts.lead(reading.story(scenario, analysis, tail))
        parts.warn([reading.outside_data(scenario)])
        parts.headlines(*what_if.headlines(scenario, analysis, tail))
        parts.note(f"{baseline} {reading.LIMITS}")
        caused = stress.fit.rank and scenario.causes[1].any()
        left, right = st.columns(2) if caused else (st.container(), None)
        with left:
            parts.chart(
                charts.before_and_after(scenario, tail),
                "Firms whose tail moves most",
                firms=True,
            )
        if right:
            with right:
                parts.chart(
                    charts.causes(scenario.causes[1], tail, spec.factor_unit),
                    "Whose returns moved the factor",
                    spec.meaning,
                    firms=True,
                )
        parts.table(
            reading.outcome(scenario, analysis, tail),
            f"Every firm's tail for the next {analysis.panel.period}",
            reading.SUMS,
            firms=True,
        )

elif stress.fit.rank:
    with ranking:
        spread = what_if.spread(analysis, stress)
        ranked = reading.spreaders(spread, analysis, tail)
        with sentence:
            parts.lead(reading.spread_story(ranked))
        parts.chart(
            charts.damage_and_exposure(spread["damage"], analysis.loadings()[tail], tail),
            "Damage spread and exposure",
            "High up: its fall foretells trouble for others. To the right: it suffers most from "
            f"theirs. {reading.LIMITS}",
            firms=True,
        )
        parts.table(
            ranked,
            "Ranking by damage spread",
            f"Each firm in turn has a 1-in-100 bad {analysis.panel.period} in place of an ordinary "
            "one. The damage is how far that widens the other firms' tails, on average. "
            "One firm's weight among many is a rough estimate, so read small gaps with care.",
            formats={reading.DAMAGE: "%.3f"},
            firms=True,
        )

parts.note(findings.fit_quality(analysis))
