"""Firms' names: taken from a file's name, parted from a field's, and matched between files."""

import re
from collections.abc import Callable, Iterable, Mapping

from fmqr_core.panel.facts import LABELS
from fmqr_core.sources.files import vocabulary

_SUFFIXES = re.compile(rf"(?i)(\.({'|'.join(vocabulary.WORDS['suffixes'])}))+$")
_STAMPS = vocabulary.any_of(vocabulary.DATA["name_stamps"])
_TICKER = re.compile(r"\^?[A-Z][A-Z0-9.=-]*|\d{4,6}(\.[A-Z]+)?")
_BLOOMBERG = re.compile(r"([^\sa-z]+)(?i:( [A-Z]{2})? Equity)")
_VENDOR_MARKS = re.compile(r"(?i)( [A-Z]{2})? Equity$|[._]US$|\.[NOK]$|^[A-Z]+:|^@|^0+(?=\d)")


def stem(file: str) -> str:
    """A file's name without its folders and suffixes."""
    return _SUFFIXES.sub("", file.rpartition("/")[2])


def bare(name: str) -> str:
    """ "ACME" from "ACME US Equity"."""
    marked = _BLOOMBERG.fullmatch(name)
    return marked[1] if marked else name


def firm_in(file: str) -> str:
    """ "ACME" from "ACME Historical Data.csv" or "export_raw_ACME.csv"."""
    whole = _STAMPS.sub("", stem(file))
    parts = [part for part in re.split("([_ ]+)", whole) if part.strip("_ -")]
    kept = [part for part in parts if vocabulary.key(part) not in vocabulary.WORDS["noise"]]
    tickers = [part for part in kept if _TICKER.fullmatch(part) and len(part) > 1]
    if len(tickers) == 1 and len(kept) > 2 and sum(part != part.lower() for part in kept) <= 1:
        return tickers[0]
    return ("_" if "_" in whole else " ").join(kept) or stem(file) or "Firm"


def looks_like_ticker(text: str) -> bool:
    return bool(_TICKER.fullmatch(text) or re.fullmatch(r"(?i)\S+( \w\w)? (equity|index)", text))


def bracketed(heading: str) -> tuple[str, str] | None:
    """(firm, field) from "Close(ACME)"."""
    pair = re.fullmatch(r"(.+?) ?\(([^()]*[A-Z\d][^()]*)\)", heading)
    if not pair or not vocabulary.field_of(pair[1], codes=False):
        return None
    remark = vocabulary.field_of(pair[2], codes=False) or vocabulary.is_unit(pair[2])
    return None if remark else (pair[2], pair[1])


def parted(heading: str, codes: bool = False) -> tuple[str, str] | None:
    """(firm, field) from a heading such as "ACME.Close", "ret_ACME" or "U:ACME(RI)".

    With `codes`, also from "ACME P", where the field's code could be part of a name.
    """
    for firm, word in _cuts(heading) if codes else ():
        field = vocabulary.field_of(word) if len(word) <= 4 and word.isalpha() else None
        set_apart = not re.search(rf"\w[./-]{re.escape(word)}$|^{re.escape(word)}[^_]", heading)
        if field and set_apart and field.name in (*vocabulary.QUOTES, "market_value", "other"):
            return parted(heading) or (firm, word)
    if pair := re.fullmatch(r"""\(['"](.+)['"], ['"](.+)['"]\)""", heading):
        candidates = [(pair[1], pair[2]), (pair[2], pair[1])]
    elif coded := re.fullmatch(r"(.+?) ?\(([^()]+)\)(~.*)?", heading):
        if vocabulary.field_of(coded[2]) and not vocabulary.field_of(coded[1], codes=False):
            return coded[1], coded[2]
        if inside := bracketed(heading):
            return inside
        candidates = _cuts(heading)
    else:
        candidates = _cuts(heading)
    for firm, word in candidates:
        field = vocabulary.field_of(word, codes=False)
        bloomberg = word.lower() == "equity" and looks_like_ticker(heading)
        if field and field.name not in (*LABELS, "published") and not bloomberg:
            return firm, word
    return None


def _cuts(heading: str) -> list[tuple[str, str]]:
    """Each way to cut a heading in two, either part first, with the longest field first."""
    marks = re.finditer(r"[ _.|:/-]+", heading[:150])
    cuts = [(heading[: mark.start()], heading[mark.end() :]) for mark in marks]
    return [cut for cut in (*cuts, *(cut[::-1] for cut in reversed(cuts))) if all(cut)]


def matches(
    names: Iterable[str],
    aliases: Mapping[str, str],
    firms: Iterable[str],
    firm_aliases: Mapping[str, str],
) -> dict[str, str]:
    """For each of `firms` that can be told, the one of `names` that is the same firm.

    Own names are tried before aliases, and strict spellings before loose ones.
    """
    own, theirs = {name: name for name in names}, {firm: firm for firm in firms}
    spellings: list[Callable[[str], str]] = [
        str,
        lambda text: "".join(text.casefold().split()),
        vocabulary.key,
        lambda text: vocabulary.key(_VENDOR_MARKS.sub("", text)),
    ]
    found: dict[str, str] = {}
    for left, right in ((own, theirs), (aliases, theirs), ({**aliases, **own}, firm_aliases)):
        for spell in spellings:
            if len(found) == len(theirs):
                return found
            taken = set(found.values())
            offered = unambiguous((spell(a), name) for a, name in left.items() if name in own)
            wanted = unambiguous((spell(a), firm) for a, firm in right.items() if firm in theirs)
            for text, firm in wanted.items():
                if firm not in found and text in offered and offered[text] not in taken:
                    found[firm] = offered[text]
    return found


def unambiguous(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From (other name, firm), the other names that belong to one firm only."""
    owners: dict[str, set[str]] = {}
    for alias, firm in pairs:
        owners.setdefault(alias, set()).add(firm)
    return {alias: min(firms) for alias, firms in owners.items() if alias and len(firms) == 1}
