"""Which firm and which field each column of a wide table holds, from the rows above it."""

import re
from collections import Counter
from dataclasses import dataclass, field

from fmqr_core.panel.facts import LABELS
from fmqr_core.sources.files import names, vocabulary
from fmqr_core.sources.files.cells import Line
from fmqr_core.sources.files.options import Options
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
    found, wanted = Headings(), set(columns)
    candidates: list[tuple[str, Line]] = []
    has_company = sum(not wanted.isdisjoint(line) for line in block.head) > 1
    for line in reversed(block.head):
        label = line.get(block.date_column, "")
        row = {at: t for at, t in line.items() if at in wanted and not _PLACEHOLDER.fullmatch(t)}
        fact = field_of(label)
        if not row:
            continue
        if fact and fact.name in LABELS:
            found.labels[fact.name] = row
        elif _is_field_row(row, label, has_company, options):
            known = {at: text for at, text in row.items() if field_of(text)}
            found.fields = row | found.fields | _unless_known(known, found.fields)
        elif says("setting", label) or _is_unit_row(row, label, line is block.head[0]):
            found.units += " " + " ".join(dict.fromkeys(row.values()))
        elif len(columns) > 1 or not candidates or vocabulary.name_rank(label) is not None:
            candidates.append((label, row))

    if found.fields and len(found.fields) < len(columns):
        merged = any(len(row) == len(columns) for _, row in candidates)
        found.fields = _spread(found.fields, columns) if merged else found.fields
    groups = max(Counter(found.fields.values()).values(), default=len(columns))
    rows = _name_rows(candidates, columns, groups, bool(found.fields))
    if rows:
        found.firms, *found.other_names = rows
        _part_compounds(found)
    for label, row in candidates:
        if key(label) in vocabulary.WORDS["full_names"] and row in found.other_names:
            found.labels["name"] = row
    return found


def _unless_known(fields: Line, nearer: Line) -> Line:
    return {at: text for at, text in fields.items() if not field_of(nearer.get(at, ""))}


def _is_field_row(row: Line, label: str, has_company: bool, options: Options) -> bool:
    """Whether the cells say what is measured. Some tickers, such as LOW, are field words too."""
    texts = list(dict.fromkeys(row.values()))
    if options.value_column and key(options.value_column) in map(key, texts):
        return True
    if any(vocabulary.told_field(text, options.facts_as) for text in texts[:50]):
        return True
    if _firms_in_brackets(texts):
        return False
    repeats = len(texts) < len(row)
    fields = {text: found for text in texts if (found := field_of(text, codes=repeats))}
    sure = [text for text in fields if not vocabulary.may_be_ticker(text)]
    if any(fields[text].name in QUOTES for text in sure):
        return len(fields) * 15 >= len(texts)
    if has_company and vocabulary.name_rank(label) is not None:
        return False
    if has_company and len(texts) > 1 and all(map(field_of, texts)):
        return True
    telling = [found for found in fields.values() if found.name != "other"]
    if not (repeats or has_company) and (
        not telling or (not sure and len(fields) < min(3, len(texts)))
    ):
        return False
    quotes = any(found.name in QUOTES for found in telling)
    return bool(sure or quotes or repeats) and len(fields) > len(texts) / 2


def _firms_in_brackets(texts: list[str]) -> bool:
    """As in "Close(ACME)", which is no remark on the field, as "Close (EUR)" is."""
    pairs = [names.bracketed(text) for text in texts[:50]]
    return len({pair[0] for pair in pairs if pair}) > 1 and pairs.count(None) < len(pairs) / 2


def _is_unit_row(row: Line, label: str, topmost: bool) -> bool:
    names_firms = topmost or vocabulary.name_rank(label) is not None
    texts = set(row.values())
    tickers = all(len(text) < 3 and text.isalpha() for text in texts)
    return not (names_firms or tickers) and all(map(vocabulary.is_unit, texts))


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


def _part_compounds(found: Headings) -> None:
    """Where headings join a firm and a field, part them. A lone "T Rowe Price" is left whole."""
    for row in (found.firms, *found.other_names):
        if not any(names.parted(text, codes=True) for text in _few(list(row.values()))):
            continue
        # "ACME Volume" belongs to "ACME US Equity". A code counts where most firms have several.
        whole = {names.bare(text): text for text in row.values()}
        for codes in (True, False):
            parts = {at: pair for at, text in row.items() if (pair := names.parted(text, codes))}
            pairs = {at: (whole.get(firm, firm), word) for at, (firm, word) in parts.items()}
            firms = {firm for firm, _ in pairs.values()}
            repeated = len(firms) < len(pairs) or firms & set(row.values())
            if (
                len(row) > 2
                and len(pairs) + len(firms & set(row.values())) >= 1.5 * len(firms) > 1.5
            ):
                break
        if not (repeated or len(pairs) > len(row) / 2):
            continue
        for column, text in row.items():
            owners = (firm for firm in firms if re.match(rf"{re.escape(firm)}( - |[_.(])", text))
            if column not in pairs and repeated and (firm := max(owners, key=len, default="")):
                pairs[column] = firm, text[len(firm) :].strip(" -_.()")
        row.update({column: firm for column, (firm, _) in pairs.items()})
        found.fields = {column: word for column, (_, word) in pairs.items()} | found.fields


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
