"""Numbers as any region writes them, and the marks that vendors put where there is none."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fmqr_core.sources.files.cells.grid import tidy
from fmqr_core.sources.files.vocabulary import CURRENCIES, DATA

_MONEY = rf"(?:[A-Z]{{0,3}}[$€£¥₹₩₽₺₪฿¢円元]|{CURRENCIES}|GBp|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|руб\.?)"
_POWERS = {"k": 3, "m": 6, "mn": 6, "mm": 6, "mio": 6, "million": 6, "b": 9, "bn": 9, "mrd": 9}
_POWERS |= {"billion": 9, "t": 12, "tn": 12, "trillion": 12}
_NUMBER = re.compile(
    rf"'?(?P<before>[-+( ]*(?:{_MONEY})?[-+( ]*)"
    r"(?P<digits>\d+(?:[.,]\d+|[ '’]\d{3}(?!\d))*[.,]?|[.,]\d+)(?:[eE](?P<exponent>[-+]?\d{1,3}))?"
    rf" ?(?P<power>(?i:{'|'.join(_POWERS)})\.?)?(?P<after> ?(?:%|p|{_MONEY})?\)?%?-?)",
    re.ASCII,
)
_GROUPED = re.compile(r"\d{1,3}(?:[.,]\d{2,3})*[.,]\d{3}")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MISSING = re.compile(DATA["missing"])
_PLAIN = {".": r"^[-+]?\d+(\.\d+)?$", ",": r"^[-+]?\d+(,\d+)?$"}


class Numbers(NamedTuple):
    """A column's values, NaN where missing; the rows that hold other text; and whether the cells
    carry percent signs, in which case the values are already fractions."""

    values: np.ndarray
    unreadable: np.ndarray
    percent: bool = False


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def is_number(text: str) -> bool:
    return not math.isnan(number(text, "."))


def is_word(text: str) -> bool:
    """Whether the cell is text proper: neither a number nor a mark for a missing one."""
    return not is_missing(text) and not is_number(text)


def number(text: str, decimal: str, scale: float = 1) -> float:
    """The value of a cell, or NaN. `decimal` settles only forms such as 1,234 that go both ways.

    Under a heading that says millions, `scale` is 1e6: then "1.2B" is 1,200.
    """
    if not (match := _matched(text)):
        return math.nan
    digits = re.sub("[ '’]", "", match["digits"])
    mark = _own_mark(match["digits"]) or decimal
    whole, _, part = digits.partition(mark)
    grouped = not whole or whole.isdigit() or _GROUPED.fullmatch(whole)
    if not grouped or (part and not part.isdigit()):
        return math.nan
    power = int(match["exponent"] or 0) + _POWERS.get((match["power"] or "").lower().rstrip("."), 0)
    power -= 2 * ("%" in match["after"])
    value = float(f"{whole.replace(',', '').replace('.', '') or 0}.{part}e{power}")
    value /= scale if match["power"] else 1
    signs = match["before"] + match["after"]
    return -value if "-" in signs or "(" in signs else value


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of these cells show, if any shows one."""
    votes = Counter(_own_mark(match["digits"]) for text in texts if (match := _matched(text)))
    return None if votes["."] == votes[","] else "." if votes["."] > votes[","] else ","


def likely_mark(texts: list[str], separator: str) -> tuple[str, str | None]:
    """For cells that show no decimal mark: the likelier, and a cell whose value depends on it."""
    digits = [match["digits"] for text in texts if (match := _matched(text))]
    either = [text for text in digits if _EITHER.fullmatch(text)]
    if not either:
        return ".", None
    mark = either[0][-4]
    hundreds = sum(len(text) == 3 and text.isdigit() for text in digits)
    just_over = sum(len(text) == 5 for text in either) > len(either) / 2  # as 1.004 beside 998
    groups = hundreds > (0 if just_over else len(digits) / 20) or mark == separator == ","
    if mark == "." and separator in (",", ""):
        return ".", None
    return (_other(mark) if groups else mark), either[0]


def numbers(cells: pa.Array, decimal: str, settled: bool = False, scale: float = 1) -> Numbers:
    """Read a column. Unless the mark is `settled`, the column's own cells may overrule it."""
    if decimal == ".":
        try:
            return _finite(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            pass
    # Arrow reads the plain cells; each distinct other text is read once, in Python.
    plain = pc.match_substring_regex(cells, _PLAIN[decimal])
    others = pc.if_else(plain, None, cells).dictionary_encode()
    texts = [tidy(text) for text in others.dictionary.to_pylist()]
    many = len(texts) > (pc.sum(plain).as_py() or 0) / 20
    if many and not settled and decimal_mark(texts[:50]) == _other(decimal):
        return numbers(cells, _other(decimal), settled=True, scale=scale)

    values = pc.replace_substring(pc.if_else(plain, cells, None), ",", ".").cast(pa.float64())
    codes = others.indices.fill_null(len(texts)).to_numpy()
    read = np.array([*(number(text, decimal, scale) for text in texts), math.nan])
    failed = np.isnan(read) & ~np.array([*map(is_missing, texts), True])
    merged = np.where(codes < len(texts), read[codes], values.to_numpy(zero_copy_only=False))
    signs = np.array([*("%" in text for text in texts), False])[codes].sum()
    percent = bool(signs > np.count_nonzero(np.abs(merged) > 0) / 2)
    return _finite(np.where(failed[codes], np.inf, merged))._replace(percent=percent)


def _finite(values: np.ndarray) -> Numbers:
    (unreadable,) = (np.abs(values) > 1e100).nonzero()
    if unreadable.size:
        values = values.copy()
        values[unreadable] = np.nan
    return Numbers(values, unreadable)


def _matched(text: str) -> re.Match[str] | None:
    if len(text) > 60:
        return None
    if not text.isascii():
        text = re.sub("[−–‒]", "-", unicodedata.normalize("NFKC", text))
    return _NUMBER.fullmatch(text)


def _own_mark(digits: str) -> str | None:
    """The decimal mark that these digits can only have."""
    marks = [char for char in digits if char in ".,"]
    if not marks or _EITHER.fullmatch(digits):
        return None
    return _other(marks[-1]) if marks.count(marks[-1]) > 1 else marks[-1]


def _other(mark: str) -> str:
    return "," if mark == "." else "."
