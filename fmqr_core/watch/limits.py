"""Limits on the next day's risk, as the user writes them: var=3, shortfall=5 or JPM:var=8."""

from collections.abc import Hashable, Iterable
from math import isfinite
from typing import NamedTuple

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import quoted
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.units import ordinary
from fmqr_core.watch.alerts import LEVEL

MEASURES = {"var": "Value at risk", "shortfall": "Expected shortfall"}
EACH = "each"
"""In place of a firm's name: every firm."""


class Limit(NamedTuple):
    """At most `percent`, in ordinary percent, of a `measure`. No `name` means the portfolio."""

    name: str
    measure: str
    percent: float

    @classmethod
    def of(cls, text: str) -> "Limit":
        """From [FIRM:]MEASURE=PERCENT."""
        left, _, size = text.rpartition("=")
        name, _, measure = left.rpartition(":")
        measure = {"es": "shortfall"}.get(word := measure.strip().lower(), word)
        try:
            percent = float(size.strip().removesuffix("%"))
        except ValueError:
            percent = 0.0
        if measure not in MEASURES or not (isfinite(percent) and percent > 0):
            raise InputError(
                f"{quoted(text)} is no limit.",
                "Write var=3 or shortfall=5 for the portfolio, JPM:var=8 for a firm, or "
                f"{EACH}:var=10 for every firm, each in percent above zero.",
            )
        return cls(name.strip(), measure, percent)

    def __str__(self) -> str:
        return f"{self.name}:" * bool(self.name) + f"{self.measure}={self.percent:.10g}"


class Reading(NamedTuple):
    """A limit's `value` on the last date, in ordinary percent; NaN if its firm no longer trades."""

    limit: Limit
    firm: Hashable | None
    value: float

    @property
    def broken(self) -> bool:
        """Whether the value lies above the limit."""
        return bool(self.value > self.limit.percent)


def check_limits(
    panel: Panel, limits: Iterable[Limit], portfolio: Portfolio | None = None
) -> list[Reading]:
    """A reading for each. One on EACH firm gives those that break it, or else the nearest."""
    outlook, readings = Outlook.of(panel), []
    firms = -ordinary(outlook.tails(LEVEL)).set_axis(list(MEASURES), axis="columns")
    for limit in limits:
        values = firms[limit.measure]
        if not limit.name:
            if portfolio is None:
                raise InputError(f"The limit {limit} needs a portfolio.", "Give some holdings.")
            whole = pd.Series(-outlook.percent(LEVEL, portfolio.table).to_numpy()[0], MEASURES)
            readings.append(Reading(limit, None, whole[limit.measure]))
        elif limit.name == EACH and EACH not in values:
            worst = values.nlargest(max((values > limit.percent).sum(), 1))
            readings += [Reading(limit, firm, value) for firm, value in worst.items()]
        else:
            readings.append(Reading(limit, firm := panel.firm_named(limit.name), values[firm]))
    return readings
