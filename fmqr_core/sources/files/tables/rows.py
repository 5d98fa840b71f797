"""Columns that sort a long table's rows: by firm, by the field that each holds, or by listing."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import Options, mention
from fmqr_core.sources.files.cells import Line, tidy
from fmqr_core.sources.files.tables.blocks import Block
from fmqr_core.sources.files.vocabulary import field_of, key, may_be_ticker, name_rank, says

AMOUNT = re.compile(r"[-+$]?[\d.,]*\d[.,]\d*[1-9]\d*(e[-+]?\d+)?%?")


def by_field(block: Block, options: Options) -> Iterator[Block]:
    """The block; or, if a column says which field each row holds, a titled block for each."""
    # Tickers such as LOW and DE are field words too, so the column of firms is never a candidate.
    naming = list(name_ranks(block.header))
    firms = told_columns(block.header, options) or naming * (len(naming) == 1)
    for column in (at for at in text_columns(block)[:6] if at not in firms):
        codes, texts = Coded.of(block.cells(column))
        if known := _fields_among(texts):
            unknown = (text for code, text in enumerate(texts) if code not in known)
            notes = mention("Rows that name no known field were left out", unknown)
            others = {at: text for at, text in block.header.items() if at != column}
            for code in known:
                head = [{block.date_column: texts[code]}, others]
                yield replace(block.only(codes == code, *notes), head=head)
            return
    yield block


def _fields_among(texts: list[str]) -> list[int]:
    """The places of those that name fields, if most do."""
    known = [code for code, text in enumerate(texts[:80]) if field_of(text)]
    words = (text for text in texts[:40] if not may_be_ticker(text))
    sure = len(known) == len(texts) or any(field_of(word, codes=False) for word in words)
    return known if sure and len(known) > len(texts) / 2 >= 1 else []


def main_listings(block: Block, options: Options) -> Block:
    """Without the rows of a series or board that a symbol has beside a commoner one.

    An exchange lists a firm's bonds and odd lots under the symbol of its shares. A firm that only
    moves from one board to another keeps all its rows.
    """
    ranks = name_ranks(block.header)
    naming = told_columns(block.header, options) or sorted(ranks, key=ranks.__getitem__)
    column = next((at for at, text in block.header.items() if says("listing", text)), None)
    if not naming or column in (None, naming[0]):
        return block
    (firms, symbols), (boards, texts) = (Coded.of(block.cells(at)) for at in (naming[0], column))
    size = np.bincount(boards + 1)[boards + 1] * (len(texts) + 1) - boards  # so that none tie
    slots = block.dates.days.astype(np.int64) * (len(symbols) + 1) + firms
    rivalled = (size < pd.Series(size).groupby(slots).transform("max").to_numpy()) & (firms >= 0)
    if not rivalled.any():
        return block
    listings = firms * (len(texts) + 1) + boards
    gone, firsts = np.isin(listings, listings[rivalled]), np.unique(listings, return_index=True)[1]
    cases = (f"{symbols[firms[at]]} {[*texts, ''][boards[at]]}" for at in firsts[gone[firsts]])
    heading, usual = quoted(block.header[column]), quoted([*texts, ""][boards[size.argmax()]])
    note = f"Where a firm has several of {heading}, the commonest counts, such as {usual}."
    return block.only(~gone, f"{note} Left out: {listed(cases)}.")


def name_ranks(header: Line) -> dict[int, int]:
    return {at: rank for at in header if (rank := name_rank(header[at])) is not None}


def told_columns(header: Line, options: Options) -> list[int]:
    return [at for at in header if key(header[at]) == key(options.firm_column or "\0") != ""]


def text_columns(block: Block) -> list[int]:
    """Those that hold words or whole numbers; none unless dates repeat, as in a long table."""
    if len(block.rows) <= 1.2 * pd.unique(block.dates.days).size:
        return []
    columns = [column for column in block.columns[:100] if column != block.date_column]
    return [at for at in columns if not any(map(AMOUNT.fullmatch, block.probes(at)))]


class Coded(NamedTuple):
    """The distinct `texts`, and each row's position among them, or -1 where it is blank."""

    codes: np.ndarray
    texts: list[str]

    @classmethod
    def of(cls, cells: pa.Array) -> "Coded":
        """Texts that differ only in case count as one, under their commonest spelling."""
        encoded = cells.dictionary_encode()
        rows = encoded.indices.fill_null(-1).to_numpy()
        texts = map(tidy, encoded.dictionary.to_pylist())
        spellings = [re.sub(r"^(\d+)\.0$", r"\1", text) for text in texts]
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
