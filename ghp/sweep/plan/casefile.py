"""Read `cases=FILE.csv`: a column for each key and a row for each case, as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from ghp.errors import InputError, warn
from ghp.files.decoding import read_text
from ghp.scenario.config_files import ConfigFolders
from ghp.scenario.labels import PAPER_SETTINGS, paper_spelling
from ghp.scenario.overrides import check_key, parse_overrides, scenario_key
from ghp.scenario.schema import KEYS
from ghp.store.axes import CASE, Axis, Row, check_count, dim_of

_NAME_COLUMNS = ("case", "name", "label")
_NOTE_COLUMN = re.compile(r"(note|comment|remark|description)s?")
_NOTE = "note"
_TOTALS = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 30
_BY_DIM = {dim_of(key): key for key in KEYS}
_BY_SPELLING = {paper_spelling(label): label for label in PAPER_SETTINGS}
_NUMBER = re.compile(r"[-+]?[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?%?")
# 1,234 and 1.234 are a fraction or over a thousand, as the file's decimal mark decides.
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")

Line = tuple[int, list[str]]


def read_cases(path: str, folders: ConfigFolders) -> tuple[Axis, list[int]]:
    """The axis, and the line of the file that each row stands on. An empty cell leaves its key as it is."""
    separator, (header_line, header), lines = _table(read_text(path), path, folders)
    columns = _columns(header, f"{path}, line {header_line}", folders)
    if lines and _TOTALS.fullmatch(label := lines[-1][1][0]):
        warn(f"{path}, line {lines.pop()[0]}: {label!r} is taken for a row of totals, and left out.")
    if not lines:
        raise InputError(f"{path} has a header but no cases. Add a row for each.")
    check_count({"rows": len(lines)}, path)
    numeric = [index for index, key in columns.items() if scenario_key(key) in KEYS]
    mark = _decimal_mark([cells[index] for _, cells in lines for index in numeric if index < len(cells)])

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
            values = {key: _value(key, cell, mark, separator, folders) for key, cell in typed.items() if cell}
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        rows.append(Row(name or number, values))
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


def _table(text: str, path: str, folders: ConfigFolders) -> tuple[str, Line, list[Line]]:
    """The separator, the header and the rows. The header is the first line that names the most keys."""
    top = text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]
    candidates = [
        (sum(_is_key(_key(cell, folders), folders) for cell in cells), -line, len(cells), separator)
        for separator in _SEPARATORS
        for line, cells in _lines("\n".join(top), separator, path, strict=False)
    ]
    if not candidates:
        raise InputError(f"{path} is empty, but needs a header of keys and a row for each case.")
    _, negated_line, _, separator = max(candidates, key=lambda candidate: candidate[:3])
    start = -negated_line
    (_, header), *rows = _lines(text.split("\n", start - 1)[-1], separator, path, first_line=start)
    if len(header) == 1 and header[0].count(",") == 0:
        # A spreadsheet saves a single column of decimal commas without quotes.
        separator = ";"
        _, *rows = _lines(text.split("\n", start - 1)[-1], separator, path, first_line=start)
    return separator, (start, header), [row for row in rows if row[1] != header]


def _lines(text: str, separator: str, path: str, first_line: int = 1, strict: bool = True) -> list[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    lines, line = [], first_line
    try:
        for cells in reader:
            if any(trimmed := [cell.strip().strip("\u200b") for cell in cells]) and not re.match(
                r"# |sep=|```", trimmed[0]
            ):
                lines.append((line, trimmed))
            line = first_line + reader.line_num
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {line}: this is not valid CSV: {error}.") from None
    return lines


def _key(cell: str, folders: ConfigFolders) -> str:
    """Also takes a key in capitals, or with underscores for dots as `ghp show --csv` writes it."""
    name = cell.lower()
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


def _compact(cell: str) -> str:
    """Without a typographic minus, and without spaces or apostrophes between thousands."""
    plain = cell.replace("\u2212", "-").replace("\u2013", "-")
    return re.sub(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9])|%)", "", plain)


def _decimal_mark(cells: Sequence[str]) -> str | None:
    """The mark that the file's unambiguous numbers agree on."""
    numbers = [number for number in map(_compact, set(cells)) if _NUMBER.fullmatch(number)]
    marks = {_own_mark(number) for number in numbers if not _AMBIGUOUS.fullmatch(number)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _own_mark(number: str) -> str | None:
    if not (marks := re.findall(r"[.,]", number)):
        return None
    last = str(marks[-1])
    return last if marks.count(last) == 1 else ".,".replace(last, "")


def _number(key: str, cell: str, file_mark: str | None, separator: str) -> float:
    number = _compact(cell)
    mark = _own_mark(number) or "."
    if _AMBIGUOUS.fullmatch(number):
        if file_mark is None and (mark, separator) != (".", ","):
            raise InputError(
                f"{key} is {cell}, in which {mark!r} may mark decimals or thousands. "
                f"Write {cell}0 or {cell.replace(mark, '')}."
            )
        mark = file_mark or mark
    thousands = ".,".replace(mark, "")
    if thousands in number and not re.match(
        rf"[-+]?[0-9]{{1,3}}([{thousands}][0-9]{{3}})+(?![0-9{thousands}])", number
    ):
        raise InputError(f"{key} is {cell}, which is no number. Write a list as [1,2,3].")
    plain = number.replace(thousands, "").replace(mark, ".")
    if plain.endswith("%"):
        if KEYS[scenario_key(key)].unit or "e" in plain.lower():
            raise InputError(f"{key} is {cell}, but must be a plain number.")
        return float(f"{plain[:-1]}e-2")
    return int(plain) if re.fullmatch(r"[-+]?[0-9]{1,18}", plain) else float(plain)


def _value(key: str, cell: str, mark: str | None, separator: str, folders: ConfigFolders) -> Any:
    if folders.options(key):
        return _BY_SPELLING.get(cell, cell) if key == "setting" else cell
    if _NUMBER.fullmatch(_compact(cell)):
        return _number(key, cell, mark, separator)
    if cell.isalpha() and cell.lower() not in ("true", "false", "null"):
        return cell.lower()
    try:
        override = parse_overrides([f"{key}={cell}"], folders).get(key)
    except InputError:
        return cell  # Validation says what the key takes.
    if override is None or override.is_swept:
        raise InputError(f"{key} is {cell}, but a cell takes one value. Give each case its own row.")
    return override.value
