"""Find the table in a file, by its dates and numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile, zip_longest

import numpy as np

from ghp.errors import InputError
from ghp.files.choices import Choices
from ghp.files.decoding import decode, read_bytes
from ghp.files.tables.delimited import BLANKS, names_between_blanks, separator_of_values, text_grid
from ghp.files.tables.grid import Grid, Row
from ghp.files.tables.header import HEAD_ROWS, Anchor, Header, find_anchor, find_header, find_start, legend_of
from ghp.files.tables.json_tables import is_json, json_grid
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.tables.reshaping import reshaped
from ghp.files.tables.table import Column, Table, clean, column_of
from ghp.files.tables.workbook import is_workbook, read_sheets
from ghp.files.words import TIME_WORD, fold, listed, quoted

_TOTAL = re.compile(r"(?:(?:grand )?total|sum|summe|average|mean):?", re.IGNORECASE)
_LONGEST_PREAMBLE, _LONGEST_HEADING = 50_000, 1000


def load_table(path: str, choices: Choices) -> Table:
    """The table with a row for each time."""
    grids, code_page = load_grids(path, choices)
    return replace(
        find_table(path, {name: reshaped(grid) for name, grid in grids.items()}), code_page=code_page
    )


def find_table(path: str, grids: dict[str, Grid]) -> Table:
    anchors = {name: anchor for name, grid in grids.items() if (anchor := find_anchor(grid.sample()))}
    # A cover sheet may hold a date or a number too, but not many.
    longest = max((len(grids[name].rows) for name in anchors), default=0)
    names = [name for name in anchors if len(grids[name].rows) > min(20, longest // 2)]
    if len(names) > 1:
        raise InputError(f"{path} has data on several sheets: {listed(names)}. Choose one with --sheet NAME.")
    for name in names:
        grid, anchor = grids[name], anchors[name]
        start = 0 if grid.names is not None else find_start(grid.head(HEAD_ROWS), anchor)
        if start is not None:
            return _table(grid, anchor, start)
    raise InputError(f"{path} has no rows of data. Each row needs a date or a time, and a number.")


def load_grids(path: str, choices: Choices) -> tuple[dict[str, Grid], str]:
    """By the name of the sheet. And the code page, if the file is in one."""
    content = read_bytes(path)
    if is_workbook(content):
        found = read_sheets(content, path, choices.sheets)
        if len(found) > 1 or any(len(row) > 1 for rows in found.values() for row in rows):
            return {name: Grid(path, rows, range(1, len(rows) + 1)) for name, rows in found.items()}, ""
        # A CSV that a spreadsheet opened with the wrong separator.
        text, code_page = "\n".join("".join(row) for rows in found.values() for row in rows), ""
    else:
        typed = [*choices.columns, *choices.time_columns, *(word for pair in choices.where for word in pair)]
        text, code_page = decode(content, path, choices.encoding, typed)
    if re.match(r"\s*<[?!a-zA-Z][^>\n]*>\s*<", text):
        raise InputError(f"{path} holds HTML or XML, but must be a table: CSV, text, JSON or xlsx.")
    grid = json_grid(path, text) if is_json(text) else text_grid(path, text, separator_of_values)
    return {"": grid}, code_page


def _table(grid: Grid, anchor: Anchor, start: int) -> Table:
    grid.require_closed_quotes(start)
    above, rows = grid.head(start), grid.rows[start:]
    if grid.separator == BLANKS and grid.names is None:
        width = max(Counter(len(row) for row in rows if len(row) > 1).most_common(1), default=(1,))[0]
        above = [names_between_blanks(grid.text(number), width) for number in range(start)]
        # In a row with a cell too few or too many, no value can be placed. It counts as a row without one.
        rows = [row if len(row) == width else row[: anchor.place + 1] for row in rows]
    header = find_header(above, anchor) if grid.names is None else Header([*map(clean, grid.names)], [], [])
    preamble = (grid.notes or "\n".join(map(grid.text, header.preamble_rows)))[-_LONGEST_PREAMBLE:]
    grid.require_size(max(map(len, rows)), len(rows))
    columns = _columns(rows, header, anchor, preamble)
    last_rows = ([clean(cell) for cell in row] or [""] for row in reversed(rows[-10:]))
    footer = takewhile(lambda row: not anchor.holds(row), last_rows)
    preamble = "\n".join([preamble, *(" ".join(row) for row in footer if not anchor.has_value_beside(row))])
    table = Table(grid.source, preamble, columns, np.array(grid.lines[start:]), grid.separator)
    if grid.separator == "," and header.names:
        _refuse_spilt_numbers(
            table, anchor, len(header.names) + _lacks_first_name(header, anchor, len(columns))
        )
    return _without_remarks(table, anchor)


def _columns(rows: Sequence[Row], header: Header, anchor: Anchor, preamble: str) -> tuple[Column, ...]:
    cells = list(zip_longest(*rows, fillvalue=""))
    while not any(cells[-1]):
        cells.pop()
    names, remarks = header.names, header.remarks
    if _lacks_first_name(header, anchor, len(cells)):
        names, remarks = ["", *names], ["", *remarks]
    columns = []
    seen: Counter[str] = Counter()
    for place, texts in enumerate(cells):
        name = "".join(names[place : place + 1])[:_LONGEST_HEADING] or f"column {place + 1}"
        seen[name] += 1
        unique = name if seen[name] == 1 else f"{name} #{seen[name]}"
        remark = "".join(remarks[place : place + 1])[:_LONGEST_HEADING]
        columns.append(column_of(unique, remark, legend_of(name, preamble)[:_LONGEST_HEADING], texts))
    return tuple(columns)


def _lacks_first_name(header: Header, anchor: Anchor, width: int) -> bool:
    """R gives its row labels no name."""
    names = header.names
    return (
        len(names) == width - 1 and anchor.place > 0 and bool(TIME_WORD.search(fold(names[anchor.place - 1])))
    )


def _refuse_spilt_numbers(table: Table, anchor: Anchor, named: int) -> None:
    """A comma inside a number pushes its digits into a column that has no name."""
    for column in table.columns[named:]:
        for row in np.flatnonzero(column.map(is_number, bool)).tolist():
            if anchor.test(table.columns[anchor.place].text(row)):
                found = ",".join(each.text(row) for each in table.columns).rstrip(",")
                raise InputError(
                    f"{table.source}, line {table.lines[row]}: {quoted(found)} has more fields than the "
                    f"header's {named}. Put numbers that hold a comma in quotes, or name every column."
                )


def _without_remarks(table: Table, anchor: Anchor) -> Table:
    first = table.columns[0]
    has_text = np.logical_or.reduce([column.map(bool, bool) for column in table.columns])
    is_kept = has_text & ~first.map(lambda text: text[:1] == "#" and not is_missing(text), bool)
    if anchor.place and not _TOTAL.match(first.text(0)):
        # A total under dates such as 20240131 is a number too, and would pass for a broken date.
        for row in np.flatnonzero(is_kept)[-3:].tolist():
            is_kept[row] = not _TOTAL.fullmatch(first.text(row))
    return table if is_kept.all() else table.take(is_kept)
