"""Delimited text, in any encoding and with any separator, into a Grid."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import pyarrow as pa
import pyarrow.csv

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import Options, Sheet, guessed, limits
from fmqr_core.sources.files.cells.grid import TEXT, Grid, trimmed
from fmqr_core.sources.files.vocabulary import DATA, WORDS

_MARKS = {"utf-32": (b"\xff\xfe\0\0", b"\0\0\xfe\xff"), "utf-16": (b"\xff\xfe", b"\xfe\xff")}
_CODE_PAGES = WORDS["code_pages"]
_KNOWN = " ".join([*DATA["fields"].values(), DATA["dates"], DATA["names"], DATA["telling"]])
_TELLING = re.compile("|".join(re.findall("[一-鿿가-힣]{2,}", _KNOWN)))
# In order of trust: commas and spaces also occur inside numbers and dates.
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}


def text_grid(data: bytes, options: Options) -> Grid:
    """The cells of a CSV, TSV or similar file."""
    text, encoding, notes = _decoded(data, options.encoding)
    for what, pattern in DATA["other_formats"].items():
        if re.match(pattern, text[:200].lstrip(), re.IGNORECASE):
            raise InputError(f"This is {what}, not a table.", "Save the data as CSV or Excel.")
    grid = split_again(split(text, options), options)
    form = f"{_SEPARATORS[grid.separator]}-separated text, {encoding}"
    return replace(grid, sheet=Sheet(how={"format": form}), notes=notes)


def split(text: str, options: Options) -> Grid:
    """Lines into cells."""
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    separator = {"tab": "\t", "space": " "}.get(options.separator or "", options.separator)
    if declared := re.match(r'"?sep=([,;|\t])"?.*', text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    lines = text.count("\n") + (not text.endswith("\n"))
    if len(text) > limits.CELLS:
        limits.check_cells(text.count(separator) + lines)

    grid = _rectangle(text, separator, lines)
    if grid is None:
        try:
            grid = Grid.from_rows(_rows(io.StringIO(text), separator, strict=True))
        except csv.Error:  # a stray quote must cost its own line only
            grid = Grid.from_rows(_line(line, separator) for line in text.split("\n"))
    return replace(grid, separator=separator)


def split_again(grid: Grid, options: Options) -> Grid:
    """The grid; but the cells of a lone column are whole lines, which a spreadsheet left so."""
    lines = (cell or "" for cell in grid.cells.to_pylist()) if grid.width == 1 else None
    return split("\n".join(lines), options) if lines else grid


def _decoded(data: bytes, told: str | None) -> tuple[str, str, tuple[str, ...]]:
    """The text, its encoding, and a note if that was a guess."""
    encoding = told or _evident_encoding(data)
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError):
        if encoding != "utf-8" or told:
            cause = f"The text is not in the encoding {quoted(encoding)}."
            raise InputError(cause, "Set the encoding, or save the file as UTF-8.") from None
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notes = (guessed("code page", f"The encoding was guessed to be {encoding}."),)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if not text or text.isspace():
        raise InputError("The file is empty.", "Save it again with its data.")
    if len(re.findall(r"[\x00-\x08\x0e-\x1f]", start := text[:4000])) > len(start) / 100:
        raise InputError("This is no text, Excel or Parquet file.", "Save the data as CSV.")
    return text, encoding, notes


def _evident_encoding(data: bytes) -> str:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western, unless whole words are outside ASCII: a few accents say too little."""
    nearly = data[:200_000].decode(errors="replace")
    if len(re.findall("[^\\x00-\\x7f\\ufffd]", nearly)) > 2 * nearly.count("\ufffd") > 0:
        return "utf-8"  # but for a stray byte
    spaced = data[:200_000].replace(b"\xa0", b" ")
    words = re.findall(rb"[^\x00-\x3f]*[\x80-\xff][^\x00-\x3f]*", spaced)
    sample = b" ".join(word for word in dict.fromkeys(words) if len(word) > 1)[:20_000]
    known = {page: len(_TELLING.findall(sample.decode(page, "replace"))) for page in _CODE_PAGES}
    if max(known.values()):
        return max(known, key=known.__getitem__)
    if sum(byte > 127 for byte in sample) <= 0.4 * len(sample):
        return "cp1252"
    if not re.search("[^ -~А-яЁё]|[а-яё][А-ЯЁ]", sample.decode("cp1251", "replace")):
        return "cp1251"
    if re.fullmatch(rb"([ -~]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+", sample):
        # Common Chinese and Korean share their bytes, but Korean uses only the lower part of them.
        return "gb18030" if re.search("[一-鿿�]", sample.decode("euc_kr", "replace")) else "cp949"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _separator(text: str) -> str:
    """The most trusted separator that splits most of the text, by length. Spaces must also
    split most of its lines, since a long title has them too."""
    lines = text[:20_000].split("\n")[:60] + text[-8_000:].split("\n")[-40:]
    for separator in _SEPARATORS:
        parts = [line for line in lines if separator in line and _splits(line, separator)]
        titles = separator == " " and 2 * len(parts) < sum(bool(line.strip()) for line in lines)
        if sum(map(len, parts)) > sum(map(len, lines)) / 2 and not titles:
            return separator
    return next((mark for mark in "\t;" if mark in lines[0]), ",")


def _splits(line: str, separator: str) -> bool:
    cells = list(islice(filter(str.strip, _line(line, separator)), 2))
    if separator == " " and re.search(r"[^\d\s][,;]|[,;][^\d\s]", line):
        return False
    return len(cells) > 1 and not cells[0].endswith(",")


def _rows(lines: io.StringIO | list[str], separator: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _line(line: str, separator: str) -> list[str]:
    try:
        return next(_rows([line], separator, strict=True), [])
    except csv.Error:
        return [cell.strip('"') for cell in line.split(separator)]


def _rectangle(text: str, separator: str, lines: int) -> Grid | None:
    """The quick way, for lines of equal length; None for any others."""
    start = text[:20_000]
    if (padded := f"{separator} " in start or f" {separator}" in start) and '"' in text:
        return None
    first = text[: text.find("\n")] if lines > 1 else text
    limits.check_columns(width := len(_line(first, separator)))
    names = [str(column) for column in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode(errors="replace")),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=2**24, column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, TEXT),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowException:
        return None
    if table.num_rows != lines or not names:
        return None
    cells = pa.concat_arrays([chunk for column in table.columns for chunk in column.chunks])
    return Grid(trimmed(cells) if padded else cells, lines, len(names))
