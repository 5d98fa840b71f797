"""The fits of one panel at any lambda: each is solved once, and threads may share them."""

import threading
from bisect import bisect
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fmqr_core.factors.common import common_design
from fmqr_core.factors.design import Design
from fmqr_core.factors.groups import Groups
from fmqr_core.factors.named import Factor, named_in_both
from fmqr_core.factors.noise import Noise, rotation_test
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.factors.settings import MULTIPLES, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.parallel import in_threads
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit, aligned
from fmqr_core.solver.solvers import solver_for
from fmqr_core.tails import Tail

# Further stops, for a panel whose last named factor enters below the usual ones.
_LOWER_STOPS = (0.01, 0.0125, 0.016, 0.02, 0.025, 0.03, 0.035, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09)


def lambda_star(X: Array, Y: Array, settings: Settings, progress: Progress = silent) -> float:
    """lambda* under these settings. It is the same for both tails."""
    eta, constant, intercept = settings.eta, settings.constant, settings.has_intercept
    options: dict[str, Any] = {"eta": eta, "constant": constant, "intercept": intercept}
    return pivotal_lambda(X, Y, settings.tau, settings.seed, progress=progress, **options)


class TailPath:
    """One quantile level's fits, by multiple of lambda*. With all `stops`, it frees its solver."""

    def __init__(self, design: Design, tau: float, settings: Settings, lam_star: float) -> None:
        self._design, self._tau, self._settings, self._lam_star = design, tau, settings, lam_star
        self.stops: tuple[float, ...] = MULTIPLES
        self._fits: dict[float, Fit] = {}
        self._solver: Callable[..., Fit] | None = None
        self._groups: Groups | None = None
        self._lock = threading.Lock()

    @property
    def fits(self) -> dict[float, Fit]:
        """The fits so far, largest multiple first. A factor keeps its sign from one to the next."""
        fits, previous = {}, None
        for multiple, fit in sorted(self._fits.copy().items(), reverse=True):
            previous = fits[multiple] = aligned(fit, previous)
        return fits

    @cached_property
    def noise(self) -> Noise:
        """Where chance alone gives factors in this tail."""
        return rotation_test(self._design.X, self._design.Y, self._tau, self._settings.seed)

    def groups(self, progress: Progress = silent) -> Groups:
        """A named model's factors beyond chance. They do not depend on lambda."""
        if self._groups is None:
            self._groups = Groups.of(self._design, self._tau, progress)
        return self._groups

    def found(self, fit: Fit) -> int:
        """How many of the factors of `fit`, one of this path's, enter above the noise.

        A factor that only supplies the firms' levels, for want of an intercept, is not found.
        """
        if self._settings.spec.named:
            return min(fit.rank, len(self.groups().members))
        if self.noise.entry <= self.noise.lam:
            return 0
        if fit.rank <= 1 or fit.lam >= self.noise.lam:
            return fit.rank
        return min(fit.rank, self._rank_at_noise)

    @cached_property
    def _rank_at_noise(self) -> int:
        return self.solver()(self.noise.lam).rank

    def solver(self) -> Callable[..., Fit]:
        """A fresh `solve(lam, progress=silent)` at this level. The path keeps none of its fits."""
        problem = Problem(self._design.X, self._design.Y, self._tau, self._settings.has_intercept)
        return solver_for(problem, self._settings.spec.published, self._settings.spec.pace)

    def missing(self, multiples: Sequence[float]) -> list[float]:
        """Those of `multiples` that are not yet solved."""
        return [multiple for multiple in multiples if multiple not in self._fits]

    def solve(self, multiples: Sequence[float], progress: Progress = silent) -> None:
        """Solve those of `multiples` that are missing. Abandoning it keeps the finished ones."""
        missing = self.missing(multiples)
        for index, multiple in enumerate(missing):
            with self._lock:
                if multiple not in self._fits:
                    self._solver = self._solver or self.solver()
                    report = part(progress, index, len(missing))
                    self._fits[multiple] = self._solver(multiple * self._lam_star, progress=report)
        if not self.missing(self.stops):
            self.drop_solver()

    def holds_all(self, multiple: float, progress: Progress) -> bool:
        """Whether the fit at `multiple`, which this solves, has room for all of `groups`."""
        self.solve([multiple], progress)
        return self._fits[multiple].rank >= len(self.groups().members)

    def drop_solver(self) -> None:
        """Free the several copies of the panel that it holds. A later fit then starts cold."""
        with self._lock:
            self._solver = None


