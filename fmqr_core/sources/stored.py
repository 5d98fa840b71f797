"""A panel as JSON and blocks of raw numbers, and back, with nothing lost and nothing to execute.

To store one thing more, write a new key, and read it with a default for the files that lack it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.checks import Screening, checked_returns
from fmqr_core.panel.drivers import Driver
from fmqr_core.panel.facts import AMOUNTS, Facts
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import quoted

Json = dict[str, Any]

_DATES = tuple(f"datetime64[{unit}]" for unit in ("s", "ms", "us", "ns"))
_BLOCK_TYPES = ("float64", "float32", "int64", *_DATES)
_LIST_TYPES = (*_BLOCK_TYPES, "bool", "str", "object")


def pack_panel(panel: Panel, blocks: dict[str, bytes]) -> Json:
    """The panel's words and labels. Its figures are added to `blocks`, by name."""
    _check_facts(facts := panel.facts)

    def table(values: pd.DataFrame | pd.Series | None) -> Json | None:
        if isinstance(values, pd.Series):
            values = values.to_frame(values.name)
        return None if values is None else _pack_table(values, blocks)

    return {
        "name": panel.name,
        "credit": panel.credit,
        "simulated": bool(panel.simulated),
        "notes": list(panel.notes),
        "messages": [[one.cause, one.remedy, one.key] for one in map(Message.of, panel.notes)],
        "returns": table(panel.returns),
        "market": table(panel.market),
        "vix": table(panel.vix),
        "drivers": table(panel.drivers),
        "driver_levels": {
            name: {"levels": table(one.levels), "quote": one.quote, "guessed": one.guessed}
            for name, one in panel.driver_levels.items()
        },
        "origin": dict(panel.origin),
        "screening": panel.screening and [table(panel.screening[0]), panel.screening[1]],
        "facts": {
            "prices": table(facts.prices),
            "unit": facts.unit,
            "aliases": [[alias, label(firm)] for alias, firm in facts.aliases.items()],
            "names": [[label(firm), name] for firm, name in facts.names.items()],
            "snapshot": table(facts.snapshot),
            "published": table(facts.published),
            "history": {name: table(series) for name, series in facts.history.items()},
        },
    }


def unpack_panel(packed: Json, block: Callable[[str], bytes]) -> Panel:
    """The reverse of `pack_panel`. What is no sound panel raises here, and not on some page."""

    def series(table: Json | None) -> pd.Series | None:
        return None if table is None else _unpack_table(table, block).iloc[:, 0].astype(float)

    def driver(one: Json) -> Driver:
        return replace(Driver.of(series(one["levels"]), one["quote"]), guessed=bool(one["guessed"]))

    # Older files hold the notes alone, without their parts.
    known, said = packed["facts"], packed.get("messages", ())
    parted: dict[str, str] = {
        (one := Message(cause, remedy, key=key)): one for cause, remedy, key in said
    }
    facts = Facts(
        _unpack_table(known["snapshot"], block),
        {name: _unpack_table(table, block) for name, table in known["history"].items()},
        _text(known["unit"]),
        {_text(alias): firm for alias, firm in known["aliases"]},
        {firm: _text(name) for firm, name in known["names"]},
        _unpack_table(known["published"], block),
    )
    if (prices := series(known.get("prices"))) is not None:
        facts = replace(facts, prices=prices)
    if screening := packed.get("screening"):
        aside = checked_returns(_unpack_table(screening[0], block))
        screening = Screening(aside, bool(screening[1]))
    panel = Panel(
        _unpack_table(packed["returns"], block),
        facts,
        tuple(parted.get(note, note) for note in map(_text, packed["notes"])),
        _text(packed["name"]),
        _text(packed["credit"]),
        bool(packed["simulated"]),
        series(packed["market"]),
        series(packed["vix"]),
        screening=screening,
        origin=dict(packed.get("origin", {})),
        drivers=_unpack_table(packed["drivers"], block) if packed.get("drivers") else None,
        driver_levels={name: driver(one) for name, one in packed.get("driver_levels", {}).items()},
    )
    _check_facts(facts)
    return as_panel(panel)


