"""The table in a JSON document: from lists of records, lists side by side, or values keyed by time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ghp.errors import InputError
from ghp.files.tables.grid import Grid
from ghp.files.tables.numbers import is_number, with_plain_decimals
from ghp.files.times.dates import UNIX_TIME, is_stamp
from ghp.files.times.headings import fills_a_day

MAX_JSON_DEPTH = 32

# Also comments and the fences of Markdown, around a document.
_SPACE = re.compile(r"(?:[\s,]|(?://|#|```).*)*+")
_JSON = re.compile(r'(?:\{\s*["}]|\[\s*(?:[\[{\]]|"[^"\n]*"\s*[,\]]|-?[\d.]+\s*[,\]]))')
_ROW_KEY = "index"
_PART = "part"

Record = dict[str, str]


def is_json(text: str) -> bool:
    return bool(_JSON.match(text, _after_space(text, 0)))


def _after_space(text: str, start: int) -> int:
    return space.end() if (space := _SPACE.match(text, start)) else start


def json_grid(source: str, text: str) -> Grid:
    """What stands outside the table, such as its units, becomes the notes."""
    documents = list(_documents(source, text))
    flattener = _Flattener(source, cells_left=5 * len(text) + 100_000)
    records = flattener.records(documents[0] if len(documents) == 1 else documents, (), is_listed=False)
    names = list(dict.fromkeys(name for record in records for name in record))
    flattener.spend(len(names) * len(records))
    rows = [tuple(record.get(name, "") for name in names) for record in records]
    # A note begins with the column that it is about, as a legend does.
    columns = set(names)
    notes = [
        f"{next((key for key in path if key in columns), ' '.join(path[-2:]))}: {value}"
        for path, value in flattener.notes
    ]
    return Grid(source, rows, range(1, len(rows) + 1), names=names, notes="\n".join(notes))


def _documents(source: str, text: str) -> Iterator[Any]:
    """One, or one on each line. Numbers stay text."""
    decoder = json.JSONDecoder(parse_float=with_plain_decimals, parse_int=str, parse_constant=lambda _: "")
    end = 0
    try:
        while (start := _after_space(text, end)) < len(text):
            document, end = decoder.raw_decode(text, start)
            yield document
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}, {place}: this is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise _too_deep(source) from None


def _too_deep(source: str) -> InputError:
    return InputError(f"{source} is JSON that is nested deeper than the limit of {MAX_JSON_DEPTH} levels.")


def _is_value(node: object) -> bool:
    return not isinstance(node, dict | list)


def _text(value: object) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode().replace("\0", "")


def _is_keyed(node: object) -> bool:
    """Whether the keys are times or row numbers."""
    if not isinstance(node, dict) or not node:
        return False
    return all(key.isdigit() or is_stamp(key) for key in (next(iter(node)), next(reversed(node))))


def _is_dated(records: list[Record]) -> bool:
    return any(is_stamp(cell) or UNIX_TIME.fullmatch(cell) for cell in records[0].values())


class _Flattener:
    def __init__(self, source: str, cells_left: int) -> None:
        self.source, self.cells_left = source, cells_left
        self.notes: list[tuple[tuple[str, ...], str]] = []

    def spend(self, cells: int) -> None:
        """Keeps time and memory in line with the file's size."""
        self.cells_left -= cells
        if self.cells_left < 0:
            raise InputError(f"{self.source} is JSON whose records have too few names in common for a table.")

    def records(self, node: Any, path: tuple[str, ...], *, is_listed: bool) -> list[Record]:
        """Inside a list, the values around a table go into each of its rows. Elsewhere they are notes."""
        if _is_value(node):
            return [{next((key for key in reversed(path) if key), "value"): _text(node)}]
        if len(path) >= MAX_JSON_DEPTH:
            raise _too_deep(self.source)
        if isinstance(node, list) and len(node) > 1 and (columns := _columns_of(node[0], node[1:])):
            node = columns
        if isinstance(node, list):
            return [record for item in node for record in self._item(item, (*path, ""))]
        if _is_keyed(node):
            return [
                {_ROW_KEY: _text(key)} | record
                for key, item in node.items()
                for record in self._item(item, (*path, ""))
            ]
        common, parts = self._object(node, path, is_listed=is_listed)
        records = self._stacked(parts)
        if not is_listed:
            return records
        self.spend(len(common) * len(records))
        taken = records[0].keys() if records else ()
        common = {f"{name} (outer)" if name in taken else name: cell for name, cell in common.items()}
        return [common | record for record in records] or [common]

    def _item(self, item: Any, path: tuple[str, ...]) -> list[Record]:
        if isinstance(item, list) and len(path) < MAX_JSON_DEPTH and all(map(_is_value, item)):
            return [{f"column {place}": _text(cell) for place, cell in enumerate(item, 1)}]
        return self.records(item, path, is_listed=True)

    def _object(
        self, node: dict[str, Any], path: tuple[str, ...], *, is_listed: bool
    ) -> tuple[Record, dict[str, list[Record]]]:
        """The object's plain values, and the tables within it by name."""
        common: Record = {}
        parts: dict[str, list[Record]] = {}
        beside: dict[str, dict[object, Record]] = {}
        for key, child in _with_named_lists(_with_named_rows(node)).items():
            key = _text(key)
            if _is_value(child):
                common[key] = _text(child)
                if not is_listed:
                    self.notes.append(((*path, key), common[key]))
                continue
            records = self.records(child, (*path, key), is_listed=is_listed)
            items = child.values() if isinstance(child, dict) else child
            if isinstance(child, dict) and not _is_keyed(child) and is_listed and len(records) == 1:
                common |= {f"{key} {name}": cell for name, cell in records[0].items()}
            elif (isinstance(child, list) or _is_keyed(child)) and all(map(_is_value, items)):
                # Lists of one length, and all that is keyed by time, are the columns of one table.
                rows = beside.setdefault(f"{len(child)} values" if isinstance(child, list) else "by time", {})
                for place, record in enumerate(records):
                    row = rows.setdefault(place if isinstance(child, list) else record[_ROW_KEY], {})
                    row |= record
            else:
                parts[key] = records
        for rows in beside.values():
            if is_listed and fills_a_day(len(rows)) and not _is_dated([*rows.values()]):
                for position, row in enumerate(rows.values(), 1):
                    row.setdefault("position", str(position))  # A day's values, under its date.
        return common, parts | {name: list(rows.values()) for name, rows in beside.items()}

    def _stacked(self, parts: dict[str, list[Record]]) -> list[Record]:
        """The tables that have times, under each other, or else the longest. Others become notes."""
        dated = {name: part for name, part in parts.items() if len(part) > 1 and _is_dated(part)}
        longest = max((dated or parts).values(), key=len, default=[])
        kept = {
            name: part
            for name, part in dated.items()
            if 4 * len(part) > len(longest) or part[0].keys() == longest[0].keys()
        }
        for name, part in parts.items():
            if name not in dated and part is not longest:
                self.notes += [((*record.values(),), ", ".join(record.values())) for record in part[:100]]
        if len(kept) < 2:
            return longest
        self.spend(sum(len(record) for part in kept.values() for record in part))
        return [
            record | {_PART: f"{name} {record.get(_PART, '')}".strip()}
            for name, part in kept.items()
            for record in part
        ]


