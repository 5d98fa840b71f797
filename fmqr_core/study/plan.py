"""What a study simulates: the paper's sizes and settings, unless told otherwise."""

from dataclasses import dataclass, field, replace

from fmqr_core.errors import InputError
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.solver.arrays import check_positive, check_share
from fmqr_core.solver.solvers import Published
from fmqr_core.solver.threads import single_threaded
from fmqr_core.study.covariates import DesignName, SparseVar, Uniforms
from fmqr_core.study.repetition import Case
from fmqr_core.study.twopiece import ASYMMETRIC, SYMMETRIC, TwoPiece
from fmqr_core.tails import TAILS, tail_of

GRID = tuple(2 ** (-step / 6) for step in range(43))
"""The multiples of lambda* that a search tries: six to each halving, down to 1/128."""

_ERROR_TAUS = (0.05, 0.1, 0.2, 0.8, 0.9, 0.95)
_ERROR_SIGMAS = (0.5, 1.0)
_TEST_ROWS = 3000
# By then both testing errors have turned upward, and further fits only cost time.
_SURPLUS_FACTORS = 12

_FOR_ERRORS = Published(kappa=1e-4)
# The paper's kappa and T for counting factors, in the lower and in the upper tail.
_FOR_COUNTS = {
    "uniform": (Published(6.66e-7, 4000, stop=0), Published(4e-7, 4000, stop=0)),
    "ar1": (Published(6.66e-6, 3500, stop=0), Published(8e-7, 4000, stop=0)),
    "var": (Published(1.5e-4, 3500, stop=0),) * 2,
}


@dataclass(frozen=True)
class Plan:
    """Samples of `rows` x `firms` on `covariates`, fitted exactly or by the `published` algorithm.

    Empty `taus`, `multiples` (of lambda*), `kappa` and `steps` stand for the paper's choice.
    """

    covariates: Uniforms | SparseVar = field(default_factory=lambda: Uniforms(300))
    rows: int = 500
    firms: int = 300
    seed: int = 0
    taus: tuple[float, ...] = ()
    multiples: tuple[float, ...] = ()
    published: bool = False
    kappa: float | None = None
    steps: int | None = None

    def __post_init__(self) -> None:
        if min(self.rows, self.firms, self.covariates.count) < 2 or self.seed < 0:
            raise InputError("Use at least 2 rows, covariates and firms, and a seed from 0 up.")
        if 0.5 in [check_share(tau, "tau") for tau in self.taus]:
            raise InputError("At tau = 0.5 the simulated model has no factor.", "Choose a tail.")
        for multiple in self.multiples:
            check_positive(multiple, "A multiple of lambda*")
        if not self.published and (self.kappa, self.steps) != (None, None):
            raise InputError("kappa and steps belong to the published algorithm.", "Choose it too.")

    @property
    def design(self) -> DesignName:
        """Which of the paper's three designs the covariates follow."""
        if isinstance(self.covariates, SparseVar):
            return "var"
        return "ar1" if self.covariates.persistence else "uniform"

    def error_cases(self) -> list[Case]:
        """The cells of the paper's error table, each fitted at lambda*."""
        self.require_truth()
        models = [
            TwoPiece(self.covariates, self.firms, ranks, sigma, self.seed)
            for sigma in _ERROR_SIGMAS
            for ranks in (SYMMETRIC, ASYMMETRIC)
        ]
        lams = {tau: self.lam_star(models[0], tau) for tau in self.taus or _ERROR_TAUS}
        return [
            Case(model, self.rows, tau, lam, (1.0,), model.rank(tau), self.algorithm(_FOR_ERRORS))
            for model in models
            for tau, lam in lams.items()
        ]

    def search_cases(self) -> list[Case]:
        """The paper's cases for counting factors: on a grid, or for the VAR at lambda* alone."""
        taus: tuple[float, ...]
        if self.design == "var":
            all_ranks, taus, multiples = [(2, 2), (3, 2)], (0.01,), GRID[:1]
        else:
            all_ranks, taus, multiples = [ASYMMETRIC], (0.2, 0.8), GRID
        models = [TwoPiece(self.covariates, self.firms, r, seed=self.seed) for r in all_ranks]
        return [
            Case(
                model,
                self.rows,
                tau,
                self.lam_star(model, tau),
                tuple(sorted(set(self.multiples), reverse=True)) or multiples,
                self.firms if self.multiples else model.rank(tau) + _SURPLUS_FACTORS,
                self.algorithm(_FOR_COUNTS[self.design][TAILS.index(tail_of(tau))]),
                _TEST_ROWS,
            )
            for model in models
            for tau in self.taus or taus
        ]

    def algorithm(self, usual: Published) -> Published | None:
        """The `usual` settings of Algorithm A.1 with this plan's; None for the exact solver."""
        if not self.published:
            return None
        kappa = usual.kappa if self.kappa is None else self.kappa
        return replace(usual, kappa=kappa, steps=usual.steps if self.steps is None else self.steps)

    def require_truth(self) -> None:
        """Refuse a design whose true coefficients and loadings do not exist."""
        if self.design == "var":
            raise InputError(
                "The VAR's covariates change sign, so its quantiles have no true coefficients to "
                "compare with.",
                "Use the uniform or the AR(1) design.",
            )

    def lam_star(self, model: TwoPiece, tau: float) -> float:
        """From the first sample, so that all repetitions share one grid, as in the paper."""
        with single_threaded():
            return pivotal_lambda(*model.sample(self.rows, 0), tau, self.seed)
