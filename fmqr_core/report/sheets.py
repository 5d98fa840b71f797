"""The workbook's tables: what each sheet holds, and the words that explain it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.wording import counted
from fmqr_core.report import summary
from fmqr_core.report.contents import Contents
from fmqr_core.tails import TAILS, Tail
from fmqr_core.views import formats
from fmqr_core.views.factors import findings, tables
from fmqr_core.views.factors.tables import TAIL_NAMES

MOST_CELLS = 2_000_000
"""Of one sheet. Beyond that a workbook takes minutes to write, and to open."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """`numbers` is Excel's format for all its columns; without it, each follows its heading."""

    name: str
    about: str
    table: pd.DataFrame
    numbers: str = ""


def sheets(contents: Contents) -> list[Sheet]:
    """The tables, in the order of their tabs."""
    analysis, forecast = contents.analysis, contents.forecast
    spec, tail = analysis.settings.spec, formats.level(analysis.settings.tail_share)
    bare = "" if analysis.rank else " No factor is left at this penalty."
    after = f"the {analysis.panel.period} after {formats.day(analysis.returns.index[-1])}"
    return [
        Sheet("Fit quality", findings.crossings(analysis), summary.fit_quality(contents)),
        Sheet("Loadings", spec.meaning + bare, _loadings(analysis)),
        Sheet(
            "Factors",
            f"In {spec.factor_unit}, dated by the return that they predict.{bare}",
            tables.factor_series(analysis),
            "0.000",
        ),
        Sheet(
            "Value at risk",
            f"The loss and the gain that are passed with a {tail} chance in {after}. "
            + findings.forecast_quality(forecast),
            tables.value_at_risk(forecast),
        ),
        Sheet(
            "Weights",
            "Each covariate's weight in each factor. A tail's coefficients are its weights times "
            f"the transpose of its loadings.{bare}",
            pd.DataFrame(dict(_by_factor(analysis, "weights", "factor")), _covariates(analysis)),
            "0.000000",
        ),
        *(_coefficients(analysis, tail) for tail in TAILS),
        *(_quantiles(analysis, tail) for tail in TAILS),
    ]


def _by_factor(analysis: Analysis, matrix: str, word: str) -> Iterator[tuple[str, np.ndarray]]:
    """The columns of that matrix of both tails' fits, each with its heading."""
    for tail in TAILS:
        for number, column in enumerate(getattr(analysis.fit(tail), matrix).T, 1):
            yield f"{TAIL_NAMES[tail]}, {word} {number}", column


def _loadings(analysis: Analysis) -> pd.DataFrame:
    """`tables.ranking`, with the loadings on every factor in place of those on the first."""
    ranking = tables.ranking(analysis).drop(columns=["Lower-tail loading", "Upper-tail loading"])
    loadings = dict(_by_factor(analysis, "loadings", "loading"))
    every = pd.DataFrame(loadings, analysis.returns.columns).reindex(ranking.index)
    return pd.concat([ranking.iloc[:, :1], every, ranking.iloc[:, 1:]], axis="columns")


def _covariates(analysis: Analysis) -> pd.Index:
    names = [f"{firm} ({part})" for part in ("any move", "falls") for firm in analysis.returns]
    return pd.Index(names, name="Covariate")


def _coefficients(analysis: Analysis, tail: Tail) -> Sheet:
    fit, firms = analysis.fit(tail), analysis.returns.columns
    about = (
        f"How far the {tail} quantile of each firm (across) moves with each covariate (down), "
        f"in {analysis.settings.spec.factor_unit}."
    )
    kept = np.arange(len(firms))
    if (most := MOST_CELLS // len(fit.weights)) < len(firms):
        kept = np.sort(
            np.argsort(-np.linalg.norm(fit.loadings * fit.singular_values, axis=1))[:most]
        )
        about += (
            f" For size, only the {counted(most, 'firm')} with the largest coefficients are "
            "here. Weights times loadings give them all."
        )
    table = pd.DataFrame(fit.weights @ fit.loadings[kept].T, _covariates(analysis), firms[kept])
    if analysis.settings.has_intercept:
        table.loc["Intercept"] = fit.intercept[kept]
    return Sheet(f"Coefficients {tail}", about, table, "0.000000")


def _quantiles(analysis: Analysis, tail: Tail) -> Sheet:
    table = analysis.quantiles(tail).rename_axis("Date")
    about = (
        f"Each firm's fitted {formats.level(analysis.fit(tail).tau)} quantile, as a log return in "
        "percent. Empty where the return is missing."
    )
    if (most := MOST_CELLS // table.shape[1]) < len(table):
        about += (
            f" For size, only the last {counted(most, analysis.panel.period)} of {len(table):,} "
            "are here."
        )
    return Sheet(f"Quantiles {tail}", about, table.tail(most).round(6), "0.00")
