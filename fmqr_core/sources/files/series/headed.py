"""What a series' heading says that it is, if it says that it is no firm."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from fmqr_core.sources.files import vocabulary
from fmqr_core.sources.files.vocabulary import CURRENCIES, DATA, WORDS, is_equity_index, says, words

OTHERS = DATA["others"]
_CODES = {kind: re.compile("|".join(one["codes"].split())) for kind, one in OTHERS.items()}
_WORDS = {kind: vocabulary.any_of(one["words"]) for kind, one in OTHERS.items()}
_ANY_WORD = re.compile("|".join(pattern.pattern for pattern in _WORDS.values()))
_PAIR = re.compile(rf"(?i)(?:fx[ _]?|[cx]:)?({CURRENCIES})[ /_:-]?({CURRENCIES})\b.*")
_TENOR = re.compile(DATA["tenor"])
_QUALIFIERS = {*WORDS["qualifiers"], *map(str.lower, WORDS["currencies"])}
_MARKS = set(WORDS["company_marks"])
_BETWEEN = re.compile(r"(.{2,}?)(?: ?/ ?| ?- ?| vs\.? | minus | over )(.{2,})")
_IN_CURRENCY = re.compile(rf"(?:[ _]in)?[ _~]+[(\[]?({CURRENCIES})[)\]]?$")
_LISTING = re.compile(r"[A-Z\d]\.[A-Z]{1,2}$")
_TICKER = re.compile(r"[A-Z]+(-[A-Z])?|[A-Z]{4}\d\d?|\w+\.[A-Z]{1,2}")
_WHOLE_EXCHANGE = 500  # among so many tickers, any word may be one

SURE, LIKELY, POSSIBLE = 3, 2, 1


class Hint(NamedTuple):
    """Which of OTHERS a heading suggests, how `strong` it is, and the words that are its `own`."""

    kind: str
    strong: int
    own: frozenset[str] = frozenset()


class Neighbours:
    """The headings that suggest nothing but a firm."""

    def __init__(self, series: Collection[str]) -> None:
        self.names = [name for name in series if not hint(name) and not vocabulary.is_index(name)]
        self._each = {frozenset(words(name)) - _QUALIFIERS - _MARKS for name in self.names}
        self._words = set[str]().union(*self._each)
        half = len(self.names) / 2
        self._tickers = sum(bool(_TICKER.fullmatch(name)) for name in self.names) > half
        self._wordy = sum(" " in name and not name.isupper() for name in self.names) > half
        self._wordy |= sum(name.count(" ") > 2 for name in self.names) > half

    def are_like(self, name: str) -> bool:
        """Whether the heading could be one more of them, as a fund among funds."""
        one = hint(name)
        if _TICKER.fullmatch(name):
            sure = one and one.strong == SURE and len(self.names) < _WHOLE_EXCHANGE
            return self._tickers and not sure
        own = one.own if one else frozenset(words(name)) - _QUALIFIERS
        if not own or (one and own in self._each):  # "Acme volume" is a field of "Acme"
            return False
        written_so = self._wordy and not name.rpartition(" ")[2].islower()
        return written_so or not own.isdisjoint(self._words)


def made_of_others(series: Collection[str]) -> dict[str, str]:
    """What each series is that is named after others: "A/B", or "A (EUR)" after "A (USD)"."""
    found, first = {}, dict[str, str]()
    for name in series:
        pair = _BETWEEN.fullmatch(name)
        if pair and pair[1] in series and pair[2] in series:
            found[name] = "a ratio or spread of two others"
        elif (original := first.setdefault(_IN_CURRENCY.sub("", name), name)) != name:
            found[name] = f"{original} in another currency"
    return found


def is_company(name: str) -> bool:
    """Whether a name has a legal form, or is written as a ticker."""
    return bool(_TICKER.fullmatch(name) or _MARKS.intersection(words(name)))


@lru_cache(2**13)
def hint(name: str) -> Hint | None:
    """SURE for "US 10Y yield", LIKELY for "Junk spread", POSSIBLE for "Barrick Gold" and "GOLD"."""
    if is_equity_index(name):
        return None
    if kind := _coded(name):
        return Hint(kind, SURE)
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.partition(" (")[0]))
    telling = list(filter(_ANY_WORD.fullmatch, parts))
    tenor = len(parts) > 1 and bool(_TENOR.search(name.replace("_", " ")))
    if not (telling or tenor):
        return None
    kind = next((k for word in telling[::-1] for k in _WORDS if _WORDS[k].fullmatch(word)), "rate")
    own = frozenset(w for w in parts if not re.fullmatch(r"\d+\D{0,3}", w)) - {*telling}
    own -= _QUALIFIERS | _MARKS
    closes = parts[-1] in telling or bool(tenor and telling)
    if (_LISTING.search(name) or _MARKS.intersection(parts)) and not closes:
        return None
    return Hint(kind, _strength(name, kind, parts, telling, tenor, own), own)


def _coded(name: str) -> str:
    """The kind of series of which this is a vendor's code, if it is one."""
    spellings = {name, *re.split(r" \(|\)$| Index$", name)} - {""}
    for kind in OTHERS:
        listed_here = kind in DATA["patterns"] and any(says(kind, text) for text in spellings)
        if listed_here or any(map(_CODES[kind].fullmatch, spellings)):
            return kind
    return "currency" if _PAIR.fullmatch(name) else "volatility" if says("vix", name) else ""


def _strength(
    name: str, kind: str, parts: list[str], telling: list[str], tenor: bool, own: frozenset[str]
) -> int:
    if vocabulary.may_be_ticker(name) or _LISTING.search(name):
        return POSSIBLE
    if kind == "commodity":  # miners and drillers are named after them
        return SURE if {*parts} <= {*telling, *WORDS["commodity_quotes"]} else POSSIBLE
    ends_so = parts[-1] in telling
    if not own or len(telling) + tenor > 1 or (ends_so and kind in ("average", "ratio")):
        return SURE
    return LIKELY if tenor or ends_so else POSSIBLE
