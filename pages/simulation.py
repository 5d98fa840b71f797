"""The method on simulated data, where the truth is known."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import streamlit as st

from fmqr_core.questions.simulation import sections
from fmqr_core.study import tables
from fmqr_core.study.covariates import covariates_of
from fmqr_core.study.example import example
from fmqr_core.study.plan import Plan
from fmqr_core.study.runner import Runner
from fmqr_core.study.twopiece import ASYMMETRIC, SYMMETRIC
from fmqr_core.ui import choices, parts, results, work
from fmqr_core.views import formats

Result = TypeVar("Result")

COVARIATES, FIRMS = 10, 30
DESIGNS = {
    "uniform": "Independent",
    "ar1": "Persistent (AR(1))",
    "var": "Like your data (VAR)",
}
MODELS = {SYMMETRIC: "2 in each tail", ASYMMETRIC: "2 lower, 6 upper"}
TAUS, MULTIPLES = (0.01, 0.05, 0.2, 0.8, 0.95, 0.99), (1.0, 0.5, 0.3, 0.2, 0.1, 0.05)

choose: Callable[..., Any] = partial(st.selectbox, persist_state="session")


def study(table: Callable[[Plan, Runner], Result]) -> Result:
    # The studies of one plan share their repetitions.
    folder = Path(work.cached("repetitions", partial(TemporaryDirectory, prefix="fmqr-")).name)
    return work.computed(
        (table, plan, repetitions),
        lambda progress: table(plan, Runner(repetitions, folder=folder, progress=progress)),
    )


with st.container(horizontal=True, vertical_alignment="bottom"):
    with (controls := st.container(horizontal=True, vertical_alignment="bottom")):
        design = choose("Covariates", DESIGNS, 0, DESIGNS.get, "sim-design")
        published = choose("Solver", ("Exact", "Published"), key="sim-solver") != "Exact"
    with st.popover("More", icon=":material/tune:"):
        rows = choose("Days", (500, 2000, 10_000), 1, key="sim-rows")
        repetitions = choose("Repetitions of a study", (5, 20, 100), key="sim-repetitions")
        seed = st.number_input(
            "Draw (seed)", 0, required=True, key="sim-seed", persist_state="session"
        )
        kappa = steps = None
        if published:
            kappa = choose("Smoothing κ", (1e-4, 1e-5, 1e-6, 1e-7), 1, key="sim-kappa")
            steps = choose("Steps", (100, 500, 4000), key="sim-steps")
panel = results.source_panel() if design == "var" else None
covariates = work.cached(
    ("covariates", design, panel and panel.digest),
    partial(covariates_of, design, COVARIATES, panel),
)
plan = Plan(covariates, rows, FIRMS, seed, published=published, kappa=kappa, steps=steps)
parts.note(f"Simulated data: {FIRMS} made-up firms over {rows:,} days, whose true tails are known.")

tabs = choices.views("One sample", "Errors", "Number of factors", "Loadings")
sample, errors, factors, _ = tabs
with next(tab for tab in tabs if tab.open):
    if design == "var" and not factors.open:
        parts.explain(
            "These covariates change sign, so their quantiles have no true coefficients to compare "
            "with. As in the paper, they serve only for the number of factors."
        )
    elif sample.open:
        with controls:
            ranks = choose("True factors", MODELS, 0, MODELS.get, "sim-ranks")
            tau = choose("Level", TAUS, 1, formats.level, "sim-tau", width=100)
            multiple = choose("Penalty", MULTIPLES, 0, formats.multiple, "sim-multiple", width=110)
        choice = plan, ranks, tau, multiple
        found = work.cached(("example", *choice), partial(example, *choice))
        parts.show(sections.example(found), of_panel=False)
    else:
        if errors.open:
            name, section = "errors", sections.errors(study(tables.errors), plan)
        elif factors.open:
            curves = None if design == "var" else study(tables.tuning)
            name, section = "factors", sections.factors(study(tables.factors), curves, plan)
        else:
            name, section = "loadings", sections.loadings(study(tables.loadings), plan)
        parts.show(section, of_panel=False)
        parts.note(f"{repetitions} repetitions. For the paper's full sizes, run: fmqr study {name}")
