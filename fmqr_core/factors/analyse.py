"""The factor model for Python's users: arguments in, an Analysis out."""

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.pivotal import CONSTANT, ETA
from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.result import warn_unless_converged


def analyse(
    data: Panel | pd.DataFrame,
    tau: float = 0.01,
    model: str = "paper",
    *,
    intercept: bool | None = None,
    multiple: float | None = None,
    eta: float = ETA,
    constant: float = CONSTANT,
    seed: int = 0,
    progress: Progress = silent,
) -> Analysis:
    """Find the factors behind both tails of the firms' returns, as the factor pages do.

    Parameters
    ----------
    data : Panel or DataFrame
        Dates x firms: log returns in percent. A firm with under 20 is left out, in a note.
    tau : float
        The levels `tau` and 1 - `tau` are fitted.
    model : {"paper", "common", "forecast", "published"}
        The paper's model; its estimator on the last weeks' moves, which finds and names groups of
        firms; the same on volatility-scaled returns; or the paper's own algorithm.
    intercept : bool, optional
        Whether each firm has a level of its own. By default only in "common" and "forecast".
    multiple : float, optional
        The penalty, as a multiple of lambda*. By default the model's own: in "common", the largest
        that holds every factor found.
    eta, constant, seed
        Those of `pivotal_lambda`. The seed also serves the noise level and the intervals.
    progress : callable, optional
        Called with the share done and a few words.

    Returns
    -------
    Analysis
        `loadings(1)` is firms x tails, and each column has length 1. `factor(1)` is dates x tails,
        in log percent (in volatilities for "forecast"). `found(tail)` counts the factors beyond
        noise, which `named_loadings` and `named_factors` give. See also `summary`, `quantiles`,
        `path`, `held_out`, `intervals` and `rolling`.

    Examples
    --------
    >>> model = fq.analyse(fq.load_dataset("demo").returns.iloc[:, :20], tau=0.05)
    >>> model.found("lower"), model.loadings(1).shape
    (1, (20, 2))
    >>> insurers = fq.load_dataset("demo").select(sectors=["Insurance"])
    >>> common = fq.analyse(insurers, tau=0.05, model="common")
    >>> common.named_loadings("lower").shape == (36, common.found("lower"))
    True
    """
    settings = Settings(
        tau=tau,
        model=model,
        intercept=bool(intercept),
        multiple=multiple,
        eta=eta,
        constant=constant,
        seed=seed,
    )
    if intercept is not None and intercept != settings.has_intercept:
        has = "has no" if intercept else "always has an"
        raise InputError(f"The model {model} {has} intercept.", "Leave that argument out.")
    analysis = Analysis.of(select(as_panel(data), settings), settings, progress=progress)
    if settings.spec.exact:
        warn_unless_converged(analysis.lower)
        warn_unless_converged(analysis.upper)
    return analysis
