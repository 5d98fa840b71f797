"""What a series' name says that it is, if it says that it is no firm."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from fmqr_core.sources.files import vocabulary
from fmqr_core.sources.files.vocabulary import CURRENCIES, DATA, WORDS, is_equity_index, says, words

_OTHERS = DATA["others"]
_CODES = {kind: re.compile("|".join(one["codes"].split())) for kind, one in _OTHERS.items()}
_WORDS = {kind: vocabulary.any_of(one["words"]) for kind, one in _OTHERS.items()}
_ANY_WORD = re.compile("|".join(pattern.pattern for pattern in _WORDS.values()))
_PAIR = re.compile(rf"(?i)(?:fx[ _]?|[cx]:)?({CURRENCIES})[ /_:-]?({CURRENCIES})\b.*")
_TENOR = re.compile(
    r"(?i)(?<![a-z\d.])\d{1,2}[ _-]?(y|yr|years?|m|mo|months?|j|jahre|jaar|ans|anni|a[nñ]os)\b"
)
_QUALIFIERS = {*WORDS["qualifiers"], *map(str.lower, WORDS["currencies"])}
_QUOTED = {"crude", "spot", "price", "future", "futures", "usd", "oz", "bbl"}
_BETWEEN = re.compile(r"(.{2,}?)(?: ?/ ?| ?- ?| vs\.? | minus | over )(.{2,})")
_IN_CURRENCY = re.compile(rf"(?:[ _]in)?[ _~]+[(\[]?({CURRENCIES})[)\]]?$")
_LISTING = re.compile(r"[A-Z\d]\.[A-Z]{1,2}$")

SURE, LIKELY, POSSIBLE = 3, 2, 1


class Hint(NamedTuple):
    """What a series is `called` in a note, and how `strong` its name's evidence is."""

    called: str
    strong: int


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


def is_commodity(found: Hint | None) -> bool:
    return found is not None and found.called == _OTHERS["commodity"]["called"]


def is_company(name: str) -> bool:
    """Whether a name has a legal form, or an exchange's suffix."""
    return bool(_LISTING.search(name) or {*words(name)} & {*WORDS["company_marks"]})


@lru_cache(2**13)
def hint(name: str) -> Hint | None:
    """SURE for "US 10Y yield", LIKELY for "Junk spread", POSSIBLE for "Barrick Gold" and "GOLD"."""
    if is_equity_index(name):
        return None
    spellings = {name, *re.split(r" \(|\)$| Index$", name)} - {""}
    for kind, about in _OTHERS.items():
        listed_here = kind in DATA["patterns"] and any(says(kind, text) for text in spellings)
        if listed_here or any(map(_CODES[kind].fullmatch, spellings)):
            return Hint(about["called"], SURE)
    if _PAIR.fullmatch(name):
        return Hint(_OTHERS["currency"]["called"], SURE)

    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.partition(" (")[0]))
    telling = [word for word in parts if _ANY_WORD.fullmatch(word)]
    tenor = bool(_TENOR.search(name.replace("_", " ")))
    if not telling and not (tenor and len(parts) > 1):
        return None
    kind = next((k for word in telling[::-1] for k in _WORDS if _WORDS[k].fullmatch(word)), "rate")
    rest = [
        w for w in parts if w not in (*telling, *_QUALIFIERS) and not re.fullmatch(r"\d+\D{0,3}", w)
    ]
    marks, ends_so = {*rest} & {*WORDS["company_marks"]}, parts[-1] in telling
    if (marks or _LISTING.search(name)) and not (tenor and telling) and not ends_so:
        return None
    if vocabulary.may_be_ticker(name) or _LISTING.search(name):
        strong = POSSIBLE
    elif kind == "commodity":  # miners and drillers are named after them
        strong = SURE if {*parts} <= {*telling, *_QUOTED} else POSSIBLE
    elif {*rest} == marks or len(telling) + tenor > 1 or (ends_so and kind in ("average", "ratio")):
        strong = SURE
    else:
        strong = LIKELY if tenor or ends_so else POSSIBLE
    return Hint(_OTHERS[kind]["called"], strong)
