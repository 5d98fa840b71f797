"""What each line of a table is: a share, cash, a bond, a derivative, a total or a lot."""

import re
from collections.abc import Hashable, Iterator
from functools import lru_cache
from itertools import chain, groupby

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Line
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files.cells import is_missing
from fmqr_core.sources.files.vocabulary import CURRENCIES, key, words
from fmqr_core.sources.holdings.firms import BY_NAME, Firms, Named
from fmqr_core.sources.holdings.tables import SIZES, Table
from fmqr_core.sources.holdings.words import MARKETS, NAMES, WORDS, class_of, market_of

LOT, TOTAL, NO_SIZE = "A lot of a line that is counted.", "A total.", "It has no size."
GROUP = "The sum of lines below it."
AGAIN = "Its table repeats the first, in part or in other terms."

_ISIN = re.compile(r"([A-Z]{2})[A-Z\d]{9}\d")
_MONEY_FUND = re.compile(r"[A-Z]{3}XX\**")  # as American money funds' tickers end
_CURRENCY = re.compile(CURRENCIES, re.IGNORECASE)
_TOTAL = re.compile(r"(?i)^\W*(sub|grand )?total\b|\b(sub)?totals?\W*$")
_BOTH = re.compile(r"([A-Z.]{1,6}) - (.+)")  # a ticker and a name in one cell
_LISTED = re.compile(r"\((\w+): ?\S+\)$")  # Alder (NYSE:ALDR)
_LETTER = re.compile(r"[^\W\d]")
_FILED = {"", "put", "call", "sh", "prn"}
_LOOKED_AT = 40  # columns, where no heading says which one names the firms
_MOST_GROUPS = 2000
_ROUNDING = 0.005


def lines_of(table: Table, firms: Firms) -> list[Line]:
    """One for each row, as yet without a size."""
    _find_roles(table, firms)
    named = list(_named(table))
    classes, lots = _classes(table), [text.lower() for text in table.cells("level")]
    summed = "summary" in lots or "position" in lots
    totals = _marked_totals(table)
    lines = []
    for line, (firm, why), told, level, total in zip(
        named, firms.find(named), classes, lots, totals, strict=True
    ):
        ticker, name = line[:2]
        text = (
            f"{ticker} · {name}" if ticker and name and ticker != name else ticker or name or total
        )
        if summed and level in ("lot", "tax lot"):
            kind, why = "ignored", LOT
        elif firm is None and (total or _is_total(line)):
            kind, why = "ignored", TOTAL
        else:
            kind = _kind(line, firm, told, firms)
            why = why if kind in ("share", "unknown") else ""
        lines.append(Line(text, np.nan, kind, firm if kind == "share" else None, why))
    return lines


def sized(table: Table, lines: list[Line], sizes: np.ndarray, column: int) -> list[Line]:
    """`lines` with their `sizes`, which come from `column`. Sums of other lines are ignored."""
    counts = np.asarray(table.figures_in(*SIZES).any(axis=1))
    lots, again, found = _lots(table, lines, sizes), _repeats(table, lines, sizes), []
    groups = _groups(table, lines, sizes)
    # A broker's list of counts also quotes firms that are only watched, or held through options.
    watched = np.asarray(
        table.figures_in("other").any(axis=1) & (table.roles[column] == "quantity")
    )
    whole = part = 0.0
    for at, (line, size) in enumerate(zip(lines, sizes.tolist(), strict=True)):
        text, _, kind, firm, why = line
        if at in lots:
            kind, why = "ignored", LOT
        elif at in again:
            kind, why = "ignored", AGAIN
        elif at in groups:
            kind, why = "ignored", GROUP
        elif size != size and kind != "ignored":
            cell = table.texts(column)[at]
            if kind == "share" and not counts[at] and (cell or not watched[at]):
                raise InputError(
                    f"Cell {table.grid.address(table.rows[at], column)}, for {quoted(text)}, "
                    f"{f'holds {quoted(cell)}' if cell else 'is empty'}.",
                    "Give a number, or delete the line.",
                )
            if not counts[at] and (kind == "cash" or not text or is_missing(cell)):
                kind, why = "ignored", NO_SIZE
            else:
                kind, why = kind if line.uncovered else "unknown", "Its value is not known."
        elif kind != "share" and (not text or _TOTAL.search(text)):
            rest = np.nansum(sizes[at + 1 :]) if not whole else 0  # a total may stand first
            if any(abs(size - one) <= _ROUNDING * abs(one) for one in (whole, part, rest)):
                kind, why = "ignored", TOTAL
        if kind != "ignored" and size == size:
            whole, part = whole + size, part + size
        elif why == TOTAL:
            part = 0.0
        if not text and (kind != "ignored" or size == size):
            text = table.grid.line(table.rows[at]).capitalize()
        found.append(Line(text, size, kind, firm if kind == "share" else None, why))
    return found


