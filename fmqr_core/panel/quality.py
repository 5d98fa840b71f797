"""What looks wrong in a table of returns. No flagged return goes unless that is asked for."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.checks import Screening
from fmqr_core.panel.jumps import jumps
from fmqr_core.panel.panel import Panel, period_of
from fmqr_core.panel.returns import without_padding
from fmqr_core.panel.wording import counted, listed
from fmqr_core.units import ordinary

_SHORT = {"day": 250, "week": 104, "month": 36}
_STALE_RUN = {"day": 20, "week": 8, "month": 4}

_JUMPS = {
    "undone": "Possible wrong price",
    "unit": "Possible change of unit",
    "split": "Possible unadjusted split",
    "wild": "Unusable returns",
    "extreme": "Extreme move",
}
_ADVICE = {
    _JUMPS["undone"]: ("The price jumps and comes back.", "Check the source, or leave it out."),
    _JUMPS["unit"]: ("The scale shifts, as from pence to pounds.", "Check it, or leave it out."),
    _JUMPS["split"]: ("", "Unless the move was real, use adjusted prices, or leave it out."),
    _JUMPS["wild"]: ("A price near zero gives such moves.", "Use other prices, or leave them out."),
    _JUMPS["extreme"]: ("It may well be real.", "Check it, since it weighs on the results."),
    "Constant series": ("Such a series says nothing about risk.", "Exclude it."),
    "Stale prices": ("Unchanged prices make a firm look safer than it is.", ""),
    "Duplicate series": ("Each copy counts as one more firm.", "Exclude all but one."),
    "Short history": ("A tail estimated from so few returns is unreliable.", ""),
}
_SCREENED = "screened"
_FOUND: "WeakKeyDictionary[Panel, list[Finding]]" = WeakKeyDictionary()


class Finding(NamedTuple):
    """One suspect stretch of one firm's returns, from `date` to `last`, both included.

    `detail` is in ordinary percent, and reads on into the first date.
    """

    problem: str
    firm: Hashable
    date: Any
    detail: str
    last: Any

    @property
    def is_jump(self) -> bool:
        """Whether it is about moves that are too large, and so can be left out."""
        return self.problem in _JUMPS.values()

    @property
    def is_error(self) -> bool:
        """Whether the figures are more likely wrong than real."""
        return self.is_jump and self.problem != _JUMPS["extreme"]

    @property
    def words(self) -> str:
        """As in "+100% on 2020-11-25, undone on 2020-11-26"."""
        until = {_JUMPS["undone"]: ", undone on", _JUMPS["wild"]: " to"}.get(self.problem)
        return f"{self.detail} {_day(self.date)}" + (f"{until} {_day(self.last)}" if until else "")


def findings(returns: pd.DataFrame) -> list[Finding]:
    """Everything suspect in dates x firms of log returns in percent, the gravest kind first."""
    period, values = period_of(returns.index), returns.to_numpy(float)
    cases = [
        (_JUMPS[kind], column, first, _size(kind, values[first : last + 1, column]), last)
        for kind, column, first, last in jumps(values, period)
    ]
    moving = (values > 0) | (values < 0)
    for column in _thin_columns(values, moving, period):
        rows = np.flatnonzero(~np.isnan(values[:, column]))
        for problem, first, detail, last in _thinness(values[rows, column], period):
            cases.append((problem, column, rows[first], detail, rows[last]))
    for original, copy, first, last in _duplicates(values, moving):
        detail = f"same as {returns.columns[original]} from"
        cases.append(("Duplicate series", copy, first, detail, last))
    firms, dates = returns.columns, returns.index
    return [
        Finding(problem, firms[column], dates[first], detail, dates[last])
        for problem, column, first, detail, last in sorted(
            cases, key=lambda case: list(_ADVICE).index(case[0])
        )
    ]


def findings_of(panel: Panel) -> list[Finding]:
    """The `findings` of a panel's returns, worked out once."""
    if panel not in _FOUND:
        _FOUND[panel] = findings(panel.returns)
    return _FOUND[panel]


def quality_notes(returns: pd.DataFrame) -> list[str]:
    """One note for each kind of problem in log returns in percent, naming the first few cases."""
    found = findings(returns)
    notes: list[str] = []
    for problem, (meaning, remedy) in _ADVICE.items():
        if cases := [case for case in found if case.problem == problem]:
            firms = counted(len({case.firm for case in cases}), "firm")
            named = (f"{case.firm} ({case.words})" for case in cases)
            cause = f"{problem} in {firms}: {listed(named, 6)}. {meaning}".strip()
            notes.append(Message(cause, remedy, key=problem))
    return notes


