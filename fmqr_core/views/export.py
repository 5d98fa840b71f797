"""Tables as CSV that a spreadsheet opens safely."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_csv(table: pd.DataFrame) -> bytes:
    """`table` with its index. Text that a spreadsheet would run as a formula gains a leading '."""
    table = table.rename(index=_inert, columns=_inert).rename_axis(_inert(table.index.name))
    for column in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        table[column] = table[column].map(_inert)
    # Excel takes a file for UTF-8 only if it starts with the mark.
    return table.to_csv().encode("utf-8-sig")


def _inert(value: object) -> object:
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value
