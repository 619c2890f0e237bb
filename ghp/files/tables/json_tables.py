"""The table in a JSON document: from lists of records, lists side by side, or values keyed by time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ghp.errors import InputError
from ghp.files.tables.grid import Grid
from ghp.files.tables.numbers import with_plain_decimals
from ghp.files.times.dates import is_stamp

MAX_JSON_DEPTH = 32

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|"[^"\n]*"\s*[,\]]|-?[\d.]+\s*[,\]]))')
_SPACE = re.compile(r"[\s,]*")
_ROW_KEY = "index"
_PART = "part"

Record = dict[str, str]


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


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
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            document, end = decoder.raw_decode(text, space.end())
            yield document
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}, {place}: this is not valid JSON: {error.msg}. Is it cut off?") from None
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
    return any(is_stamp(cell) or re.fullmatch(r"\d{10}(\d{3})?", cell) for cell in records[0].values())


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
        for key, child in _with_named_rows(node).items():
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
        return common, parts | {name: list(rows.values()) for name, rows in beside.items()}

    def _stacked(self, parts: dict[str, list[Record]]) -> list[Record]:
        """All tables that have times, under each other. Without any, the longest."""
        filled = {name: records for name, records in parts.items() if records}
        longest = max(filled.values(), key=len, default=[])
        dated = {name: part for name, part in filled.items() if len(part) > 1 and _is_dated(part)}
        if len(dated) < 2:
            return next(iter(dated.values()), longest)
        self.spend(sum(len(record) for records in dated.values() for record in records))
        return [
            record | {_PART: f"{name} {record.get(_PART, '')}".strip()}
            for name, records in dated.items()
            for record in records
        ]


def _with_named_rows(node: dict[str, Any]) -> dict[str, Any]:
    """`columns` beside `data` names the cells of its rows."""
    names, rows = node.get("columns"), node.get("data")
    if not (isinstance(names, list) and isinstance(rows, list) and all(map(_is_value, names))):
        return node
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return node
    columns = {_text(name): [row[place] for row in rows] for place, name in enumerate(names)}
    rest = {key: value for key, value in node.items() if key not in ("columns", "data")}
    return rest | columns
