"""The Simulation page's controls, and its results through the cache."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fmqr_core.errors import InputError
from fmqr_core.study.covariates import SparseVar, Uniforms
from fmqr_core.study.plan import AR1_PERSISTENCE, Plan
from fmqr_core.study.runner import Runner
from fmqr_core.study.twopiece import ASYMMETRIC, SYMMETRIC
from fmqr_core.ui import parts, results, work
from fmqr_core.views import formats
from fmqr_core.views.simulation import findings as simulation
from fmqr_core.views.simulation.findings import COVARIATES, FIRMS, ROWS, Example

_DESIGNS = {
    "uniform": "Independent days",
    "ar1": "Persistent (AR(1))",
    "var": "Like your data (VAR)",
}
_MODELS = {SYMMETRIC: "2 in each tail", ASYMMETRIC: "2 lower, 6 upper"}
_TAUS = (0.01, 0.05, 0.2, 0.8, 0.95, 0.99)
_MULTIPLES = (1.0, 0.5, 0.3, 0.2, 0.1, 0.05)
_KEPT: dict[str, Any] = {"persist_state": "session"}


def choose_plan(controls: DeltaGenerator) -> Plan:
    """The design and the solver, as widgets in `controls`. The rest folds away beside them."""
    design = controls.selectbox(
        "Covariates", _DESIGNS, format_func=_DESIGNS.__getitem__, key="sim-design", **_KEPT
    )
    solver = controls.selectbox("Solver", ("Exact", "Published"), key="sim-solver", **_KEPT)
    published, algorithm = solver != "Exact", dict[str, Any]()
    with st.popover("More", icon=":material/tune:"):
        rows = st.selectbox("Days", (500, ROWS, 10_000), 1, key="sim-rows", **_KEPT)
        st.selectbox("Repetitions of a study", (5, 20, 100), key="sim-repetitions", **_KEPT)
        seed = st.number_input("Draw (seed)", 0, required=True, key="sim-seed", **_KEPT)
        if published:
            kappas, steps = (1e-4, 1e-5, 1e-6, 1e-7), (100, 500, 4000)
            algorithm["kappa"] = st.selectbox("Smoothing κ", kappas, 1, key="sim-kappa", **_KEPT)
            algorithm["steps"] = st.selectbox("Steps", steps, key="sim-steps", **_KEPT)
    return Plan(_covariates(design), rows, FIRMS, seed, published=published, **algorithm)


def example(plan: Plan, controls: DeltaGenerator) -> Example:
    """One sample's fit. Widgets for its model, its level and its lambda join `controls`."""
    with controls:
        ranks = st.selectbox("True factors", _MODELS, 0, _MODELS.__getitem__, "sim-ranks", **_KEPT)
        tau = st.selectbox("Level", _TAUS, 1, formats.level, "sim-tau", width=100, **_KEPT)
        multiple = st.selectbox(
            "Penalty", _MULTIPLES, 0, formats.multiple, "sim-multiple", width=110, **_KEPT
        )
    choice = plan, ranks, tau, multiple
    return work.cached(("example", *choice), lambda: simulation.example(*choice))


def study(table: Callable[[Plan, Runner], pd.DataFrame], plan: Plan) -> pd.DataFrame:
    """One of `study.tables`, with a warning if any of its fits did not converge."""
    repetitions = st.session_state["sim-repetitions"]
    # The studies of one plan share their repetitions.
    folder = Path(work.cached("repetitions", partial(TemporaryDirectory, prefix="fmqr-")).name)
    rows = work.computed(
        (table, plan, repetitions),
        lambda progress: table(plan, Runner(repetitions, folder=folder, progress=progress)),
    )
    parts.warn([simulation.unconverged(rows, plan)])
    return rows


def study_table(rows: pd.DataFrame, title: str, name: str) -> None:
    """A study's table, with the command that runs the study of that `name` at full size."""
    parts.table(
        simulation.headed(rows),
        title,
        f"Simulated data, {st.session_state['sim-repetitions']} repetitions. For the paper's full "
        f"sizes, run: fmqr study {name}",
        formats={"λ": "%.3g", "Multiple of λ*": "%.3g", "Level τ": "%g", "Noise σ": "%g"},
    )


def _covariates(design: str) -> Uniforms | SparseVar:
    if design != "var":
        return Uniforms(COVARIATES, AR1_PERSISTENCE if design == "ar1" else 0.0)
    if (panel := results.source_panel()) is None:
        raise InputError("These covariates imitate your data. Load some on the Data page first.")
    return work.cached(("var", panel.digest), lambda: simulation.small_var(panel))