class LambdaPath:
    """The design, lambda* and both tails' fits.

    It serves every panel with the same returns, whatever its names, notes and facts.
    """

    def __init__(self, panel: Panel, settings: Settings, progress: Progress = silent) -> None:
        returns, self._spec = panel.returns.to_numpy(dtype=float), settings.spec
        is_named = self._spec.named
        self.design = (
            common_design(returns, panel.period) if is_named else self._spec.design(returns)
        )
        report = part(progress, 0, 1 + is_named)
        self.lam_star = lambda_star(self.design.X, self.design.Y, settings, report)
        self.lower, self.upper = (
            TailPath(self.design, tau, settings, self.lam_star)
            for tau in (settings.tail_share, 1 - settings.tail_share)
        )
        self._names: WeakKeyDictionary[Panel, dict[Tail, list[Factor]]] = WeakKeyDictionary()
        if is_named:
            counts = self.lower.groups, self.upper.groups
            in_threads(counts, part(progress, 1, 2), "Counting the factors")
            # A factor enters at its score, or somewhat above or below.
            lowest = 0.7 * min(map(self._score, (self.lower, self.upper)))
            lower = (stop for stop in _LOWER_STOPS if stop >= lowest)
            self.lower.stops = self.upper.stops = (*lower, *MULTIPLES)

    @property
    def stops(self) -> tuple[float, ...]:
        """The slider's multiples of lambda*, ascending."""
        return self.lower.stops

    @staticmethod
    def key(panel: Panel, settings: Settings) -> tuple[object, ...]:
        """All that a path depends on."""
        model = settings.model, settings.has_intercept, settings.tail_share
        return panel.digest, *model, settings.eta, settings.constant, settings.seed

    def tail(self, tail: Tail) -> TailPath:
        """That tail's fits."""
        return self.lower if tail == "lower" else self.upper

    def named(self, panel: Panel) -> dict[Tail, list[Factor]]:
        """By tail, all the factors beyond chance, in the words of `panel`. Not every model has."""
        if not self._spec.named:
            return {"lower": [], "upper": []}
        if panel not in self._names:
            self._names[panel] = named_in_both(self.lower.groups(), self.upper.groups(), panel)
        return self._names[panel]

    def own_multiple(self, progress: Progress = silent) -> float:
        """The model's own. If it is named, the largest stop that holds all of both tails' factors.

        Where there are none, it is the smallest stop that lets in no false one.
        """
        if not self._spec.named:
            return self._spec.multiple
        stops, both = self.stops, (self.lower, self.upper)
        # The tail that needs the smallest lambda decides, so the other is asked only afterwards.
        tails = sorted((tail for tail in both if tail.groups().members), key=self._score)
        if not tails:
            entry = max(tail.noise.entry for tail in both) / self.lam_star
            return stops[min(bisect(stops, entry), len(stops) - 1)]

        def holds(index: int) -> bool:
            return all(tail.holds_all(stops[index], progress) for tail in tails)

        index = min(bisect(stops, self._score(tails[0])), len(stops) - 1)
        self.solve([stops[index]], progress)
        if holds(index):
            while index + 1 < len(stops) and holds(index + 1):
                index += 1
        else:
            while index and not holds(index):
                index -= 1
        return stops[index]

    def has(self, multiples: Sequence[float] | None = None) -> bool:
        """Whether both tails are solved at all of `multiples`, by default the `stops`."""
        multiples = self.stops if multiples is None else multiples
        return not (self.lower.missing(multiples) or self.upper.missing(multiples))

    def solve(self, multiples: Sequence[float], progress: Progress = silent) -> None:
        """Solve both tails, each in a thread. `progress` is called in the caller's thread."""
        if not self.has(multiples):
            activity = "Fitting both tails" + (" along the λ path" if len(multiples) > 1 else "")
            tasks = [partial(tail.solve, multiples) for tail in (self.lower, self.upper)]
            in_threads(tasks, progress, activity)

    def complete(self, progress: Progress = silent) -> None:
        """Solve both tails at every stop of the slider."""
        self.solve(self._solving_order(progress), progress)

    def _solving_order(self, progress: Progress) -> list[float]:
        """Each fit starts from the one before, so they go outwards from the model's own lambda.

        Down first from lambda*; but named factors leave on the way up, so there that comes first.
        """
        start = self.own_multiple(progress) if self._spec.named else 1.0
        down = [stop for stop in reversed(self.stops) if stop <= start]
        up = [stop for stop in self.stops if stop > start]
        return up + down if self._spec.named else down + up

    def _score(self, tail: TailPath) -> float:
        """About the multiple at which that tail's last named factor enters."""
        return tail.groups().score / self.lam_star or np.inf
