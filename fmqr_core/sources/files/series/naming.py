"""Firms' names, where only all the tables together show them."""

import os
import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import Sheet, names, vocabulary
from fmqr_core.sources.files.options import FACTS
from fmqr_core.sources.files.series.headed import hint
from fmqr_core.sources.files.tables import Table, snapshot
from fmqr_core.sources.files.vocabulary import QUOTES, WORDS, Field, field_of, is_index, key, words

_YEAR = re.compile(r"(19|20)\d\d")
_STAMP = re.compile(rf"{_YEAR.pattern}|\d{{9,}}")
_ASIDES = set(WORDS["asides"])
_GENERIC = {*WORDS["noise"], *WORDS["generic"], *_ASIDES}


def named(tables: list[Table]) -> list[Table]:
    """The tables, with each lone series named by its place, and text that all names share cut."""
    lone = [table for table in tables if table.values.shape[1] == 1]
    given, asides = _by_place(lone)
    if cut := _without_shared(list(dict.fromkeys(given.values()))):
        given = {table: cut.get(name, name) for table, name in given.items()}
    renamed = []
    for table in sorted(tables, key=asides.__contains__):
        renamed += _renamed(replace(table, aside=table in asides), given.get(table))
    sheets: dict[Sheet, list[Table]] = defaultdict(list)
    for table in renamed:
        sheets[table.sheet].append(table)
    return [replace(table, beside=sheets[table.sheet]) for table in renamed]


def _renamed(table: Table, given: str | None) -> list[Table]:
    """The table under its firms' new names; before it, one of a full name that would be lost."""
    own = table.values.columns.tolist()
    new = {own[0]: given} if given else _without_shared(own)
    if list(new) == list(new.values()):
        return [table]
    aliases = {alias: new.get(firm, firm) for alias, firm in table.aliases.items()}
    if given:
        table.sheet.record("firm", quoted(given))
    aliases |= {} if given else new
    table = replace(table, values=table.values.rename(columns=new), aliases=aliases)
    if not (table.field.name in FACTS and _is_full_name(own[0], table)):
        return [table]
    full = snapshot(np.array(own, dtype=object), [new[own[0]]])
    return [replace(table, values=full, field=Field("name"), heading="name"), table]


def _is_full_name(own: str, table: Table) -> bool:
    """Whether a table of one firm's facts called it by another name than its place does."""
    listed = table.sheet.how.get("layout", "").startswith("a list") and table.values.shape[1] == 1
    return listed and not names.looks_like_ticker(own)


def _by_place(lone: list[Table]) -> tuple[dict[Table, str], set[Table]]:
    """Each table's nearest name that tells firms apart: its own, its sheet's, its file's or a
    folder's. Also the tables that only stand beside a firm's own, such as its sector's."""
    places = {table: _places(table) for table in lone}
    telling = _telling(places)
    given = {table: place[0] for table, place in telling.items()}
    # Facts belong to the firm whose prices lie beside them, whatever they call it.
    firms = {given[table] for table in lone if table.field.name in QUOTES}
    for table in (table for table in lone if table.field.name not in QUOTES):
        given[table] = next(filter(firms.__contains__, telling[table]), given[table])
    asides = {
        table
        for table in lone
        if _ASIDES.intersection(words(f"{table.sheet.name} {places[table][0]}"))
        and not _ASIDES.intersection(words(given[table]))
    }
    guests = _guests(given, {t for t in lone if given[t] != places[t][0]}, telling)
    return given | guests, asides | set(guests)


def _telling(places: dict[Table, list[str]]) -> dict[Table, list[str]]:
    """Each table's names, nearest first, less those that are generic or that firms share."""
    numbered = any(own.isdigit() and not _YEAR.fullmatch(own) for own, *_ in places.values())
    telling = {
        table: [name for name in place if not _is_generic(name, numbered)] or place[:1]
        for table, place in places.items()
    }
    while stand_ins := _stand_ins(telling):
        telling = {
            table: place[1:] if len(place) > 1 and key(place[0]) in stand_ins else place
            for table, place in telling.items()
        }
    return telling


def _guests(
    given: dict[Table, str], moved: set[Table], telling: dict[Table, list[str]]
) -> dict[Table, str]:
    """A sheet that several firms' own workbooks share is no further firm: its workbook's firm."""
    books = {t.sheet.file: name for t, name in given.items() if t in moved and t.sheet.name}
    guests = [table for table in given if table not in moved and table.sheet.file in books]
    counts = Counter(given[table] for table in guests if len(telling[table]) > 1)
    shared = (table for table in guests if counts[given[table]] > 1 and not is_index(given[table]))
    return {table: books[table.sheet.file] for table in shared}