def _with_named_rows(node: dict[str, Any]) -> dict[str, Any]:
    """`columns` beside `data` names the cells of its rows."""
    names, rows = node.get("columns"), node.get("data")
    if not (isinstance(names, list) and isinstance(rows, list) and (columns := _columns_of(names, rows))):
        return node
    return {key: value for key, value in node.items() if key not in ("columns", "data")} | columns


def _columns_of(names: object, rows: list[Any]) -> dict[str, list[Any]]:
    """If all rows are lists with a cell for each name."""
    if not (isinstance(names, list) and all(isinstance(name, str) and not is_stamp(name) for name in names)):
        return {}
    if any(map(is_number, names)) or not all(
        isinstance(row, list) and len(row) == len(names) for row in rows
    ):
        return {}
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def _with_named_lists(node: dict[str, Any]) -> dict[str, Any]:
    """Beside a list of times, each of [{"name": "Wind", "data": [...]}, ...] is a column."""
    lengths = {
        len(child) for child in node.values() if isinstance(child, list) and child and _is_value(child[0])
    }
    named: dict[str, Any] = {}
    for key, child in node.items():
        items = (
            child
            if lengths and isinstance(child, list) and all(isinstance(each, dict) for each in child)
            else []
        )
        columns = {
            " ".join(word for word in item.values() if isinstance(word, str)): values
            for item in items
            for values in item.values()
            if isinstance(values, list) and len(values) in lengths
        }
        named |= columns if items and len(columns) == len(items) else {key: child}
    return named
