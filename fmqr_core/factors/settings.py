"""Every choice that decides a result: one object for sidebar, address, command line and report."""

from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from fmqr_core.errors import InputError
from fmqr_core.factors.models import MODELS, Model, model_named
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


EUROPEAN_RATIO = 0.055
"""V-Lab's capital ratio for European firms: IFRS nets fewer derivatives, so assets look larger."""

FILTERS = "start", "end", "sectors", "countries", "exclude"
MODEL = "tau", "model", "intercept", "multiple", "eta", "constant", "seed"
"""The fields that choose dates and firms, and those that choose the factor model."""


class Parameter(NamedTuple):
    """A setting's `names` in an address, in a project and as a flag, and its line of --help."""

    names: list[str]
    meaning: str
    metavar: str | None = None
    percent: bool = False  # held as a share, and written in percent
    of_data: bool = False  # it names dates or firms, so other data start without it


def setting(default: Any, names: str, meaning: str, **more: Any) -> Any:
    """A field that the address, projects and commands all know. See `Parameter`."""
    return field(default=default, metadata={"as": Parameter(names.split(), meaning, **more)})


_of_data = partial(setting, of_data=True)
_share = partial(setting, percent=True, metavar="PERCENT")


@dataclass(frozen=True)
class Settings:
    """No date, sector or country means all of them. `tau` is fitted together with 1 - tau."""

    source: str = setting(OWN_DATA, "data", "A data set's name, or own.")
    start: date | None = _of_data(None, "from", "The first date to use.")
    end: date | None = _of_data(None, "as-of to", "Use only what was known that evening.")
    sectors: tuple[str, ...] = _of_data((), "sector", "Only this sector; may repeat.")
    countries: tuple[str, ...] = _of_data((), "country", "Only this country; may repeat.")
    exclude: tuple[str, ...] = _of_data((), "exclude", "A firm to omit; may repeat.")
    tau: float = setting(0.01, "tau", "The quantile level; 0.99 is an upper tail.")
    model: str = setting("paper", "model", f"One of: {', '.join(MODELS)}.")
    intercept: bool = setting(False, "intercept", "A level for each firm.")
    multiple: float | None = setting(None, "multiple", "λ over λ*. Without it, the model's own.")
    eta: float = setting(ETA, "eta", "λ* rests on the 1 - eta quantile.")
    constant: float = setting(CONSTANT, "constant", "λ* over that quantile.")
    seed: int = setting(0, "seed", "Of the draws behind λ*.")
    shocks: tuple[str, ...] = _of_data(
        (),
        "shock",
        "A firm, group, driver or market, and its move: JPM=-30, UST10Y=25bp. May repeat.",
        metavar="NAME=PERCENT",
    )
    over: str = setting("day", "over", "How long the shock takes: day or month.")
    past: str | None = _of_data(
        None, "crisis", "Replay a crisis: a name, a year, worst, or 2008-09-01/2008-12-31."
    )
    replay: date | None = _of_data(None, "replay", "Give those the returns of this date.")
    portfolio: str | None = setting(
        None, "portfolio", f"One of: {', '.join(PORTFOLIOS)}. Without it, the holdings or equal."
    )
    horizon: str = setting(
        "year", "horizon", "Rank for the next day or the coming year: day, year."
    )
    loss: float | None = setting(
        None, "loss", "Show the typical day on which the portfolio loses this.", metavar="PERCENT"
    )
    trades: tuple[str, ...] = _of_data(
        (), "trade", "Try a trade: JPM=-50000, or JPM=-5%. May repeat.", metavar="NAME=SIZE"
    )
    # Brownlees and Engle's crash and ratio, which are also those of `standard_measures`.
    crash: float = _share(0.4, "crash", "The market's fall behind LRMES and SRISK.")
    capital_ratio: float = _share(
        0.08, "capital-ratio", "Capital needed, against assets. V-Lab takes 5.5 for Europe."
    )
    since: date | None = _of_data(None, "since", "Compare with that evening, not the last but one.")
    limits: tuple[str, ...] = _of_data(
        (),
        "limit",
        "In percent: var=3 or shortfall=5 for the portfolio, JPM:var=8, each:var=10. May repeat.",
        metavar="[FIRM:]var=PERCENT",
    )
    parts: tuple[str, ...] = setting((), "part", "A further part for the brief; may repeat.")

    def __post_init__(self) -> None:
        check_share(self.tau, "tau")
        check_share(self.eta, "eta")
        check_positive(self.constant, "The constant")
        check_positive(self.lam_multiple, "The multiple of lambda*")
        model_named(self.model)
        if self.portfolio not in (None, *PORTFOLIOS):
            raise InputError(f"The portfolio must be one of: {', '.join(PORTFOLIOS)}.")
        if self.horizon not in ("day", "year"):
            raise InputError("The horizon must be day or year.")
        if self.loss is not None and not 0 < self.loss < 100:
            raise InputError(f"The loss must lie between 0% and 100%; got {self.loss:g}%.")
        if self.over not in ("day", "month"):
            raise InputError("A shock must take a day or a month.", "Write day or month.")
        if not 0 <= self.seed < 2**32:
            raise InputError(f"The seed must lie between 0 and {2**32 - 1}; got {self.seed}.")
        for name, share in self.crisis.items():
            # Under 1% is surely a share that was typed where percent is meant.
            if not 0.01 <= share <= 0.99:
                cause = f"The {name.replace('_', ' ')} must lie between 1% and 99%"
                raise InputError(f"{cause}; got {100 * share:g}%.")

    def only(self, *fields: str) -> "Settings":
        """With the defaults in all but those `fields`."""
        return Settings(**{name: getattr(self, name) for name in fields})

    @property
    def crisis(self) -> dict[str, Any]:
        """What LRMES and SRISK suppose, as `standard_measures` takes it."""
        return {"crash": self.crash, "capital_ratio": self.capital_ratio}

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
