"""Cut text into rows and cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from ghp.errors import InputError
from ghp.files.tables.grid import Grid, Row, sample_of
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.tables.table import clean
from ghp.files.times.dates import clock_cell, is_stamp
from ghp.files.times.headings import is_hour
from ghp.files.words import TIME_WORD, fold

SEPARATORS = "\t;,|"
BLANKS = " "

_ONE_FIELD = re.compile(r'"(?:[^"]|"")*"')
_LONGEST_LINE = 100_000
_ENOUGH_TO_TELL = 2000
_ALL_DATED = (3, 0)
_MOST_WRAPS = 30


def text_grid(source: str, text: str, choose_separator: Callable[[list[str]], str]) -> Grid:
    if not text.strip():
        raise InputError(f"{source} is empty.")
    lines = text.rstrip("\n").split("\n")
    if len(longest := max(lines, key=len)) > _LONGEST_LINE:
        raise InputError(
            f"{source}, line {lines.index(longest) + 1}: over the limit of {_LONGEST_LINE:,} characters."
        )
    sampled = sample_of(len(lines))
    if sum(bool(_ONE_FIELD.fullmatch(lines[number])) for number in sampled) > 0.8 * len(sampled):
        # A spreadsheet that opened the file with the wrong separator has saved each line as one cell.
        lines = [line[1:-1].replace('""', '"') if _ONE_FIELD.fullmatch(line) else line for line in lines]
    separator = choose_separator(lines)
    numbers = range(1, len(lines) + 1)
    if separator == BLANKS:
        return Grid(source, [_split_at_blanks(line) for line in lines], numbers, separator, lines)
    with suppress(csv.Error):
        rows = list(map(tuple, _reader([*lines, ""], separator)))
        if len(rows) > len(lines):
            return Grid(source, rows[:-1], numbers, separator, lines)
    return _wrapped_grid(source, lines, separator)


def _wrapped_grid(source: str, lines: list[str], separator: str) -> Grid:
    """Where quotes go on over line ends. Left to the parser, a stray one would swallow the rows after it."""
    texts: list[str] = []
    numbers, open_quotes = [], []
    number = 0
    while number < len(lines):
        numbers.append(number + 1)
        count = _lines_of_row(lines[number : number + _MOST_WRAPS], separator)
        if count is None:
            open_quotes.append(len(texts))
        texts.append(" ".join(lines[number : number + (count or 1)]))
        number += count or 1
    rows = [next(_reader([text[:_LONGEST_LINE]], separator), []) for text in texts]
    return Grid(source, rows, numbers, separator, texts, open_quotes)


def _lines_of_row(lines: Sequence[str], separator: str) -> int | None:
    """How many of the lines the first row takes. None if a quote is still open when the next row begins."""
    for count, line in enumerate(lines, 1):
        if count > 1 and any(map(is_stamp, split(line, separator))):
            break
        text = " ".join(lines[:count])[:_LONGEST_LINE]
        if '"' not in text or not next(_reader([text + "\n"], separator))[-1].endswith("\n"):
            return count
    return None


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def split(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        return _split_at_blanks(line)
    return [clean(cell) for cell in next(_reader([line[:_LONGEST_LINE]], separator), [])]


def separator_of_values(lines: list[str]) -> str:
    """The separator that cuts most rows into a date and a value, or else into numbers."""
    sampled = [lines[number] for number in sample_of(len(lines))]
    fitness = {}
    for separator in SEPARATORS + BLANKS:
        if any(separator in line for line in sampled):
            fitness[separator] = _fitness([split(line[:_ENOUGH_TO_TELL], separator) for line in sampled])
            if fitness[separator] == _ALL_DATED:
                break
    best = max(fitness, key=fitness.__getitem__, default=None)
    return best if best and any(fitness[best]) else SEPARATORS[0]


def _fitness(rows: Sequence[Row]) -> tuple[int, int]:
    dated = numeric = 0
    for row in rows:
        values = [cell for cell in row if is_number(cell) or is_missing(cell)]
        dated += any((is_stamp(cell) or clock_cell(cell)) and len(values) > is_number(cell) for cell in row)
        numeric += any(values) and sum(is_number(cell) or is_hour(cell) for cell in row) > 1
    # Coarse, so that a title which happens to suit a rarer separator does not tip the balance.
    return round(3 * dated / len(rows)), round(3 * numeric / len(rows)) if 6 * dated <= len(rows) else 0


def _split_at_blanks(line: str) -> list[str]:
    """A date keeps its clock time, and a clock time its AM or PM."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line):
        is_clock = ":" in word or word.upper() in ("AM", "PM", "UTC", "CET", "CEST")
        if is_clock and cells and (is_stamp(both := f"{cells[-1]} {word}") or clock_cell(both)):
            cells[-1] = both
        else:
            cells.append(word.strip('"'))
    return cells


def names_between_blanks(line: str, width: int) -> list[str]:
    """The line as `width` names, if it can be cut so, and else as one remark."""
    line = line.lstrip("#% ")
    words = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)
    for names in (words, re.split(r"\s{2,}", line.strip()), line.split(maxsplit=1) if width == 2 else []):
        if len(names) == width + 1 and TIME_WORD.search(fold(names[1])):
            names = [" ".join(names[:2]), *names[2:]]
        if len(names) == width and (names is words or len(words) == width + 1 or TIME_WORD.match(fold(line))):
            return [clean(name) for name in names]
    return [line]
