"""Which firm of a panel a line names. A ticker counts only where its name and market allow."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files.vocabulary import key, words
from fmqr_core.sources.holdings.words import MARKETS, WORDS, market_of

# "JPM US Equity", "JPM.N", "JPM-US", "JPM:XNYS", "NYSE:JPM" and "JPMorgan (JPM)".
_MARKED = [
    re.compile(pattern)
    for pattern in (
        r"(?P<symbol>\S+(?: [A-C])?) (?P<at>[A-Z]{2})(?: EQUITY)?",
        r"(?P<symbol>\S+) EQUITY(?P<at>)",
        rf"(?P<symbol>\S+)(?:\.(?![A-C]$)|-(?=EQ|{'|'.join(MARKETS)}))(?P<at>[A-Z]{{1,2}})",
        r"(?P<symbol>\S+):(?P<at>[A-Z]{2}|X[A-Z]{3})",
        r"(?P<at>\w+): ?(?P<symbol>\S+)",
        r".*\((?:(?P<at>\w+): ?)?(?P<symbol>\S+)\)",
    )
]
_SHARE_CLASS = re.compile(r"[ ./-][A-C]$")
_PREFERRED = re.compile(r"([ ./-]PR?|PR|\^)[ .-]?[A-Z]?")
# The stops of initials, apostrophes, remarks in brackets, and a class of shares.
_NO_NAME = re.compile(r"(?i)(?<=\b\w)\.| '[a-z]'$|'|\([^()]*\)|^adr on|american deposit[ao]ry.*")
BY_NAME = "By its name."
_HOME = 0.8  # with this share of its firms in one country, a panel is of that country's market


class Named(NamedTuple):
    """What a line says of its firm. `listed` is its exchange or country, `paid` its currency."""

    ticker: str
    name: str = ""
    listed: str = ""
    paid: str = ""

    @property
    def bare(self) -> bool:
        """Whether it is a plain ticker alone, which has no words to read."""
        ticker = self.ticker
        return not self.name and len(ticker) < 6 and ticker.isalnum() and ticker.isupper()


class Name(NamedTuple):
    """A company's `words` but for filler, those before its legal form, and a `foreign` form."""

    words: tuple[str, ...]
    stem: tuple[str, ...]
    foreign: str


class Firms:
    """The firms of a panel, by every spelling."""

    def __init__(self, panel: Panel) -> None:
        self.panel, columns = panel, panel.returns.columns
        known = [*panel.facts.aliases.items(), *((n, f) for f, n in panel.facts.names.items())]
        spellings = [(text, firm) for text, firm in known if firm in columns]
        spellings += [(text, firm) for firm in columns for text in (panel.label(firm), str(firm))]
        self.exact = {text.upper(): firm for text, firm in spellings}
        self.tickers: dict[str, set[Hashable]] = {}
        self.names: dict[Hashable, list[Name]] = {}
        self.by_outline: dict[str, list[tuple[Name, Hashable]]] = {}
        self.beginnings = {key(panel.label(firm))[:4] for firm in columns}
        countries = panel.facts.snapshot.reindex(columns, columns=["country"])["country"].dropna()
        self.seats = {firm: market_of(str(country)) for firm, country in countries.items()}
        self.home = next(
            (m for m, n in Counter(self.seats.values()).items() if n >= _HOME * len(countries)),
            "",
        )
        # In a panel of one market, a firm with its seat abroad trades there too.
        self.markets = dict.fromkeys(columns, self.home) if self.home else dict(self.seats)
        for text, firm in dict.fromkeys(spellings):
            symbol, market = _parted(text.upper())
            if is_ticker := text == text.upper() and " " not in symbol and len(symbol) < 7:
                self.tickers.setdefault(key(symbol), set()).add(firm)
                self.markets |= {firm: market} if market else {}
            if (name := _name(text)).words:
                self.names.setdefault(firm, []).extend([] if is_ticker else [name])
                for outline in _outlines(name):
                    self.by_outline.setdefault(outline, []).append((name, firm))

    def find(self, lines: Sequence[Named]) -> list[tuple[Hashable, str]]:
        """For each line its firm or None, and the reason where that is not plain."""
        parts = [_parted(line.ticker.upper()) for line in lines]
        markets = [
            market or (line.listed and market_of(line.listed))
            for line, (_, market) in zip(lines, parts, strict=True)
        ]
        found = [
            self._by_ticker(line.ticker, *part) for line, part in zip(lines, parts, strict=True)
        ]
        # Where the panel says nothing of its market, it is that of most of the tickers that fit.
        votes = Counter(
            market or "US" for market, firm in zip(markets, found, strict=True) if firm is not None
        )
        usual, count = max(votes.items(), key=lambda v: (v[1], v[0] == "US"), default=("US", 0))
        enough = count > 1 and 2 * count >= min(len(lines), len(self.panel.returns.columns))
        home = self.home or (usual if enough else "US")
        return [self._judged(*one, home) for one in zip(lines, found, markets, strict=True)]

    def _by_ticker(self, text: str, symbol: str, market: str) -> Hashable:
        if (firm := self.exact.get(text.upper())) is not None or not text:
            return firm
        plain = symbol.isalnum() and symbol.isascii()
        for spelling in (
            [symbol.lower()] if plain else map(key, (symbol, _SHARE_CLASS.sub("", symbol)))
        ):
            firms = self.tickers.get(spelling, ()) if spelling else ()
            if len(firms) > 1:
                firms = {firm for firm in firms if self.markets.get(firm, "US") == (market or "US")}
            if len(firms) == 1:
                return next(iter(firms))
        return None

    def _judged(self, line: Named, firm: Hashable, market: str, home: str) -> tuple[Hashable, str]:
        why = ""
        if firm is not None:
            if not (why := self._doubt(line, firm, market, home)):
                symbol = _parted(line.ticker.upper())[0]
                own = key(symbol) in self.tickers or not _SHARE_CLASS.search(symbol)
                return firm, "" if own else "As a class of its shares."
            if not line.name:
                return None, why
        elif line.bare or (not line.name and market and _parted(line.ticker.upper())[1]):
            return None, ""
        if not line.ticker and (exact := self.exact.get(line.name.upper())) is not None:
            return exact, ""
        name = _name(line.name or line.ticker)
        fits = {
            one
            for outline in _outlines(name)
            for known, one in self.by_outline.get(outline, ())
            if _same(name, known) and not self._is_namesake(name, one, market)
        }
        # People shorten a name, where a file that gives its legal form has written all of it.
        typed = not (line.name or line.ticker.isupper() or market)
        if typed and not fits and key(line.ticker)[:4] in self.beginnings:
            fits = {*self.panel.firms_beginning(line.ticker)}
        if len(fits) != 1:
            return None, why
        (firm,) = fits
        if line.name and _PREFERRED.fullmatch(line.ticker.upper().removeprefix(str(firm))):
            return None, f"Its ticker is that of a preferred share of {self.panel.label(firm)}."
        return firm, BY_NAME

    def _doubt(self, line: Named, firm: Hashable, market: str, home: str) -> str:
        """Why this is not the firm whose ticker it has; empty if it is."""
        name = _name(line.name or (line.ticker if line.ticker.endswith(")") else ""))
        known = self.names.get(firm, [])
        label, own = self.panel.label(firm), self.markets.get(firm, home)
        # Without names to compare, a foreign currency or legal form tells a line from a US firm.
        if not market and self.markets.get(firm) == "US" and not (name.words and known):
            market = market_of(line.paid or name.foreign)
        if market not in ("", own, self.seats.get(firm)) and (own in MARKETS or market != home):
            return f"It trades in another market than {label}."
        if name.words and known and line.name.upper() != line.ticker.upper():
            alike = any(_alike(name, one) for one in known)
            if not alike or (not market and self._is_namesake(name, firm, "")):
                return f"In these data {quoted(line.ticker)} is {label}, another company."
        return ""

    def _is_namesake(self, name: Name, firm: Hashable, market: str) -> bool:
        """Prudential plc is not the American Prudential, nor Prudential Inc. the British."""
        known, own = self.names.get(firm, []), self.markets.get(firm, "")
        if name.foreign and name.foreign in [one.foreign for one in known]:
            return False
        if name.foreign and (own == "US" or not (own or any(_same(name, one) for one in known))):
            return market != "US"
        return bool(market and own and market != own and len(name.words) == 1)


