"""Tables from a block with one row for each date: a column for each firm, or for each field."""

import re
from collections import Counter, defaultdict

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import Options, Sheet, asked, letters, mention, names, vocabulary
from fmqr_core.sources.files.cells import Line, is_number, is_word
from fmqr_core.sources.files.names import unambiguous
from fmqr_core.sources.files.tables.blocks import Block
from fmqr_core.sources.files.tables.headings import Headings, headings, implied_field, named_field
from fmqr_core.sources.files.tables.table import Amounts, Table, by_date, snapshot
from fmqr_core.sources.files.vocabulary import Field, field_of, key, says


def wide_tables(block: Block, options: Options, alone: bool) -> list[Table]:
    """One table for each field. `alone` says that the sheet holds no other block."""
    sheet, (columns, notes) = block.grid.sheet, _number_columns(block)
    if not columns:
        return []
    found = headings(block, columns, options)
    firms, groups, one_firm = _grouped(block, found, columns, alone)
    fields = {heading: named_field(heading, options) for heading in groups if heading}
    sheet.headings += [*fields, *(firms.values() if len(columns) < 30 and not fields else ())]
    notes += _left_out(sorted({*columns} - {*firms}), fields, "" in groups)
    layout = f"wide, a {'row' if block.grid.flipped else 'column'} for each firm"
    layout = "one firm" if len(set(firms.values())) == 1 else layout
    sheet.record("layout", layout if alone else "several tables")

    aliases, tables = _labels(found, firms, sheet)
    amounts = Amounts(block.grid, block.rows, columns, options)
    implied = implied_field(block, options, one_firm) if "" in groups else (None, "")
    for heading, members in groups.items():
        titled, own = not heading, [firms[column] for column in members]
        field, heading = implied if titled else (fields[heading], heading)
        titled |= bool(field and field.name == "other" and len(groups) == 1)  # as in "Acme CDS"
        if field is None or (field.name == "other" and not titled):
            continue
        values, percent, number_notes = amounts.read(members, heading)
        if titled:
            _check_not_one_firm(values, own)
        unique, name_notes = _unique_names(own)
        frame, date_notes = by_date(values, block.dates.days, unique, field)
        said = (*block.notes, *notes, *number_notes, *name_notes, *date_notes)
        heading = f"{heading} {found.units}".strip() if "%" in found.units else heading
        tables.append(Table(frame, field, heading, sheet, titled, percent, aliases, said))
    return tables


def _grouped(
    block: Block, found: Headings, columns: list[int], alone: bool
) -> tuple[Line, dict[str, list[int]], bool]:
    """Each column's firm, the columns under each field's heading, and whether it is one firm."""
    if not found.firms and not found.fields and len(columns) > 1:
        raise InputError("No header names the columns.", "Add a first row with the firms' names.")
    one_firm = not found.firms or (len(columns) == 1 and says("vague", found.firms[columns[0]]))
    firms = dict.fromkeys(columns, _only_firm(block, alone)) if one_firm else found.firms
    groups = defaultdict(list)
    for column in filter(firms.__contains__, columns):
        groups[found.fields.get(column, "")].append(column)
    if one_firm and max(map(len, groups.values())) > 1:
        raise InputError("The headings repeat, and no row names the firms.", "Add one above them.")
    return firms, groups, one_firm


def _left_out(unnamed: list[int], fields: dict[str, Field | None], bare: bool) -> list[str]:
    unknown = (heading for heading, field in fields.items() if field is None)
    yields = (text for text, field in fields.items() if field and re.search("(?i)yield|^dy$", text))
    others = (text for text, field in fields.items() if bare and field and field.name == "other")
    return [
        *mention("Left out, as a further field of a firm, each heading with", others),
        *mention("Left out for want of a heading, by column", map(letters, unnamed)),
        *mention("Left out, since the heading names no known field", unknown),
        *mention("Left out, since a yield is no price", yields),
    ]


def _labels(found: Headings, firms: Line, sheet: Sheet) -> tuple[dict[str, str], list[Table]]:
    """The firms' other names, and a table for each row of labels."""
    tables = []
    for label, row in found.labels.items():
        known = {firms[column]: text for column, text in row.items() if column in firms}
        frame = snapshot(np.array(list(known.values()), dtype=object), list(known))
        tables.append(Table(frame, Field(label), label, sheet))
    pairs = ((row[at], firms[at]) for row in found.other_names for at in row if at in firms)
    return unambiguous(pairs), tables


