"""How sure the lower tail's ranking is."""

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.intervals import LEVEL, Intervals, bootstrap, ranks
from fmqr_core.panel.wording import counted
from fmqr_core.progress import Progress, silent
from fmqr_core.views.tuning.holdout import published

TOP = 10


def resample(
    analysis: Analysis, number: int, resamples: int, progress: Progress = silent
) -> Intervals:
    """The block bootstrap of the lower tail's factor `number`, under the analysis's settings."""
    settings = analysis.settings
    return bootstrap(
        analysis.design.X,
        analysis.design.Y,
        analysis.lower,
        number,
        resamples=resamples,
        seed=settings.seed,
        published=published(settings),
        intercept=settings.has_intercept,
        progress=progress,
    )


def table(analysis: Analysis, number: int, found: Intervals) -> pd.DataFrame:
    """By firm, highest first: its rank and its loading, each with its interval."""
    loadings = analysis.lower.loadings[:, number - 1]
    columns = {
        "Rank": ranks(loadings),
        "Rank from": pd.array(found.rank[:, 0], "Int64"),
        "Rank to": pd.array(found.rank[:, 1], "Int64"),
        "Lower-tail loading": loadings,
        "Loading from": found.loading[:, 0],
        "Loading to": found.loading[:, 1],
    }
    rows = pd.DataFrame(columns, analysis.returns.columns).rename_axis("Firm")
    return rows.sort_values("Rank", kind="stable")


def finding(rows: pd.DataFrame) -> str:
    """From `table`: how firm the first place is, and how many firms stay near the top."""
    best, worst = rows.iloc[0][["Rank from", "Rank to"]]
    where = "stays there" if worst == 1 else f"lies between places {best:.0f} and {worst:.0f}"
    sentence = f"{rows.index[0]} ranks first, and {where} in at least {LEVEL:.0%} of the resamples."
    if len(rows) <= TOP:
        return sentence
    sure, possible = ((rows[end] <= TOP).sum() for end in ("Rank to", "Rank from"))
    within = f"{sure} stay{'s' if sure == 1 else ''} inside it"
    return f"{sentence} Of the {possible} firms whose interval reaches the top {TOP}, {within}."


def method(analysis: Analysis, found: Intervals) -> str:
    """How the intervals were made."""
    return (
        f"{LEVEL:.0%} intervals from {found.resamples} refits at this λ, each to a history "
        f"reshuffled in blocks of {counted(found.block, analysis.panel.period)} (seed "
        f"{analysis.settings.seed}). They show the luck of the sample, not the bias of the model, "
        "so read the loadings' intervals as somewhat too narrow."
    )


def cautions(analysis: Analysis, found: Intervals) -> list[str]:
    """The resamples that went wrong."""
    of, words = f"of {found.resamples} resamples", []
    if found.lost:
        words.append(f"The factor vanished in {found.lost} {of}, so the intervals are too narrow.")
    if found.unconverged and analysis.settings.spec.exact:
        words.append(f"The fit did not converge in {found.unconverged} {of}.")
    return words