def caution(panel: Panel, firms: Iterable[Hashable]) -> str:
    """The sentence for a headline about these firms, if it rests on a flagged figure; or "".

    An extreme move counts only while it is fresh: later prices have confirmed an old one. In a
    credited data set whose notes flag none, it is known to be real.
    """
    vouched = panel.credit and _JUMPS["extreme"] not in map(_problem, panel.notes)
    firms, fresh = set(firms), () if vouched else panel.returns.index[-10:]
    cases = [
        f"{panel.label(one.firm)}, {one.problem.lower()} ({one.words})"
        for one in findings_of(panel)
        if one.firm in firms
        and (one.is_error or (one.problem == _JUMPS["extreme"] and one.date in fresh))
    ]
    if not cases:
        return ""
    more = f"; and {len(cases) - 3} more" if len(cases) > 3 else ""
    what, them = ("a flagged figure", "it") if len(cases) == 1 else ("flagged figures", "them")
    cause = f"This rests on {what}: {'; '.join(cases[:3])}{more}."
    return Message(cause, f"Check {them} against the source.", key="flagged")


def screened(panel: Panel, errors_out: bool = False) -> Panel:
    """The panel after every check that weighs a day against later ones, with their notes.

    Padded tails go, and with `errors_out` the likely errors. `Panel.as_of` does this again.
    """
    whole = panel.returns
    returns, ended = without_padding(whole)
    said = [*ended, *_holidays(returns)]
    found = [one for one in findings(returns) if one.is_error] if errors_out else []
    if found:
        returns = _without(returns, found)
        said += _left_out(found)
    aside = whole.iloc[:0, :0]
    if ended or found:
        changed = whole.where(returns.reindex_like(whole).isna())
        aside = changed.dropna(axis="columns", how="all").dropna(how="all")
    returns = returns.dropna(how="all") if ended else returns
    notes = [note for note in panel.notes if not _problem(note)]
    notes += [*(Message(note, key=_SCREENED) for note in said), *quality_notes(returns)]
    screening = Screening(aside, errors_out)
    return replace(panel, returns=returns, notes=tuple(notes), screening=screening)


def unscreened(panel: Panel) -> pd.DataFrame:
    """The panel's returns, with those that `screened` set aside."""
    if panel.screening is None or panel.screening.set_aside.empty:
        return panel.returns
    aside, returns = panel.screening.set_aside, panel.returns
    firms = returns.columns.union(aside.columns, sort=False)
    returns = returns.reindex(returns.index.union(aside.index), columns=firms)
    return returns.where(returns.notna(), aside.reindex_like(returns))


def screened_as(cut: Panel, whole: Panel) -> Panel:
    """The first days of `whole`, checked as that was. A data set keeps to the kinds it names."""
    if whole.screening:
        return screened(cut, whole.screening.errors_out)
    return _noted_anew(cut, {*map(_problem, whole.notes)} - {"", _SCREENED})


def leave_out(panel: Panel, found: Iterable[Finding] | None = None) -> Panel:
    """The panel with the returns of these findings missing; by default, of the likely errors.

    A note says what went, and a firm with nothing left goes too. Findings that are named stay out
    at any as-of date; the likely errors are those of that date.
    """
    if found is None:
        return screened(replace(panel, returns=unscreened(panel)), errors_out=True)
    if not (found := [one._replace(firm=panel.firm_named(one.firm)) for one in found]):
        return panel
    returns = _without(panel.returns, found)
    left = replace(
        panel,
        returns=returns,
        market=None if panel.market is None else panel.market.reindex(returns.index),
        notes=(*_left_out(found), *panel.notes),
    )
    return _noted_anew(left, {*map(_problem, panel.notes)} - {"", _SCREENED})


def _without(returns: pd.DataFrame, found: list[Finding]) -> pd.DataFrame:
    returns = returns.copy()
    for one in found:
        returns.loc[one.date : one.last, one.firm] = np.nan
    emptied = [firm for firm in {one.firm for one in found} if not returns[firm].count()]
    returns = returns.drop(columns=emptied).dropna(how="all")
    if returns.empty:
        raise InputError("No return would be left.", "Leave out fewer of the flagged stretches.")
    return returns


def _left_out(found: list[Finding]) -> list[str]:
    named = (f"{one.firm} ({one.problem.lower()}, {one.words})" for one in found)
    return [f"Left out as asked: {listed(named, 6)}."]


