"""Names beside the points of a scatter plot, placed so that none overlaps another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fmqr_core.views.style import NEUTRAL, Spec, literal

_LONGEST, _LETTER_WIDTH, _LINE_HEIGHT = 22, 6.4, 16.0
# The browser decides a chart's width, so a place must be free at each of these, in pixels.
_WIDTHS = np.array([380.0, 480.0, 620.0, 800.0, 1100.0, 1500.0])[:, None]
_USUAL = 0  # the one at which a label also keeps clear of points and lines

# Places are complex numbers: across + i up.
_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_REACHES = np.concatenate([r * np.exp(1j * _ANGLES) for r in (10, 22, 36, 54, 72, 90, 110, 130)])


def padded(values: pd.Series, margin: float = 0.08) -> tuple[float, float]:
    """An axis range that holds `values`, with room to spare."""
    low, high = float(values.min()), float(values.max())
    room = margin * (high - low or abs(high) or 1.0)
    return low - room, high + room


def point_labels(
    x: pd.Series,
    y: pd.Series,
    names: Sequence[str] | pd.Index,
    ranges: tuple[tuple[float, float], tuple[float, float]],
    height: float = 280,
) -> list[Spec]:
    """Annotations for `names`, most important first; one that finds no room is left to the hover.

    `x` and `y` are all the points by name, and `ranges` those of the two axes; on a log axis, pass
    base-10 logarithms. `height` is that of the plotting area, in pixels.
    """
    (left, right), (bottom, top) = ranges
    across = ((x - left) / (right - left)).to_numpy() * _WIDTHS
    up = ((y - bottom) / (top - bottom)).to_numpy() * height
    taken: list[tuple[np.ndarray, float, float]] = []
    drawn, labels = np.zeros(0, complex), []
    for name in names:
        point, half = x.index.get_loc(name), _LETTER_WIDTH * min(len(name), _LONGEST) / 2
        # From the point to the label's centre: each candidate touches the end of its leader line.
        dx = _REACHES.real + half * np.clip(2 * _REACHES.real / abs(_REACHES), -1, 1)
        dy = _REACHES.imag + _LINE_HEIGHT / 2 * _REACHES.imag / abs(_REACHES)
        cx, cy = across[:, [point]] + dx, up[point] + dy

        free = ((cx > half) & (cx < _WIDTHS - half)).all(axis=0) & (cy > 8) & (cy < height)
        for other_x, other_y, other_half in taken:
            apart = (abs(cx - other_x) > half + other_half).all(axis=0)
            free &= apart | (abs(cy - other_y) > _LINE_HEIGHT)
        if not free.any():
            continue

        # Of the free places, take a near one that hides no point and crosses no line or label.
        lines = across[_USUAL, point] + 1j * up[point] + np.outer(_REACHES, np.linspace(0, 1, 12))
        centres = (cx[_USUAL] + 1j * cy)[:, None]
        cost = abs(_REACHES) + 40 * _under(across[_USUAL] + 1j * up, centres, half)
        cost += 80 * _under(drawn, centres, half)
        for other_x, other_y, other_half in taken:
            cost += 80 * _under(lines, other_x[_USUAL] + 1j * other_y, other_half)
        best = np.argmin(np.where(free, cost, np.inf))
        taken.append((cx[:, [best]], cy[best], half))
        drawn = np.append(drawn, lines[best])
        labels.append(
            {"x": x[name], "y": y[name], "ax": dx[best], "ay": -dy[best], "standoff": 4}
            | {"text": literal(name, _LONGEST), "font": {"size": 11}, "borderpad": 0}
            | {"showarrow": True, "arrowhead": 0, "arrowwidth": 0.8, "arrowcolor": NEUTRAL}
        )
    return labels


def _under(spots: np.ndarray, centres: np.ndarray, half_width: float) -> np.ndarray:
    """How many `spots` lie under a label at `centres`, summed over the last axis."""
    away = spots - centres
    return ((abs(away.real) < half_width + 4) & (abs(away.imag) < 11)).sum(axis=-1)
