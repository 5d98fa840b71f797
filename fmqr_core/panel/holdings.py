"""What the user holds."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isnan
from typing import Any, Literal, NamedTuple

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed, quoted

Kind = Literal["amounts", "shares"]

CASH = "Cash"
"""A holding of this name, unless a firm is spelled just so, has value and carries no risk."""

TAKEN_FOR = {
    "share": "Share",
    "cash": "Cash or money fund",
    "bond": "Bond or preferred",
    "derivative": "Option or future",
    "unknown": "Not in these data",
    "ignored": "Ignored",
}
"""What a line can be. The figures cover shares and cash. A total or a lot is ignored."""


class Line(NamedTuple):
    """One line as it was given, and what it was `taken_for`. Only a share has a `firm`.

    `size` is negative where short, and NaN where unknown.
    """

    text: str
    size: float
    taken_for: str = "unknown"
    firm: Hashable = None
    why: str = ""

    @property
    def uncovered(self) -> bool:
        """Whether it is part of the portfolio, with a risk that no figure counts."""
        return self.taken_for not in ("share", "cash", "ignored")


@dataclass(frozen=True)
class Holdings:
    """A portfolio, as the user gave it.

    Parameters
    ----------
    positions : mapping
        By firm, negative where short. "Cash" carries no risk.
    kind : "amounts" or "shares"
        Whether the positions are money, or shares of the whole (1 is all of it).
    value : float, optional
        With shares, what the whole is worth.
    currency : str
        Of the money, such as "USD".
    skip_unknown : bool
        Go on without what the data do not cover. Weights stay shares of the whole.
    lines, notes : tuple
        From `read_holdings`: every line with what it was taken for, and how the file was read.

    Examples
    --------
    >>> fq.Holdings({"JPM": 0.6, "BAC": 0.4}, "shares", 1_000_000).value
    1000000
    """

    positions: Mapping[Any, float]
    kind: Kind = "amounts"
    value: float | None = None
    currency: str = ""
    skip_unknown: bool = False
    lines: tuple[Line, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, lines: Iterable[Line], kind: Kind = "amounts", **others: Any) -> "Holdings":
        """With the positions that the shares and the cash among `lines` add up to."""
        positions: dict[Hashable, float] = {}
        for line in (lines := tuple(lines)):
            if line.taken_for in ("share", "cash") and not isnan(line.size):
                name = CASH if line.taken_for == "cash" else line.firm
                positions[name] = positions.get(name, 0.0) + line.size
        return cls(positions, kind, lines=lines, **others)


def line_for(panel: Panel, name: Hashable, size: float) -> Line:
    """A position under a `name` that a person gave it."""
    if name not in panel.returns.columns and str(name).strip().casefold() == CASH.casefold():
        return Line(CASH, size, "cash")
    try:
        return Line(str(name), size, "share", panel.firm_named(name))
    except InputError as error:
        return Line(str(name), size, why=str(error))


def covered(lines: Sequence[Line]) -> float:
    """The share of the gross value that shares and cash make up. NaN if a size is unknown."""
    gross = sum(abs(line.size) for line in lines if line.taken_for != "ignored")
    return 1 - sum(abs(line.size) for line in lines if line.uncovered) / (gross or 1)


def part(share: float) -> str:
    """A covered share as "62.5%", rounded down so that a part never reads as the whole."""
    return "only part" if isnan(share) else f"{int(1000 * share + 1e-9) / 10:g}%"


def named(lines: Iterable[Line]) -> str:
    """The largest of these lines by name, each with what it is."""
    return listed(
        (
            f"{quoted(line.text)} ({TAKEN_FOR[line.taken_for].lower()})"
            if line.taken_for != "unknown"
            else quoted(line.text)
            for line in sorted(lines, key=lambda line: -abs(line.size))
        ),
        most=5,
    )


class UncoveredError(InputError):
    """Holdings with lines that the data do not cover, before the user has agreed to go on."""


def refuse_uncovered(lines: Sequence[Line]) -> None:
    """Raise if a line that is worth anything is neither a firm's share nor cash."""
    if not (left := [line for line in lines if line.uncovered and line.size != 0]):
        return
    share, first = covered(lines), max(left, key=lambda line: abs(line.size))
    raise UncoveredError(
        f"These data cover {part(share)} of the holdings, and not {counted(len(left), 'line')}: "
        f"{named(left)}."
        + (f" {quoted(first.text)}:" * (len(left) > 1) + f" {first.why}")
        * bool(first.why),
        "Correct that, or go on with the rest, on the Portfolio page or with --skip-unknown.",
    )
