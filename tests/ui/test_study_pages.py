"""Method and Simulation."""

import joblib
import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from tests.ui.visit import Visit


@pytest.fixture(autouse=True)
def one_process():
    with joblib.parallel_config("sequential"):
        yield


def panel(rows, firms, frequency="B"):
    values = np.random.default_rng(0).standard_t(4, (rows, firms))
    values[: rows // 3, 1:2] = np.nan
    names = [f"*{number}* <b>" for number in range(firms)]
    return fq.Panel(
        pd.DataFrame(values, pd.date_range("2020", periods=rows, freq=frequency), names)
    )


def test_one_sample_is_marked_simulated_and_never_credited_to_the_loaded_data():
    visit = Visit("simulation", panel(60, 2))
    specs = [
        chart.proto.spec for chart in visit.app.get("plotly_chart") if "meta" in chart.proto.spec
    ]
    assert "The fit has 1 factor, and the truth has 2." in visit.said("markdown")
    assert len(specs) == 3 and all("Simulated" in s and "Your data" not in s for s in specs)


@pytest.mark.parametrize(
    ("data", "kind", "words"),
    [
        (None, "error", "Load some on the Data page first."),
        (panel(25, 1), "error", "A VAR needs at least 30 rows"),
        (panel(80, 3, "W"), "info", "no true coefficients"),
    ],
)
def test_covariates_like_the_user_s_data_say_what_they_need(data, kind, words):
    visit = Visit("simulation", data)
    visit.app.selectbox("sim-design").select("var")
    assert words in visit.run().said(kind)


@pytest.mark.parametrize(("data", "period"), [(panel(25, 1), "days"), (panel(80, 3, "W"), "weeks")])
def test_the_published_algorithm_is_judged_on_any_panel(data, period):
    visit = Visit("method", data, view="The published algorithm", tau="0.1")
    assert "The current fit meets the paper's condition" in visit.said("success")
    assert f"of {period}; solved exactly, on" in visit.said("markdown")
