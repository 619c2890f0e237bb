"""Load the table of a text file or a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile, zip_longest

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.decoding import decode, read_bytes
from ghp.files.tables.header import (
    HEAD_ROWS,
    Anchor,
    Header,
    Row,
    find_anchor,
    find_header,
    find_start,
    legend_of,
    sample_of,
)
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.tables.table import Table, clean, column_of
from ghp.files.tables.workbook import is_workbook, read_sheets
from ghp.files.times.dates import clock_cell, is_stamp
from ghp.files.words import TIME_WORD, fold, listed, quoted

_SEPARATORS = "\t;,| "
_ONE_FIELD = re.compile(r'"(?:[^"]|"")*"')
_TOTAL = re.compile(r"(?:(?:grand )?total|sum|summe|average|mean):?", re.IGNORECASE)
_MAX_COLUMNS = 2000
_MAX_CELLS = 100_000_000


def load_table(path: str, sheets: Sequence[str] = ()) -> Table:
    """`sheets` names the sheet to take, should the file be a workbook."""
    content = read_bytes(path)
    if is_workbook(content):
        return _workbook_table(path, read_sheets(content, path, sheets))
    text = decode(content, path)
    if not text.strip():
        raise InputError(f"{path} is empty.")
    if re.match(r'\s*(?:<[?!a-zA-Z][^>\n]*>\s*<|\[?\s*\{\s*"|\[\s*\[)', text):
        raise InputError(f"{path} holds HTML, XML or JSON, but must be a table: CSV, text or xlsx.")
    return _text_table(path, text.rstrip("\n").split("\n"))


def _no_table(source: str) -> InputError:
    return InputError(f"{source} has no rows of data. Each row needs a date or a time, and a number.")


def _text_table(source: str, lines: list[str]) -> Table:
    sampled = [lines[number] for number in sample_of(len(lines))]
    if sum(bool(_ONE_FIELD.fullmatch(line)) for line in sampled) > 0.8 * len(sampled):
        # A spreadsheet that opened the file with the wrong separator has saved each line as one cell.
        lines = [line[1:-1].replace('""', '"') if _ONE_FIELD.fullmatch(line) else line for line in lines]
        sampled = [lines[number] for number in sample_of(len(lines))]
    separator = max(_SEPARATORS, key=lambda each: _fitness([_split(line, each) for line in sampled]))
    anchor = find_anchor([_split(line, separator) for line in sampled])
    head = [_split(line, separator) for line in lines[:HEAD_ROWS]]
    if anchor is None or (start := find_start(head, anchor)) is None:
        raise _no_table(source)
    if separator == " ":
        cells, numbers = _spaced_cells(lines[start:], anchor)
        head[:start] = [_spaced_names(line, cells.shape[1]) for line in lines[:start]]
    else:
        cells, numbers = _separated_cells(source, lines[start:], separator, start)
    header = find_header(head[:start], anchor)
    preamble = "\n".join(lines[number] for number in header.preamble_rows)
    return _table(source, header, anchor, preamble, cells, numbers + start + 1, separator)


def _split(line: str, separator: str) -> list[str]:
    line = line[: 50 * _MAX_COLUMNS]
    if separator == " ":
        return _split_spaced(line)
    return [clean(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _fitness(rows: Sequence[Row]) -> tuple[int, int]:
    """How many rows a separator cuts into a date and a value, or else into numbers."""
    dated = numeric = 0
    for row in rows:
        values = [cell for cell in row if is_number(cell) or is_missing(cell)]
        dated += any((is_stamp(cell) or clock_cell(cell)) and len(values) > is_number(cell) for cell in row)
        numeric += sum(map(is_number, row)) > 1
    # Coarse, so that a title which happens to suit a rarer separator does not tip the balance.
    return round(3 * dated / len(rows)), round(3 * numeric / len(rows)) if 6 * dated <= len(rows) else 0


def _separated_cells(
    source: str, lines: list[str], separator: str, start: int
) -> tuple[NDArray[np.object_], NDArray[np.intp]]:
    width = 1 + max(1, *(line.count(separator) for line in lines))
    if width > _MAX_COLUMNS or width * len(lines) > _MAX_CELLS:
        raise InputError(f"{source} has {width:,} columns, which is too many. Keep only those needed.")
    numbers, records = _records(source, lines, separator, start)
    unpaired = InputError(f'{source} has quotes (") that do not pair up, so its rows cannot be told apart.')
    try:
        frame = pd.read_csv(
            io.StringIO("\n".join([separator * (width - 1), *records, ""])),  # The first row sets the width.
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        raise unpaired from None
    if len(frame) != len(records) + 1:
        raise unpaired
    return frame.fillna("").to_numpy()[1:], np.array(numbers)


def _records(source: str, lines: list[str], separator: str, start: int) -> tuple[list[int], list[str]]:
    """Each row's place among the lines, and its text, which quotes may continue over several lines.

    Left to the parser, a stray quote would swallow the rows after it.
    """
    if not any(line.count('"') % 2 for line in lines):
        return list(range(len(lines))), lines
    numbers, records, pending = [], [], ""
    for number, line in enumerate(lines):
        if pending and any(map(is_stamp, _split(line, separator))):
            break
        if not pending:
            numbers.append(number)
        record = f"{pending} {line}" if pending else line
        pending = record if record.count('"') % 2 and _leaves_quote_open(record, separator) else ""
        if not pending:
            records.append(record)
    if pending:
        raise InputError(f'{source}, line {start + numbers[-1] + 1}: a quote (") opens and is not closed.')
    return numbers, records


def _leaves_quote_open(record: str, separator: str) -> bool:
    return next(csv.reader([record[-100_000:] + "\n"], delimiter=separator, skipinitialspace=True))[
        -1
    ].endswith("\n")


def _split_spaced(line: str) -> list[str]:
    """Cells between blanks. A date keeps its clock time, and a clock time its AM or PM."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line):
        is_clock = ":" in word or word.upper() in ("AM", "PM", "UTC", "CET", "CEST")
        if is_clock and cells and (is_stamp(both := f"{cells[-1]} {word}") or clock_cell(both)):
            cells[-1] = both
        else:
            cells.append(word.strip('"'))
    return cells


