"""One cell as a date, in any common spelling. A month, quarter or year stands for its last day."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from fmqr_core.sources.files.vocabulary import DATA, WORDS, unaccented

_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(DATA["months"], 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
del _MONTH_OF["jui"]  # juin or juillet

_FILLERS = {name[:length] for name in WORDS["weekdays"] for length in range(2, len(name) + 1)}
_FILLERS |= set(map(unaccented, WORDS["date_fillers"]))

_TIME = re.compile(DATA["time"])
_BARE = re.compile(r"[-+]?(\d+)(?:[.,](\d+))?")
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)


class DateParts(NamedTuple):
    """Three numbers, as year, month and day unless their order is `open`, as in 01/02/03."""

    parts: tuple[int, int, int]
    open: bool = False
    late_utc: bool = False

    def day(self, order: str = "ymd") -> date | None:
        """The date, if there is one when an open order is taken to be this."""
        order = order if self.open else "ymd"
        year, month, day = (self.parts[order.index(letter)] for letter in "ymd")
        if year < 100:
            year += 2000 if 2000 + year <= date.today().year + 1 else 1900
        try:
            return date(year, month, day) if 1800 <= year <= 2200 else None
        except ValueError:
            return None


def is_date(text: str, bare: str | None = None) -> bool:
    found = date_parts(text, bare)
    return found is not None and any(map(found.day, ("ymd", "dmy", "mdy")))


@lru_cache(2**15)  # one file for each firm repeats the same dates
def date_parts(text: str, bare: str | None = None) -> DateParts | None:
    """How a cell spells a date. A plain number other than yyyymmdd needs its `bare` form named."""
    if not 3 < len(text) < 60:
        return None
    text = unaccented(text.lower())
    if match := _BARE.fullmatch(text):
        return None if text[0] in "-+" else _from_number(match[1], match[2] or "", bare)
    late_utc = False
    if time := _TIME.search(text):
        utc = time["zone"].strip() in ("z", "utc", "gmt", "+00:00", "+0000", "+00")
        late_utc = utc and int(time["hour"]) >= 11
        text = f"{text[: time.start()]} {text[time.end() :]}"
    if re.search(r"[$€£%]|^[-+(]", text):
        return None
    found = _from_words(re.findall("[0-9]+", text), re.findall(r"[^\W0-9_]+", text), text)
    return found and found._replace(late_utc=late_utc)


def _from_number(digits: str, fraction: str, bare: str | None) -> DateParts | None:
    value, whole = int(digits), not fraction.strip("0")
    if len(digits) in (8, 14) and whole and 1800 <= int(digits[:4]) <= 2200 and digits[4:6] <= "12":
        return DateParts((int(digits[:4]), int(digits[4:6]), int(digits[6:8])))
    if bare == "serial" and 10_000 <= value < 60_000:
        return _of(_EXCEL_EPOCH + timedelta(value))
    if bare == "unix" and len(digits) in (9, 10, 12, 13, 15, 16, 18, 19):
        days, seconds = divmod(value // 1000 ** ((len(digits) - 9) // 3), 86_400)
        return _of(_UNIX_EPOCH + timedelta(days))._replace(late_utc=seconds >= 11 * 3600)
    if bare == "year" and whole and 1900 <= value <= 2100:
        return _month_end(value, 12)
    return _from_digits(digits, fraction, whole) if bare == "yyyymm" else None


def _from_digits(digits: str, fraction: str, whole: bool) -> DateParts | None:
    if len(digits) == 6 and whole:
        return _month_end(*divmod(int(digits), 100))
    if len(digits) == 4 and len(fraction) in (1, 2):  # a spreadsheet cuts 2024.10 to 2024.1
        return _month_end(int(digits), int(fraction.ljust(2, "0")))
    if (len(digits), len(fraction)) == (2, 4):
        return _month_end(int(fraction), int(digits))
    if len(digits) == 8 and whole:  # ddmmyyyy or mmddyyyy
        return DateParts((int(digits[:2]), int(digits[2:4]), int(digits[4:])), open=True)
    return None


def _from_words(digits: list[str], words: list[str], text: str) -> DateParts | None:
    if not 1 <= len(digits) <= 3:
        return None
    values = [int(part) for part in digits]
    year, other = (values[0], values[-1]) if len(digits[0]) == 4 else (values[-1], values[0])
    if words in (["q"], ["w"]) and len(digits) == 2:
        return _period_end(year, other, words[0])
    if {*words} - _MONTH_OF.keys() - _FILLERS:
        return None
    if re.fullmatch(r"1[0-2]\d[/年]\d\d[/月]\d\d日?", text):  # Taiwan counts its years from 1912
        return DateParts((values[0] + 1911, values[1], values[2]))
    if {*map(len, digits)} - {1, 2, 4}:
        return _from_number(digits[0], "", None) if [*map(len, digits)] == [8] else None
    if len(digits) == 3:
        return DateParts((values[0], values[1], values[2]), open=len(digits[0]) != 4)
    if months := [_MONTH_OF[word] for word in words if word in _MONTH_OF]:
        return _in_month(year, months[-1], other, digits, text)
    if len(digits) == 2 and not re.search(r"\d[.,]\d", text):
        return _month_end(year, other)
    return _month_end(year, 12) if words == ["fy"] else None


def _in_month(year: int, month: int, day: int, digits: list[str], text: str) -> DateParts | None:
    """As in "31 Jan 2024", "Jan 2024" and "Jan-24"; "24 Jan" is a day without a year."""
    if len(digits) == 2:
        return DateParts((year, month, day))
    is_year = len(digits[0]) == 4 or (len(digits[0]) == 2 and text.rstrip().endswith(digits[0]))
    first = DateParts((year, month, 1)).day()
    return _month_end(first.year, month) if is_year and first else None


def _period_end(year: int, count: int, letter: str) -> DateParts | None:
    if letter == "q":
        return _month_end(year + 2000 * (year < 100), 3 * count)
    fits = 1800 <= year <= 2200 and 1 <= count <= 53
    return _of(date.fromisocalendar(year, 1, 5) + timedelta(weeks=count - 1)) if fits else None


def _month_end(year: int, month: int) -> DateParts | None:
    if not (1800 <= year <= 2200 and 1 <= month <= 12):
        return None
    return DateParts((year, month, monthrange(year, month)[1]))


def _of(day: date) -> DateParts:
    return DateParts((day.year, day.month, day.day))
