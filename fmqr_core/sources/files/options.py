"""The choices that the reader makes by itself unless it is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fmqr_core.errors import InputError
from fmqr_core.panel.drivers import QUOTES
from fmqr_core.panel.facts import AMOUNTS, LABELS
from fmqr_core.panel.wording import quoted

CHOICES = {
    "kind": ("prices", "returns", "cumulative"),
    "unit": ("fraction", "percent"),
    "compounding": ("simple", "log"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
    "separator": (",", ";", "tab", "|", "space"),
}
_SHARED = ("date_order", "decimal", "encoding", "facts_as")
NO_MARKET = "none"
FACTS = (*LABELS, *AMOUNTS, "separate_accounts", "name")


@dataclass(frozen=True)
class Options:
    """Overrides; None leaves the choice to the reader. docs/files.md explains each."""

    sheet: str | None = None
    date_column: str | None = None
    firm_column: str | None = None
    value_column: str | None = None
    kind: str | None = None
    unit: str | None = None
    compounding: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    market: str | None = None
    exclude: Sequence[str] = ()
    facts_as: Mapping[str, str] = field(default_factory=dict)
    keep: Sequence[str] = ()
    leave_out_flagged: bool = False
    driver_units: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = [(name, getattr(self, name), allowed) for name, allowed in CHOICES.items()]
        given += [("fact", fact, FACTS) for fact in self.facts_as.values()]
        given += [("unit of a driver", unit, (*QUOTES,)) for unit in self.driver_units.values()]
        for name, value, allowed in given:
            if value is not None and value not in allowed:
                cause = f"{quoted(value)} is no {name.replace('_', ' ')}."
                raise InputError(cause, f"Choose from {', '.join(map(quoted, allowed))}.")

    @property
    def says_all(self) -> bool:
        """Whether nothing is left to judge, as in reading a file that this program wrote."""
        return bool(self.market == NO_MARKET and self.kind and self.unit and self.compounding)

    def as_saved(self, files: set[str]) -> "Options":
        """For the `yahoo.zip` that the first release saved, how it was written. All are firms."""
        if files - {"facts.csv"} != {"log returns (percent).csv"} or self.kind == "prices":
            return self
        written = {"kind": "returns", "unit": "percent", "compounding": "log", "market": NO_MARKET}
        told: dict[str, Any] = {name: getattr(self, name) or one for name, one in written.items()}
        return replace(self, **told)

    def for_facts(self) -> "Options":
        """Those that also hold for a further file, of facts or drivers, from the same hand."""
        return Options(**{name: getattr(self, name) for name in _SHARED})
