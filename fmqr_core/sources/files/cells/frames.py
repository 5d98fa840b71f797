"""Parquet, Stata and JSON: tables with typed columns, into Grids."""

import io
import json
import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fmqr_core.errors import InputError
from fmqr_core.sources.files import Sheet, limits
from fmqr_core.sources.files.cells.grid import TEXT, Grid, trimmed


def parquet(data: bytes) -> Grid:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    about = file.metadata
    limits.check_cells(about.num_rows * about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check_unpacked(sum(group.total_byte_size for group in groups))
    table = file.read(use_threads=False)
    names = ("" if name.startswith("__index_level") else name for name in table.column_names)
    flat = (one for one in zip(names, table, strict=True) if not pa.types.is_nested(one[1].type))
    return _grid(((name, one.combine_chunks()) for name, one in flat), table.num_rows, "Parquet")


def stata(data: bytes) -> Grid:
    with warnings.catch_warnings(action="ignore"):  # of old encodings, which it then reads
        return _of_frame(pd.read_stata(io.BytesIO(data)), "Stata")


def records(data: bytes) -> Grid:
    """The largest table in a JSON document, or its lines: by records, by columns or split."""
    try:
        found = json.loads(data)
    except json.JSONDecodeError:
        found = [json.loads(line) for line in data.splitlines() if line.strip()]
    table = _table_in(found)
    if table.empty:
        raise InputError("The JSON holds no records.", "Save the file again with its data.")
    return _of_frame(table, "JSON")


def _table_in(node: Any) -> pd.DataFrame:
    if isinstance(node, list):
        keys = {key for row in node if isinstance(row, dict) for key in row}
        limits.check_cells(len(node) * len(keys))
        return pd.json_normalize(node) if keys else pd.DataFrame(node)
    if {"columns", "data"} <= set(node):
        table = pd.DataFrame(node["data"], node.get("index"), node["columns"])
        return table.reset_index(names="")
    parts = {name: part for name, part in node.items() if isinstance(part, list | dict)}
    nested = {name: part for name, part in parts.items() if _is_nested(part)}
    if not nested:
        keys = {key for part in parts.values() if isinstance(part, dict) for key in part}
        limits.check_cells(len(keys) * len(parts))
        table = pd.DataFrame(parts or [node])
        return table.reset_index(names="") if keys else table
    tables = {name: _table_in(part) for name, part in nested.items()}
    largest = max(tables.values(), key=len)
    alike = {name: one for name, one in tables.items() if one.columns.equals(largest.columns)}
    if len(alike) > 1:  # one list of records for each firm
        return pd.concat(alike, names=["symbol"]).reset_index(0, allow_duplicates=True)
    return largest.assign(**{key: node[key] for key in ("symbol", "ticker") if key in node})


def _is_nested(part: list | dict) -> bool:
    cells = part.values() if isinstance(part, dict) else part
    return any(isinstance(cell, list | dict) for cell in cells)


def _of_frame(table: pd.DataFrame, form: str) -> Grid:
    limits.check_cells(table.size)
    columns = ((str(name), pa.array(one.astype("str"), TEXT)) for name, one in table.items())
    return _grid(columns, len(table), form)


def _grid(columns: Iterable[tuple[str, pa.Array]], rows: int, form: str) -> Grid:
    pieces = [pc.cast(part, TEXT) for name, one in columns for part in (pa.array([name]), one)]
    cells = pa.chunked_array(pieces, TEXT).combine_chunks()
    cells.validate(full=True)
    return Grid(trimmed(cells), rows + 1, len(pieces) // 2, Sheet(how={"format": form}))
