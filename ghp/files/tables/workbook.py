"""The cells of an xlsx workbook, as the text that a CSV would hold."""

import io
import warnings
import zipfile
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from ghp.errors import InputError
from ghp.files.decoding import MAX_FILE_MB
from ghp.files.tables.numbers import with_plain_decimals
from ghp.files.words import fold, listed

_HALF_SECOND = timedelta(milliseconds=500)


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_sheets(content: bytes, path: str, wanted: Sequence[str]) -> dict[str, list[list[str]]]:
    """The rows of the wanted sheets, or else of all that are not hidden."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise InputError(
                    f"{path} is an archive, but no xlsx workbook. Unpack it, or save it as xlsx."
                )
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_MB * 10**6:
                raise InputError(f"{path} unpacks to over the limit of {MAX_FILE_MB} MB. Save it as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if wanted:
                sheets = [sheet for sheet in book.worksheets if fold(sheet.title) in map(fold, wanted)]
            if not sheets:
                raise InputError(f"{path} has no sheet {listed(wanted)}, only {listed(book.sheetnames)}.")
            for sheet in sheets:
                # Some programs state a wrong size, at which the rows would be cut off.
                sheet.reset_dimensions()
            return {
                sheet.title: [_texts(row) for row in sheet.iter_rows(values_only=True)] for sheet in sheets
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its XML and zip parsers do.
        raise InputError(f"{path} is a damaged workbook ({error}). Save it again, as xlsx or CSV.") from None


def _texts(row: Sequence[object]) -> list[str]:
    texts = [_text(cell) for cell in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return with_plain_decimals(repr(cell).removesuffix(".0"))
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell = timedelta(days=cell.day if cell.year == 1900 else 0, hours=cell.hour, minutes=cell.minute)
    if isinstance(cell, datetime):
        return (cell + _HALF_SECOND).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)
