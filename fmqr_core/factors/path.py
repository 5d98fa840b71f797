"""The fits of one panel at any lambda: each is solved once, and threads may share them."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any

from fmqr_core.factors.design import Design
from fmqr_core.factors.noise import Noise, rotation_test
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.factors.settings import MULTIPLES, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit, aligned
from fmqr_core.solver.solvers import solver_for
from fmqr_core.tails import Tail

# Each fit starts from the one before: down from lambda*, and then the easy ones above it.
_SOLVING_ORDER = sorted(MULTIPLES, key=lambda multiple: (multiple > 1, max(multiple, 1 / multiple)))


class Abandoned(Exception):
    """Raised by a progress callback to stop work that is no longer wanted."""


def lambda_star(X: Array, Y: Array, settings: Settings, progress: Progress = silent) -> float:
    """lambda* under these settings. It is the same for both tails."""
    eta, constant, intercept = settings.eta, settings.constant, settings.has_intercept
    options: dict[str, Any] = {"eta": eta, "constant": constant, "intercept": intercept}
    return pivotal_lambda(X, Y, settings.tau, settings.seed, progress=progress, **options)


class TailPath:
    """One quantile level's fits, by multiple of lambda*."""

    def __init__(self, design: Design, tau: float, settings: Settings, lam_star: float) -> None:
        self._design, self._tau, self._settings, self._lam_star = design, tau, settings, lam_star
        self._fits: dict[float, Fit] = {}
        self._solver: Callable[..., Fit] | None = None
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

    def found(self, fit: Fit) -> int:
        """How many of the factors of `fit`, one of this path's, enter above the noise.

        A factor that only supplies the firms' levels, for want of an intercept, is not found.
        """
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
        return solver_for(problem, self._settings.spec.published)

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
        if not self.missing(MULTIPLES):
            self.drop_solver()

    def drop_solver(self) -> None:
        """Free the several copies of the panel that it holds. A later fit then starts cold."""
        with self._lock:
            self._solver = None


class LambdaPath:
    """The design, lambda* and both tails' fits. It holds numbers only: no name, note or fact."""

    def __init__(self, panel: Panel, settings: Settings, progress: Progress = silent) -> None:
        self.design = settings.spec.design(panel.returns.to_numpy(dtype=float))
        self.lam_star = lambda_star(self.design.X, self.design.Y, settings, progress)
        self.lower, self.upper = (
            TailPath(self.design, tau, settings, self.lam_star)
            for tau in (settings.tail_share, 1 - settings.tail_share)
        )

    @staticmethod
    def key(panel: Panel, settings: Settings) -> tuple[object, ...]:
        """All that a path depends on."""
        model = settings.model, settings.has_intercept, settings.tail_share
        return panel.digest, *model, settings.eta, settings.constant, settings.seed

    def tail(self, tail: Tail) -> TailPath:
        """That tail's fits."""
        return self.lower if tail == "lower" else self.upper

    def has(self, multiples: Sequence[float] = MULTIPLES) -> bool:
        """Whether both tails are solved at all of `multiples`."""
        return not (self.lower.missing(multiples) or self.upper.missing(multiples))

    def solve(self, multiples: Sequence[float], progress: Progress = silent) -> None:
        """Solve both tails, each in a thread. `progress` is called in the caller's thread."""
        if self.has(multiples):
            return
        shares, abandoned = {self.lower: 0.0, self.upper: 0.0}, threading.Event()
        activity = "Fitting both tails" + (" along the λ path" if len(multiples) > 1 else "")

        def work(tail: TailPath) -> None:
            def report(share: float, _: str) -> None:
                if abandoned.is_set():
                    raise Abandoned
                shares[tail] = share

            tail.solve(multiples, report)

        with ThreadPoolExecutor(len(shares)) as pool:
            jobs = [pool.submit(work, tail) for tail in shares]
            try:
                while wait(jobs, timeout=0.05).not_done:
                    progress(sum(shares.values()) / len(shares), activity)
            finally:
                abandoned.set()
        for job in jobs:
            job.result()

    def complete(self, progress: Progress = silent) -> None:
        """Solve both tails at every stop of the slider."""
        self.solve(_SOLVING_ORDER, progress)

    def complete_gently(self, progress: Progress) -> None:
        """`complete` on one core, for work that nobody is waiting for yet."""
        for multiple in _SOLVING_ORDER:
            for tail in (self.lower, self.upper):
                tail.solve([multiple], progress)
