"""Write a panel as a vendor or a regional Excel would. Nothing here shares code with the reader."""

import gzip
import io
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.sources.files.upload import Upload


class Region(NamedTuple):
    separator: str
    decimal: str
    thousands: str
    dates: str
    encoding: str
    missing: str


REGIONS = [
    Region(",", ".", "", "%Y-%m-%d", "utf-8", ""),
    Region(",", ".", ",", "%m/%d/%Y", "utf-8-sig", "#N/A"),
    Region(",", ".", ",", "%d-%b-%y", "cp1252", "NA"),
    Region(",", ".", "", "%b %d, %Y", "utf-8", "null"),
    Region(";", ",", ".", "%d.%m.%Y", "cp1252", "#NV"),
    Region(";", ",", "\xa0", "%d/%m/%Y", "cp1252", "n.d."),
    Region(";", ".", "'", "%d.%m.%y", "utf-8", "-"),
    Region("\t", ",", "", "%Y%m%d", "utf-16", "#N/A N/A"),
    Region("|", ".", "", "%Y/%m/%d 16:00:00-05:00", "utf-8", "."),
]
UNITS = ["prices", "fraction", "percent", "percent signs", "log fraction", "log percent"]
LAYOUTS = ["wide", "long", "files", "field first", "firm first", "side by side", "across"]
FORMATS = ["csv", "csv.gz", "xlsx", "parquet"]


def in_unit(prices, unit):
    """The values to write, and their heading."""
    if unit == "prices":
        return prices, "Adj Close"
    ratio = prices / prices.ffill().shift()
    values = np.log(ratio) if "log" in unit else ratio - 1
    return values * (
        100 if unit.endswith("percent") else 1
    ), "Log return" if "log" in unit else "Return"


def laid_out(values, field, layout):
    """Rows of cells, by the name of the file."""
    firms, rows = list(values), list(values.itertuples(name=None))
    if layout == "wide":
        return {field: [["Date", *firms], *rows]}
    if layout == "across":
        return {field: [["Ticker", *values.index], *values.T.itertuples(name=None)]}
    if layout == "long":
        cells = values.stack().items()
        return {
            "export": [["Symbol", "Date", field], *([firm, day, x] for (day, firm), x in cells)]
        }
    if layout == "files":
        return {firm: [["Date", field], *values[firm].dropna().items()] for firm in firms}
    if layout == "side by side":
        series = [list(values[firm].dropna().items()) for firm in firms]
        padded = (one + [("", "")] * (len(rows) - len(one)) for one in series)
        body = (
            [cell for pair in pairs for cell in (*pair, "")] for pairs in zip(*padded, strict=True)
        )
        head = [
            [cell for firm in firms for cell in (firm, "", "")],
            ["Date", field, ""] * len(firms),
        ]
        return {"export": [*head, *body]}
    head = [["Price", *[field] * len(firms), *["Volume"] * len(firms)], ["Ticker", *firms, *firms]]
    body = ([*row, *[1200.0] * len(firms)] for row in rows)
    blank = ["Date", *[""] * 2 * len(firms)]
    return {"export": [*(head if layout == "field first" else head[::-1]), blank, *body]}


def written(name, rows, form, region, percent_signs=False, untidy=False):
    """One file. An untidy one has a title, an empty row and a footer."""

    def text(cell):
        if isinstance(cell, pd.Timestamp):
            return cell.strftime(region.dates)
        if isinstance(cell, str):
            return cell
        if np.isnan(cell):
            return region.missing
        number = f"{100 * cell:,.8f}%" if percent_signs else f"{cell:,.10f}"
        return number.translate({ord(","): region.thousands, ord("."): region.decimal})

    if untidy and form != "parquet":
        rows = [
            ["Exported for the risk committee"],
            [],
            *rows[:9],
            [],
            *rows[9:],
            ["Source: made up"],
        ]
    buffer = io.BytesIO()
    if form == "xlsx":
        width = max(map(len, rows))
        padded = [[*row, *[""] * (width - len(row))] for row in rows]
        pd.DataFrame(padded).to_excel(buffer, header=False, index=False, engine="xlsxwriter")
    elif form == "parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(buffer)
    else:
        quoted = (
            [f'"{x}"' if region.separator in x else x for x in map(text, row)] for row in rows
        )
        data = "\r\n".join(map(region.separator.join, quoted)).encode(region.encoding)
        buffer.write(gzip.compress(data) if form == "csv.gz" else data)
    return Upload(f"{name}.{form}", buffer.getvalue())
