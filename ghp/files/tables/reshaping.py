"""Turn tables that run across the page into ones that run down it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ghp.files.tables.grid import Grid, Row
from ghp.files.tables.header import HEAD_ROWS
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.tables.table import Column, Table, column_of
from ghp.files.times.dates import is_stamp
from ghp.files.times.headings import is_hour, times_of_headings

_DATE_IN_TITLE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}|\d{1,2}\.? [^\W\d]{3,12} \d{4}")
_LONGEST_BLOCK = 320
"""Rows: a day of five minutes, and its titles."""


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
    """The date of a row that is a title, and holds no values. Of several, the last is the day of delivery."""
    if any(is_number(cell) and not is_stamp(cell) for cell in row) or sum(map(is_missing, filter(None, row))):
        return None
    dates = [cell for cell in row if is_stamp(cell)] or _DATE_IN_TITLE.findall(" ".join(row))
    plain = [text for text in dates if is_stamp(text) and ":" not in text]
    return plain[-1] if plain else None


def _from_day_blocks(grid: Grid, head: Sequence[Row]) -> Grid | None:
    """A block for each day, with the date in its title and the hours across or down."""
    top = next((number for number, row in enumerate(head) if _title_date(row)), None)
    if top is None:
        return None
    valued = [row for row in head[top:] if sum(map(is_number, row)) > any(map(is_stamp, row))]
    if not valued or any(is_stamp(cell) for row in valued[-20:] for cell in row):
        return None
    blocks: list[tuple[str, list[tuple[int, list[str]]]]] = []
    for line, row in _rows_from(grid, top):
        if date := _title_date(row):
            blocks.append((date, []))
        else:
            blocks[-1][1].append((line, row))
    if max(len(block) for _, block in blocks) > _LONGEST_BLOCK:
        return None
    records = [
        (line, {"Date": date, **cells})
        for date, block in blocks
        for line, cells in _hours_across(block) or _hours_down(block)
    ]
    if not records:
        return None
    names = list(dict.fromkeys(name for _, cells in records for name in cells))
    grid.require_size(len(names), len(records))
    rows = [tuple(cells.get(name, "") for name in names) for _, cells in records]
    notes = "\n".join(map(grid.text, range(top + 1)))
    return grid.with_table(names, rows, [line for line, _ in records], notes)


Block = Sequence[tuple[int, list[str]]]
Records = list[tuple[int, dict[str, str]]]


def _hours_across(block: Block) -> Records:
    for at, (_, header) in enumerate(block):
        if hours := times_of_headings(header):
            first = min(hours)
            series = [(line, row) for line, row in block[at + 1 :] if any(map(is_number, row[first:]))]
            labels = _distinct([_label(row[:first]) for _, row in series])
            cells = {
                place: {
                    label: "".join(row[place : place + 1])
                    for label, (_, row) in zip(labels, series, strict=True)
                }
                for place in hours
            }
            return [
                (series[0][0], {"Hour": hours[place], **cells[place]})
                for place in hours
                if any(cells[place].values())
            ]
    return []


def _hours_down(block: Block) -> Records:
    hours = [(line, row) for line, row in block if is_hour(row[0]) and any(row[1:])]
    if len(hours) < 23:
        return []
    above = [row for line, row in block if line < hours[0][0] and any(row[1:])]
    header = above[-1] if above else [""]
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
