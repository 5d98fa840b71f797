"""What the values say of a series: whether it moves as the firms do, or is made from them."""

import numpy as np
import pandas as pd

from fmqr_core.sources.files.series.headed import is_company

_ROWS, _FEWEST = 250, 20


class Moves:
    """The last year of dates x series, of prices or else of returns. `firms` marks the sure ones.

    `link` is each series' correlation with those, over that of a typical firm; NaN for too few
    values, or firms that do not move together. `like_a_rate` marks levels as low as percentages,
    or moves as quiet as a currency's, unlike the others.
    """

    def __init__(self, values: pd.DataFrame, prices: bool, firms: np.ndarray) -> None:
        self._names, moves = values.columns.tolist(), values.to_numpy()[-_ROWS - 1 :]
        if prices:
            moves = np.diff(np.log(np.where(moves > 0, moves, np.nan)), axis=0)
        known = np.isfinite(moves)
        self._raw = moves = np.where(known, moves, 0)
        counts, sizes = np.count_nonzero(moves, axis=0), np.abs(moves).sum(axis=0)
        sizes /= np.maximum(known.sum(axis=0), 1)
        # One wrong price must not hide how a series moves.
        self._moves = moves = _unit(np.clip(moves, -5 * sizes, 5 * sizes))
        self._judged, self._full = counts >= _FEWEST, known.all(axis=0)

        firms = firms & self._judged
        others = moves[:, firms].sum(axis=1, keepdims=True) - moves * firms
        links = (moves * _unit(others * known)).sum(axis=0)
        typical = np.median(links[firms]) if firms.sum() > 1 else 0.0
        clear = self._judged & (typical > np.maximum(0.25, 3.5 / np.sqrt(counts + 1)))
        self.link = np.where(clear, links / max(typical, 0.25), np.nan)
        low = prices & ~(values.to_numpy() > 20).any(axis=0)
        self.like_a_rate = (sizes < 0.4 * np.median(sizes)) | (low & (low.mean() <= 0.5))
        echo = (moves[1:] * moves[:-1]).sum(axis=0) * (prices & (counts > 0.9 * _FEWEST))
        self._echo = echo * (abs(np.median(echo)) < 0.25) * ((echo > 0) | (sizes > 0.2))

    def oddities(self) -> dict[str, str]:
        """By series, why its values are unlike a firm's. A later reason is the more telling."""
        few = len(self._names) <= 50  # a long list has loners by chance
        alone = np.where(self.like_a_rate, self.link < (0.5 if few else 0.15), False)
        companies = np.array([*map(is_company, self._names)])
        marks = {
            "moves apart from the firms": alone | (few & (self.link < 0.25) & ~companies),
            "moves against the firms, as a volatility index does": self.link < -0.6,
            "as smooth as a moving average": self._echo > 0.8,
            "jumps about as a volume does": self._echo < -0.3,
        }
        found = {self._names[at]: why for why, mark in marks.items() for at in np.flatnonzero(mark)}
        return found | self._average() | self._copies()

    def _copies(self) -> dict[str, str]:
        """A mirror image, as a dividend yield is of a price; or a twin under a longer name."""
        alike = self._moves.T.astype(np.float32) @ self._moves.astype(np.float32)
        pairs = np.argwhere(np.abs(alike) > 0.95)
        pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & self._judged[pairs].all(axis=1)]
        found = {}
        for pair in pairs[: 10 * len(self._names)]:
            one, other = (self._names[at] for at in sorted(pair, key=self.link.__getitem__)[::-1])
            short, long = sorted((one, other), key=len)
            if alike[*pair] < 0:
                found[other] = f"a mirror image of {one}"
            elif short in long and len(long) > len(short) + 3:  # "Acme B" is a class of shares
                found[long] = f"moves as one with {short}"
        return found

    def _average(self) -> dict[str, str]:
        """The series whose returns are a weighted mean of several others'."""
        among = np.flatnonzero(self._judged & self._full)
        if not 4 <= among.size <= len(self._raw) / 4:
            return {}
        products = (moves := _unit(self._raw[:, among])).T @ moves
        # What a regression on all the rest leaves, and on the one that is most alike.
        miss = 1 / np.linalg.inv(products + 1e-9 * np.eye(among.size)).diagonal()
        single = 1 - (products**2 - np.eye(among.size)).max(axis=1)
        best = np.where(miss < single / 10, miss, 1).argmin()
        found = miss[best] < min(0.01, single[best] / 10)
        return {self._names[among[best]]: "an average of others"} if found else {}


def _unit(columns: np.ndarray) -> np.ndarray:
    return columns / np.linalg.norm(columns, axis=0).clip(1e-300)
