"""The Method page's account of Algorithm A.1's error."""

from functools import partial

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.bounds import Guarantee
from fmqr_core.factors.path import LambdaPath
from fmqr_core.solver.fista import PAPER_STEPS
from fmqr_core.ui import parts, work
from fmqr_core.ui.text import plain
from fmqr_core.views.tuning import bounds
from fmqr_core.views.tuning import charts as tuning

_FORMATS = {"Smoothing κ": "%.1e", "Steps T": "%,d", "True error": "%.3g", "Error at most": "%.3g"}

_FORMULAS = r"""
With $n$ dates, $m$ firms and $t = \max(\tau, 1 - \tau)$, the paper's theory needs an optimisation
error $\delta \le \lambda \sqrt{m / n}$ (its condition, with $C = 1$). After $T$ steps from zero,

$$
\delta \le \frac{3 \kappa m n t^2}{2}
  + \frac{2 \lVert \Gamma_\infty \rVert_F^2 \lVert X \rVert^2}{(T + 1)^2 \kappa m^2 n^2},
\qquad \text{whence the rules} \qquad
\kappa \le \frac{\lambda}{3 m^{1/2} n^{3/2} t^2}, \qquad
T + 1 \ge \frac{4 \lVert \Gamma \rVert_F \lVert X \rVert}{(\lambda \kappa)^{1/2} m^{5/4} n^{3/4}}.
$$

The paper prints $n^{3/2}$ in the rule for $T$, but its proof needs $n^{3/4}$. In that rule the
exact fit stands in for the true $\Gamma$. In the bound, the algorithm's limit $\Gamma_\infty$ is
unknown, and its norm is replaced by the optimal objective over $\lambda$, which is never smaller.
So the bound shown is safe, but may exceed what the rules aim at.
"""


def algorithm_error(analysis: Analysis) -> None:
    """The paper's condition, its bound and rules, and its algorithm at each kappa."""
    condition = bounds.condition(analysis)
    say = st.success if condition.met else st.warning
    say(plain(bounds.condition_finding(condition)), icon=":material/rule:")
    st.write(
        "The paper's algorithm rounds off the corner of the loss, by an amount κ. Too much, and it "
        "no longer fits a tail; too little, and it barely moves. The exact solver has no such "
        "setting, which is why it is the default."
    )
    key = *LambdaPath.key(analysis.panel, analysis.settings), analysis.settings.lam_multiple
    cells = analysis.design.Y.size
    proof = work.computed(("guarantee", *key), partial(bounds.guarantee, analysis), cells)
    slow = st.container()
    parts.table(
        bounds.rules(proof),
        "What the paper guarantees on these data",
        f"For the lower tail at the chosen λ, without an intercept. The optimal objective is "
        f"{proof.exact.objective:.3g}, and the paper's theory allows {condition.allowed:.2g} more.",
        formats=_FORMATS,
    )
    st.expander("The bound and the rules, as formulas").markdown(_FORMULAS)
    with slow:
        _sweep(proof, key, analysis.panel.period)


def _sweep(proof: Guarantee, fit_key: tuple[object, ...], period: str) -> None:
    steps = st.selectbox("Steps at each κ", (100, 500, PAPER_STEPS), key="steps", width=150)
    sweep = work.computed(
        ("sweep", *fit_key, steps),
        lambda progress: proof.sweep(bounds.KAPPAS, steps, None, progress),
    )
    st.markdown(plain(bounds.sweep_finding(proof, sweep, period)))
    left, right = st.columns(2)
    with left:
        parts.chart(tuning.breaches_by_kappa(proof, sweep), "Breaches against smoothing")
    with right:
        parts.chart(tuning.error_by_kappa(proof, sweep), "Optimisation error against smoothing")
    parts.table(bounds.sweep_table(sweep), f"After {steps:,} steps", formats=_FORMATS)
