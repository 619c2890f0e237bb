"""Turn a column's text into numbers in ghp's units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ghp.errors import InputError, warn
from ghp.files.choices import Choices
from ghp.files.quantities.kinds import Quantity
from ghp.files.quantities.units import CURRENCY, EURO, Scale, Unit
from ghp.files.tables.numbers import Numeral, is_missing, is_number, numeral, proven_marks
from ghp.files.tables.table import Column, Table
from ghp.files.words import fold, listed, quoted
from ghp.wording import counted

Floats = NDArray[np.float64]

_PLAIN_NUMBERS = re.compile(r"(?:(?:-?[0-9]{1,15}(?:\.[0-9]{1,20})?)?\n)*+")
_SURE_POINT = re.compile(r"\.(?![0-9]{3}\n)|^-?0\.", re.MULTILINE)
_OTHER_MONEY = re.compile(r"[(\[][^\s/()]{1,4} ?/")
# The unit of the plant's size is not that of its output.
_PLANT_SIZE = re.compile(
    r"^.*(?:capacity|rated|rating|installed|nominal|size).*$", re.IGNORECASE | re.MULTILINE
)
_UNIT_COLUMN = re.compile(
    r"\b(?:units?|uom|currency|einheit|eenheid|unite|unidad|enhet|valuta|wahrung|devise)\b"
)


@dataclass(frozen=True)
class FoundUnit:
    unit: Unit
    assumed: bool = False
    currency: str = "EUR"


def read_numbers(
    table: Table, column: Column, decimal: str | None, *, is_small: bool = False, is_complete: bool = False
) -> Floats:
    """One number for each row, as written. NaN where the value is missing, unless it must be complete.

    Numbers that are small by their nature, as prices and speeds are, rarely have a thousands mark.
    """
    joined = "\n".join([*column.texts, ""])
    is_plain = _PLAIN_NUMBERS.fullmatch(joined) and ("." not in joined or _SURE_POINT.search(joined))
    if is_plain and not (is_complete and "" in column.texts):
        return np.array([float(text or "nan") for text in column.texts])[column.codes]
    numerals = [numeral(text) for text in column.texts]
    mark = _decimal_mark(table, column, numerals, decimal, is_small)
    numbers = np.full(len(numerals), np.nan)
    unknown = []
    for code, (text, number) in enumerate(zip(column.texts, numerals, strict=True)):
        readings = {number.value("."), number.value(",")} - {None} if number else set()
        if number and (len(readings) == 1 or (readings and mark)):
            numbers[code] = number.value(mark) if mark and len(readings) > 1 else readings.pop()
        elif is_complete or (re.search(r"\d", text) and not is_missing(text)):
            problem = "may have a decimal or a thousands mark. Say which with --decimal"
            raise table.refuse(
                column, int(np.argmax(column.codes == code)), problem if readings else "is no number"
            )
        elif not is_missing(text):
            unknown.append(code)
    if unknown:
        rows = np.flatnonzero(np.isin(column.codes, unknown))
        warn(f"{table.refuse(column, rows[0], 'is no number')} Left out {counted(len(rows), 'such row')}.")
    return numbers[column.codes]


def _decimal_mark(
    table: Table, column: Column, numerals: Sequence[Numeral | None], decimal: str | None, is_small: bool
) -> str | None:
    """The mark by which to read a number such as 1,234, if anything settles it."""
    proven = proven_marks(numerals)
    if len(proven) == 1:
        return proven.pop()
    if decimal:
        return decimal
    if proven:
        return None if table.separator else ","  # In a workbook, the points are those of true numbers.
    if beside := proven_marks(numeral(text) for other in table.columns for text in other.sample):
        return beside.pop() if len(beside) == 1 else None
    written = {mark for number in filter(None, numerals) for mark in ".," if mark in number.digits}
    is_small = is_small and column.mostly(lambda text: re.search("[.,]", text))
    if len(written) == 1 and (is_small or (table.separator == "," and written == {"."})):
        return written.pop()
    return None


def read_unit(
    table: Table, column: Column, numbers: Floats, quantity: Quantity, choices: Choices
) -> FoundUnit:
    option = f"--{quantity.option}-unit"
    scales = (CURRENCY, quantity.scale) if quantity.is_price else (quantity.scale,)
    if choices.unit is not None:
        units = _typed_units(choices.unit, scales, quantity)
        for scale, unit in zip(scales, units, strict=True):
            if (stated := scale.find(column.heading)) and unit and unit not in stated:
                heading = quoted(column.heading)
                warn(f"{table.source}: {option} is {choices.unit}, though the heading is {heading}.")
    else:
        units = [_stated_unit(table, column, scale, option) for scale in scales]
        if not any(units) and choices.default_unit:
            units = _typed_units(choices.default_unit, scales, quantity)
    measure = units[-1]
    money = (units[0] if quantity.is_price else None) or Unit("EUR", 1)
    rate = _exchange_rate(table, column, money, choices.exchange_rate)
    if measure is None:
        size = float(np.nanmedian(np.abs(numbers)))
        if (
            not quantity.usual
            or money.factor != 1
            or not quantity.usual[0] <= size * rate <= quantity.usual[1]
        ):
            doubt = (
                f", and values around {size:.3g} do not look like {quantity.unit}" if quantity.usual else ""
            )
            raise InputError(
                f"{table.source} gives no unit for {quoted(column.name)}{doubt}. "
                f"State it with {option}: {quantity.examples}."
            )
        measure = Unit(quantity.unit.removeprefix("EUR/"), 1)
    elif quantity.is_price and quantity.usual and units[0] is None:
        size = float(np.nanmedian(np.abs(numbers)))
        if _OTHER_MONEY.search(column.heading) or size * measure.factor > quantity.usual[1]:
            raise InputError(
                f"{table.source} gives no known currency for {quoted(column.name)}, with values around "
                f"{size:.3g} per {measure.label}. State the unit with {option}: {quantity.examples}."
            )
    if not quantity.is_price:
        return FoundUnit(measure, assumed=units[-1] is None)
    label = f"{money.label}/{measure.label}" + ("" if money.label in EURO else f" at {rate:g} EUR")
    currency = "EUR" if money.label in EURO else money.label
    return FoundUnit(Unit(label, money.factor * rate * measure.factor), None in units, currency)


def _exchange_rate(table: Table, column: Column, money: Unit, rate: float | None) -> float:
    if money.label in EURO:
        return 1.0
    if rate is None:
        whole = {"pence": "pound", "øre": "krone", "¢": "dollar"}.get(money.label, money.label)
        raise InputError(
            f"{table.source}: {quoted(column.name)} is in {money.label}, but ghp counts in EUR. Give the "
            f"euros per {whole} with --exchange-rate RATE, or 1 to read every EUR in ghp as {whole}."
        )
    return rate


def _typed_units(typed: str, scales: Sequence[Scale], quantity: Quantity) -> list[Unit | None]:
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)?\s*(\D.*)", str(typed))
    found = [scale.find(match[2]) if match else [] for scale in scales]
    times = float(match[1] or 1) if match else 0
    money = re.split("/| per ", match[2])[0].strip() if match and quantity.is_price else ""
    if quantity.is_price and not found[0] and re.fullmatch("[A-Z]{3}", money):
        found[0] = [Unit(money, 1)]
    if not times or any(len(units) != 1 for units in found):
        raise InputError(
            f"--{quantity.option}-unit is {typed!r}, but must be a unit such as {quantity.examples}."
        )
    last = found[-1][0]
    if times != 1:
        last = Unit(
            f"{last.label} × {times:g}" if quantity.is_price else f"{times:g} {last.label}",
            last.factor * times,
        )
    return [*(units[0] for units in found[:-1]), last]


def _is_label(column: Column) -> bool:
    """One text in all rows, with a unit as a heading has it: Price (EUR/MWh)."""
    return len(column.texts) == 1 and bool(re.search(r"[(\[/]", column.texts[0]))


def _stated_unit(table: Table, column: Column, scale: Scale, option: str) -> Unit | None:
    """From the nearest place that states one."""
    unit_columns = [
        other
        for other in table.columns
        if _UNIT_COLUMN.search(fold(other.name)) and not other.mostly(is_number)
    ]
    worded = (text for text in column.texts if not (text[-1:].isdigit() and text.lstrip("-")[:1].isdigit()))
    labels = (other.texts[0] for other in table.columns if _is_label(other))
    bracketed = " ; ".join(re.findall(r"[(\[][^)\]]*", column.heading))
    # A column of units may belong to other values than these, so it yields to the heading.
    places = (
        ("its cells", " ; ".join({number.unit for text in worded if (number := numeral(text))}), False),
        ("its heading", bracketed, True),
        ("its heading", column.heading, False),
        (
            "its column of units",
            " ; ".join(text for other in unit_columns for text in other.texts[:50]),
            False,
        ),
        ("its legend", column.legend, True),
        ("its labels", _PLANT_SIZE.sub("", "\n".join(labels)), True),
        ("its preamble", _PLANT_SIZE.sub("", table.preamble), True),
    )
    for place, text, in_prose in places:
        units = scale.find(text, in_prose=in_prose)
        if {unit.label for unit in units} == set(EURO):
            units = [unit for unit in units if unit.label == "ct"] if place == "its heading" else units
        if len(units) > 1:
            remedy = f"state it with {option}"
            if place in ("its cells", "its column of units"):
                remedy = "keep the rows of one, with --where COLUMN=VALUE"
            raise InputError(
                f"{table.source} gives several units for {quoted(column.name)} in {place}: "
                f"{listed(sorted(unit.label for unit in units))}. To settle which, {remedy}."
            )
        if units:
            return units[0]
    return None
