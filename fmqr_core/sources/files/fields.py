"""What a column holds: by the user's word, by its heading, or by a title."""

from fmqr_core.sources.files import names, vocabulary
from fmqr_core.sources.files.account import Sheet
from fmqr_core.sources.files.blocks import Block
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.vocabulary import QUOTES, Field, key

CHOSEN = -1
"""The rank of a field that the user chose."""


def named_field(heading: str, options: Options) -> Field | None:
    """The field under a heading; None if it is not known."""
    field = vocabulary.told_field(heading, options.facts_as) or vocabulary.field_of(heading)
    if options.value_column and key(heading) == key(options.value_column):
        return Field(field.name if field and field.name in QUOTES else "", CHOSEN)
    return field


def implied_field(
    block: Block, sheet: Sheet, options: Options, one_firm: bool = False
) -> tuple[Field, str]:
    """The field of columns that name none, and the title, sheet or file name that suggests it."""
    corner = [line.get(block.date_column, "") for line in block.head[-1:]]
    titles = [*block.titles, *corner, sheet.name, names.stem(sheet.file)]
    for title in (*titles, sheet.file):
        if told := vocabulary.told_field(title, options.facts_as):
            return told, title
    for title in titles:
        field = vocabulary.field_in(title)
        # One firm's sheet or file is named after it, and LOW or MV is then a ticker.
        if field and not (one_firm and names.looks_like_ticker(title)):
            return field, title
    return Field(), ""
