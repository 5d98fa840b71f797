"""How much the reader takes on. Each limit is checked before the memory is spent."""

from fmqr_core.errors import InputError

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 2**30
FIRMS = 2_500
CELLS = 20_000_000
COLUMNS = 50_000  # twenty fields for each firm

SUMMARY = "200 MB a file, 1 GB unpacked, 2,500 firms and 20 million cells"


class LimitError(InputError):
    """Too much data: this ends the load, where another fault may only cost one sheet."""


def _check(count: int, limit: int, fault: str, remedy: str) -> None:
    if count > limit:
        raise LimitError(f"{fault}.", f"{remedy}.")


def check_file(size: int) -> None:
    _check(size, FILE_BYTES, "The file is over the limit of 200 MB", "Compress it, or split it")


def check_unpacked(size: int) -> None:
    _check(size, UNPACKED_BYTES, "Unpacked, the data are over the limit of 1 GB", "Keep less")


def check_firms(count: int) -> None:
    _check(count, FIRMS, f"{count:,} firms are over the limit of {FIRMS:,}", "Keep fewer firms")


def check_columns(count: int) -> None:
    _check(count, COLUMNS, f"{count:,} columns are over the limit of {COLUMNS:,}", "Keep fewer")


def check_cells(count: int) -> None:
    _check(count, CELLS, "The data are over the limit of 20 million cells", "Keep fewer")
