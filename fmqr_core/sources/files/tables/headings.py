"""Which firm and which field each column of a wide table holds, from the rows above it."""

import re
from collections import Counter
from dataclasses import dataclass, field

from fmqr_core.panel.facts import LABELS
from fmqr_core.sources.files import Options, names, vocabulary
from fmqr_core.sources.files.cells import Line
from fmqr_core.sources.files.tables.blocks import Block
from fmqr_core.sources.files.vocabulary import CHOSEN, QUOTES, TEXTS, Field, field_of, key, says

_PLACEHOLDER = re.compile(r"Unnamed: \d+(_level_\d+)?|#ERROR|#N/A.*")


@dataclass
class Headings:
    """By column: the firm, the field's heading, and labels such as the sector.

    No `firms` means that the table is of one firm, which it does not name.
    """

    firms: Line = field(default_factory=dict)
    fields: Line = field(default_factory=dict)
    labels: dict[str, Line] = field(default_factory=dict)
    other_names: list[Line] = field(default_factory=list)
    units: str = ""


def headings(block: Block, columns: list[int], options: Options) -> Headings:
    """Sort the head's rows into fields, names and the rest, for these columns of numbers."""
    found, candidates = _sorted_rows(block, columns, options)
    if found.fields and any(len(row) == len(columns) > len(found.fields) for _, row in candidates):
        found.fields = _spread(found.fields, columns)  # merged cells
    groups = max(Counter(found.fields.values()).values(), default=len(columns))
    if rows := _name_rows(candidates, columns, groups, bool(found.fields)):
        found.firms, *found.other_names = rows
    for row in rows:
        found.fields = _parted(row) | found.fields
    for label, row in candidates:
        if key(label) in vocabulary.WORDS["full_names"] and row in found.other_names:
            found.labels["name"] = row
    return found


def _sorted_rows(
    block: Block, columns: list[int], options: Options
) -> tuple[Headings, list[tuple[str, Line]]]:
    """The rows of fields, labels and units; and the rest, each with its label, nearest first."""
    found, wanted, rest = Headings(), set(columns), list[tuple[str, Line]]()
    lines = [line for line in reversed(block.head) if not wanted.isdisjoint(line)]
    for line in lines:
        label = line.get(block.date_column, "")
        row = {at: t for at, t in line.items() if at in wanted and not _PLACEHOLDER.fullmatch(t)}
        if not row:
            continue
        if (fact := (field_of(label) or Field()).name) in LABELS:
            found.labels[fact] = row
        elif _is_field_row(row, label, len(lines) > 1, options):
            unknown = (at for at in row if not field_of(found.fields.get(at, "")))  # in nearer rows
            found.fields = row | found.fields | {at: row[at] for at in unknown if field_of(row[at])}
        elif _is_unit_row(row, label, line is block.head[0]):
            found.units += " " + " ".join(dict.fromkeys(row.values()))
        elif len(columns) > 1 or not rest or vocabulary.name_rank(label) is not None:
            rest.append((label, row))
    return found, rest


def _is_field_row(row: Line, label: str, has_company: bool, options: Options) -> bool:
    """Whether the cells say what is measured. Some tickers, such as LOW, are field words too."""
    texts = list(dict.fromkeys(row.values()))
    told = {key(text) for text in (options.value_column, *options.facts_as) if text}
    if not told.isdisjoint(map(key, texts)):
        return True
    if _firms_in_brackets(texts):
        return False
    repeats = len(texts) < len(row)
    fields = {text: found.name for text in texts if (found := field_of(text, codes=repeats))}
    sure = {name for text, name in fields.items() if not vocabulary.may_be_ticker(text)}
    if not sure.isdisjoint(QUOTES):
        return len(fields) * 15 >= len(texts)
    if has_company and vocabulary.name_rank(label) is not None:
        return False
    if has_company and len(texts) > 1 and all(map(field_of, texts)):
        return True
    return _mostly_fields([*fields.values()], len(texts), bool(sure), repeats, has_company)


def _mostly_fields(fields: list[str], count: int, sure: bool, repeats: bool, company: bool) -> bool:
    """A lone row of different words needs more to show for it than one that repeats."""
    telling = {*fields} - {"other"}
    if not (repeats or company) and not (telling and (sure or len(fields) >= min(3, count))):
        return False
    return (sure or repeats or not telling.isdisjoint(QUOTES)) and len(fields) > count / 2


def _firms_in_brackets(texts: list[str]) -> bool:
    """As in "Close(ACME)", which is no remark on the field, as "Close (EUR)" is."""
    pairs = [names.bracketed(text) for text in texts[:50]]
    return len({pair[0] for pair in pairs if pair}) > 1 and pairs.count(None) < len(pairs) / 2