def _places(table: Table) -> list[str]:
    *folders, file = table.sheet.file.split("/")
    outer = [text for text in (table.sheet.name, file, *reversed(folders)) if text.strip(".")]
    return list(dict.fromkeys([table.values.columns[0], *map(names.firm_in, outer)]))


def _is_generic(name: str, numbered: bool) -> bool:
    """Whether a name says what a file holds, and not whose it is. LOW and 2002 may be tickers."""
    if _YEAR.fullmatch(name):
        return not numbered
    if vocabulary.may_be_ticker(name) or name.isdigit() or is_index(name):
        return False
    rest = [word for word in words(name) if word not in _GENERIC and not _STAMP.fullmatch(word)]
    field = field_of(" ".join(rest), codes=False)
    return not rest or vocabulary.says("unnamed_sheet", name) or bool(field)


def _stand_ins(telling: dict[Table, list[str]]) -> set[str]:
    """The names that different firms go by, and that a farther name would tell apart."""
    first: dict[tuple[str, str], Table] = {}
    found = set()
    for table, (name, *farther) in telling.items():
        other = first.setdefault((key(name), table.field.name), table)
        apart = farther and telling[other][1:] and farther != telling[other][1:]
        if apart and key(name) not in found and _differ(table, other, name):
            found.add(key(name))
    return found


def _differ(one: Table, other: Table, name: str) -> bool:
    """Whether two series are of different firms, and not two vendors' copies or two periods."""
    both = pd.concat([one.values, other.values], axis="columns", join="inner").dropna()
    if both.empty or (both.iloc[:, 0] == both.iloc[:, 1]).all():
        return False
    if len(both) < 10 or one.field.name in vocabulary.TEXTS:
        return not names.looks_like_ticker(name)
    moves = both.diff().dropna().rank()
    return bool(moves.std().min() == 0 or moves.corr().iloc[0, 1] < 0.95)


def _without_shared(texts: list[str]) -> dict[str, str]:
    """Old names to new, if all begin or end with a remark. "Bank of" and "Corp." are no remarks."""
    if len(texts) < 2 or (len(texts[0]) < 6 and len(texts[-1]) < 6):
        return {}
    firms = [text for text in texts if not is_index(text) and not hint(text)]
    for some in (texts, firms) if 1 < len(firms) < len(texts) else (texts,):
        cut = _cut(_cut(some, 1), -1)
        if any(one.kind == "ratio" for one in filter(None, map(hint, {*cut} - {*some}))):
            break  # "Dividend" alone would no longer be a fund
        if cut != some and all(cut) and len({*cut, *({*texts} - {*some})}) == len(texts):
            return dict(zip(some, cut, strict=True))
    return {}


def _cut(texts: list[str], turn: int) -> list[str]:
    """The texts without a remark that all begin with; or, with a `turn` of -1, end with."""
    turned = [text[::turn] for text in texts]
    common = os.path.commonprefix(turned)  # noqa: RUF071
    edge = re.match(r".*[\s_:|/–-]" if turn == 1 else r".*[\s_:|–(\[,-]", common)
    joined = [common] if len(common) > 1 and _is_quote(common[::turn], False) else []
    for shared in (*joined, *([edge[0]] if edge else [])):
        rest = [text[len(shared) :][::turn].strip() for text in turned]
        if _is_remark(shared[::turn], rest):
            return rest
    return texts


def _is_quote(text: str, codes: bool) -> bool:
    field = field_of(text.strip(" _:|–-()[]"), codes)
    return field is not None and field.name in QUOTES


def _is_remark(shared: str, rest: list[str]) -> bool:
    parts = words(shared)
    if not parts or any(len(text) < 3 and text.isdigit() for text in rest):
        return False
    if _is_quote(shared, " " in shared) or len(parts) > 3 or shared.strip() in WORDS["joiners"]:
        return True
    if {*parts} & {*WORDS["company_marks"]}:
        return False
    tickers = all(map(names.looks_like_ticker, rest))
    set_apart = bool(re.search(r"[:|] | [-–] |\(.+\)", shared))
    set_apart |= parts[0] in WORDS["exchanges"] and len(parts[0]) > 2 and tickers
    return set_apart or (len(parts) > 1 and (tickers or bool(vocabulary.field_in(shared))))
