"""Choose the columns that hold the wanted quantity."""

import re
from collections.abc import Sequence

from ghp.errors import InputError, did_you_mean
from ghp.files.quantities.kinds import HYDROGEN_PRICES, WIND, Quantity, names_hydrogen
from ghp.files.tables.numbers import is_fraction, is_number
from ghp.files.tables.table import Column, Table
from ghp.files.times.stamps import Times, is_about_time
from ghp.files.words import fold, listed, quoted

# How the name of the wind's eastward component becomes that of its northward one.
_TO_NORTHWARD = (
    (r"(?<![a-z])u|u(?![a-z])", "v"),
    (r"(?<![a-z])x|x(?![a-z])", "y"),
    ("east", "north"),
    ("zonal", "meridional"),
    (r"\bost", "nord"),
)
_VALUE = re.compile("value|wert|waarde|valor|valeur|valore|verdi|varde|hodnota|wartosc")
_KIND = re.compile(r"param|variab|element|quantity|metric|measure|type|grosse|grootheid")
_BRACKETED = re.compile(r"[(\[]([^)\]]*)")
_OTHER_UNIT = re.compile(
    r"[%°²³]|\w ?/ ?(?:[a-z]?m|s|h|d|kg)\d?\b|^(?:[hk]?pa|mbar|[cmk]?m|[kcf]|s|h|hours?|okta)$"
)


def choose_columns(
    table: Table, times: Times, quantity: Quantity, typed: Sequence[str]
) -> list[tuple[Column, ...]]:
    """The columns that the user named, or the only one that fits. A pair is the wind's u and v."""
    numeric = [
        column
        for column in table.columns
        if column not in times.columns and column.mostly(is_number, 0.2) and not is_about_time(column)
    ]
    pairs = _components(numeric) if quantity is WIND else {}
    fitting = candidates(numeric, quantity)
    if typed:
        named = _named(table, typed, fitting, numeric, quantity)
        if clash := [column.name for column in named if column in times.columns]:
            raise InputError(
                f"{table.source}: --{quantity.option}-column names {listed(clash)}, which holds the times."
            )
        paired = {column: pair for pair in pairs.values() for column in pair}
        return list(dict.fromkeys(paired.get(column, (column,)) for column in named))
    whole = [column for column in fitting if not any(column in pair for pair in pairs.values())]
    if not pairs and not any(re.search(quantity.words, _words(column)) for column in whole):
        _refuse_other_labels(table, quantity)
    if any(quantity.is_in(_words(column)) for column in whole):
        fitting = whole
    else:
        called_value = [column for column in whole if _VALUE.fullmatch(fold(column.name))]
        fitting = list(pairs) or _named_by_the_rows(table, numeric, quantity) or called_value or whole
    if len(fitting) == 1:
        return [pairs.get(fitting[0], (fitting[0],))]
    raise no_single_column(table, numeric, fitting, quantity, times.columns)


def _named(
    table: Table,
    typed: Sequence[str],
    fitting: Sequence[Column],
    numeric: Sequence[Column],
    quantity: Quantity,
) -> list[Column]:
    if named := list(dict.fromkeys(filter(None, (table.find(name, fitting) for name in typed)))):
        return named
    names = [column.name for column in numeric or table.columns]
    raise InputError(
        f"{table.source} has no column {listed(typed)}. --{quantity.option}-column may be {listed(names)}."
        f"{did_you_mean(typed[0], names)}"
    )


def _named_by_the_rows(table: Table, numeric: Sequence[Column], quantity: Quantity) -> list[Column]:
    """The only column of measured values, if labels beside it say what they are."""
    measured = [column for column in numeric if column.mostly(is_fraction, 0.2)] or numeric
    labels = (fold(text) for column in table.columns if column not in numeric for text in column.texts[:20])
    if len(measured) == 1 and not quantity.is_denied_by(_words(measured[0])):
        return [*measured] if any(re.search(quantity.words, label) for label in labels) else []
    return []