def _find_roles(table: Table, firms: Firms) -> None:
    """Where no heading says so, the cells show which columns hold currencies and tickers."""
    for column in table.columns("name") if len(table.columns("ticker", "name")) > 1 else ():
        if table.figures[table.rows, column].mean() > 0.5:  # Holdings, as a count
            table.roles[column] = "quantity"
    for column in table.columns("name")[:-1]:  # Product, for Stocks and Options
        classes = [class_of(text.split()[0]) for text in table.texts(column) if text]
        if 2 * classes.count(None) < len(classes):
            table.roles[column] = "class"
    for column in () if table.columns("currency") else table.columns(None)[:_LOOKED_AT]:
        codes = {*table.texts(column)} - {""}
        if table.headings[column] and codes and all(map(_CURRENCY.fullmatch, codes)):
            table.roles[column] = "local_currency"
    if table.columns("ticker"):
        return
    counts = {}
    for column in table.columns(None, "identifier")[:_LOOKED_AT]:
        texts = [Named(text) for text in dict.fromkeys(table.texts(column))]
        # Codes, such as Tokyo's, name firms in the first column only; elsewhere they are sizes.
        if column == 0 or not table.figures[table.rows, column].all():
            counts[column] = sum(firm is not None for firm, _ in firms.find(texts))
    if any(counts.values()):
        table.roles[max(counts, key=counts.__getitem__)] = "ticker"


def _named(table: Table) -> Iterator[Named]:
    paid = table.cells("local_currency", "currency")
    if len({*paid} - {""}) < 2:  # one currency may be the account's, and says nothing of a line
        paid = [""] * len(paid)
    columns = []
    for role in ("ticker", "name", "exchange", "country", "isin"):
        # A lone letter is a ticker, though elsewhere it may mark a missing value.
        texts = table.cells(role)
        blank = {one for one in {*texts} if len(one) < 5 and not one.isalpha() and is_missing(one)}
        columns.append(["" if text in blank else text for text in texts])
    if not table.columns("country"):  # a region may be a continent, or a country's code
        columns[3] = [text if text in MARKETS else "" for text in table.cells("region")]
    both = bool(table.columns("ticker"))
    for ticker, name, exchange, country, isin, currency in zip(*columns, paid, strict=True):
        if code := _ISIN.fullmatch(ticker):
            ticker = ""
        if not both and not code:
            ticker, name = name, ""
        if not name and (two := _BOTH.fullmatch(ticker)):
            ticker, name = two.groups()
        code = code or (isin and _ISIN.fullmatch(isin))
        if name and not exchange and (marked := _LISTED.search(name)):
            exchange = marked[1]
        yield Named(ticker, name, _listing(exchange, country, code[1] if code else ""), currency)


@lru_cache(2**10)
def _listing(*places: str) -> str:
    """The first that is a known market; one that is not is no market of the panel's either."""
    given = [text for text in places if text]
    return next((text for text in given if market_of(text) in MARKETS), "".join(given[:1]))


def _classes(table: Table) -> list[str | None]:
    """What the file itself calls each line."""
    titles = table.row_titles
    short = {t for t in {*titles} if t.count(" ") < 4 and not WORDS["fund"].fullmatch(key(t))}
    # Under the title Cash or Equity, each line's own name still says what it is.
    kinds = {one: class_of(one) for one in short if class_of(one) not in ("cash", "share")}
    top = table.titles[table.rows[0] - 1]
    if key(top) == "cash" and not table.columns("ticker", "quantity"):  # deposits, by their banks
        kinds[top] = "cash"
    told = [kinds.get(title) for title in titles]
    # A filing's headings spread over several rows, but its words for these are fixed.
    unheaded = table.columns(None)[:_LOOKED_AT]
    fixed = [at for at in unheaded if {*map(str.lower, table.texts(at))} <= _FILED]
    for column in [*table.columns("type", "side"), *table.columns("class"), *fixed]:
        classes = [class_of(text) for text in table.texts(column)]
        # As a broker's Type, Cash is the kind of account that holds a share.
        if table.roles[column] != "class" and "share" not in classes:
            classes = [None if one == "cash" else one for one in classes]
        told = [
            old if new is None or (new == "share" and old) else new
            for old, new in zip(told, classes, strict=True)
        ]
    for role, kind in (("coupon", "bond"), ("strike", "derivative")):
        for column in table.columns(role):
            given = table.numbers(column, []) > 0
            told = [kind if has and not old else old for old, has in zip(told, given, strict=True)]
    options = [text[:1].lower() in ("p", "c") for text in table.cells("put_call")]
    return ["derivative" if option else one for option, one in zip(options, told, strict=True)]


