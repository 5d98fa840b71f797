"""Which firm has returns when."""

import numpy as np
import plotly.graph_objects as go

from fmqr_core.panel.panel import Panel
from fmqr_core.views import style

_MOST_SPANS, _MOST_NAMED = 200, 30


def coverage(panel: Panel) -> go.Figure:
    """A strip for each firm, longest history first, shaded by the share of returns it has."""
    observed = panel.returns.notna().to_numpy()
    rows, count = observed.shape
    order = np.lexsort((observed[::-1].argmax(axis=0), observed.argmax(axis=0)))
    starts = np.unique(np.linspace(0, rows, _MOST_SPANS, endpoint=False).astype(int))
    lengths = np.diff(starts, append=rows)
    shares = np.add.reduceat(observed, starts, dtype=np.int32).T[order] / lengths
    firms, named = panel.returns.columns[order].map(panel.label), count <= _MOST_NAMED

    strips = {
        "type": "heatmap",
        "x": style.times(panel.returns.index[starts + lengths // 2]),
        "y": style.literals(firms),
        "z": np.floor(100 * shares).astype(np.uint8),
        "zmin": 0,
        "zmax": 100,
        "ygap": 2 if named else 0,
        "colorscale": [[0, style.faded(style.NEUTRAL, 0.15)], [1, style.faded(style.ACCENT, 0.9)]],
        "showscale": False,
        "hovertemplate": f"<b>%{{y}}</b><br>Around %{{x}}<br>Returns on %{{z}}% of {panel.period}s"
        "<extra></extra>",
    }
    unnamed = style.axis(f"{count:,} firms", showticklabels=False, ticks="")
    return style.figure(
        [strips],
        height=80 + 18 * count if named else 170 if observed.all() else 360,
        xaxis=style.axis(type="date", hoverformat="%-d %b %Y", showgrid=False),
        yaxis=(style.firm_axis(firms) if named else unnamed)
        | {"type": "category", "autorange": "reversed", "showgrid": False, "ticks": ""},
    )