def label(value: Any) -> str | int | float | None:
    """A name or a cell as JSON holds it."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(
        f"A project holds text and numbers as names and facts, and {quoted(value)} is a "
        f"{type(value).__name__}.",
        "Convert it to text.",
    )


def chosen_only(panel: Panel) -> Panel:
    """Without the facts of firms that were left out, which whoever gets a file must not see."""
    facts, firms = panel.facts, panel.returns.columns

    def columns(table: pd.DataFrame) -> pd.DataFrame:
        return table if (kept := table.columns.isin(firms)).all() else table.loc[:, kept]

    facts = replace(
        facts,
        snapshot=facts.snapshot[facts.snapshot.index.isin(firms)],
        history={name: columns(table) for name, table in facts.history.items()},
        published=columns(facts.published),
        prices=facts.prices[facts.prices.index.isin(firms)],
        aliases={alias: firm for alias, firm in facts.aliases.items() if firm in firms},
        names={firm: name for firm, name in facts.names.items() if firm in firms},
    )
    return replace(panel, facts=facts)


def _check_facts(facts: Facts) -> None:
    for table in (facts.snapshot, facts.published, *facts.history.values()):
        if table.index.has_duplicates or table.columns.has_duplicates:
            raise InputError("A table of facts repeats a firm or a date.", "Keep one of each.")
    for table in facts.history.values():
        if not (isinstance(table.index, pd.DatetimeIndex) and table.index.is_monotonic_increasing):
            raise InputError("A history of facts must be by ascending dates.", "Sort it.")
    try:
        for table in (facts.snapshot.filter(AMOUNTS, axis="columns"), *facts.history.values()):
            table.to_numpy(float)
    except (TypeError, ValueError):
        raise InputError("An amount among the facts is not a number.", "Convert it.") from None


def _pack_table(table: pd.DataFrame, blocks: dict[str, bytes]) -> Json:
    packed: Json = {"rows": _pack_list(table.index), "columns": _pack_list(table.columns)}
    values = table.to_numpy()
    if values.dtype.name not in _BLOCK_TYPES:
        return packed | {"cells": [_pack_list(column) for _, column in table.items()]}
    # The order in memory decides the order of sums, and so the last digit of a result.
    order: Any = "C" if values.strides[0] > values.strides[1] else "F"
    name = f"{len(blocks)}.bin"
    blocks[name] = values.astype(values.dtype.newbyteorder("<"), copy=False).tobytes(order)
    if len(set(types := table.dtypes.astype(str))) > 1 and types.isin(_BLOCK_TYPES).all():
        packed["column_types"] = list(types)
    return packed | {"block": name, "type": values.dtype.name, "order": order}


def _unpack_table(packed: Json, block: Callable[[str], bytes]) -> pd.DataFrame:
    rows, columns = _unpack_list(packed["rows"]), _unpack_list(packed["columns"])
    if "cells" in packed:
        cells = (pd.Series(_unpack_list(column), rows) for column in packed["cells"])
        return pd.DataFrame(dict(enumerate(cells)), rows).set_axis(columns, axis="columns")
    kind = np.dtype(_one_of(_BLOCK_TYPES, packed["type"]))
    values = np.frombuffer(block(packed["block"]), kind.newbyteorder("<"))
    values = values.reshape((len(rows), len(columns)), order=packed["order"])
    table = pd.DataFrame(values.astype(kind), rows, columns, copy=False)
    if "column_types" in packed:
        types = (_one_of(_BLOCK_TYPES, name) for name in packed["column_types"])
        table = table.astype(dict(zip(columns, types, strict=True)))
    return table


def _pack_list(items: pd.Index | pd.Series) -> Json:
    kind = str(items.dtype)
    if kind not in _LIST_TYPES:
        kind = {"i": "int64", "u": "int64", "f": "float64"}.get(items.dtype.kind, "object")
        kind = "float64" if kind == "int64" and items.hasnans else kind
    cells = np.datetime_as_string(items.to_numpy(), "auto") if kind in _DATES else items
    values = [
        None if gap else str(cell) if cell in (np.inf, -np.inf) else label(cell)
        for cell, gap in zip(cells.tolist(), pd.isna(items.to_numpy()), strict=True)
    ]
    packed = {"name": label(items.name), "type": kind, "values": values}
    return packed | ({"frequency": step} if (step := getattr(items, "freqstr", None)) else {})


def _unpack_list(packed: Json) -> pd.Index:
    kind, values = _one_of(_LIST_TYPES, packed["type"]), [label(v) for v in packed["values"]]
    cells = np.array(values, kind) if kind in _BLOCK_TYPES else values
    items = pd.Index(cells, kind, name=packed["name"])
    if "frequency" in packed:
        with suppress(ValueError):  # a calendar of the user's own is not named by its code
            items = pd.DatetimeIndex(items, packed["frequency"])
    return items


def _one_of(known: tuple[str, ...], kind: str) -> str:
    return known[known.index(kind)]


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(value)
    return value
