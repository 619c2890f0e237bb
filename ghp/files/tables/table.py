"""A file's table: named columns of text, with each row's line number and the words above the header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError
from ghp.files.tables.numbers import is_missing
from ghp.files.words import fold, listed, quoted

_SAMPLE = 200
# Full-width signs, and marks that take no room.
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(range(0x200B, 0x2010))


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct text is kept once, so that it is parsed once: row i holds `texts[codes[i]]`."""

    name: str
    remarks: str
    """What rows under the header say of the column, such as its unit."""
    legend: str
    """What the preamble says of it."""
    texts: list[str]
    codes: NDArray[np.intp]

    @property
    def heading(self) -> str:
        return f"{self.name} {self.remarks}".strip()

    @property
    def is_named(self) -> bool:
        return not re.fullmatch(r"column \d+", self.name)

    @cached_property
    def sample(self) -> list[str]:
        """Texts from rows all over the column, without missing-value marks."""
        if len(self.texts) <= 10 * _SAMPLE:
            filled = self.codes[self.map(lambda text: not is_missing(text), bool)]
        else:
            filled = self.codes[self.map(bool, bool)]
        picks = filled[np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLE)).astype(int)]
        return [self.texts[code] for code in picks if not is_missing(self.texts[code])]

    def mostly(self, test: Callable[[str], object], share: float = 0.6) -> bool:
        return sum(bool(test(text)) for text in self.sample) > share * len(self.sample)

    def map(self, parse: Callable[[str], object], dtype: type = float) -> NDArray[Any]:
        """One result for each row. None becomes NaN among floats."""
        return np.array([parse(text) for text in self.texts], dtype=dtype)[self.codes]

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def take(self, rows: NDArray[Any]) -> "Column":
        codes, kept = pd.factorize(self.codes[rows])
        return replace(self, texts=[self.texts[code] for code in kept], codes=codes)


def column_of(name: str, remarks: str, legend: str, cells: Sequence[str]) -> Column:
    codes, raw = pd.factorize(np.array(cells, dtype=object))
    joined = "\0".join(["", *raw, ""])
    if joined.isascii() and not any(dirt in joined for dirt in ("  ", " \0", "\0 ", "\t", "\n", '"', "'")):
        return Column(name, remarks, legend, raw.tolist(), codes)
    merged, texts = pd.factorize(np.array([clean(text) for text in raw], dtype=object))
    return Column(name, remarks, legend, list(texts), merged[codes])


def clean(cell: str) -> str:
    """The cell with single plain spaces, and without the quotes of ="..." or of a padded field."""
    text = " ".join((cell if cell.isascii() else cell.translate(_TO_ASCII)).split())
    if text.endswith(('"', "'")) and len(text) > 1 and text.removeprefix("=")[0] == text[-1]:
        return text.removeprefix("=")[1:-1].strip()
    return text


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    preamble: str
    """With any notes under the table."""
    columns: tuple[Column, ...]
    lines: NDArray[np.intp]
    separator: str
    """Empty for a workbook and for JSON."""
    code_page: str = ""

    def take(self, rows: NDArray[Any]) -> "Table":
        return replace(self, columns=tuple(each.take(rows) for each in self.columns), lines=self.lines[rows])

    def refuse(self, column: Column, row: int, problem: str) -> InputError:
        place = f"{self.source}, {'line' if self.separator else 'row'} {self.lines[row]}"
        return InputError(f"{place}: {quoted(column.text(row))} in {quoted(column.name)} {problem}.")

    def has(self, typed: str) -> bool:
        return bool(self._matches(typed, ()))

    def find(self, typed: str, among: Sequence[Column] = ()) -> Column | None:
        """The column with this name, with these words in its heading, or at this place, counted from 1.

        Words that several headings share go to the one column of `among` that has them.
        """
        found = self._matches(typed, among)
        if len(found) > 1:
            names = listed(column.name for column in found)
            raise InputError(f"{self.source} has several columns like {quoted(typed)}: {names}. Name one.")
        return found[0] if found else None

    def _matches(self, typed: str, among: Sequence[Column]) -> list[Column]:
        words = re.compile(rf"(?<!\w){re.escape(fold(typed))}(?!\w)")
        tests: list[Callable[[Column], object]] = [
            lambda column: column.name == clean(typed),
            lambda column: fold(column.name) == fold(typed),
            lambda column: fold(re.split(r"[(\[]", column.name)[0]) == fold(typed),
            lambda column: typed == str(self.columns.index(column) + 1),
            lambda column: column in among and words.search(fold(column.heading)),
            lambda column: words.search(fold(column.heading)),
        ]
        matches = ([column for column in self.columns if test(column)] for test in tests if typed.strip())
        return next(filter(None, matches), [])
