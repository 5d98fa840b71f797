"""The models that an analyst can choose between."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from fmqr_core.errors import check_choice
from fmqr_core.factors.common import common_design
from fmqr_core.factors.design import Design, paper_design
from fmqr_core.factors.standardised import forecast_design
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.exact import BRISK, USUAL_PACE, Pace
from fmqr_core.solver.solvers import Published


@dataclass(frozen=True)
class Model:
    """A design and a solver, with the words that explain them.

    `design` takes T x m returns in percent, NaN where missing. `intercept` is None where the user
    chooses. `multiple` is the model's own lambda, as a multiple of lambda*. `published` is set for
    Algorithm A.1. `meaning` says what its factors and loadings are, and `factor_unit` their unit.
    A `named` model counts, rotates and names its factors, and its own lambda depends on the data.
    """

    name: str
    title: str
    summary: str
    meaning: str
    factor_unit: str
    design: Callable[[Array], Design]
    intercept: bool | None = None
    multiple: float = 1.0
    published: Published | None = None
    named: bool = False
    pace: Pace = USUAL_PACE

    @property
    def exact(self) -> bool:
        """Whether it is solved exactly."""
        return self.published is None


_PAPER_MEANING = (
    "A factor is a weighted sum of the size of every firm's last move. A firm's loading says how "
    "far its own tail shifts when the factor does."
)

_MODELS = (
    Model(
        name="common",
        title="Common factors",
        summary="The paper's estimator on the last weeks' moves, each firm measured against its "
        "own usual size. It finds the groups of firms whose tails widen together, and names them.",
        meaning="A factor is a weighted sum of how large the firms' moves have been for some "
        "weeks. A firm's loading says how much its own tail widens when the factor does.",
        factor_unit="log of tail width",
        design=common_design,
        intercept=True,
        named=True,
        pace=BRISK,
    ),
    Model(
        name="paper",
        title="Paper's model",
        summary="Yesterday's moves, as they are, predict today's tails. It is solved exactly.",
        meaning=_PAPER_MEANING,
        factor_unit="% return",
        design=paper_design,
    ),
    Model(
        name="forecast",
        title="Forecast model",
        summary="The same estimator on returns measured against each firm's own volatility. "
        "Value at risk builds on it.",
        meaning="A factor is a weighted sum of every firm's recent moves, each measured "
        "against its own volatility. A firm's loading says how far its tail shifts, in units of "
        "its own volatility, when the factor does.",
        factor_unit="volatilities",
        design=forecast_design,
        intercept=True,
        multiple=0.6,  # about where noise begins
    ),
    Model(
        name="published",
        title="Published algorithm",
        summary="The paper's model through its own Algorithm A.1. For replication only.",
        meaning=_PAPER_MEANING,
        factor_unit="% return",
        design=paper_design,
        intercept=False,
        published=Published(),
    ),
)

MODELS: Mapping[str, Model] = MappingProxyType({model.name: model for model in _MODELS})


def model_named(name: str) -> Model:
    """The model of that name."""
    return MODELS[check_choice(name, MODELS, "model")]
