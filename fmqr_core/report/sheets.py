"""The workbook's tables: what each sheet holds, and the words that explain it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.wording import counted
from fmqr_core.questions.factors import tables
from fmqr_core.questions.factors.chosen import Chosen
from fmqr_core.questions.factors.report import fit_quality
from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.report.contents import Contents
from fmqr_core.tails import TAILS, Tail
from fmqr_core.units import ordinary
from fmqr_core.views import formats
from fmqr_core.views.section import Table

MOST_CELLS = 2_000_000
"""Of one sheet. Beyond that a workbook takes minutes to open."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """`numbers` is Excel's format for a grid of floats. Else `formats` are those of a Table."""

    name: str
    about: str
    table: pd.DataFrame
    numbers: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)


def sheets(contents: Contents) -> Iterator[Sheet]:
    """The tables, in the order of their tabs. A part that is not there has one that says why."""
    for key, part in contents.parts.items():
        if (name := part.question.sheet) is None:
            continue
        # A variant, such as a saved scenario, has a number. Its title is the user's text.
        name = (name or part.question.title) + key.removeprefix(part.question.key).replace("_", " ")
        section = part.section
        if not section.tables:
            yield Sheet(name, section.lead, pd.DataFrame())
        for place, table in enumerate(section.tables):
            about = [f"{part.title}." * (part.title != name), section.lead * (place == 0)]
            words = " ".join(filter(None, [*about, table.caption, part.source]))
            rows = table.named(contents.request.panel)
            yield Sheet(table.title if place else name, words, rows, formats=table.formats)
    if contents.analysis:
        yield from _of_factors(contents.analysis)


def _of_factors(analysis: Analysis) -> list[Sheet]:
    spec, bare = analysis.settings.spec, " No factor is left at this penalty." * (not analysis.rank)
    weights = pd.DataFrame(dict(_by_factor(analysis, "weights", "factor")), _covariates(analysis))
    scores = pd.DataFrame(analysis.design.X @ weights.to_numpy(float), analysis.returns.index)
    series = scores.set_axis(weights.columns, axis="columns").rename_axis("Date")
    about = "Each factor's score: the covariates times its weights, dated by the return predicted."
    named = []
    if held := [factor for tail in TAILS for factor in analysis.named(tail)]:
        about += " These are the factors as fitted, before they are rotated and named."
        loadings = {f"{TAIL_NAMES[one.tail]} loading, {one.name}": one.loadings for one in held}
        widths = "How many times their usual width each factor's firms' tails were, each evening."
        named = [
            Sheet("Named factors", widths, tables.factor_series(analysis), "0.00"),
            Sheet("Named loadings", spec.meaning, _by_firm(pd.DataFrame(loadings), analysis)),
        ]
    elif not spec.named:
        about += " Then how far it shifts the typical firm's tail."
        shifts = tables.factor_series(analysis).rename(columns=str.lower)
        series = series.join(shifts.add_prefix("Shift in the "))
    return [
        *named,
        Sheet("Fit quality", _crossings(analysis), fit_quality(analysis)),
        Sheet("Loadings", spec.meaning + bare, _loadings(analysis)),
        Sheet("Factors", about + bare, series, "0.000"),
        Sheet(
            "Weights",
            "Each covariate's weight in each factor. A tail's coefficients are its weights times "
            f"the transpose of its loadings.{bare}",
            weights,
            "0.000000",
        ),
        *(_coefficients(analysis, tail) for tail in TAILS),
        *(_quantiles(analysis, tail) for tail in TAILS),
    ]


def _crossings(analysis: Analysis) -> str:
    crossed, returns = analysis.crossings.sum(), analysis.returns.count().sum()
    if not crossed:
        return "The lower quantile never crosses the upper one."
    return f"The lower quantile crosses the upper one for {crossed:,} of {returns:,} returns."


def _by_factor(analysis: Analysis, matrix: str, word: str) -> Iterator[tuple[str, np.ndarray]]:
    """The columns of that matrix of both tails' fits, each with its heading."""
    for tail in TAILS:
        for number, column in enumerate(getattr(analysis.fit(tail), matrix).T, 1):
            yield f"{TAIL_NAMES[tail]}, {word} {number}", column


def _loadings(analysis: Analysis) -> pd.DataFrame:
    """`tables.ranking`, with the loadings on every factor in place of those on the first."""
    ranking = tables.ranking(analysis, Chosen.numbered(1, "lower", analysis.loadings()))
    ranking = ranking.drop(columns=[*tables.LOADINGS])
    loadings = dict(_by_factor(analysis, "loadings", "loading"))
    every = pd.DataFrame(loadings, analysis.returns.columns).reindex(ranking.index)
    rows = pd.concat([ranking.iloc[:, :1], every, ranking.iloc[:, 1:]], axis="columns")
    return _by_firm(rows, analysis)


def _by_firm(rows: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    return Table(rows.rename_axis("Firm"), "", firms=True).named(analysis.panel)


def _covariates(analysis: Analysis) -> pd.Index:
    kinds, labels = {"absolute": "any move", "negative": "falls"}, analysis.panel.label
    terms = analysis.design.labels(analysis.returns.columns)
    names = [f"{labels(firm)} ({kinds.get(kind, kind)})" for firm, kind in terms]
    return pd.Index(names, name="Covariate")


def _coefficients(analysis: Analysis, tail: Tail) -> Sheet:
    fit, firms = analysis.fit(tail), analysis.returns.columns.map(analysis.panel.label)
    about = (
        f"How far the {tail} quantile of each firm (across) moves with each covariate (down), "
        f"on the model's own scale ({analysis.settings.spec.factor_unit})."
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
        f"Each firm's fitted {formats.level(analysis.fit(tail).tau)} quantile, as a return in "
        "ordinary percent. Empty where the return is missing."
    )
    if (most := MOST_CELLS // table.shape[1]) < len(table):
        about += (
            f" For size, only the last {counted(most, analysis.panel.period)} of {len(table):,} "
            "are here."
        )
    shown = ordinary(table.tail(most)).round(6).rename(columns=analysis.panel.label)
    return Sheet(f"Quantiles {tail}", about, shown, "0.00")