def _is_unit_row(row: Line, label: str, topmost: bool) -> bool:
    names_firms = topmost or vocabulary.name_rank(label) is not None
    texts = set(row.values())
    tickers = all(len(text) < 3 and text.isalpha() for text in texts)
    units = not (names_firms or tickers) and all(map(vocabulary.is_unit, texts))
    return units or says("setting", label) or all(says("legend", text) for text in texts)


def _name_rows(
    candidates: list[tuple[str, Line]], columns: list[int], groups: int, has_fields: bool
) -> list[Line]:
    """The rows that name each group of columns, best first. Merged cells are spread out."""
    scored = []
    for label, row in candidates:
        rank = vocabulary.name_rank(label)
        count = len(set(row.values()))
        remark = label and rank is None and not vocabulary.is_date_word(label) and count == 1
        if has_fields and (remark or (groups == 1 and len(row) < len(columns) and count > 1)):
            continue
        if has_fields and len(row) == groups < len(columns):
            row = _spread(row, columns)
        if count > groups / 2 or len(row) > len(columns) / 2:
            rank = 999 - vocabulary.is_date_word(label) if rank is None else rank
            scored.append((-min(count / groups, 0.8), rank, row))
    return [row for *_, row in sorted(scored, key=lambda entry: entry[:2])]


def _spread(row: Line, columns: list[int]) -> Line:
    """Each cell over its equal share of the columns; or else over the blank ones to its right."""
    size, rest = divmod(len(columns), len(row))
    shares = {at // size: row[column] for at, column in enumerate(columns) if column in row}
    if not rest and len(shares) == len(row):
        return {column: shares[at // size] for at, column in enumerate(columns)}
    spread, text = {}, ""
    for column in columns:
        if text := row.get(column, text):
            spread[column] = text
    return spread


def _few(texts: list[str]) -> list[str]:
    """Some from all over, in runs, since fields take turns."""
    step = max(3, len(texts) // 8)
    return [text for start in range(0, len(texts), step) for text in texts[start : start + 3]]


def _parted(row: Line) -> Line:
    """Where headings join a firm and a field, leave the firm in `row`, and give the fields.

    A lone "T Rowe Price" is left whole.
    """
    if not any(names.parted(text, codes=True) for text in _few(list(row.values()))):
        return {}
    pairs = _pairs(row)
    firms = {firm for firm, _ in pairs.values()}
    if len(firms) < len(pairs) or firms & set(row.values()):  # so unknown words are fields too
        for column in row.keys() - pairs.keys():
            heads = (row[column][: gap.start()] for gap in re.finditer(r" - |[_.(]", row[column]))
            if firm := max(firms.intersection(heads), key=len, default=""):
                pairs[column] = firm, row[column][len(firm) :].strip(" -_.()")
    elif len(pairs) <= len(row) / 2:
        return {}
    row.update({column: firm for column, (firm, _) in pairs.items()})
    return {column: word for column, (_, word) in pairs.items()}


def _pairs(row: Line) -> dict[int, tuple[str, str]]:
    """ "ACME Volume" belongs to "ACME US Equity". A code counts where most firms have several."""
    whole = {names.bare(text): text for text in row.values()}
    for codes in (True, False):
        parts = {at: pair for at, text in row.items() if (pair := names.parted(text, codes))}
        pairs = {at: (whole.get(firm, firm), word) for at, (firm, word) in parts.items()}
        firms = {firm for firm, _ in pairs.values()}
        if len(row) > 2 and len(pairs) + len(firms & set(row.values())) >= 1.5 * len(firms) > 1.5:
            break
    return pairs


def named_field(heading: str, options: Options) -> Field | None:
    """The field under a heading; None if it is not known."""
    field = vocabulary.told_field(heading, options.facts_as) or vocabulary.field_of(heading)
    if options.value_column and key(heading) == key(options.value_column):
        return Field(field.name if field and field.name in QUOTES else "", CHOSEN)
    return field


def implied_field(block: Block, options: Options, one_firm: bool = False) -> tuple[Field, str]:
    """The field of columns that name none, and the title, sheet or file name that suggests it."""
    sheet = block.grid.sheet
    corner = [line.get(block.date_column, "") for line in block.head[-1:]]
    titles = [*block.titles, *corner, sheet.name, names.stem(sheet.file)]
    *folders, file = sheet.file.split("/")
    for title in (*titles, sheet.file, file, *folders):
        if told := vocabulary.told_field(title, options.facts_as):
            return told, title
    for title in titles:
        field = vocabulary.field_in(title)
        # One firm's sheet or file is named after it, and LOW or MV is then a ticker.
        if field and not (one_firm and names.looks_like_ticker(title)):
            return field, title
    for folder in reversed(folders):
        if (field := field_of(folder, codes=False)) and not vocabulary.may_be_ticker(folder):
            return (Field(), "") if field.name in TEXTS else (field, folder)
    return Field(), ""
