"""What headings mean. To support one more, add it to vocabulary.toml."""

import html
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fmqr_core.panel.facts import ACCOUNTS, AMOUNTS, LABELS

DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
WORDS = {name: text.split() for name, text in DATA.items() if isinstance(text, str)}
CURRENCIES = "|".join(WORDS["currencies"])
_CODES, _SCALES = set(WORDS["codes"]), DATA["scales"]
_RANKED = [(word, field) for field, words in DATA["fields"].items() for word in words.split()]

QUOTES = ("total_return_index", "adjusted", "log_return", "return", "close", "change", "")
"""The fields that returns can come from, best first. The last is that of an unlabelled table."""

TEXTS = (*LABELS, "currency", "name")
"""The fields that hold words."""

_IN_TITLES = (*QUOTES, *AMOUNTS, *ACCOUNTS)
_UNIT = re.compile(
    rf"{CURRENCIES.lower()}|{'|'.join(_SCALES.values())}|in|x|us|pct|percent|(19|20)\d\d"
)
_MARKS = "|".join([*WORDS["adjusted_marks"], *WORDS["plain_marks"]])
_INDEX_ENDING = re.compile(f"(?<=.)({'|'.join(WORDS['index_endings'])})+$")
_MARKED = re.compile(f"(open|high|low|close|volume)({_MARKS})")


def unescaped(text: str) -> str:
    return html.unescape(text) if ";" in text else text


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def any_of(patterns: str) -> re.Pattern[str]:
    """One pattern from the vocabulary's alternatives, for texts that have lost their accents."""
    return re.compile("|".join(map(unaccented, patterns.split())))


_PATTERNS = {name: any_of(text) for name, text in DATA["patterns"].items()}


def words(text: str) -> list[str]:
    """The letters and digits of a text, in lower case and without accents."""
    return re.findall(r"[^\W_]+", unaccented(unescaped(text[:300])).casefold())


@lru_cache(2**13)
def key(text: str) -> str:
    """A text without its case, spaces, accents and punctuation."""
    return "".join(words(text))


def says(kind: str, heading: str) -> bool:
    """Whether a heading fits that one of the vocabulary's patterns."""
    return bool(_PATTERNS[kind].fullmatch(key(heading)))


class Field(NamedTuple):
    """What a column holds. Among columns of one name, the lowest `rank` is preferred."""

    name: str = ""
    rank: int = 0


_FIELD_OF = {key(word): Field(field, rank) for rank, (word, field) in enumerate(_RANKED)}
_DATE_RANK = {key(word): rank for rank, word in enumerate(WORDS["dates"])}
_NAME_RANK = {key(word): rank for rank, word in enumerate(WORDS["names"])}


CHOSEN, LAST_RANK = -1, 10_000
"""The ranks of a field that the user chose, and of one that no heading names."""


@lru_cache(2**13)
def field_of(heading: str, codes: bool = True) -> Field | None:
    """The field that a heading names. A unit or remark after it does no harm."""
    whole = key(heading)
    if "%" in heading and whole in ("change", "chg", "var"):
        return _FIELD_OF["pctchange"]
    if whole in _FIELD_OF:
        return _FIELD_OF[whole] if codes or whole not in _CODES else None
    if glossed := re.match("(adjclose)adjusted|(close)closeprice", whole):  # Yahoo's web page
        return _FIELD_OF[glossed[1] or glossed[2]]
    parts = words(re.sub(r"^\d\. |(?<=\w)\s*(\(.*\)|\[.*\]|\.\d+)$", "", heading[:100]))
    while len(parts) > 1 and _UNIT.fullmatch(parts[-1]):
        parts.pop()
    if len(parts) > 1 and parts[0] in ("avg", "average", "mean", "latest"):
        parts.pop(0)
    if marked := _MARKED.fullmatch(stem := "".join(parts)):
        adjusted = marked[1] == "close" and marked[2] in WORDS["adjusted_marks"]
        stem = "adjclose" if adjusted else marked[1]
    return None if stem in _CODES else _FIELD_OF.get(stem)


