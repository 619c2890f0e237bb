"""A small table that is known by the names in its header, such as a file of cases."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ghp.files.decoding import read_text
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


def load_keyed_table(path: str, is_name: Callable[[str], bool]) -> KeyedTable:
    """The header is the first row that holds the most names."""

    def best_header(rows: Sequence[Row]) -> tuple[int, int, int]:
        filled = [(sum(map(is_name, row)), -at, len(row)) for at, row in enumerate(rows) if _is_filled(row)]
        return max(filled, default=(0, 0, 0))

    def separator_of_names(lines: list[str]) -> str:
        top = lines[:_MOST_TITLE_LINES]
        return max(SEPARATORS, key=lambda each: best_header([split(line, each) for line in top]))

    grid = text_grid(path, read_text(path), separator_of_names)
    start = -best_header(grid.head(_MOST_TITLE_LINES))[1]
    grid.require_closed_quotes(start)
    header = grid.row(start)
    rows = {grid.lines[number]: grid.row(number) for number in range(start + 1, len(grid.rows))}
    filled = {line: row for line, row in rows.items() if _is_filled(row) and row != header}
    return KeyedTable(grid.lines[start], header, filled, grid.separator)


def _is_filled(row: Row) -> bool:
    return any(row) and not _REMARK.match(row[0])