def _spaced_cells(lines: list[str], anchor: Anchor) -> tuple[NDArray[np.object_], NDArray[np.intp]]:
    rows = [_split_spaced(line) for line in lines]
    width = Counter(len(row) for row in rows if len(row) > 1).most_common(1) or [(1, 0)]
    # In a row with a cell too few or too many, no value can be placed. It counts as a row without one.
    placed = [row if len(row) == width[0][0] else row[: anchor.place + 1] for row in rows]
    return _as_array(placed), np.arange(len(rows))


def _spaced_names(line: str, width: int) -> list[str]:
    """The line as `width` names, if it can be cut so, and else as one remark."""
    line = line.lstrip("#% ")
    words = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)
    for names in (words, re.split(r"\s{2,}", line.strip()), line.split(maxsplit=1) if width == 2 else []):
        if len(names) == width + 1 and TIME_WORD.search(fold(names[1])):
            names = [" ".join(names[:2]), *names[2:]]
        if len(names) == width and (names is words or len(words) == width + 1 or TIME_WORD.match(fold(line))):
            return [clean(name) for name in names]
    return [line]


def _as_array(rows: Sequence[Row]) -> NDArray[np.object_]:
    return np.array(list(zip_longest(*rows, fillvalue="")), dtype=object).T


def _workbook_table(path: str, sheets: dict[str, list[list[str]]]) -> Table:
    anchors = {name: find_anchor([rows[n] for n in sample_of(len(rows))]) for name, rows in sheets.items()}
    found = {name: anchor for name, anchor in anchors.items() if anchor}
    # A cover sheet may hold a date or a number too, but not many.
    longest = max((len(sheets[name]) for name in found), default=0)
    found = {name: anchor for name, anchor in found.items() if len(sheets[name]) > min(20, longest // 2)}
    if len(found) > 1:
        raise InputError(f"{path} has data on several sheets: {listed(found)}. Choose one with --sheet NAME.")
    for name, anchor in found.items():
        rows = sheets[name]
        head = [[clean(cell) for cell in row] for row in rows[:HEAD_ROWS]]
        if (start := find_start(head, anchor)) is not None:
            header = find_header(head[:start], anchor)
            preamble = "\n".join("\t".join(head[number]) for number in header.preamble_rows)
            numbers = np.arange(start, len(rows)) + 1
            return _table(path, header, anchor, preamble, _as_array(rows[start:]), numbers, "")
    if len(sheets) == 1 and all(len(row) <= 1 for rows in sheets.values() for row in rows):
        # A CSV that a spreadsheet opened with the wrong separator.
        return _text_table(path, ["".join(row) for rows in sheets.values() for row in rows] or [""])
    raise _no_table(path)


def _table(
    source: str,
    header: Header,
    anchor: Anchor,
    preamble: str,
    cells: NDArray[np.object_],
    lines: NDArray[np.intp],
    separator: str,
) -> Table:
    names, remarks = header.names, header.remarks
    filled = cells != ""
    width = int(np.flatnonzero(filled.any(axis=0))[-1]) + 1
    if len(names) == width - 1 and anchor.place and TIME_WORD.search(fold(names[anchor.place - 1])):
        names, remarks = ["", *names], ["", *remarks]  # R gives its row labels no name.
    columns = []
    seen: Counter[str] = Counter()
    for place in range(width):
        name = "".join(names[place : place + 1]) or f"column {place + 1}"
        seen[name] += 1
        unique = name if seen[name] == 1 else f"{name} #{seen[name]}"
        remark = "".join(remarks[place : place + 1])
        columns.append(column_of(unique, remark, legend_of(name, preamble), cells[:, place]))
    last_rows = [[clean(cell) for cell in row] for row in cells[-10:]]
    footer = takewhile(lambda row: not anchor.holds(row), reversed(last_rows))
    preamble = "\n".join([preamble, *(" ".join(row) for row in footer if not anchor.has_value_beside(row))])
    table = Table(source, preamble, tuple(columns), lines, separator)
    if separator == "," and 0 < len(names) < width:
        spilt = np.logical_or.reduce([column.map(is_number, bool) for column in columns[len(names) :]])
        for row in np.flatnonzero(spilt).tolist():
            if anchor.test(columns[anchor.place].text(row)):
                found = ",".join(column.text(row) for column in columns).rstrip(",")
                raise InputError(
                    f"{source}, line {lines[row]}: {quoted(found)} has more fields than the header's "
                    f"{len(names)}. Put numbers that hold a comma in quotes, or name every column."
                )
    has_text = np.logical_or.reduce([column.map(bool, bool) for column in columns])
    is_kept = has_text & ~columns[0].map(lambda text: text[:1] == "#" and not is_missing(text), bool)
    if anchor.place and not _TOTAL.match(columns[0].text(0)):
        # A total under dates such as 20240131 is a number too, and would pass for a broken date.
        for row in np.flatnonzero(is_kept)[-3:].tolist():
            is_kept[row] = not _TOTAL.fullmatch(columns[0].text(row))
    return table if is_kept.all() else table.take(is_kept)
