"""Returns as a file gives them, into log returns in percent."""

import numpy as np
import pandas as pd

from fmqr_core.panel.returns import without_padding
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files.meaning import Meaning
from fmqr_core.sources.files.options import Options

_CRSP_CODES = [-44, -55, -66, -77, -88]
_UNITS = {"percent": " in percent", "fraction": " as fractions", "": ", plus one"}


def log_returns(
    values: pd.DataFrame, sense: Meaning, options: Options
) -> tuple[pd.DataFrame, str, list[str]]:
    """Log returns in percent, what the values were in words, and notes."""

    def cases(marked: np.ndarray) -> str:
        firsts = ((at, marked[:, at].argmax()) for at in np.flatnonzero(marked.any(axis=0)))
        return listed(
            (f"{values.columns[at]} on {values.index[row]:%Y-%m-%d}" for at, row in firsts), 4
        )

    fractions, notes = values.to_numpy() / (100 if sense.unit == "percent" else 1), []
    if sense.kind == "gross returns":
        fractions -= 1
    elif (coded := np.isin(fractions, _CRSP_CODES)).any():
        fractions[coded] = np.nan
        notes.append(f"CRSP's codes for a missing return count as missing: {cases(coded)}.")

    impossible = fractions < -1
    compounding = options.compounding or ("log" if sense.log or impossible.any() else "simple")
    if not options.compounding:
        if sense.log:
            reading = "read as log returns, as the file shows"
        elif impossible.any():
            reading = f"read as log returns, since some are below −100% ({cases(impossible)})"
        else:
            reading = "assumed to be simple returns, not log returns"
        notes.append(f"The returns were {reading}. If that is wrong, set the compounding.")
    if compounding == "simple":
        if (ruined := fractions <= -1).any():
            fractions[ruined] = np.nan
            notes.append(
                f"A loss of 100% or more has no log return, and counts as missing: {cases(ruined)}."
            )
        fractions = np.log1p(fractions)
    returns = pd.DataFrame(100 * fractions, values.index, values.columns, copy=False)
    returns, padding = without_padding(returns)
    return returns, f"{compounding} returns{_UNITS[sense.unit]}", notes + padding
