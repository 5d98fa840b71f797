"""The choices that the reader makes by itself unless it is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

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
                raise InputError(
                    f"{quoted(value)} is no {name.replace('_', ' ')}.",
                    f"Choose from {', '.join(map(quoted, allowed))}.",
                )

    @property
    def says_all(self) -> bool:
        """Whether nothing is left to judge, as in reading a file that this program wrote."""
        return bool(self.market == NO_MARKET and self.kind and self.unit and self.compounding)

    def for_facts(self) -> "Options":
        """Those that also hold for a further file, of facts or drivers, from the same hand."""
        return Options(**{name: getattr(self, name) for name in _SHARED})
