"""Several series for each firm, under words that the vocabulary lacks: "ACME Kurs", "ACME KGV".

Names alone do not settle it, since firms can be called "Acme Bank" and "Acme Life".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import Message
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.series.kinship import Kinship, marks_a_share
from fmqr_core.sources.files.series.meaning import looks_of
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import QUOTES, field_of

_GAP = re.compile(r"[ _:|(\[-]+")
Grid = dict[str, dict[str, str]]
"""By a field's word, the column of each firm."""


def one_field(table: Table, keep: Collection[str], log: ReadLog) -> Table:
    """The table with each firm's best series, under the firm's bare name."""
    columns = [name for name in table.values.columns.tolist() if name not in keep]
    if not (
        grid := min(filter(None, (_grid(columns, 1), _grid(columns, -1))), key=len, default={})
    ):
        return table
    frames = {
        word: table.values[list(own.values())].set_axis(list(own), axis="columns")
        for word, own in grid.items()
    }
    looks = {word: looks_of(frame) for word, frame in frames.items()}
    kind = "prices" if "prices" in looks.values() else "returns"
    best = first = min(
        frames, key=lambda word: (looks[word] != kind, _rank(word), frames[word].max().max() < 20)
    )
    fields = [first]
    for word in filter(first.__ne__, frames):
        alike, pays = _compared(frames[first], frames[word], kind == "prices")
        if alike or looks[word] not in (kind, "") or _rank(first) < len(QUOTES):
            fields.append(word)
            best = word if pays and looks[word] == kind and best == first else best
    names = {column: firm for firm, column in grid[best].items()}
    gone = [c for word in fields if word != best for f, c in grid[word].items() if f in grid[best]]
    if not gone:
        return table
    log.note(
        Message(
            f"Each firm has several series, and {quoted(next(iter(names)))} and its like "
            f"were used. "
            f"Left out: {listed(gone, 4)}.",
            "If one is a firm, set it to be kept.",
        ),
        about=table.sheet,
    )
    log.left_out += gone
    values = table.values.drop(columns=gone)
    names = {column: firm for column, firm in names.items() if firm not in values}
    aliases = {alias: names.get(firm, firm) for alias, firm in table.aliases.items()} | names
    return replace(table, values=values.rename(columns=names), aliases=aliases)


def _grid(columns: list[str], turn: int) -> Grid:
    """Empty unless most names are a firm and a word. With a `turn` of -1, the word comes first."""
    if not _GAP.search("".join(columns)):
        return {}
    cuts = {name: [(name, ""), *_cuts(name, turn)] for name in columns}
    uses = Counter(firm for own in cuts.values() for firm, _ in own)
    grid: Grid = defaultdict(dict)
    for name, own in cuts.items():
        if pair := next((cut for cut in own if uses[cut[0]] > 1), None):
            grid[pair[1]][pair[0]] = name
    most = max(map(len, grid.values()), default=0)
    grid = {word: own for word, own in grid.items() if len(own) > max(1, most / 2)}
    whole = len(grid) > 1 and 2 * sum(map(len, grid.values())) > len(columns)
    return grid if whole and not all(map(marks_a_share, grid)) else {}


def _cuts(name: str, turn: int) -> list[tuple[str, str]]:
    """Each way to part a name into a firm and a word, the longest firm first."""
    pairs = ((name[: gap.start()], name[gap.end() :])[::turn] for gap in _GAP.finditer(name))
    return [(firm, word.strip("()[]")) for firm, word in pairs if firm and word][::-turn]


def _rank(word: str) -> int:
    """Known prices and returns first, then the firm's name alone, then other words."""
    field = field_of(word) if word else None
    return QUOTES.index(field.name) if field and field.name in QUOTES else len(QUOTES) + bool(word)


def _compared(one: pd.DataFrame, other: pd.DataFrame, prices: bool) -> tuple[bool, bool]:
    """Whether the firms' two series move as one, and whether the second only adds dividends."""
    one, other = one.align(other, join="inner")
    if one.empty:
        return False, False
    first, second = Kinship(one, prices), Kinship(other, prices)
    own, across = (
        1 - np.median(np.abs((first.moves * np.roll(second.moves, shift, axis=1)).sum(axis=0)))
        for shift in (0, 1)
    )
    alike = own < min(0.15, across / 3)
    gains = (second.raw - first.raw)[first.known & second.known]
    return bool(alike), bool(alike and gains.sum() > np.abs(gains).sum() / 4 > 0)
