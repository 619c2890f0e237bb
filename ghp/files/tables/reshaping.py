"""Turn tables that run across the page into ones that run down it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ghp.files.tables.grid import Grid, Row
from ghp.files.tables.header import HEAD_ROWS
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.tables.table import Column, Table, column_of
from ghp.files.times.dates import is_stamp, split_stamp
from ghp.files.times.headings import is_hour, times_of_headings
from ghp.files.words import OTHER_MOMENT, fold

_DATE_IN_TITLE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}|\d{1,2}\.? [^\W\d]{3,12} \d{4}")
_LONGEST_BLOCK = 320
"""Rows: a day of five minutes, and its titles."""

Block = list[tuple[int, list[str]]]
Records = list[tuple[int, dict[str, str]]]
"""Each with its line."""


def reshaped(grid: Grid) -> Grid:
    """The grid with a row for each time. Most grids are like that already."""
    if grid.names is not None:
        return grid
    head = grid.head(HEAD_ROWS)
    return _from_dates_across(grid, head) or _from_day_blocks(grid, head) or grid


def _label(cells: Sequence[str]) -> str:
    return " ".join(filter(None, cells))


def _rows_from(grid: Grid, start: int) -> Iterator[tuple[int, list[str]]]:
    for number in range(start, len(grid.rows)):
        if any(row := grid.row(number)):
            yield grid.lines[number], row


def _dates_in(row: Row) -> list[int]:
    """Their places, if three or more different dates stand side by side."""
    places = [place for place, cell in enumerate(row) if is_stamp(cell)]
    return (
        places if len({row[place] for place in places}) > 2 and places[-1] - places[0] < len(places) else []
    )


def _from_dates_across(grid: Grid, head: Sequence[Row]) -> Grid | None:
    """A column for each date, and a row for each hour or for each series."""
    top = next((number for number, row in enumerate(head) if _dates_in(row)), None)
    if top is None:
        return None
    header, places = head[top], _dates_in(head[top])
    if any(sum(map(is_stamp, row[places[0] : places[-1] + 1])) > 1 for row in head[top + 1 : top + 3]):
        return None
    first, notes = places[0], "\n".join([*map(grid.text, range(top)), _label(header[: places[0]])])
    body = [(line, row) for line, row in _rows_from(grid, top + 1) if any(map(is_number, row[first:]))]
    hours = [(line, row) for line, row in body if first and is_hour(row[first - 1])]
    if len(hours) >= 23:
        cells = [
            (line, (header[place], *row[:first], row[place]))
            for place in places
            for line, row in hours
            if place < len(row)
        ]
        names = ["Date", *header[: first - 1], "Hour", "Value"]
        return grid.with_table(names, [row for _, row in cells], [line for line, _ in cells], notes)
    if not body or any(map(is_number, header[places[-1] + 1 :])):
        return None
    grid.require_size(len(body), len(places))
    rows = [(header[at], *("".join(row[at : at + 1]) for _, row in body)) for at in places]
    names = ["Date", *(_label(row[:first]) for _, row in body)]
    return grid.with_table(names, rows, [body[0][0]] * len(rows), notes)


def _title_date(row: Row) -> str | None:
    """The date in a title, or in the corner of a row of hours. Of several, the last counts."""
    text = " ".join(row)
    dates = [cell for cell in row if is_stamp(cell)] or _DATE_IN_TITLE.findall(text)
    plain = [parts[0] for date in dates if is_stamp(date) and (parts := split_stamp(date)) and not parts[1]]
    if not plain:
        return None
    has_values = any(is_number(cell) or is_missing(cell) for cell in row if cell and cell not in dates)
    if has_values and not times_of_headings(row):
        return None
    words_before = _DATE_IN_TITLE.split(text.rpartition(plain[-1])[0])[-1]
    return None if OTHER_MOMENT.search(fold(words_before)) else plain[-1]


def _from_day_blocks(grid: Grid, head: Sequence[Row]) -> Grid | None:
    """A block for each day, with the date on top and the hours across or down."""
    valued = [row for row in head[-20:] if any(map(is_number, row)) and not _title_date(row)]
    if any(is_stamp(cell) for row in valued for cell in row):
        return None
    top = next((number for number, row in enumerate(head) if _title_date(row)), None)
    if top is None:
        return None
    hours = next(filter(None, map(times_of_headings, head)), {})
    records: Records = []
    for date, block in _blocks(grid, top):
        if len(block) > _LONGEST_BLOCK or (not records and block[0][0] > HEAD_ROWS):
            return None
        hours = next(filter(None, (times_of_headings(row) for _, row in block)), hours)
        found = _hours_across(block, hours) if hours else _hours_down(block)
        records += [(line, {"Date": date, **cells}) for line, cells in found]
    if not records:
        return None
    names = list(dict.fromkeys(name for _, cells in records for name in cells))
    grid.require_size(len(names), len(records))
    rows = [tuple(cells.get(name, "") for name in names) for _, cells in records]
    notes = "\n".join(map(grid.text, range(top + 1)))
    return grid.with_table(names, rows, [line for line, _ in records], notes)


def _blocks(grid: Grid, top: int) -> Iterator[tuple[str, Block]]:
    """Each from its title on."""
    date, block = "", Block()
    for line, row in _rows_from(grid, top):
        if (title := _title_date(row)) or len(block) > _LONGEST_BLOCK:
            if block:
                yield date, block
            date, block = title or date, []
        block.append((line, row))
    yield date, block


def _hours_across(block: Block, hours: Mapping[int, str]) -> Records:
    first = min(hours)
    series = [
        (line, row)
        for line, row in block[1:]
        if any(map(is_number, row[first + 1 :])) and not times_of_headings(row)
    ]
    labels = _distinct([_label(row[:first]) for _, row in series])
    records = []
    for place, hour in hours.items():
        cells = ["".join(row[place : place + 1]) for _, row in series]
        if any(cells):
            records.append((series[0][0], {"Hour": hour, **dict(zip(labels, cells, strict=True))}))
    return records


def _hours_down(block: Block) -> Records:
    first = next(place for place, cell in enumerate(block[len(block) // 2][1]) if cell)
    rows = [(line, row[first:]) for line, row in block[1:] if any(row[first + 1 :])]
    hours = [(line, row) for line, row in rows if is_hour(row[0])]
    if not times_of_headings([row[0] for _, row in hours]) or len({row[0] for _, row in hours}) < 0.9 * len(
        hours
    ):
        return []
    header = next((row for line, row in reversed(rows) if line < hours[0][0]), [""])
    width = max(len(row) for _, row in hours)
    # The heading of the hours may say that they end their intervals.
    names = _distinct([f"Hour {header[0]}".strip(), *header[1:], *[""] * (width - len(header))])
    return [(line, dict(zip(names, row, strict=False))) for line, row in hours]


def _distinct(labels: Sequence[str]) -> list[str]:
    names = [label or "Value" for label in labels]
    return [name if names.index(name) == at else f"{name} #{at + 1}" for at, name in enumerate(names)]


def stacked_hours(table: Table, labels: Sequence[Column], hours: Mapping[int, str]) -> Table:
    """A row for each filled cell under the `hours`, which are by place. The values are in the last column."""
    across = [table.columns[place] for place in hours]
    rows = np.repeat(np.arange(len(table.lines)), len(hours))
    cells = np.array([column.map(str, object) for column in across]).T.ravel()
    hour = column_of("Hour", "", "", list(hours.values()) * len(table.lines))
    values = column_of(f"{across[0].name} to {across[-1].name}", across[0].remarks, "", list(cells))
    columns = (*(column.take(rows) for column in labels), hour, values)
    stacked = replace(table, columns=columns, lines=table.lines[rows])
    # The spare hour of the long day is empty on all others.
    is_filled = ~values.map(is_missing, bool)
    return stacked.take(is_filled) if is_filled.any() else stacked
