"""An Analysis in a few lines, for the prompt and for notebooks."""

import html
from typing import TYPE_CHECKING

import pandas as pd

from fmqr_core.panel.wording import counted
from fmqr_core.tails import TAILS

if TYPE_CHECKING:
    from fmqr_core.factors.analysis import Analysis

_TOP = 5


def heading(analysis: "Analysis") -> str:
    """The data, the model, and whether it was solved."""
    panel, settings, (rows, firms) = analysis.panel, analysis.settings, analysis.panel.returns.shape
    solved = "solved exactly" if analysis.converged else "NOT solved exactly"
    return (
        f"Analysis of {panel.name!r}{' (simulated)' * panel.simulated}: {counted(firms, 'firm')}, "
        f"{counted(rows, panel.period)}, {' to '.join(panel.returns.index[[0, -1]].astype(str))}\n"
        f"  {settings.spec.title}, {'with an' if settings.has_intercept else 'no'} intercept; "
        f"tau {settings.tail_share:g}; lambda {analysis.lower.lam:.3g} "
        f"({settings.lam_multiple:g} lambda*)\n"
        f"  rank {analysis.lower.rank} in the lower tail and {analysis.upper.rank} in the upper; "
        f"{solved} (gap {analysis.gap:.1e})"
    )


def as_text(analysis: "Analysis") -> str:
    """`heading`, a column for each tail, and what a reader must know."""
    return "\n".join([heading(analysis), "", _by_tail(analysis).to_string(), *_notes(analysis)])


def as_html(analysis: "Analysis") -> str:
    """`as_text`, with a real table."""
    above, below = html.escape(heading(analysis)), html.escape(" ".join(_notes(analysis)))
    return f"<pre>{above}</pre>{_by_tail(analysis).to_html()}<p>{below}</p>"


def _by_tail(analysis: "Analysis") -> pd.DataFrame:
    panel, columns = analysis.panel, {}
    for tail in TAILS:
        top = analysis.loadings()[tail][panel.trading].dropna().nlargest(_TOP)
        if analysis.settings.spec.named:
            columns[tail] = {
                "Factors beyond noise": analysis.found(tail),
                "Breached": f"{analysis.breach_rate(tail):.2%}",
            } | {f"Factor {k}": one.name for k, one in enumerate(analysis.named(tail), 1)}
            continue
        columns[tail] = {
            "Factors beyond noise": analysis.found(tail),
            "Noise below": f"{analysis.noise(tail) / analysis.lam_star:.2f} lambda*",
            "Breached": f"{analysis.breach_rate(tail):.2%}",
        } | {
            f"Loading, place {place}": f"{panel.label(firm)} {value:.3f}"
            for place, (firm, value) in enumerate(top.items(), 1)
        }
    return pd.DataFrame(columns).fillna("")


def _notes(analysis: "Analysis") -> list[str]:
    level = "With no intercept, the first factor also carries each firm's level."
    notes = analysis.panel.notes
    return [level] * (analysis.rank > 0 and not analysis.settings.has_intercept) + [
        f"{counted(len(notes), 'note')} on the data: see .panel.notes."
    ] * bool(notes)
