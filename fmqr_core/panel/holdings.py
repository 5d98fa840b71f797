"""What the user holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Holdings:
    """`positions` by firm, as the user gave them, and negative where short.

    They are amounts of money, or shares of the whole (1 is all of it). With shares, `value` is
    what the whole is worth, if that is known.
    """

    positions: Mapping[str, float]
    kind: Literal["amounts", "shares"] = "amounts"
    value: float | None = None
