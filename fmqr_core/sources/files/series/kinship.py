"""What the values say of a series: whether it moves as the firms do, or is made from one."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fmqr_core.sources.files import names
from fmqr_core.sources.files.vocabulary import WORDS, words

_ROWS, _FEWEST = 250, 20
_CLASS = re.compile(
    r"(?i)(class|cl|ser(ies)?)?[a-d]|pr?e?f[a-z]*|vz|st|adr|ord|on|pn|rsp|\d+|[a-z]?"
)
_SHARE_WORDS = {*WORDS["exchanges"], *WORDS["company_marks"]}


class Kinship:
    """The last rows of dates x series, of prices or else of returns."""

    def __init__(self, values: pd.DataFrame, prices: bool) -> None:
        self.names, self.prices = values.columns.tolist(), prices
        self.levels = values.to_numpy()[-_ROWS - 1 :]
        self.low = prices & ~(values.to_numpy() > 20).any(axis=0)
        moves = self.levels
        if prices:
            moves = np.diff(np.log(np.where(moves > 0, moves, np.nan)), axis=0)
        self.known = np.isfinite(moves)
        self.raw = moves = np.where(self.known, moves, 0)
        self.counts = np.count_nonzero(moves, axis=0)
        self.sizes = np.abs(moves).sum(axis=0) / np.maximum(self.known.sum(axis=0), 1)
        # One wrong price must not hide how a series moves.
        self.moves = _unit(np.clip(moves, -5 * self.sizes, 5 * self.sizes))
        self.judged = self.counts >= _FEWEST

    def links(self, firms: np.ndarray) -> np.ndarray:
        """Each series' correlation with the other `firms`, over that of a typical firm.

        NaN where that says nothing: for too few values, or firms that do not move together.
        """
        firms = firms & self.judged
        whole = self.moves[:, firms].sum(axis=1, keepdims=True)
        links = (self.moves * _unit((whole - self.moves * firms) * self.known)).sum(axis=0)
        typical = np.median(links[firms]) if firms.sum() > 1 else 0.0
        clear = self.judged & (typical > np.maximum(0.25, 3.5 / np.sqrt(self.counts + 1)))
        return np.where(clear, links / max(typical, 0.25), np.nan)

    def like_a_rate(self) -> np.ndarray:
        """Where values are as low as percentages or as quiet as currencies, unlike the others."""
        quiet = self.sizes < 0.4 * np.median(self.sizes)
        return quiet | (self.low & (self.low.mean() <= 0.5))

    def misfits(self) -> Iterator[tuple[int, str]]:
        """Series that do not wander as the others' prices do."""
        echo = (self.moves[1:] * self.moves[:-1]).sum(axis=0)
        if self.prices and abs(np.median(echo)) < 0.25 and np.median(self.sizes) < 0.1:
            busy = self.judged & (self.counts > 0.9 * len(self.moves))
            for at in np.flatnonzero(busy & (echo > 0.8)).tolist():
                yield at, "as smooth as a moving average"
            for at in np.flatnonzero(
                busy & (echo < -0.3) & (self.sizes > 0.2) & ~self.low
            ).tolist():
                yield at, "jumps about as a volume does"
        for at in np.flatnonzero(self._stepped()).tolist():
            yield at, "steps as a policy rate does"

    def _stepped(self) -> np.ndarray:
        """Where a low value rests for weeks and then steps by quarters, as a policy rate does."""
        found = np.zeros(len(self.names), bool)
        for at in np.flatnonzero(self.low & (self.counts < self.known.sum(axis=0) / 12)):
            steps = np.diff(self.levels[:, at])
            steps = 4 * steps[np.abs(steps) > 1e-9]
            found[at] = steps.size > 1 and np.allclose(steps, steps.round())
        return found

    def copies(self) -> Iterator[tuple[int, str]]:
        """Series that follow from one other: its mirror, as a dividend yield, or a second field."""
        alike = self.moves.T.astype(np.float32) @ self.moves.astype(np.float32)
        pairs = np.argwhere(np.abs(alike, out=alike) > 0.93)
        pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & self.judged[pairs].all(axis=1)]
        for one, other in pairs[: 10 * len(self.names)].tolist():
            if (link := self.moves[:, one] @ self.moves[:, other]) < 0:
                firm, copy = (other, one) if self.low[one] > self.low[other] else (one, other)
                yield copy, f"a mirror image of {self.names[firm]}, as a dividend yield is"
            elif link > 0.97 and _are_fields(self.names[one], self.names[other]):
                # Dividends make a total return grow faster.
                ahead = self.moves[:, other].sum() - self.moves[:, one].sum() > 0.01
                firm, copy = (other, one) if ahead else (one, other)
                yield copy, f"a second series of {self.names[firm]}"

    def average(self, firms: np.ndarray) -> int | None:
        """The series that is the mean or the sum of the other `firms`, in returns or in level."""
        if firms.sum() < 4 or not self.judged[firms].all():
            return None
        levels = self.levels[:, firms]
        if len(levels := levels[np.isfinite(levels).all(axis=1)]) < _FEWEST:
            return None
        forms = [levels, np.diff(levels, axis=0) / np.abs(levels[:-1]).clip(1e-9)]
        for form in forms[: 1 + self.prices]:
            rest = form.sum(axis=1, keepdims=True) - form
            ratio = (form * rest).sum(axis=0) / (rest**2).sum(axis=0).clip(1e-300)
            miss = (form - ratio * rest).std(axis=0) / form.std(axis=0).clip(1e-300)
            # A sum, or a mean; and the others must not be as alike.
            round_ratio = np.isclose(ratio[:, None], [1, 1 / (form.shape[1] - 1)], rtol=0.1)
            miss[~round_ratio.any(axis=1)] = 1
            best, second = np.argsort(miss)[:2]
            if miss[best] < (0.005 if form is levels and self.prices else 0.08) < miss[second] / 2:
                return int(np.flatnonzero(firms)[best])
        return None

    def basket(self, firms: np.ndarray) -> int | None:
        """The series whose returns are a weighted mean of some of the other `firms`' returns."""
        among = np.flatnonzero(firms & self.judged & (self.known.mean(axis=0) > 0.9))
        moves = self.raw[self.known[:, among].all(axis=1)][:, among]
        if not 4 <= among.size <= len(moves) / 4:
            return None
        products = moves.T @ moves
        own = products.diagonal()
        inverse = np.linalg.inv(products + np.diag(1e-9 * own + 1e-300))
        # Row i regresses series i on the rest. A second class of shares needs only one of them.
        weights = np.eye(among.size) - inverse / inverse.diagonal()[:, None]
        miss = 1 / (inverse.diagonal() * own)
        single = 1 - (products**2 / np.outer(own, own) - np.eye(among.size)).max(axis=1)
        found = (miss < np.minimum(0.01, single / 10)) & (weights.min(axis=1) > -0.05)
        found &= np.abs(weights.sum(axis=1) - 1) < 0.1
        return int(among[found][miss[found].argmin()]) if found.any() else None


def marks_a_share(word: str) -> bool:
    """Whether a word tells apart one firm's classes of shares or listings, as "B" or "NYSE"."""
    return all(_CLASS.fullmatch(one) or one in _SHARE_WORDS for one in words(word))


def _unit(columns: np.ndarray) -> np.ndarray:
    return columns / np.linalg.norm(columns, axis=0).clip(1e-300)


def _are_fields(one: str, other: str) -> bool:
    """Whether two names differ only in words that mark no class of shares or exchange."""
    first, second = (words(names.bare(name)) for name in (one, other))
    shared = [word for word in first if word in second]
    own = (" ".join(word for word in each if word not in shared) for each in (first, second))
    listings = any(re.search(r"\.[A-Z]{1,2}$|\)$", name) for name in (one, other))
    listings |= one != names.bare(one) and other != names.bare(other)
    ends = first[:1] == second[:1] or first[-1:] == second[-1:]
    telling = [word for word in shared if word not in WORDS["company_marks"]]
    return bool(telling) and ends and not listings and not all(map(marks_a_share, own))
