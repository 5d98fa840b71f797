"""What a question is asked of, and the one way in which its results are kept."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fmqr_core.factors.settings import Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.portfolio import Portfolio, weights_for

T = TypeVar("T")

Keep = Callable[[Hashable, Callable[[], Any]], Any]
"""A cache: from a key and the work, the work's result."""

LARGE = 1_500_000
"""Returns beyond which a report would take minutes, so that it cuts its slowest parts."""


def unkept(key: Hashable, work: Callable[[], T]) -> T:
    """No cache."""
    return work()


@dataclass(frozen=True, eq=False)
class Request:
    """The data and all that the user chose. `select` has cut `panel` by `settings`.

    `scenarios` are saved ones. A report is `hurried`, and may be a `brief`. A workbook, which has
    no charts, sets `tables_only`.
    """

    panel: Panel
    settings: Settings = field(default_factory=Settings)
    holdings: Holdings | None = None
    scenarios: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    keep: Keep = unkept
    progress: Progress = silent
    hurried: bool = False
    brief: bool = False
    tables_only: bool = False

    @property
    def large(self) -> bool:
        """Whether to leave out the slowest work, and say so."""
        return self.hurried and self.panel.returns.size > LARGE

    def portfolio(self, panel: Panel | None = None) -> Portfolio:
        """The chosen one, on the last date of the request's panel or of another."""
        return weights_for(panel or self.panel, self.settings.portfolio, self.holdings)

    def call(self, function: Callable[..., T], /, *arguments: Any, **named: Any) -> T:
        """`function(*arguments, **named)` through the cache, with `progress` if it takes that.

        The key is the function and its arguments, so it can leave nothing out, and pages and
        reports share results without agreeing on names. `function` must read nothing else.
        """
        call = inspect.signature(function).bind_partial(*arguments, **named)
        call.apply_defaults()
        key = function, key_of({**call.arguments, "progress": None})
        if "progress" in call.signature.parameters:
            call.arguments["progress"] = self.progress
        return self.keep(key, lambda: function(*call.args, **call.kwargs))


def key_of(value: Any) -> Any:
    """Equal for equal contents. An object of any other kind stands for itself."""
    if isinstance(value, Panel):
        return value.full_digest, value.name, value.credit, value.notes
    if isinstance(value, pd.DataFrame | pd.Series):
        table = pd.DataFrame(value)
        return type(value), *table.columns, pd.util.hash_pandas_object(table).to_numpy().tobytes()
    if isinstance(value, np.ndarray):
        return value.shape, key_of(pd.Series(value.ravel()))
    if isinstance(value, Mapping):
        return key_of([*value.items()])
    if isinstance(value, list | tuple | pd.Index):
        return tuple(map(key_of, value))
    if is_dataclass(value):
        return type(value), *(key_of(getattr(value, one.name)) for one in fields(value))
    return value
