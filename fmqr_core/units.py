"""Python and JSON hold log returns in percent. People read and type ordinary percent.

Every conversion between the two is here. Each takes a number, an array or a pandas object.
"""

from typing import Any

import numpy as np

RUIN = -99.99
"""In ordinary percent. Shorts and borrowing can lose more than all, which has no log return."""


def ordinary(log_return: Any) -> Any:
    """The ordinary percent of a log return in percent: -69.3 is -50, and none is below -100."""
    with np.errstate(over="ignore"):
        return 100 * np.expm1(log_return / 100)


def ordinary_loss(log_loss: Any) -> Any:
    """The percent of value lost, for a positive loss in log percent: 69.3 is 50."""
    return -ordinary(-log_loss)


def logged(percent: Any) -> Any:
    """The log return in percent of an ordinary percent above -100: -50 is -69.3."""
    return 100 * np.log1p(percent / 100)


def as_log_return(percent: Any) -> Any:
    """A portfolio's ordinary `percent` as a log return, which ends where the whole is lost."""
    return logged(np.maximum(percent, RUIN))
