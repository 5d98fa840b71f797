"""Which columns hold dates, and what a whole column says about the order of day and month."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import asked, guessed, vocabulary
from fmqr_core.sources.files.cells import DateParts, Grid, date_parts, is_date, is_number, tidy

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_STEPS = ((1, 5), (4, 10), (26, 35), (85, 97), (360, 371))  # days from row to row, daily to yearly
_ISO = r"^(1[89]|2[01])\d\d-\d\d-\d\d$"
_DECIMAL = r"^-?\d*[.,]\d*[1-9]\d*$"


class Dates(NamedTuple):
    """A column as datetime64[D], NaT where a cell is no date. `order` is empty if beyond doubt."""

    days: np.ndarray
    order: str
    notes: tuple[str, ...] = ()


def date_columns(grid: Grid) -> dict[int, str]:
    """The columns of dates, each with the form that a plain number in it is taken to have."""
    found = {}
    for column in _undecimal_columns(grid):
        probes = grid.probes(column)
        dated = [is_date(text) for text in probes]
        numeric = sum(is_number(text) for text, hit in zip(probes, dated, strict=True) if not hit)
        if sum(dated) > max(1, numeric):
            found[column] = "serial"
    if found:
        return found
    forms = {column: form for column in range(grid.width) if (form := bare_form(grid, column))}
    # Prices of the size of a year or a serial number can rise steadily for a while.
    headed = {column: form for column, form in forms.items() if _heading(grid, column)}
    in_pairs = len(forms) >= grid.width / 3 > 1 and all(column + 1 not in forms for column in forms)
    return headed or (forms if in_pairs else dict(list(forms.items())[:1]))


def with_month_and_day(grid: Grid, years: int) -> pa.Array:
    """A column of years, joined with the columns headed as month and day, if there are any."""
    parts = [grid.column(years)]
    headings = [_heading(grid, column) for column in range(min(grid.width, years + 4))]
    for words in (("month", "monat"), ("day", "tag")):
        if found := [column for column, heading in enumerate(headings) if heading in words]:
            parts.append(grid.column(found[0]))
    return pc.binary_join_element_wise(*parts, pa.scalar("-", grid.cells.type))


def bare_form(grid: Grid, column: int, trusted: bool = False) -> str | None:
    """The form of a column of numbers, if they are headed as dates or advance as dates do."""
    rows = np.flatnonzero(grid.filled[:, column])[:40]
    top = [text for (text,) in grid.texts(rows, [column])]
    plain = [text for text in top if text[:1].isdigit()]
    headed = trusted or _heading(grid, column)
    for form in ("serial", "yyyymm", "unix", "year"):
        first = [date_parts(text, form) for text in plain[:3]]
        if len(plain) < 2 or sum(found is not None for found in first) < 2:
            continue
        if headed:
            return form
        days = _days([date_parts(text, form) for text in dict.fromkeys(plain)], "dmy")
        steps = np.diff(days[~np.isnat(days)][:12]).astype(int)
        leftmost = not grid.filled[:, :column].any()
        longest = 371 if form == "year" else 35
        enough = len(steps) >= (2 if leftmost else 9)
        if enough and np.abs(steps).max() <= longest and abs(np.sign(steps).sum()) == len(steps):
            return form
    return None


def read_dates(cells: pa.Array, bare: str, order: str | None) -> Dates:
    """Read a column, each distinct text once. Times and zones are dropped: the date is local."""
    encoded = cells.dictionary_encode()
    distinct = encoded.dictionary
    iso = pc.match_substring_regex(distinct, _ISO).to_numpy(zero_copy_only=False)
    days = np.full(len(distinct) + 1, "NaT", "datetime64[D]")  # the last is for blank cells
    try:
        days[:-1][iso] = distinct.filter(iso).cast(pa.date32()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        iso = np.zeros_like(iso)
    texts = [tidy(text) for text in distinct.filter(~iso).to_pylist()]
    parsed = [date_parts(text, bare) for text in texts]

    unsettled = {text: one for text, one in zip(texts, parsed, strict=True) if one and one.open}
    order, notes = ("", []) if not unsettled else (order, []) if order else _order(unsettled)
    days[:-1][~iso] = _days(parsed, order)

    late = np.array([bool(found and found.late_utc) for found in parsed])
    if late.any() and _sundays_for_fridays(days):
        days[:-1][~iso] += late
        notes.append("The times are local midnights in UTC, so each counts for the next day.")
    if unsettled and iso.any() and _half_swapped(days[:-1], iso):
        cause = "A spreadsheet has swapped day and month in some dates, and left the rest as text."
        raise InputError(cause, "Use the file as it was before the spreadsheet opened it.")
    serials = (at for at, text in enumerate(texts) if is_date(text, "serial") > is_date(text))
    for at in islice(serials, int(bare == "serial")):
        notes.append(f"Plain numbers count as Excel dates: {texts[at]} is {days[:-1][~iso][at]}.")
    return Dates(days[encoded.indices.fill_null(len(distinct)).to_numpy()], order, tuple(notes))


def _heading(grid: Grid, column: int) -> str:
    """The word for a date that heads a column, if one does."""
    top = (text for (text,) in grid.texts(np.flatnonzero(grid.filled[:, column])[:40], [column]))
    return vocabulary.key(next(filter(vocabulary.is_date_word, top), ""))


def _undecimal_columns(grid: Grid) -> list[int]:
    """Rule out, in one pass, the many columns that plainly hold amounts."""
    rows = np.linspace(0, grid.height - 1, min(grid.height, 7)).astype(np.int64)[1:]
    index = (np.arange(grid.width)[:, None] * grid.height + rows).ravel()
    decimal = pc.match_substring_regex(grid.cells.take(index), _DECIMAL).fill_null(False)
    counts = decimal.to_numpy(zero_copy_only=False).reshape(grid.width, len(rows)).sum(axis=1)
    return np.flatnonzero(counts < 3).tolist()


def _order(cells: dict[str, DateParts]) -> tuple[str, list[str]]:
    """The order that makes dates of the most cells, or else the one that spaces them evenly."""
    readings = {order: _days(list(cells.values()), order) for order in ORDERS}
    valid = {order: ~np.isnat(days) for order, days in readings.items()}
    most = max(mask.sum() for mask in valid.values())
    best = [order for order in ORDERS if valid[order].sum() == most]
    texts = list(cells)
    only_day, only_month = valid["dmy"] & ~valid["mdy"], valid["mdy"] & ~valid["dmy"]
    mixed = min(only_day.sum(), only_month.sum()) > max(0.02 * most, len(best) == 1)
    if mixed and "ymd" not in best:
        cases = " and ".join(quoted(texts[one.argmax()]) for one in (only_day, only_month))
        raise InputError(f"The dates mix two orders, as in {cases}.", "Write them all in one way.")
    if all(np.array_equal(readings[order], readings[best[0]], equal_nan=True) for order in best):
        return best[0], []
    return _evenest({order: readings[order] for order in best}, texts)


def _evenest(readings: dict[str, np.ndarray], texts: list[str]) -> tuple[str, list[str]]:
    evenness = {order: _evenness(days) for order, days in readings.items()}
    even = [order for order in readings if evenness[order] == max(evenness.values())]
    if len(even) > 1 and "dmy" in even and "." in texts[0]:
        even = ["dmy"]  # no region writes month.day.year
    if len(even) > 1:
        text = quoted(texts[(readings[even[0]] != readings[even[1]]).argmax()])
        cause = f"Dates such as {text} can be read {ORDERS[even[0]]} or {ORDERS[even[1]]}."
        raise asked("open dates", cause, even)
    if set(readings) != {"dmy", "mdy"} and len(readings) == 2 and even != ["ymd"]:
        return even[0], []
    cause = f"Dates were read {ORDERS[even[0]]}, the likeliest order."
    return even[0], [guessed("even dates", cause)]


def _evenness(days: np.ndarray) -> float:
    """The share of the whole span that passes in steps of one frequency, to a tenth."""
    steps = np.diff(np.unique(days[~np.isnat(days)])).astype(int)
    covered = max(steps[(low <= steps) & (steps <= high)].sum() for low, high in _STEPS)
    return round(covered / max(steps.sum(), 1), 1)


def _days(parsed: Sequence[DateParts | None], order: str) -> np.ndarray:
    counts = [_days_since_1970(one, order) for one in parsed]
    return np.array(counts, dtype=np.int64).view("datetime64[D]")


@lru_cache(2**16)
def _days_since_1970(found: DateParts | None, order: str) -> int:
    """The integer that NumPy reads as NaT stands for no date."""
    day = found and found.day(order)
    return (day - date(1970, 1, 1)).days if day else np.iinfo(np.int64).min


def _sundays_for_fridays(days: np.ndarray) -> bool:
    known = days[~np.isnat(days)]
    on = {day: np.is_busday(known, weekmask=day).sum() for day in ("Fri", "Sat", "Sun")}
    return bool(on["Sun"] >= max(1, on["Fri"] / 2) and not on["Sat"])


def _half_swapped(days: np.ndarray, converted: np.ndarray) -> bool:
    """Whether only days up to the 12th became true dates, and those jump to and fro."""
    steps = np.diff(days[~np.isnat(days)]).astype(int)
    day_of_month = (days[converted] - days[converted].astype("datetime64[M]")).astype(int) + 1
    return bool(day_of_month.max() <= 12 and (steps > 20).any() and (steps < -20).any())
