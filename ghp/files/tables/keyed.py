"""A small table that is known by the names in its header, such as a file of cases."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ghp.files.decoding import decode, read_bytes
from ghp.files.tables.delimited import SEPARATORS, split, text_grid
from ghp.files.tables.grid import Row

_MOST_TITLE_LINES = 30
_REMARK = re.compile(r"# |sep=|```")


@dataclass(frozen=True)
class KeyedTable:
    header_line: int
    header: list[str]
    rows: dict[int, list[str]]
    """By line. Without empty rows, remarks and repeats of the header."""
    separator: str
    code_page: str
    """Empty for Unicode."""


def load_keyed_table(path: str, is_name: Callable[[str], bool]) -> KeyedTable:
    """The header is the first row that holds the most names."""

    def best_header(rows: Sequence[Row]) -> tuple[int, int, int]:
        filled = [(sum(map(is_name, row)), -at, len(row)) for at, row in enumerate(rows) if _is_filled(row)]
        return max(filled, default=(0, 0, 0))

    def separator_of_names(lines: list[str]) -> str:
        top = lines[:_MOST_TITLE_LINES]
        return max(SEPARATORS, key=lambda each: best_header([split(line, each) for line in top]))

    text, code_page = decode(read_bytes(path), path)
    grid = text_grid(path, text, separator_of_names)
    start = -best_header(grid.head(_MOST_TITLE_LINES))[1]
    grid.require_closed_quotes(start)
    header = _trimmed(grid.rows[start])
    rows = {grid.lines[number]: _trimmed(grid.rows[number]) for number in range(start + 1, len(grid.rows))}
    filled = {line: row for line, row in rows.items() if _is_filled(row) and row != header}
    return KeyedTable(grid.lines[start], header, filled, grid.separator, code_page)


def _trimmed(row: Row) -> list[str]:
    """No more than that, since a cell may be a name that a store already holds."""
    return [cell.strip().strip("\u200b") for cell in row]


def _is_filled(row: Row) -> bool:
    return any(row) and not _REMARK.match(row[0])
