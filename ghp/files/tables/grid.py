"""A file's rows of cells, before it is known which of them are the table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ghp.errors import InputError
from ghp.files.tables.table import clean

Row = Sequence[str]

MAX_COLUMNS = 2000
_MAX_CELLS = 100_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    rows: Sequence[Row]
    lines: Sequence[int]
    """Where each row stands in the file, counted from 1."""
    separator: str = ""
    """Empty unless the file is delimited text."""
    texts: Sequence[str] = ()
    """Of delimited text: each row as it was written."""
    open_quotes: Sequence[int] = ()
    """The rows in which a quote opens and is not closed. That is harmless in a title alone."""
    names: Sequence[str] | None = None
    """The header, where it is known already. All rows are then rows of data."""
    notes: str = ""
    """With `names`: the words around the table."""

    def with_table(self, names: Row, rows: Sequence[Row], lines: Sequence[int], notes: str) -> "Grid":
        self.require_closed_quotes(0)
        return replace(self, rows=rows, lines=lines, texts=(), names=names, notes=notes)

    def require_size(self, columns: int, rows: int) -> None:
        """Rows are padded to one width, which must not multiply the memory that the file takes."""
        if columns > MAX_COLUMNS:
            raise InputError(
                f"{self.source} has {columns:,} columns, over the limit of {MAX_COLUMNS:,}. Remove some."
            )
        if columns * rows > min(_MAX_CELLS, 20 * sum(map(len, self.rows)) + 10**6):
            raise InputError(
                f"{self.source} has {rows:,} rows of up to {columns:,} cells. Keep those needed."
            )

    def row(self, number: int) -> list[str]:
        return [clean(cell) for cell in self.rows[number]]

    def head(self, count: int) -> list[list[str]]:
        return [self.row(number) for number in range(min(count, len(self.rows)))]

    def sample(self) -> list[list[str]]:
        return [self.row(number) for number in sample_of(len(self.rows))]

    def text(self, number: int) -> str:
        return self.texts[number] if self.texts else "\t".join(self.row(number))

    def require_closed_quotes(self, start: int) -> None:
        for number in self.open_quotes:
            if number >= start:
                raise InputError(
                    f'{self.source}, line {self.lines[number]}: a quote (") opens and is not closed.'
                )


def sample_of(count: int) -> list[int]:
    """Rows from all over a file, so that a preamble or a footer does not pass for the table."""
    starts = range(0, count, max(1, count // 25))
    scattered = {row for start in starts for row in range(start, start + 4)}
    # One long stretch too, for a date that stands once a day.
    return sorted(row for row in scattered | set(range(count // 2, count // 2 + 100)) if row < count)