def told_field(heading: str, facts_as: Mapping[str, str]) -> Field | None:
    """The fact that the user says this heading, sheet or file holds."""
    told = (fact for name, fact in facts_as.items() if key(name) == key(heading))
    return next((Field(fact, CHOSEN) for fact in told), None)


def field_in(title: str) -> Field | None:
    """The field that a title, sheet name or file name mentions. Prices and returns come first."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))
    found, start = [], 0
    while start < len(parts):
        phrases = [(size, "".join(parts[start : start + size])) for size in (4, 3, 2, 1)]
        known = ((size, text) for size, text in phrases if text in _FIELD_OF and text not in _CODES)
        size, phrase = next(known, (1, ""))
        if phrase and ("volume" in phrase or _FIELD_OF[phrase].name in _IN_TITLES):
            found.append(_FIELD_OF[phrase])
        start += size
    if {"log", "ln", "logarithmic"} & set(parts) and any(one.name == "return" for one in found):
        return _FIELD_OF["logreturn"]
    whole = field_of(title)
    fallback = whole if whole and whole.name not in (*TEXTS, "published") else None
    return min(found, key=lambda field: field.rank, default=fallback)


def date_rank(heading: str) -> int:
    """How good a date a column with this heading gives; the lower the better."""
    return _DATE_RANK.get(key(re.sub(r"\(.*\)|\.\d+$", "", heading[:100])), LAST_RANK)


def is_date_word(heading: str) -> bool:
    return date_rank(heading) < LAST_RANK


def name_rank(heading: str) -> int | None:
    """How good a name for firms a column with this heading gives; None if it gives none."""
    return _NAME_RANK.get(key(heading))


def is_equity_index(name: str) -> bool:
    """Whether a series is a well-known equity index, by its name or by a code in brackets after it.

    Funds that track one are not.
    """
    own, _, _ = name.partition(" (")
    stems = key(name), *(_INDEX_ENDING.sub("", key(text)) for text in (name, own))
    other = any(word in WORDS["no_index"] for word in words(name))
    return not other and any(says("index", stem) for stem in stems)


@lru_cache(2**13)
def is_index(name: str) -> bool:
    """Whether a series is an index of some kind, as its name or its vendor's mark shows."""
    marked = re.fullmatch(r"\^[A-Za-z]\w+|\.[A-Z]\w+|.+ (?i:index)|.+ \([\^.][A-Z]\w+\)", name)
    return is_equity_index(name) or bool(marked and not says("vix", name))


def is_unit(text: str) -> bool:
    """Whether a cell only names a currency or a unit, as in a row under the header."""
    return all(map(_UNIT.fullmatch, words(text))) or "$" in text[-1:]


def may_be_ticker(word: str) -> bool:
    """Whether a field's word, such as LOW, is written as a ticker would be."""
    return word.isupper() and len(word) <= 4


def money_unit(heading: str) -> str:
    """ "USD million" from "Market cap (USD m)"; as much of it as the heading gives."""
    for unit, pattern in DATA["implied_units"].items():
        if re.fullmatch(pattern, key(heading)):
            return unit
    spelled = re.sub(r"(?i)(US)?\$", " usd ", heading).replace("€", " eur ").replace("£", " gbp ")
    parts = words(spelled)[1:]
    currency = [part.upper() for part in parts if re.fullmatch(CURRENCIES, part.upper())]
    scale = [name for name, forms in _SCALES.items() if any(re.fullmatch(forms, p) for p in parts)]
    return " ".join(currency[:1] + scale[:1])


def full_name_column(header: Mapping[int, str]) -> int | None:
    """The column whose heading best promises the firms' names in full."""
    keys = {key(text): column for column, text in header.items()}
    return next((keys[word] for word in WORDS["full_names"] if word in keys), None)


def scale_of(unit: str) -> float:
    """1e6 for "USD million"."""
    return next((1000.0**power for power, name in enumerate(_SCALES, 1) if name in unit), 1)
