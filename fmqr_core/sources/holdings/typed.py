"""Holdings as a table that the user types into, picks from and corrects, and back."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import TAKEN_FOR, Holdings, Line, line_for
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import quoted

COLUMNS = ["Name", "Size", "Taken for", "Why"]


def choices(panel: Panel) -> dict[str, Line]:
    """What a line can be taken for, by the words that the user picks."""
    kinds = {words: Line("", np.nan, kind) for kind, words in TAKEN_FOR.items() if kind != "share"}
    firms = sorted(panel.returns.columns, key=lambda firm: panel.label(firm).casefold())
    return kinds | {panel.label(firm): Line("", np.nan, "share", firm) for firm in firms}


def as_table(holdings: Holdings, panel: Panel) -> pd.DataFrame:
    """One row a line, those that are not covered first. Shares of the whole are in percent."""
    lines = holdings.lines or [line_for(panel, *held) for held in holdings.positions.items()]
    unit = 100 if holdings.kind == "shares" else 1
    rows = [
        (text, unit * size, panel.label(firm) if kind == "share" else TAKEN_FOR[kind], why)
        for text, size, kind, firm, why in sorted(lines, key=lambda line: not line.uncovered)
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype(
        dict.fromkeys(COLUMNS, "str") | {"Size": float}
    )


def from_table(table: pd.DataFrame, before: pd.DataFrame, like: Holdings, panel: Panel) -> Holdings:
    """`like`, with the lines of a `table` that was `before` until the user edited it."""
    options, lines = choices(panel), []
    unit = 100 if like.kind == "shares" else 1
    old = before.to_dict("index")
    rows = table.astype({"Size": float}).fillna(dict.fromkeys(("Name", "Taken for", "Why"), ""))
    for place, name, size, taken, why in rows[COLUMNS].itertuples():
        was, name = old.get(place, {}), name.strip()
        picked = taken != was.get("Taken for")
        if not (name or taken):
            if np.isnan(size):
                continue
            raise InputError(f"The size {size:,g} has no firm.", "Name one, or delete the row.")
        if taken in options and (picked or name == was["Name"]):
            line = options[taken]._replace(text=name or taken, why="" if picked else why)
        else:
            line = line_for(panel, name, size)
        if np.isnan(size) and line.taken_for in ("share", "cash"):
            raise InputError(f"{quoted(line.text)} has no size.", "Give it one, or delete the row.")
        lines.append(line._replace(size=size / unit))
    return replace(like, positions=Holdings.of(lines).positions, lines=tuple(lines))
