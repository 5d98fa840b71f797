"""FMQR: the few factors behind the tails of many financial firms. See docs/python.md."""

from fmqr_core.backtest.alerts import backtest_alerts
from fmqr_core.backtest.drivers import backtest_drivers
from fmqr_core.backtest.forecasts import compare_forecasts
from fmqr_core.backtest.ranking import backtest_ranking
from fmqr_core.backtest.stress import backtest_stress
from fmqr_core.backtest.walk import walk_forward
from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.factors.analyse import analyse
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.design import lagged_design
from fmqr_core.factors.noise import noise_lambda
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.measures.spillovers import rolling_spillovers, spillover_summary, spillovers
from fmqr_core.measures.standard import measure_history, standard_measures
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.changes.lines import what_changed
from fmqr_core.report.write import write_report
from fmqr_core.risk.exposure import exposure_history, rank_exposure
from fmqr_core.risk.gauges import system_gauges
from fmqr_core.risk.losses import scenario_losses
from fmqr_core.risk.network import tail_network
from fmqr_core.risk.outlook import forecast_tails, risk_contributions
from fmqr_core.risk.replay import replay, replay_crises
from fmqr_core.risk.reverse import reverse_stress
from fmqr_core.risk.stress import stress_test
from fmqr_core.risk.trades import best_trades, try_trades
from fmqr_core.solver.exact import fit, fit_path
from fmqr_core.solver.fista import fit_fista
from fmqr_core.solver.result import Fit
from fmqr_core.sources.datasets.catalogue import load_dataset
from fmqr_core.sources.files.read import read_panel
from fmqr_core.sources.holdings import read_holdings
from fmqr_core.sources.project import open_project, save_project
from fmqr_core.sources.update import update_project
from fmqr_core.sources.yahoo.fetch import fetch_yahoo

__version__ = "0.2.0"

__all__ = [
    "Analysis",
    "ConvergenceWarning",
    "Fit",
    "Holdings",
    "InputError",
    "Panel",
    "analyse",
    "backtest_alerts",
    "backtest_drivers",
    "backtest_ranking",
    "backtest_stress",
    "best_trades",
    "compare_forecasts",
    "exposure_history",
    "fetch_yahoo",
    "fit",
    "fit_fista",
    "fit_path",
    "forecast_tails",
    "lagged_design",
    "load_dataset",
    "measure_history",
    "noise_lambda",
    "open_project",
    "pivotal_lambda",
    "rank_exposure",
    "read_holdings",
    "read_panel",
    "replay",
    "replay_crises",
    "reverse_stress",
    "risk_contributions",
    "rolling_spillovers",
    "save_project",
    "scenario_losses",
    "spillover_summary",
    "spillovers",
    "standard_measures",
    "stress_test",
    "system_gauges",
    "tail_network",
    "try_trades",
    "update_project",
    "walk_forward",
    "what_changed",
    "write_report",
]