def _kind(line: Named, firm: Hashable, told: str | None, firms: Firms) -> str:
    if told in ("bond", "derivative"):
        return "cash" if _MONEY_FUND.fullmatch(line.ticker) else told
    if line.bare:
        cash = (
            told == "cash"
            or WORDS["cash"].fullmatch(line.ticker.lower())
            or _MONEY_FUND.fullmatch(line.ticker)
        )
        return "share" if firm is not None else "cash" if cash else "unknown"
    if told == "cash" and not (line.ticker and line.name):  # a deposit bears its bank's name
        return "cash"
    name = line.name or line.ticker
    spelled = name.upper() in firms.exact and (line.ticker or name).upper() in firms.exact
    if firm is not None and spelled and not _is_cash(name):
        return "share"
    text = f"{line.ticker} {line.name}".strip().lower()
    if firm is None or not line.name or _is_cash(name):
        phrase = not line.ticker.isupper() or " " in line.ticker
        if (
            told == "cash"
            or _is_cash(name)
            or (phrase and _is_cash(line.ticker))
            or (
                told != "share"
                and (_MONEY_FUND.fullmatch(line.ticker) or NAMES["cash"].search(text))
            )
        ):
            return "cash"
    # A file that calls an unknown line a share leaves nothing to look for in its name.
    for kind in ("derivative", "bond") if firm is not None or told != "share" else ():
        if NAMES[kind].search(line.ticker.lower()) or NAMES[kind].search(line.name.lower()):
            return kind
    return "unknown" if firm is None else "share"


def _is_cash(name: str) -> bool:
    core = False
    for word in words(name):
        if WORDS["cash"].fullmatch(word):
            core = True
        elif not (WORDS["beside_cash"].fullmatch(word) or _CURRENCY.fullmatch(word)):
            return False
    return core


def _is_total(line: Named) -> bool:
    """Total SE beside its ticker is a company."""
    text = line.ticker or line.name
    return bool(WORDS["total"].fullmatch(text.lower() if text.isalnum() else key(text)))


def _marked_totals(table: Table) -> list[str]:
    """By row, the word for a total that stands in one of its first cells, or above no name."""
    above = {title for title in set(table.row_titles) if WORDS["total"].fullmatch(key(title))}
    names = zip(table.row_titles, table.cells("ticker"), table.cells("name"), strict=True)
    marks = [title if title in above and not any(named) else "" for title, *named in names]
    plain = table.columns(None, "other", "identifier", "as_of", "class", "type", "level")
    for column in {0, 1, 2} & {*plain}:
        texts = table.texts(column)
        totals = {text for text in set(texts) if WORDS["total"].fullmatch(key(text))}
        marks = [text if text in totals else mark for text, mark in zip(texts, marks, strict=True)]
    return marks


def _lots(table: Table, lines: list[Line], sizes: np.ndarray) -> set[int]:
    """The lines that add up to the one above them, and are nameless, or dated where it is not."""
    named = [at if _LETTER.search(line.text) else 0 for at, line in enumerate(lines)]
    heads = np.maximum.accumulate(named).tolist()
    owners = [lines[at].text for at in heads]
    lots, dates = set[int](), table.figures_in("dated")
    # A firm may stand twice in a row, each time with its own lots.
    runs = (groupby(range(len(lines)), by.__getitem__) for by in (owners, heads))
    for _, (first, *rest) in chain(*runs):
        if rest and abs(np.nansum(sizes[rest]) - sizes[first]) <= _ROUNDING * abs(sizes[first]):
            dated = dates[[first, *rest]]
            if (dated[1:] > dated[0]).all(axis=0).any() or lines[rest[0]].text != owners[first]:
                lots.update(rest)
    # In a tree of positions, a ticker's shares stand once more below it, under the firm's name.
    tree = table.columns("price") and not table.columns("ticker", "name")[1:]
    for at in np.flatnonzero(sizes[1:] == sizes[:-1]).tolist() if tree else ():
        above, line = lines[at : at + 2]
        if line.why == BY_NAME and line.firm == above.firm and not above.why:
            lots.add(at + 1)
    return lots


def _groups(table: Table, lines: list[Line], sizes: np.ndarray) -> set[int]:
    """The lines without a count, such as sectors, that are the sum of lines below them."""
    counted = np.asarray(table.figures_in("quantity", "position").any(axis=1))
    heads = [at for at in np.flatnonzero(~counted).tolist() if lines[at].taken_for != "share"]
    sums = np.nancumsum(np.where(counted, sizes, 0))
    ends = sums[[*heads, -1]]
    found = {
        at
        for place, at in enumerate(heads if counted.any() and len(heads) <= _MOST_GROUPS else ())
        if (abs(ends[place + 1 :] - sums[at] - sizes[at]) < abs(sizes[at]) / 10_000).any()
    }
    # One alone may be chance, and so may sums of single lines.
    return found if len(found) > 1 and any(counted[at:][1:3].sum() > 1 for at in found) else set()


def _repeats(table: Table, lines: list[Line], sizes: np.ndarray) -> set[int]:
    """The lines of a later part that is an extract of the first, or a fund's look-through."""
    counted = [at for at, line in enumerate(lines) if line.taken_for != "ignored"]
    counted = [at for at in counted if sizes[at] == sizes[at]] if table.parts[-1] else []
    first, *later = [[*run] for _, run in groupby(counted, table.parts.__getitem__)] or [[]]
    seen, whole = {(lines[at].text, sizes[at]) for at in first}, sizes[first].sum()
    return {
        at
        for part in later
        if (len(part) > 1 and all((lines[at].text, sizes[at]) in seen for at in part))
        or (len(part) > 2 * len(first) + 10 and abs(sizes[part].sum() / (whole or 1) - 1) < 0.01)
        for at in part
    }