def _parted(ticker: str) -> tuple[str, str]:
    """A ticker without its exchange, and that exchange's market."""
    if not ticker or ticker.isalnum():
        return ticker, ""
    found = [one for form in _MARKED if (one := form.fullmatch(ticker))]
    parts = [(one["symbol"], market_of(one["at"] or "")) for one in found]
    # NYSE:GS and GS:US both read either way: the market is the longer of the known ones.
    told = [
        len(one["at"] or "") * (part[1] in MARKETS) for one, part in zip(found, parts, strict=True)
    ]
    return parts[told.index(max(told))] if parts else (ticker, "")


@lru_cache(2**14)
def _kind_of_word(word: str) -> str:
    kinds = ("filler", "legal", "foreign_legal")
    return next((kind for kind in kinds if WORDS[kind].fullmatch(word)), "")


@lru_cache(2**13)
def _name(text: str) -> Name:
    own: list[str] = []
    end, foreign = None, ""
    for word in words(_NO_NAME.sub("", text)):
        kind = _kind_of_word(word)
        if own and kind in ("legal", "foreign_legal"):
            end, foreign = end or len(own), foreign or word * (kind != "legal")
        # After the legal form, a letter or two is a class of shares or a state; 25p is a par value.
        elif kind != "filler" and not (end and (len(word) < 3 or word.rstrip("p").isdigit())):
            own.append(word)
    return Name(tuple(own), tuple(own[:end]), foreign)


def _outlines(name: Name) -> list[str]:
    """Two names can be the same only if they share one of these."""
    initials = " ".join([word[0] for word in name.words])
    return ["".join(name.words), initials] if len(name.words) > 1 else [*name.words]


def _shortens(short: str, long: str) -> bool:
    """As FINL does FINANCIAL: the same first letter, and the others in order."""
    letters = iter(long)
    return short[:1] == long[:1] and all(letter in letters for letter in short)


def _same(name: Name, known: Name) -> bool:
    """Word for word, where one may be shortened, but not all: ALLY is not ALLEGHANY."""
    if "".join(name.words) == "".join(known.words):
        return True
    pairs = [sorted(pair, key=len) for pair in zip(name.words, known.words, strict=False)]
    return (
        len(name.words) == len(known.words)
        and any(short == long for short, long in pairs)
        and all(short == long or _abbreviates(short, long) for short, long in pairs)
    )


def _abbreviates(short: str, long: str) -> bool:
    return (
        len(short) > 1
        and short.isalpha()
        and bool(WORDS["shortened"].fullmatch(long))
        and _shortens(short, long)
    )


def _alike(name: Name, known: Name) -> bool:
    """Enough beside the same ticker: one name shortens the other, or holds all its words."""
    short, long = sorted((name.stem, known.stem), key=lambda stem: len("".join(stem)))
    roots = [{word[:6] for word in stem} for stem in (short, long)]  # Finance, for Financial
    return _shortens("".join(short), "".join(long)) or roots[0] <= roots[1]
