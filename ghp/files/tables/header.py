"""Find where a table's data begin, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ghp.files.tables.grid import Row
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.times.dates import is_stamp
from ghp.files.words import TIME_WORD, fold

HEAD_ROWS = 500
"""A preamble may be this long."""

_RULE = re.compile(r"[-=_+*#|: ]*")
_UNDER_TIME = re.compile(
    r"|-+|[(\[].*[)\]]|units?:?|einheit|eenheid|utc|gmt|ces?t|ts|yr|m/s|.*(?:yy|jj|hh).*"
)


@dataclass(frozen=True)
class Anchor:
    """The column that tells a row of data from other rows: the dates, or else the first numbers."""

    place: int
    test: Callable[[str], bool]

    def cell(self, row: Row) -> str:
        return row[self.place] if self.place < len(row) else ""

    def holds(self, row: Row) -> bool:
        return self.test(self.cell(row)) and not row[0].startswith("#")

    def has_value_beside(self, row: Row) -> bool:
        return any(is_number(cell) for place, cell in enumerate(row) if place != self.place)


@dataclass(frozen=True)
class Header:
    names: list[str]
    remarks: list[str]
    preamble_rows: list[int]


def find_anchor(sample: Sequence[Row]) -> Anchor | None:
    numbers = Counter(place for row in sample for place, cell in enumerate(row) if is_number(cell))
    stamps = Counter(place for row in sample for place, cell in enumerate(row) if is_stamp(cell))
    # A date may stand on the first row of each day alone; a lone date in a title does not count.
    dated = [
        place
        for place, count in stamps.items()
        if 2 * count > sum(any(map(str.isdigit, row[place])) for row in sample if place < len(row))
        and (count > 2 or 2 * count > max(numbers.values(), default=0))
    ]
    for places, counts, test in ((dated, stamps, is_stamp), (list(numbers), numbers, is_number)):
        if places:
            most = max(counts[place] for place in places)
            return Anchor(min(place for place in places if counts[place] >= 0.8 * most), test)
    return None


def find_start(rows: Sequence[Row], anchor: Anchor) -> int | None:
    """The first row of data. A date or a number in the preamble is told by what follows it."""
    filled = [number for number, row in enumerate(rows) if any(row)]

    def goes_on(row: Row) -> bool:
        return anchor.holds(row) or (not anchor.cell(row) and anchor.has_value_beside(row))

    starts = [at for at, number in enumerate(filled) if anchor.holds(rows[number])]
    if not starts:
        return None
    runs = (at for at in starts if all(goes_on(rows[number]) for number in filled[at + 1 : at + 4]))
    at = next(runs, starts[0])

    def is_data(row: Row, higher: Row) -> bool:
        """Also with a broken or missing date, which must be reported and not taken for a header."""
        is_under_names = (
            all(higher[: anchor.place + 2]) and len(higher) > 1 and not any(map(is_number, higher))
        )
        is_broken = is_under_names and not re.fullmatch(r"[^\W\d][\w ./()-]{3,}(?<!\d)", anchor.cell(row))
        is_dated = anchor.cell(row)[:1].isdigit()
        return (is_dated or is_broken) and anchor.has_value_beside(row) and not row[0].startswith("# ")

    for earlier in reversed(range(max(0, at - 12), at)):
        row = rows[filled[earlier]]
        if is_data(row, rows[filled[earlier - 1]] if earlier else []):
            at = earlier
        elif sum(map(bool, row)) > 1 and not row[0].startswith("#") and not anchor.holds(row):
            break
    return filled[at]


def find_header(above: Sequence[Row], anchor: Anchor) -> Header:
    """Names from the last row above the data that is no remark, rule or row of units."""
    rows = {
        number: [row[0].lstrip("#% ").strip(), *row[1:]]
        for number, row in enumerate(above)
        if any(row[1:]) and not _RULE.fullmatch("".join(row))
    }
    if not rows:
        return Header([], [], list(range(len(above))))
    block = [max(rows)]
    while (higher := block[0] - 1) in rows and _explains(rows[block[0]], rows[higher], anchor):
        block.insert(0, higher)
    names = rows[block[0]]
    remarks = [" ".join(cells).strip() for cells in zip_longest(*(rows[n] for n in block[1:]), fillvalue="")]
    given = [name for name in names if name]
    if len(set(given)) < len(given) and (higher := block[0] - 1) in rows:
        # Zones above a repeated "Price". A merged cell holds its text on the left.
        groups = [*rows[higher], *[""] * len(names)]
        for place in range(1, len(groups)):
            groups[place] = groups[place] or groups[place - 1]
        names = [f"{group} {name}".strip() for group, name in zip(groups, names, strict=False)]
        block.insert(0, higher)
    return Header(names, remarks, [number for number in range(len(above)) if number not in block])


def _explains(row: Row, higher: Row, anchor: Anchor) -> bool:
    """Whether the row gives units or remarks for the names in the row above."""
    own, over = fold(anchor.cell(row)), fold(anchor.cell(higher))
    if sum(map(bool, higher)) < sum(map(bool, row)) - 1 or any(map(is_stamp, higher)):
        return False
    if TIME_WORD.search(over) and not over.endswith(":") and not TIME_WORD.search(own):
        return not re.search("zone|format|range|resolution", over) and "yyyymmdd" not in own
    has_number = any(is_number(cell) and not is_missing(cell) for cell in row)
    return bool(_UNDER_TIME.fullmatch(own)) and own != "yyyymmdd" and not has_number


def legend_of(name: str, preamble: str) -> str:
    """What the preamble says of a column, as in 'FG = mean speed' or 'electricity in kW'."""
    if name not in preamble:
        return ""
    word = re.escape(name)
    defined = rf"^[#%* \t]*(?:\d+-\d+ +)?{word}(?:\s*[=:;,\t(\[]| - |\s\s+(?![A-Z]{{3}}\())(.*)"
    pattern = rf"{defined}|(?<!\w){word} (in [^,;\n]*)"
    return " ".join("".join(parts).strip() for parts in re.findall(pattern, preamble, re.MULTILINE))
