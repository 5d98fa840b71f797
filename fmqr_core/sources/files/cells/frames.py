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
from fmqr_core.sources.files.vocabulary import DATA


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
    if (table := _table_in(found)).empty:
        raise InputError("The JSON holds no records.", "Save the file again with its data.")
    return _of_frame(table.rename(columns=DATA["bar"] if {*"ohlc"} <= {*table} else {}), "JSON")


def _table_in(node: Any) -> pd.DataFrame:
    parts = _containers(node)
    if isinstance(node, list):
        inner = _containers(parts[0]).values() if isinstance(parts.get(0), dict) else ()
        if any(isinstance(one, list) and len(one) > min(len(node), 9) for one in inner):
            return pd.concat(map(_table_in, node), join="inner", ignore_index=True)  # wrappers
        return pd.json_normalize(node) if _keys(node) else pd.DataFrame(node)
    if "data" in parts and (heads := parts.keys() & {"columns", "column_names", "fields"}):
        names = [one["name"] if isinstance(one, dict) else one for one in node[min(heads)]]
        return pd.DataFrame(node["data"], node.get("index"), names).reset_index(names="")
    if tables := {name: _table_in(part) for name, part in parts.items() if _containers(part)}:
        largest = max(tables.values(), key=len)
        alike = {name: one for name, one in tables.items() if one.columns.equals(largest.columns)}
        if len(alike) > 1:  # one list of records for each firm
            return pd.concat(alike, names=["symbol"]).reset_index(0, allow_duplicates=True)
        lists = (tables.get(name, pd.DataFrame({name: [*part]})) for name, part in parts.items())
        beside = (one for one in lists if one.index.equals(largest.index))  # its further columns
        firm = {key: node[key] for key in node.keys() & {"symbol", "ticker"}}
        return pd.concat(beside, axis="columns").assign(**firm)
    keyed = _keys([*parts.values()])
    return pd.DataFrame(parts).reset_index(names="") if keyed else pd.DataFrame(parts or [node])


def _containers(node: list | dict) -> dict:
    items = node.items() if isinstance(node, dict) else enumerate(node)
    return {name: part for name, part in items if isinstance(part, list | dict)}


def _keys(rows: list) -> set[str]:
    """Those of all the records. Sparse ones could ask for a vast table."""
    keys = {key for row in rows if isinstance(row, dict) for key in row}
    limits.check_cells(len(rows) * len(keys))
    return keys


def _of_frame(table: pd.DataFrame, form: str) -> Grid:
    limits.check_cells(table.size)
    columns = ((str(name), pa.array(one.astype("str"), TEXT)) for name, one in table.items())
    return _grid(columns, len(table), form)


def _grid(columns: Iterable[tuple[str, pa.Array]], rows: int, form: str) -> Grid:
    pieces = [pc.cast(part, TEXT) for name, one in columns for part in (pa.array([name]), one)]
    cells = pa.chunked_array(pieces, TEXT).combine_chunks()
    cells.validate(full=True)
    return Grid(trimmed(cells), rows + 1, len(pieces) // 2, Sheet(how={"format": form}))
