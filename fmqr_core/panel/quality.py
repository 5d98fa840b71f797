"""What looks wrong in a table of returns. Nothing here changes the data."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel, period_of
from fmqr_core.panel.wording import counted, listed

_SHORT = {"day": 250, "week": 104, "month": 36}
_STALE_RUN = {"day": 20, "week": 8, "month": 4}
_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
_SPLIT_SLACK = 4.0  # the firm's own move on the day of a split, in percent

_ADVICE = {
    "Possible unadjusted split": "Unless the move was real, use adjusted prices.",
    "Possible wrong price": "The price jumps and comes straight back; check the source.",
    "Constant series": "Such a series says nothing about risk; exclude it.",
    "Stale prices": "Unchanged prices make a firm look safer than it is.",
    "Duplicate series": "Each copy counts as one more firm; exclude all but one.",
    "Short history": "A tail estimated from so few returns is unreliable.",
}


class Finding(NamedTuple):
    """One suspect thing about one firm, and the date on which it happens or starts."""

    problem: str
    firm: str
    date: pd.Timestamp
    detail: str


def quality_notes(returns: pd.DataFrame) -> list[str]:
    """One note for each kind of problem in log returns in percent, naming the first few cases."""
    found = findings(returns)
    notes = []
    for problem, advice in _ADVICE.items():
        if cases := [case for case in found if case.problem == problem]:
            firms = counted(len({case.firm for case in cases}), "firm")
            named = (f"{case.firm} ({case.detail} {case.date:%Y-%m-%d})" for case in cases)
            notes.append(f"{problem} in {firms}: {listed(named, 6)}. {advice}")
    return notes


def findings(returns: pd.DataFrame) -> list[Finding]:
    """Every case behind `quality_notes`. Each `detail` reads on into its date."""
    period = period_of(returns.index)
    values = returns.to_numpy(float)
    found = []
    for firm, series in zip(returns.columns, values.T, strict=True):
        rows = np.flatnonzero(~np.isnan(series))
        if rows.size:
            observed = series[rows]
            for problem, at, detail in (*_jumps(observed), *_thinness(observed, period)):
                found.append(Finding(problem, firm, returns.index[rows[at]], detail))
    for original, copy, row in _duplicates(values):
        detail = f"same as {returns.columns[original]} from"
        found.append(Finding("Duplicate series", returns.columns[copy], returns.index[row], detail))
    return found


def _jumps(observed: np.ndarray) -> Iterator[tuple[str, int, str]]:
    """Moves by a round ratio amid calm, which a crash seldom is, and moves undone at once."""
    sizes = 100 * np.log(_SPLIT_RATIOS)
    undone = -1
    for at in np.flatnonzero(np.abs(observed) > sizes[0] - _SPLIT_SLACK).tolist():
        if at == undone:
            continue
        move, after = observed[at], observed[at + 1 : at + 6]
        change = f"{np.expm1(min(move / 100, 20)):+,.0%} on"
        around = np.abs(np.concatenate([observed[max(at - 5, 0) : at], after]))
        if abs(move) > 100 and after.size and abs(move + after[0]) < 0.1 * abs(move):
            undone = at + 1
            yield "Possible wrong price", at, change
        elif (
            np.abs(sizes - abs(move)).min() < _SPLIT_SLACK
            and move not in pd.Interval(0, 60)  # nobody merges three shares into two
            and around.max(initial=0) < abs(move) / 4
        ):
            yield "Possible unadjusted split", at, change


def _thinness(observed: np.ndarray, period: str) -> Iterator[tuple[str, int, str]]:
    """Too few returns, or too few that move."""
    if observed.size < _SHORT[period]:
        yield "Short history", 0, f"{counted(observed.size, period)} from"
    if observed.size > 2 and np.ptp(observed) < 1e-9:
        yield "Constant series", 0, "the same return from"
        return
    if observed.size - np.count_nonzero(observed) < min(_STALE_RUN[period], observed.size / 2):
        return
    moves = np.concatenate([[-1], np.flatnonzero(observed != 0), [observed.size]])
    rests = np.diff(moves) - 1
    if rests.max() >= _STALE_RUN[period]:
        yield "Stale prices", moves[rests.argmax()] + 1, f"unchanged {rests.max()} {period}s from"
    elif (share := rests.sum() / observed.size) > 0.5:
        yield "Stale prices", 0, f"unchanged on {share:.0%} of {period}s from"


def _duplicates(values: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """(original, copy, first shared row) for columns that are equal up to rounding.

    Only columns whose largest recent moves fall on the same dates are compared, not all pairs.
    """
    alike: dict[bytes, list[int]] = defaultdict(list)
    for column, series in enumerate(values.T):
        recent = np.flatnonzero(np.abs(series) > 0)[-60:]
        if recent.size < 10:
            continue
        order = recent[np.argsort(series[recent])]
        candidates = alike[np.sort(order[[0, 1, -2, -1]]).tobytes()]
        for original in candidates:
            difference = np.abs(series - values[:, original])
            if np.nanmean(difference) < 0.02 * np.nanmean(np.abs(series)):
                yield original, column, int(np.isnan(difference).argmin())
                break
        else:
            candidates.append(column)


def caution(panel: Panel, firms: Iterable[Hashable]) -> str:
    """The sentence for a headline about these firms, if it rests on a flagged figure; or ""."""
    own = panel.returns.loc[:, panel.returns.columns.isin(list(firms))]
    cases = [
        f"{panel.label(one.firm)} ({one.detail} {one.date:%Y-%m-%d})"
        for one in (findings(own) if isinstance(own.index, pd.DatetimeIndex) else ())
        if one.problem == "Possible wrong price"
    ]
    return f"This rests on a possible wrong price: {listed(cases, 3)}." if cases else ""
