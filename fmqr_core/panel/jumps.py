"""Moves that are too large for the firm and the day: the marks that wrong prices leave.

Sizes are log returns in percent. All firms' moves lie in one flat array, so that the few suspect
ones are judged together, and a clean panel costs little more than one pass.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

_STRETCH = {"day": 1.0, "week": 1.4, "month": 2.0}  # of the fixed sizes below
_COMES_BACK = {"day": 15, "week": 3, "month": 2}  # within this many rows
_SIDE = 15  # moves on each side that show what is usual
_SPLITS = 100 * np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50])
_TENFOLD = 100 * np.log(10)
_UNIT = 400  # beyond any split: from about 55 to 1


class Jump(NamedTuple):
    """`kind` is "wild", "undone", "unit", "split" or "extreme". The rest are positions."""

    kind: str
    column: int
    first: int
    last: int


def jumps(values: np.ndarray, period: str) -> list[Jump]:
    """The suspect stretches of rows x firms. No move is in two of them."""
    moves = _Moves(values, period)
    if not moves.large.size:
        return []
    taken, found = np.zeros(moves.move.size, bool), []
    for kind, first, last in (*moves.wild(), *moves.undone(), *moves.garbled(), *moves.lasting()):
        if not taken[first] and not taken[last]:
            taken[first : last + 1] = True
            found.append(Jump(kind, int(moves.column(first)), *moves.row([first, last]).tolist()))
    return sorted(found, key=lambda jump: jump[1:])


class _Moves:
    """Every return other than zero, firm after firm. Resting prices say nothing of a usual size."""

    def __init__(self, values: np.ndarray, period: str) -> None:
        self.values, self.period, self.stretch = values, period, _STRETCH[period]
        flat = values.ravel(order="F")
        moving = np.isfinite(flat) & (flat != 0)
        self.place = None if moving.all() else np.flatnonzero(moving)
        self.move = flat if self.place is None else flat[moving]
        self.ends = len(values) * np.arange(values.shape[1] + 1)
        if self.place is not None:
            self.ends = np.searchsorted(self.place, self.ends)
        self.large = np.flatnonzero(
            (self.move > 6 * self.stretch) | (self.move < -6 * self.stretch)
        )

    def size(self, at: Any) -> np.ndarray:
        return np.abs(self.move[at])

    def row(self, at: Any) -> np.ndarray:
        return (np.asarray(at) if self.place is None else self.place[at]) % len(self.values)

    def column(self, at: Any) -> np.ndarray:
        return np.searchsorted(self.ends, at, side="right") - 1

    def near(self, at: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """For each move, the sizes of those `steps` away; NaN beyond the firm's own."""
        places, column = at[:, None] + steps, self.column(at)[:, None]
        own = (self.ends[column] <= places) & (places < self.ends[column + 1])
        return np.where(own, np.abs(self.move.take(places, mode="clip")), np.nan)

    def usual(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """The mean size around a stretch, with the largest capped: they may be errors too."""
        steps = np.arange(1, _SIDE + 1)
        around = np.hstack([self.near(first, -steps), self.near(last, steps)])
        return _mean(np.minimum(around, 5 * _median(around)[:, None]))

    def market(self, at: np.ndarray) -> np.ndarray:
        """The size of a typical other firm's move that day. A whole row can be wrong, so it is
        capped at what a crash of the market can be."""
        others = np.abs(self.values[self.row(at)])
        others[np.arange(at.size), self.column(at)] = np.nan
        return np.minimum(np.nan_to_num(_median(others)), 12 * self.stretch)

    def undone(self) -> Iterator[tuple[str, int, int]]:
        """A jump and its reverse, the nearest first, with ordinary moves between them."""
        reach = _COMES_BACK[self.period]
        # Each large move with each of the next few, if the second about cancels the first.
        later = np.arange(self.large.size) + np.arange(1, reach + 1)[:, None]
        a, b = np.broadcast_to(self.large, later.shape), self.large.take(later, mode="clip")
        a, b = (ends[(a < b) & (b - a <= reach)] for ends in (a, b))
        size, left = np.minimum(self.size(a), self.size(b)), np.abs(self.move[a] + self.move[b])
        rows = self.row(b) - self.row(a)
        close = (left < 0.5 * size) & (self.column(a) == self.column(b)) & (rows <= reach)
        a, b, size, left, rows = (x[close] for x in (a, b, size, left, rows))
        usual = self.usual(a, b)
        # Real moves of a tenth reverse now and then; those of a half hardly ever do.
        needed = np.interp(size / self.stretch, [10, 20, 40, 65], [10, 8.5, 7.5, 5])
        needed *= np.where(rows > 5, 1.25, 1)
        likely = size > needed * usual
        a, b, size, left, needed, usual = (x[likely] for x in (a, b, size, left, needed, usual))

        market = self.market(a) + self.market(b)
        inside = self.near(a, np.arange(1, reach))
        inside[np.arange(1, reach) >= (b - a)[:, None]] = np.nan
        usual = np.fmax(usual, _median(inside) * (b - a > 3))
        implausible = size - 1.5 * market > needed * usual
        outside = self.near(a, np.array([-2, -1])), self.near(b, np.array([1, 2]))
        unrest = np.fmax.reduce(np.hstack([*outside, inside]), axis=1)
        isolated = ~(unrest > np.maximum(0.3 * size, 8 * self.stretch)) | (left < size / 15)
        found = implausible & isolated & (left < 4.5 * usual + market + 0.05 * size)
        yield from (("undone", *pair) for pair in zip(a[found], b[found], strict=True))

    def garbled(self) -> Iterator[tuple[str, int, int]]:
        """Several different wrong prices in a row: huge moves that add up to nothing."""
        a = self.large[self.size(self.large) > 35 * self.stretch]
        steps = np.arange(6)
        sums = self.move.take(a[:, None] + steps, mode="clip").cumsum(axis=1)
        back = (np.abs(sums) < 0.1 * self.size(a)[:, None]) & ~np.isnan(self.near(a, steps))
        a, b = (ends[back.any(axis=1)] for ends in (a, a + back.argmax(axis=1)))
        usual, market = self.usual(a, b), self.market(a) + self.market(b)
        found = np.minimum(self.size(a), self.size(b)) - 1.5 * market > 15 * usual
        yield from (("undone", *pair) for pair in zip(a[found], b[found], strict=True))

    def lasting(self) -> Iterator[tuple[str, int, int]]:
        """Single jumps. A crash leaves turmoil behind it, and a split or a new unit does not."""
        at = self.large[self.size(self.large) > 20 * self.stretch]
        if not at.size:
            return
        usual, column = self.usual(at, at), self.column(at)
        likely = ~(self.size(at) < 6 * usual)
        at, usual, column = at[likely], usual[likely], column[likely]
        size, market = self.size(at), self.market(at)
        beyond = (size - 3 * market) / usual
        after = np.nan_to_num(_mean(self.near(at, np.arange(1, 4))))
        before = _mean(self.near(at, -np.arange(1, _SIDE + 1)))
        calm = (beyond > 6) & (usual < 4.5 * self.stretch) & ~(after > 2.5 * before + market)
        nearest = np.abs(size[:, None] - _SPLITS).argmin(axis=1)
        miss = np.abs(size - _SPLITS[nearest])
        # Falls of a third are common, and nobody merges three shares into two.
        by_half = (
            (miss < 1.5 * usual) & (self.move[at] < 0) & (after < 1.5 * before) & (beyond > 16)
        )
        split = np.where(
            nearest == 0, by_half, miss < np.clip(2.5 * usual, 4, 5 * self.stretch) + market
        )
        # In a bank run a price can halve: when the others plunge too, or just after a fall.
        eve = np.nan_to_num(self.near(at, np.array([-1]))[:, 0])
        turmoil = np.fmax(market, eve / 2) > np.maximum(2.5 * usual, 5 * self.stretch)
        split &= ~(turmoil & (self.move[at] < 0) & (nearest <= 2))
        recent = len(self.values) - self.row(at) <= _COMES_BACK[self.period] // 3 + 1
        unconfirmed = recent | (at == self.ends[column])
        # A scale that changes back weeks later shows itself, whatever the ratio.
        clear = np.flatnonzero(calm & (beyond > 15))
        one, other = clear[:-1], clear[1:]
        left = np.abs(self.move[at[one]] + self.move[at[other]])
        paired = (
            (column[one] == column[other]) & (left < size[one] / 12) & (at[other] - at[one] < 130)
        )
        rescaled = np.isin(np.arange(at.size), [*one[paired], *other[paired]])
        final = at + 1 == self.ends[column + 1]
        failed = (
            final & (self.move[at] < 0) & (np.abs(size - _TENFOLD * (size / _TENFOLD).round()) > 12)
        )
        kinds = {
            "extreme": final & recent & (beyond > 8) & ((size < _UNIT) | failed),
            "unit": rescaled | ((size > _UNIT) & ~(beyond < 15) & ~failed),
            "split": calm & split,
        }
        extreme = (beyond > 8) & (unconfirmed | (calm & (size > 60 * self.stretch)))
        extreme |= (size > 150) & (after > 0) & (size > 12 * np.fmax(after, before) + 3 * market)
        names = np.select([*kinds.values(), extreme], [*kinds, "extreme"], "")
        yield from ((str(kind), one, one) for kind, one in zip(names, at, strict=True) if kind)

    def wild(self) -> Iterator[tuple[str, int, int]]:
        """Stretches of huge moves, as of a price near zero. A failing firm's last only days."""
        at = self.large[self.size(self.large) > 15 * self.stretch]
        breaks = (np.diff(at) > 10) | (np.diff(self.column(at)) > 0)
        starts = np.flatnonzero(np.append(True, breaks))
        for start, count in zip(starts, np.diff(starts, append=at.size), strict=True):
            if count < 10:
                continue
            run = at[start : start + count]
            sizes = self.size(slice(run[0], run[-1] + 1)) / self.stretch
            violent = (sizes > 45).sum() >= max(10, sizes.size / 8)
            endless = count >= max(30, sizes.size / 2)
            if (violent or endless) and self.size(run).mean() > 8 * np.median(self.market(run)):
                first, end = self.ends[self.column(run[0]) + np.arange(2)]
                mostly = sizes.size > (end - first) / 3
                yield ("wild", first, end - 1) if mostly else ("wild", run[0], run[-1])


def _mean(table: np.ndarray) -> np.ndarray:
    """Of each row's numbers; NaN, without a warning, where there are none."""
    counts = np.count_nonzero(~np.isnan(table), axis=1)
    return np.nansum(table, axis=1) / np.where(counts, counts, np.nan)


def _median(table: np.ndarray) -> np.ndarray:
    """As `_mean`, and far quicker than `np.nanmedian`. Of two middle numbers, the lower."""
    middle = np.maximum(np.count_nonzero(~np.isnan(table), axis=1) - 1, 0) // 2
    return np.sort(table, axis=1)[np.arange(len(table)), middle]
