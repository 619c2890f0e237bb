"""Write CSV that pandas and spreadsheets both read as it was meant."""

import csv
import math
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from ghp.errors import InputError

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# Such as 007, 1E5, 1-2, 50% and MAR1.
_NUMBER_OR_DATE = re.compile(
    rf"[ (]*[0-9.][0-9 .,:/%)-]*(?:e[+-]?[0-9]+)?|{_MONTH}[ /-]?[0-9]+|[0-9]+[ /-]?{_MONTH}", re.IGNORECASE
)
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_HEADER_BYTES = 100_000
_SHOWN_UNCHANGED = re.compile(r"0|-?[1-9][0-9]{0,10}")


def write_csv(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a header and rows to a file, or to standard output for "-".

    Numbers keep all their digits; NaN and None are empty cells. A string that a spreadsheet would take for a
    formula, a number or a date gets a leading apostrophe, so pass real dates as `datetime.date`.
    """
    if os.fspath(path) == "-":
        _write(sys.stdout, header, rows)
        return
    file = Path(path).expanduser()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        # Excel reads UTF-8 only after a byte-order mark.
        with file.open("w", encoding="utf-8-sig", newline="") as stream:
            _write(stream, header, rows)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def export_cases(path: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As `write_csv`, for `--csv`. It replaces no file but an earlier export, which has a column `status`."""
    file = Path(path).expanduser()
    if file.suffix.lower() in _WORKBOOKS:
        raise InputError(f"--csv is {path}, but ghp writes no workbooks. Give a name that ends in .csv.")
    with suppress(OSError):
        if path != "-" and file.is_file():
            with file.open("rb") as stream:
                first_line = stream.readline(_MOST_HEADER_BYTES)
            if first_line and b"status" not in re.findall(rb"\w+", first_line):
                raise InputError(
                    f"--csv is {path}, which exists and is no earlier export. Give another name."
                )
    write_csv(path, header, rows)


def _write(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if not isinstance(value, str) or _SHOWN_UNCHANGED.fullmatch(value):
        return value
    text = value.replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(value) or _NUMBER_OR_DATE.fullmatch(value) else text
