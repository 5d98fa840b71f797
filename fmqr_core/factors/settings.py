"""Every choice that decides a result: one object for sidebar, address, command line and report."""

from dataclasses import dataclass
from datetime import date

from fmqr_core.errors import InputError
from fmqr_core.factors.models import Model, model_named
from fmqr_core.factors.pivotal import CONSTANT, ETA
from fmqr_core.solver.arrays import check_positive, check_share
from fmqr_core.tails import share_of

OWN_DATA = "own"
"""The source that stands for the user's files or a Yahoo download."""

PORTFOLIOS = ("equal", "value", "own")
"""Equal weights, weights by market value, or the user's holdings."""

MULTIPLES = (
    *(0.1, 0.11, 0.125, 0.14, 0.16, 0.18, 0.2, 0.225, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5),
    *(0.6, 0.7, 0.8, 0.9, 1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 300.0),
)
"""The stops of the slider, as multiples of lambda*. The last leaves no factor on usual panels."""


@dataclass(frozen=True)
class Settings:
    """`source` is a data set's name or OWN_DATA. No date, sector or country means all of them.

    `tau` is fitted together with 1 - tau. `multiple` is lambda over lambda*, or None for the
    model's own. `eta`, `constant` and `seed` are those of lambda*. `end` is the as-of date.
    `shocks` is the scenario as typed, such as ("JPM=-30",), in ordinary percent, and `replay` a
    past day to stress with instead. `portfolio` is one of PORTFOLIOS, or None for the usual one.
    """

    source: str = OWN_DATA
    start: date | None = None
    end: date | None = None
    sectors: tuple[str, ...] = ()
    countries: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    tau: float = 0.01
    model: str = "paper"
    intercept: bool = False
    multiple: float | None = None
    eta: float = ETA
    constant: float = CONSTANT
    seed: int = 0
    shocks: tuple[str, ...] = ()
    replay: date | None = None
    portfolio: str | None = None

    def __post_init__(self) -> None:
        check_share(self.tau, "tau")
        check_share(self.eta, "eta")
        check_positive(self.constant, "The constant")
        check_positive(self.lam_multiple, "The multiple of lambda*")
        model_named(self.model)
        if self.portfolio not in (None, *PORTFOLIOS):
            raise InputError(f"The portfolio must be one of: {', '.join(PORTFOLIOS)}.")
        if not 0 <= self.seed < 2**32:
            raise InputError(f"The seed must lie between 0 and {2**32 - 1}; got {self.seed}.")

    @property
    def spec(self) -> Model:
        """The model that `model` names."""
        return model_named(self.model)

    @property
    def tail_share(self) -> float:
        """The lower of tau and 1 - tau."""
        return share_of(self.tau)

    @property
    def has_intercept(self) -> bool:
        """The user's choice, unless the model leaves none."""
        return self.intercept if self.spec.intercept is None else self.spec.intercept

    @property
    def lam_multiple(self) -> float:
        """lambda over lambda*: the user's choice, or else the model's own."""
        return self.spec.multiple if self.multiple is None else self.multiple
