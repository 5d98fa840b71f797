"""A long column of few different texts, such as tickers."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from fmqr_core.sources.files.cells import tidy


class Coded(NamedTuple):
    """The distinct `texts`, and each row's position among them, or -1 where it is blank."""

    codes: np.ndarray
    texts: list[str]

    @classmethod
    def of(cls, cells: pa.Array) -> "Coded":
        """Texts that differ only in case count as one, under their commonest spelling."""
        encoded = cells.dictionary_encode()
        rows = encoded.indices.fill_null(-1).to_numpy()
        spellings = [
            re.sub(r"^(\d+)\.0$", r"\1", tidy(text)) for text in encoded.dictionary.to_pylist()
        ]
        folded = [unicodedata.normalize("NFKC", text).casefold() or None for text in spellings]
        positions, distinct = pd.factorize(np.array(folded, dtype=object))
        rarest_first = np.argsort(np.bincount(rows[rows >= 0], minlength=len(spellings)))
        commonest = {positions[at]: spellings[at] for at in rarest_first}
        return cls(np.append(positions, -1)[rows], [commonest[at] for at in range(len(distinct))])

    def filled_down(self) -> "Coded":
        """Where each text is written once, as in merged cells, it stands for the rows under it."""
        named = self.codes >= 0
        if not named[0] or named.sum() > len(self.texts):
            return self
        above = np.maximum.accumulate(np.where(named, np.arange(named.size), 0))
        return self._replace(codes=self.codes[above])
