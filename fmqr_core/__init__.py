"""FMQR: the few factors behind the tails of many financial firms. See docs/python.md."""

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.factors.design import lagged_design
from fmqr_core.factors.noise import noise_lambda
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.forecast.outlook import forecast_tails
from fmqr_core.forecast.walk import walk_forward
from fmqr_core.panel.panel import Panel
from fmqr_core.solver.exact import fit, fit_path
from fmqr_core.solver.fista import fit_fista
from fmqr_core.solver.result import Fit
from fmqr_core.sources.datasets.catalogue import load_dataset
from fmqr_core.sources.files.read import read_panel

__version__ = "0.2.0"

__all__ = [
    "ConvergenceWarning",
    "Fit",
    "InputError",
    "Panel",
    "fit",
    "fit_fista",
    "fit_path",
    "forecast_tails",
    "lagged_design",
    "load_dataset",
    "noise_lambda",
    "pivotal_lambda",
    "read_panel",
    "walk_forward",
]
