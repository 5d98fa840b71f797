"""The standard measures on the page of loadings."""

from fmqr_core.factors.analysis import Analysis
from fmqr_core.ui import parts, ranked
from fmqr_core.views.ranking.measures import measures_section


def standard_measures(analysis: Analysis) -> None:
    """As on the Ranking page."""
    parts.show(measures_section(analysis.panel, ranked.measures(analysis.panel)))
