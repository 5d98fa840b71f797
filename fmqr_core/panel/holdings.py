"""What the user holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Kind = Literal["amounts", "shares"]


@dataclass(frozen=True)
class Holdings:
    """A portfolio, as the user gave it.

    Parameters
    ----------
    positions : mapping
        By firm, negative where short.
    kind : "amounts" or "shares"
        Whether the positions are money, or shares of the whole (1 is all of it).
    value : float, optional
        With shares, what the whole is worth.

    Examples
    --------
    >>> fq.Holdings({"JPM": 0.6, "BAC": 0.4}, "shares", 1_000_000).value
    1000000
    """

    positions: Mapping[str, float]
    kind: Kind = "amounts"
    value: float | None = None
