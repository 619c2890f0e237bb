"""Read `cases=FILE.csv`: a column for each key and a row for each case, as a spreadsheet saves it."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ghp.errors import InputError, warn
from ghp.files.tables.keyed import load_keyed_table
from ghp.files.tables.numbers import Numeral, numeral, proven_marks
from ghp.files.tables.table import clean
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.overrides import check_key, parse_overrides, scenario_key
from ghp.scenario.labels import paper_spelling
from ghp.scenario.schema import KEYS
from ghp.store.axes import CASE, Axis, Row, check_count, dim_of

_NAME_COLUMNS = ("case", "name", "label")
_NOTE_COLUMN = re.compile(r"(note|comment|remark|description)s?")
_NOTE = "note"
_TOTALS = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_BY_DIM = {dim_of(key): key for key in KEYS}
_BY_DIM |= {
    f"{name}_{brackets.format(KEYS[key].unit)}".lower(): key
    for dim, key in _BY_DIM.items()
    for name in (dim, key)
    for brackets in ("({})", "[{}]")
}


def read_cases(path: str, folders: ConfigFolders) -> tuple[Axis, list[int]]:
    """The axis, and the line of the file that each row stands on. An empty cell leaves its key as it is."""
    table = load_keyed_table(path, lambda cell: _is_key(_key(cell, folders), folders))
    columns = _columns(table.header, f"{path}, line {table.header_line}", folders)
    lines, separator = list(table.rows.items()), table.separator
    if lines and _TOTALS.fullmatch(label := lines[-1][1][0]):
        warn(f"{path}, line {lines.pop()[0]}: {label!r} is taken for a row of totals, and left out.")
    if not lines:
        raise InputError(f"{path} has a header but no cases. Add a row for each.")
    check_count({"rows": len(lines)}, path)
    numeric = [index for index, key in columns.items() if scenario_key(key) in KEYS]
    marks = proven_marks(_numeral(cells[at]) for _, cells in lines for at in numeric if at < len(cells))

    rows, names = [], set()
    for number, (line, cells) in enumerate(lines, 1):
        try:
            if stray := [cell for index, cell in enumerate(cells) if cell and index not in columns]:
                raise InputError(
                    f"{stray[0]!r} is in a column without a header. Quote a value that holds {separator!r}."
                )
            typed = {key: cells[index] for index, key in columns.items() if index < len(cells)}
            name = typed.pop(CASE, "")
            typed.pop(_NOTE, "")
            if CASE in columns.values() and (not name or name in names):
                raise InputError(f"the name {name!r} is empty or taken, but each case needs its own.")
            names.add(name)
            values = {
                key: _value(key, cell, marks, separator, folders) for key, cell in typed.items() if cell
            }
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        rows.append(Row(name or number, values))
    if table.code_page and (accented := sorted(name for name in names if not name.isascii())):
        warn(
            f"{path} is not Unicode, so names such as {accented[0]!r} are a guess, from {table.code_page}. "
            "If that is wrong, save the file as UTF-8."
        )
    keys = tuple(key for key in columns.values() if key not in (CASE, _NOTE))
    if gaps := [
        (line, key)
        for (line, _), row in zip(lines, rows, strict=True)
        for key in keys
        if key not in row.values
    ]:
        others = f" So do {len(gaps) - 1:,} more empty cells." if len(gaps) > 1 else ""
        warn(f"{path}, line {gaps[0][0]}: {gaps[0][1]} is empty, so it keeps its default.{others}")
    return Axis(CASE, keys, tuple(rows)), [line for line, _ in lines]


def _key(cell: str, folders: ConfigFolders) -> str:
    """Also takes a key in capitals, with its own unit, or with underscores as `ghp show --csv` writes it."""
    name = "_".join(cell.lower().split())
    if folders.options(cell):
        return cell
    if _NOTE_COLUMN.fullmatch(name):
        return _NOTE
    return CASE if name in _NAME_COLUMNS else _BY_DIM.get(name, name)


def _is_key(key: str, folders: ConfigFolders) -> bool:
    return key == CASE or scenario_key(key) in KEYS or bool(folders.options(key))


def _columns(header: Sequence[str], where: str, folders: ConfigFolders) -> dict[int, str]:
    columns: dict[int, str] = {}
    for index, cell in enumerate(header):
        if not cell:
            continue
        key = _key(cell, folders)
        try:
            check_key(key, folders, [CASE, _NOTE])
        except InputError as error:
            raise InputError(f"{where}: {error} A column must be a key, `case` or `note`.") from None
        if key in columns.values() and key != _NOTE:
            raise InputError(f"{where}: two columns give {key}.")
        columns[index] = key
    if set(columns.values()) <= {CASE, _NOTE}:
        raise InputError(f"{where}: the header names no key, such as setting or ppa.price.")
    return columns


def _numeral(cell: str) -> Numeral | None:
    number = numeral(clean(cell.removesuffix("%")))
    return None if number is None or number.unit else number


def _number(key: str, cell: str, number: Numeral, marks: set[str]) -> float:
    """1,234 and 1.234 are a fraction or over a thousand, as the file's decimal marks decide."""
    readings = {mark: value for mark in ".," if (value := number.value(mark)) is not None}
    if not readings:
        raise InputError(f"{key} is {cell}, which is no number. Write a list as [1,2,3].")
    if len(set(readings.values())) > 1:
        if len(marks) != 1:
            mark = "," if "," in cell else "."
            raise InputError(
                f"{key} is {cell}, in which {mark!r} may mark decimals or thousands. "
                f"Write {cell}0 or {cell.replace(mark, '')}."
            )
        readings = {mark: readings[mark] for mark in marks}
    mark, value = readings.popitem()
    if cell.endswith("%"):
        if KEYS[scenario_key(key)].unit or number.exponent:
            raise InputError(f"{key} is {cell}, but must be a plain number.")
        return float(Decimal(repr(value)) / 100)
    return value if mark in number.digits or number.exponent or abs(value) > 2**53 else int(value)


def _value(key: str, cell: str, marks: set[str], separator: str, folders: ConfigFolders) -> Any:
    if options := folders.options(key):
        alike = [name for name in options if cell.lower() in (name.lower(), paper_spelling(name).lower())]
        return alike[0] if len(alike) == 1 else cell
    if number := _numeral(cell):
        is_plain_csv = separator == "," and "," not in cell and "," not in marks
        return _number(key, cell, number, {"."} if is_plain_csv else marks)
    if cell.isalpha() and cell.lower() not in ("true", "false", "null"):
        return cell.lower()
    try:
        override = parse_overrides([f"{key}={cell}"], folders).get(key)
    except InputError:
        return cell  # Validation says what the key takes.
    if override is None or override.is_swept:
        raise InputError(f"{key} is {cell}, but a cell takes one value. Give each case its own row.")
    return override.value
