"""Tickers as users type them, and the ready lists."""

import re
import tomllib
from functools import cache

from fmqr_core.resources import ROOT

# As in BRK-B, 8306.T, M&M.NS, ^GSPC and EURUSD=X. yfinance puts it in an address unescaped.
_TICKER = re.compile(r"[A-Z0-9^][A-Z0-9.&=-]{0,23}")

# Yahoo's Treasury yields; and its volatility indexes, the dollar's index, currencies and futures.
_YIELD = re.compile(r"\^(IRX|FVX|TNX|TYX)")
_PRICE = re.compile(r"\^(V?VIX\w*|VXN|VXD|OVX|GVZ|MOVE|V2TX)|DX-Y\.NYB|.+=[XF]")


def driver_quote(ticker: str) -> str | None:
    """How a driver's levels are written, "percent" or "price"; None if it may be a firm."""
    return "percent" if _YIELD.fullmatch(ticker) else "price" if _PRICE.fullmatch(ticker) else None


def split_tickers(text: str) -> list[str]:
    """The words of a typed or pasted list, without any quotes or brackets around them."""
    return re.findall(r"""[^\s,;"'\[\]]+""", text)


def is_ticker(word: str) -> bool:
    """Whether an upper-case word is spelled as Yahoo's tickers are."""
    return _TICKER.fullmatch(word) is not None


@cache
def ready_lists() -> dict[str, dict[str, str]]:
    """The lists in data/tickers/ by title, each giving a firm's name by its ticker."""
    paths = sorted((ROOT / "data" / "tickers").glob("*.toml"))
    lists = (tomllib.loads(path.read_text(encoding="utf-8")) for path in paths)
    return {entry["title"]: entry["tickers"] for entry in lists}
