"""The model in plain words and in formulas, a glossary, and where we differ from the paper."""

from functools import partial

import streamlit as st

from fmqr_core.factors.bounds import Guarantee, condition
from fmqr_core.factors.path import LambdaPath
from fmqr_core.questions.tuning import bounds
from fmqr_core.resources import ROOT
from fmqr_core.ui import choices, parts, results, work
from fmqr_core.ui.text import plain

TEXTS = {
    "In plain words": "plain-words",
    "Formulas": "formulas",
    "Glossary": "glossary",
    "Where we differ": "differences",
}


def text(name: str) -> str:
    return (ROOT / "data" / "method" / f"{name}.md").read_text(encoding="utf-8")


parts.lead("FMQR finds the few factors that move many firms' tails, and says what can be lost.")
*tabs, algorithm = choices.views(*TEXTS, "The published algorithm")
for tab, name in zip(tabs, TEXTS.values(), strict=True):
    tab.markdown(text(name), width=860)
if algorithm.open and results.source_panel() is not None:
    with algorithm:
        analysis = results.analysis()
        say = st.success if condition(analysis).met else st.warning
        say(plain(bounds.condition_finding(analysis)), icon=":material/rule:")
        st.write(
            "The paper's algorithm rounds off the corner of the loss, by an amount κ. Too much, "
            "and it no longer fits a tail; too little, and it barely moves. The exact solver has "
            "no such setting, which is why it is the default."
        )
        steps = st.selectbox("Steps at each κ", bounds.STEPS, key="steps", width=150)
        key = *LambdaPath.key(analysis.panel, analysis.settings), analysis.settings.lam_multiple
        cells = analysis.design.Y.size
        guarantee = work.computed(("guarantee", *key), partial(Guarantee.of, analysis), cells)
        sweep = work.computed(("sweep", *key, steps), partial(guarantee.sweep, steps))
        parts.show(bounds.section(guarantee, sweep, steps, analysis.panel.period))
        st.expander("The bound and the rules, as formulas").markdown(text("bound"))
