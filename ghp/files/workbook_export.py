"""Write an Excel workbook in which numbers are numbers and text stays text."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ghp.errors import InputError
from ghp.wording import printable

MOST_ROWS = 1_048_575
_LEAST_WIDTH = 14
_WHOLE_EUROS = "#,##0"


def write_workbook(
    path: str,
    sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]],
    money: Sequence[str] = (),
) -> None:
    """A header and rows for each sheet. Columns named in `money` show whole euros, but keep all digits."""
    book = Workbook(write_only=True)
    for title, (header, rows) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, name in enumerate(header, 1):
            sheet.column_dimensions[get_column_letter(place)].width = max(len(name) + 3, _LEAST_WIDTH)
        titles = [_cell(sheet, name, False) for name in header]
        for cell in titles:
            cell.font = Font(bold=True)
        sheet.append(titles)
        are_money = [name in money for name in header]
        for row in rows:
            sheet.append([_cell(sheet, *pair) for pair in zip(row, are_money, strict=True)])
    book.save(content := io.BytesIO())
    file = Path(path).expanduser()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.getvalue())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _cell(sheet: Any, value: Any, is_money: bool) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, printable(value))
        # Or =A1 would be a formula and #N/A an error, also once the cell is edited.
        cell.data_type, cell.number_format = "s", "@"
        return cell
    if isinstance(value, float) and not math.isfinite(value):
        return None
    cell = WriteOnlyCell(sheet, value)
    if is_money:
        cell.number_format = _WHOLE_EUROS
    return cell
