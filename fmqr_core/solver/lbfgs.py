"""L-BFGS for a function that shifts a little between calls.

SciPy's cannot serve: it takes no preconditioner, forgets its curvature between calls, and needs
function values, which single precision blurs long before it blurs the gradient.
"""

import numpy as np

from fmqr_core.solver.arrays import Array, Map

_MEMORY = 25
_TRIALS = 30
_LONGEST_STEP = 0.7


class Lbfgs:
    """Descends by gradients alone, and keeps what it learns from one `descend` to the next.

    No step moves the coordinates where `held` is 1 by more than most of their length. Slopes alone
    cannot tell a minimum from the saddle at zero, so the search must never get there.

    The memory is in compact form (Byrd, Nocedal and Schnabel), so that a direction takes a few
    matrix products, and each gradient is preconditioned once.
    """

    def __init__(self, precondition: Map, held: Array) -> None:
        self._held = held
        self._precondition = precondition
        # Rings of the last steps, the gradient's changes, and those changes preconditioned.
        self._pairs = np.empty((3, _MEMORY, len(held)))
        self._curvatures = np.empty(_MEMORY)
        # The inverse of the triangle that holds each step times its own and all later changes.
        self._inverse = np.empty((_MEMORY, _MEMORY))
        self._learned, self._scale = 0, 1.0

    def descend(self, gradient_at: Map, point: Array, steps: int) -> Array:
        """Take up to `steps` steps. The last gradient evaluated is at the point returned."""
        gradient = gradient_at(point)
        scaled = self._precondition(gradient)
        for _ in range(steps):
            direction = self._direction(gradient, scaled)
            found = self._line_search(gradient_at, point, direction, float(gradient @ direction))
            if found is None:
                self._learned = 0
                gradient_at(point)
                break
            step, change, new_scaled = found[0], found[1] - gradient, self._precondition(found[1])
            if step @ change > -1e-3 * (step @ gradient):
                self._learn(step, change, new_scaled - scaled)
            point, gradient, scaled = point + step, found[1], new_scaled
        return point

    def _learn(self, step: Array, change: Array, scaled_change: Array) -> None:
        slot, self._learned = self._learned % _MEMORY, self._learned + 1
        self._pairs[0, slot], self._pairs[1, slot] = step, change
        self._pairs[2, slot] = scaled_change
        self._curvatures[slot] = curvature = step @ change
        self._scale = float(curvature / (change @ scaled_change))
        inverse = self._inverse[: self._learned, : self._learned]
        inverse[slot] = inverse[:, slot] = 0
        inverse[:, slot] = inverse @ (self._pairs[0, : self._learned] @ change) / -curvature
        inverse[slot, slot] = 1 / curvature

    def _direction(self, gradient: Array, scaled: Array) -> Array:
        steps, changes, scaled_changes = self._pairs[:, : self._learned]
        inverse = self._inverse[: self._learned, : self._learned]
        shares = inverse @ (steps @ gradient)
        direction = self._scale * (shares @ scaled_changes - scaled)
        shares = self._curvatures[: self._learned] * shares + changes @ direction
        return direction - shares @ inverse @ steps

    def _line_search(
        self, gradient_at: Map, point: Array, direction: Array, start: float
    ) -> tuple[Array, Array] | None:
        """A step that flattens the slope `start` enough (approximate Wolfe), and its gradient."""
        if not start < 0:
            return None
        size, stride = (float(self._held @ vector**2) ** 0.5 for vector in (point, direction))
        longest = _LONGEST_STEP * size / stride if stride else np.inf
        length, short, short_slope, long, long_slope = min(1, longest), 0.0, start, np.inf, np.inf
        for _ in range(_TRIALS):
            step = length * direction
            gradient = gradient_at(point + step)
            slope = float(gradient @ direction)
            if slope <= -0.8 * start and (slope >= 0.9 * start or length == longest):
                return step, gradient
            if slope < 0:
                short, short_slope = length, slope
            else:
                long, long_slope = length, slope
            secant = min(0.8, max(0.2, short_slope / (short_slope - long_slope)))
            length = min(4 * length, longest) if long == np.inf else short + (long - short) * secant
        return None
