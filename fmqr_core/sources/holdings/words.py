"""The patterns of words.toml, which says what each is matched against."""

import re
import tomllib
from functools import lru_cache
from pathlib import Path

from fmqr_core.sources.files.vocabulary import CURRENCIES, key, words

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _patterns(section: str) -> dict[str, re.Pattern[str]]:
    # A line that breaks after a bar goes on with the same expression.
    texts = {name: re.sub(r"(?<=\|)\s+", "", t) for name, t in _DATA[section].items()}
    return {name: re.compile("|".join(text.split())) for name, text in texts.items()}


HEADINGS, SCALES, CLASSES, NAMES, WORDS, MARKETS = map(
    _patterns, ("headings", "scales", "classes", "names", "words", "markets")
)
_SIGNS = {"$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "US$": "USD", "C$": "CAD"}
_SIGNS |= {"CA$": "CAD", "A$": "AUD", "AU$": "AUD", "HK$": "HKD", "S$": "SGD", "R$": "BRL"}
_CURRENCY = re.compile(
    rf"(?P<pence>GBp|(?i:gbx|pence)|(?<=[\d(])p\b)|(?<![A-Za-z])[TKM]?(?P<code>(?i:{CURRENCIES}))"
    r"(?![A-Za-z])|(?P<sign>[A-Z]{0,2}\$|[€£¥₹])"
)


@lru_cache(2**12)
def role_of(heading: str) -> str | None:
    """What a column with that heading holds: one of HEADINGS."""
    word = key(heading)[:80]
    role = next((name for name, fits in HEADINGS.items() if fits.fullmatch(word)), None)
    if re.search(r"\bP ?[/&] ?L\b|\+/-", heading, re.IGNORECASE):
        return "other"
    return "weight" if "%" in heading and role not in ("other", "coupon") else role


@lru_cache(2**12)
def class_of(text: str) -> str | None:
    """What an asset class, such as "Fixed Income", makes of a line: one of CLASSES."""
    spaced = " ".join(words(text))
    return next((name for name, fits in CLASSES.items() if fits.search(spaced)), None)


@lru_cache(2**12)
def market_of(text: str) -> str:
    """The code of the country that an exchange, suffix or country means; else the text's own."""
    word = key(text)
    for market, fits in MARKETS.items():
        if fits.fullmatch(word) or any(fits.fullmatch(word[:end]) for end in range(5, len(word))):
            return market
    return word


def currency_in(text: str) -> str:
    """The currency that a heading or a cell names, with "GBX" for pence. Empty if none."""
    found = [*_CURRENCY.finditer(text)]
    if not (match := next((one for one in found if not one["sign"]), found[0] if found else None)):
        return ""
    return (
        "GBX" if match["pence"] else (match["code"] or "").upper() or _SIGNS.get(match[0], match[0])
    )


def scale_in(text: str) -> float:
    """1,000 for "Value (x$1000)"."""
    spaced = text.lower().replace("_", " ")
    return next((float(size) for size, fits in SCALES.items() if fits.search(spaced)), 1.0)
