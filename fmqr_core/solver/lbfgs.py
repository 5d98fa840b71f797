"""L-BFGS for a function that shifts a little between calls.

SciPy's cannot serve: it takes no preconditioner, forgets its curvature between calls, and needs
function values, which single precision blurs long before it blurs the gradient.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from fmqr_core.solver.arrays import Array

VectorMap = Callable[[Array], Array]

_MEMORY = 25
_TRIALS = 30
_LONGEST_STEP = 0.7


class Lbfgs:
    """Descends by gradients alone, and keeps what it learns from one `descend` to the next.

    No step moves the coordinates that `held` marks by more than most of their length. Slopes alone
    cannot tell a minimum from the saddle at zero, so the search must never get there.
    """

    def __init__(self, gradient: VectorMap, precondition: VectorMap, held: np.ndarray) -> None:
        self._held = held
        self._gradient = gradient
        self._precondition = precondition
        self._pairs: deque[tuple[Array, Array, float]] = deque(maxlen=_MEMORY)
        self._scale = 1.0

    def descend(self, point: Array, steps: int) -> Array:
        """Take up to `steps` steps. The last gradient evaluated is at the point returned."""
        gradient = self._gradient(point)
        for _ in range(steps):
            found = self._line_search(point, self._direction(gradient), gradient)
            if found is None:
                self._pairs.clear()
                self._gradient(point)
                break
            step, change = found[0], found[1] - gradient
            if (curvature := float(step @ change)) > -1e-3 * float(step @ gradient):
                self._pairs.append((step, change, curvature))
                self._scale = curvature / float(change @ self._precondition(change))
            point, gradient = point + step, found[1]
        return point

    def _direction(self, gradient: Array) -> Array:
        direction, shares = -gradient, []
        for step, change, curvature in reversed(self._pairs):
            shares.append(step @ direction / curvature)
            direction -= shares[-1] * change
        direction = self._scale * self._precondition(direction)
        for (step, change, curvature), share in zip(self._pairs, reversed(shares), strict=True):
            direction += (share - change @ direction / curvature) * step
        return direction

    def _line_search(
        self, point: Array, direction: Array, gradient: Array
    ) -> tuple[Array, Array] | None:
        """A step that flattens the slope enough (approximate Wolfe), and the gradient after it."""
        start = float(gradient @ direction)
        if not start < 0:
            return None
        size, stride = (float(np.linalg.norm(v[self._held])) for v in (point, direction))
        longest = _LONGEST_STEP * size / stride if stride else np.inf
        length, short, short_slope, long, long_slope = min(1, longest), 0.0, start, np.inf, np.inf
        for _ in range(_TRIALS):
            gradient = self._gradient(point + length * direction)
            slope = float(gradient @ direction)
            if slope <= -0.8 * start and (slope >= 0.9 * start or length == longest):
                return length * direction, gradient
            if slope < 0:
                short, short_slope = length, slope
            else:
                long, long_slope = length, slope
            secant = min(0.8, max(0.2, short_slope / (short_slope - long_slope)))
            length = min(4 * length, longest) if long == np.inf else short + (long - short) * secant
        return None