def _refuse_other_labels(table: Table, quantity: Quantity) -> None:
    """Under a heading such as Value, a column of labels says what the numbers are."""
    for column in table.columns:
        labels = [fold(text) for text in column.texts[:50]]
        if _KIND.search(fold(column.name)) and all(map(quantity.is_denied_by, labels)):
            raise InputError(
                f"{table.source} has no {quantity.noun}: {quoted(column.name)} is {listed(column.texts, 5)}."
            )


def no_single_column(
    table: Table,
    numeric: Sequence[Column],
    fitting: Sequence[Column],
    quantity: Quantity,
    passed_over: Sequence[Column] = (),
) -> InputError:
    noun, option = quantity.noun, f"--{quantity.option}-column"
    if fitting:
        return InputError(
            f"{table.source} has several columns that may hold {noun}: "
            f"{listed(column.name for column in fitting)}. Choose one with {option} NAME."
        )
    if numeric:
        unclear = [column.name for column in numeric if not _is_something_else(column, quantity, firmly=True)]
        return InputError(
            f"{table.source} has no column that seems to hold {noun}. Its numbers are in "
            f"{listed(f'{column.heading} {column.legend}'.strip() for column in numeric)}."
            + (f" If one of {listed(unclear)} does, name it with {option} NAME." if unclear else "")
        )
    found = [
        f"{quoted(column.name)} holds {listed(column.texts, 3)}"
        for column in table.columns
        if column not in passed_over
    ]
    return InputError(f"{table.source} has no {noun}: {'; '.join(found[:6]) or 'it holds times alone'}.")


def _words(column: Column) -> str:
    # Legends link to web pages, whose addresses hold all sorts of words.
    return fold(re.sub(r"https?://\S+", "", f"{column.heading} {column.legend}"))


def _is_something_else(column: Column, quantity: Quantity, *, firmly: bool = False) -> bool:
    """By its words, or by a unit of another kind. Prices under a bare MW are not firmly something else."""
    words, name = _words(column), fold(column.name)
    if firmly and re.fullmatch(r"[kmg]wh?", words):
        return False
    if quantity.is_not_in(words) or quantity.is_not_in(name):
        return True
    units = [
        *_BRACKETED.findall(column.heading),
        column.remarks,
        column.legend if len(column.legend) < 9 else "",
    ]
    has_own_unit = quantity.scale.find(words) or (quantity.is_price and quantity.is_in(words))
    is_share = quantity.is_output and quantity.is_in(words)
    return not has_own_unit and not is_share and any(_OTHER_UNIT.search(unit.lower()) for unit in units)


def candidates(numeric: Sequence[Column], quantity: Quantity) -> list[Column]:
    """The columns whose headings speak for the quantity, or else those that do not speak against it."""
    words = {column: _words(column) for column in numeric}
    possible = [column for column in numeric if not _is_something_else(column, quantity)]
    if quantity is HYDROGEN_PRICES:
        possible = [column for column in possible if names_hydrogen(words[column])] or possible
    if likely := [column for column in possible if quantity.is_in(words[column])]:
        return likely
    # A file that calls its gusts wind would call its mean speeds so too.
    if quantity is WIND and any(map(quantity.is_in, words.values())):
        return []
    # A lone column is taken, unless a legend describes it as something else.
    return [
        column
        for column in possible
        if len(possible) > 1 or not column.legend or (len(numeric) == 1 and len(column.legend) < 9)
    ]


def _components(numeric: Sequence[Column]) -> dict[Column, tuple[Column, ...]]:
    """Columns whose names differ as u and v do. Unlike the speeds of two masts, they take either sign."""
    names = {fold(re.split(r"[(\[]", column.name)[0]): column for column in numeric}
    pairs: dict[Column, tuple[Column, ...]] = {}
    for name, column in names.items():
        for eastward, northward in _TO_NORTHWARD:
            partners = (
                name[: at.start()] + northward + name[at.end() :] for at in re.finditer(eastward, name)
            )
            if partner := next(filter(None, map(names.get, partners)), None):
                is_signed = any(text[0] in "-−" for text in column.sample + partner.sample if is_number(text))
                is_other = re.search("gust|current|stress|stokes|flux|drift", _words(column))
                if (is_signed or northward == "v") and not is_other:
                    pairs[column] = column, partner
    return pairs