def _number_columns(block: Block) -> tuple[list[int], list[str]]:
    """The columns that hold amounts, or are headed and empty; and a note on those of text."""
    grid, header = block.grid, block.head[-1] if block.head else {}
    filled = grid.filled[block.rows[0] : block.rows[-1] + 1]
    others = [column for column in block.columns if column != block.date_column]
    sample = grid.texts(block.rows[[len(block.rows) // 2, -1]], others)
    # An empty column under a name is a failed download, and the name may stand in any row.
    headed = {*header, *(at for line in block.head if len(line) > len(others) / 2 for at in line)}
    columns, unused = [], []
    for column, *texts in zip(others, *sample, strict=True):
        if any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", text) for text in texts):
            columns.append(column)
            continue
        rows = block.rows[filled[block.rows - block.rows[0], column]]
        probes = [text for (text,) in grid.texts(rows[:: max(1, len(rows) // 20)], [column])]
        heading = header.get(column, "")
        if sum(map(is_word, probes)) > sum(map(is_number, probes)):
            above = (line[column] for line in block.head[-4:] if column in line)
            unused += [text for text in above if not field_of(text)][-1:]
        elif not _only_counts(block, column, heading, probes) if probes else column in headed:
            columns.append(column)
    return columns, mention("Left out for want of numbers", dict.fromkeys(unused))


def _only_counts(block: Block, column: int, heading: str, probes: list[str]) -> bool:
    """Whether a column numbers the rows, or repeats a part of the date."""
    if not all(re.fullmatch(r"\d+(\.0?)?", text) for text in probes):
        return False
    if vocabulary.is_date_word(heading) or vocabulary.key(heading) in ("weekday", "dayofweek"):
        return True
    if not key(heading) or says("row_number", heading):
        first = block.grid.texts(block.rows[:50], [column])
        steps = np.diff([float(text) for (text,) in first if re.fullmatch(r"\d+(\.0?)?", text)])
        return column < block.date_column or bool((np.abs(steps) == 1).all())
    if column > block.date_column:
        return False
    steps = np.diff([float(text) for text in probes])
    return bool((steps > 0).all() or (steps < 0).all())


def _only_firm(block: Block, alone: bool) -> str:
    """The name of a table's one firm, from a title, or else the sheet's or the file's name."""
    sheet = block.grid.sheet
    stated = (re.fullmatch(r"(\w+) ?[:=] ?(.+)", title) for title in block.titles)
    for pair in filter(None, stated):
        if vocabulary.name_rank(pair[1]) is not None:
            return pair[2]
    for line in reversed(block.head):
        text = line.get(block.date_column, "")
        heads_dates = line is block.head[-1] and vocabulary.is_date_word(text)
        if text and not heads_dates and (names.looks_like_ticker(text) or not alone):
            return text
    if not sheet.name or says("unnamed_sheet", sheet.name) or field_of(sheet.name, codes=False):
        return names.firm_in(sheet.file)
    return names.firm_in(sheet.name)


def _unique_names(firms: list[str]) -> tuple[list[str], list[str]]:
    seen: Counter[str] = Counter()
    taken, unique = set(firms), []
    for firm in firms:
        seen[firm] += 1
        name = firm
        while seen[firm] > 1 and name in taken:
            name = f"{firm} ({seen[firm]})" if name == firm else f"{name}'"
        taken.add(name)
        unique.append(name)
    repeated = [firm for firm, count in seen.items() if count > 1]
    return unique, mention("Duplicate names were numbered, and each counts as a firm", repeated)


def _check_not_one_firm(values: np.ndarray, headings: list[str]) -> None:
    """Open, high, low and close in a language that is not known would pass for four firms."""
    if not 4 <= len(headings) <= 12 or re.search(vocabulary.DATA["tenor"], " ".join(headings)):
        return
    for start in range(len(headings) - 3):
        four = values[:, start : start + 4]
        four = four[(four > 0).all(axis=1)]
        if len(four) < 20:
            continue
        four = np.log(four)
        narrow = np.ptp(four, axis=1).mean() < 4 * np.abs(np.diff(four, axis=0)).mean()
        low, first, second, high = four[:, np.argsort(four.mean(axis=0))].T
        bounded = (high >= np.maximum(first, second)) & (low <= np.minimum(first, second))
        if narrow and bounded.mean() > 0.97 and np.diff(first > second).mean() > 0.25:
            first = quoted(headings[start])
            cause = f"The columns from {first} look like one firm's open, high, low and close."
            raise asked("daily bars", cause, headings, "Set the value column to the closing price.")