def _noted_anew(panel: Panel, problems: set[str]) -> Panel:
    if not problems:
        return panel
    fresh = (note for note in quality_notes(panel.returns) if _problem(note) in problems)
    kept = (note for note in panel.notes if _problem(note) not in problems)
    return replace(panel, notes=(*kept, *fresh))


def _problem(note: str) -> str:
    """What a note of this module is about; or "". Projects of version 1 hold no keys."""
    key = Message.of(note).key or note.partition(" in ")[0]
    return key if key in (*_ADVICE, _SCREENED) else ""


def _holidays(returns: pd.DataFrame) -> list[str]:
    values = returns.to_numpy()
    rows = np.flatnonzero(~(np.abs(values[:, :3]) > 0).any(axis=1))  # a first sieve, for speed
    resting = returns.index[rows[np.fmax.reduce(np.abs(values[rows]), axis=1) == 0]]
    if resting.empty or returns.shape[1] < 5 or period_of(returns.index) != "day":
        return []
    return [
        f"No price moves on {counted(resting.size, 'day')}, from {_day(resting[0])}, as when a "
        "vendor fills in holidays. These returns of zero are kept."
    ]


def _day(label: Any) -> str:
    return f"{label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"row {label}"


def _size(kind: str, stretch: np.ndarray) -> str:
    move = stretch[np.nanargmax(np.abs(stretch))] if kind == "wild" else stretch[0]
    percent = ordinary(min(move, 2_000))
    words = f"{percent:+,.0f}%" if percent > -99.5 else f"{max(percent, -99.99):.2f}%"
    words = words.replace("-", "−")
    return f"moves of up to {words} from" if kind == "wild" else f"{words} on"


def _thin_columns(values: np.ndarray, moving: np.ndarray, period: str) -> list[int]:
    """Those that `_thinness` could have something to say of."""
    counts = moves = np.array([np.count_nonzero(column) for column in moving.T], dtype=int)
    if not moving.all():
        counts = len(values) - np.isnan(values).sum(axis=0)
    ends = np.abs(np.diff(values[-3:], axis=0)).max(axis=0, initial=0)
    thin = (counts < _SHORT[period]) | (counts - moves >= _STALE_RUN[period]) | ~(ends > 1e-9)
    return np.flatnonzero(thin & (counts > 0)).tolist()


def _thinness(observed: np.ndarray, period: str) -> Iterator[tuple[str, int, str, int]]:
    """Too few returns, or too few that move."""
    if observed.size < _SHORT[period]:
        yield "Short history", 0, f"{counted(observed.size, period)} from", -1
    if observed.size > 2 and np.ptp(observed) < 1e-9:
        yield "Constant series", 0, "the same return from", -1
        return
    if observed.size - np.count_nonzero(observed) < min(_STALE_RUN[period], observed.size / 2):
        return
    moves = np.concatenate([[-1], np.flatnonzero(observed != 0), [observed.size]])
    rests = np.diff(moves) - 1
    if rests.max() >= _STALE_RUN[period]:
        first, last = moves[rests.argmax()] + 1, moves[rests.argmax() + 1] - 1
        yield "Stale prices", first, f"unchanged {rests.max()} {period}s from", last
    elif (share := rests.sum() / observed.size) > 0.5:
        yield "Stale prices", 0, f"unchanged on {share:.0%} of {period}s from", -1


def _duplicates(values: np.ndarray, moving: np.ndarray) -> Iterator[tuple[int, int, int, int]]:
    """(original, copy, first and last shared row) for columns that are equal up to rounding.

    Only columns whose largest recent moves fall on the same dates are compared, not all pairs.
    """
    alike: dict[bytes, list[int]] = defaultdict(list)
    for column, series in enumerate(values.T):
        start = max(len(series) - 60, 0) if moving[-60:, column].all() else 0
        recent = start + moving[start:, column].nonzero()[0][-60:]
        if recent.size < 10:
            continue
        order = recent[np.argsort(series[recent])]
        candidates = alike[np.sort(order[[0, 1, -2, -1]]).tobytes()]
        for original in candidates:
            difference = np.abs(series - values[:, original])
            if np.nanmean(difference) < 0.02 * np.nanmean(np.abs(series)):
                first, last = np.flatnonzero(~np.isnan(difference))[[0, -1]].tolist()
                yield original, column, first, last
                break
        else:
            candidates.append(column)
