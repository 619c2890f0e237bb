"""Read one series from its files."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ghp.errors import GhpWarning, InputError, did_you_mean, warn
from ghp.files.choices import Choices
from ghp.files.quantities.kinds import Quantity
from ghp.files.series.combining import combine
from ghp.files.series.days import LEAST_COVERAGE, daily_means
from ghp.files.series.one_file import Piece, read_pieces
from ghp.files.series.series_clocks import on_one_clock
from ghp.files.tables.loading import load_table
from ghp.files.times.dates import HOUR
from ghp.files.times.sampling import usual_step
from ghp.files.words import listed, quoted
from ghp.wording import counted


@dataclass(frozen=True, eq=False)
class Reading:
    series: pd.Series
    """Its attrs hold `unit`, `report`, `sources`, `warnings` and, if stated, `clock` and `height_m`."""
    headings: tuple[str, ...]
    matched: frozenset[str]
    """The names in `where` and `time_columns` that some file has."""
    currencies: frozenset[str]


@contextmanager
def kept_warnings(quiet: bool = False) -> Iterator[list[str]]:
    """Gives ghp's warnings once the block ends, unless `quiet`, and lists them, so that they can be kept."""
    kept: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GhpWarning)
            yield kept
    finally:
        kept += dict.fromkeys(str(each.message) for each in caught if each.category is GhpWarning)
        for message in () if quiet else kept:
            warn(message)
        for other in (each for each in caught if each.category is not GhpWarning):
            warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)


def read_series(paths: Sequence[str], quantity: Quantity, choices: Choices) -> Reading:
    with kept_warnings() as doubts:
        reading = _read_series(paths, quantity, choices)
    reading.series.attrs["warnings"] = tuple(doubts)
    return reading


def _read_series(paths: Sequence[str], quantity: Quantity, choices: Choices) -> Reading:
    if not paths:
        raise InputError(f"no file of {quantity.noun} was given.")
    pieces: list[Piece] = []
    headings: list[str] = []
    matched: set[str] = set()
    named = [*(name for name, _ in choices.where), *choices.time_columns, *choices.columns]
    for path in dict.fromkeys(paths):
        table = load_table(path, choices)
        found = {name for name in named if table.has(name)}
        matched |= found
        headings += [column.name for column in table.columns]
        try:
            pieces += read_pieces(table, quantity, choices)
        except InputError as error:
            # The error may well come from a mistyped name, which was passed over.
            unused = [name for name in named if name not in found]
            if unused and ("--where" in str(error) or "--time-column" in str(error)):
                raise InputError(f"{error} It has no column {listed(unused)}.") from None
            if table.code_page and not choices.encoding and not str(error).replace(path, "").isascii():
                raise InputError(
                    f"{error} Its letters are a guess, from {table.code_page}. Else give --encoding NAME."
                ) from None
            raise
    if lacking := [name for name in choices.columns if name not in matched]:
        raise InputError(
            f"--{quantity.option}-column names {listed(lacking)}, which no file has."
            f"{did_you_mean(lacking[0], headings)}"
        )
    filled = [piece for piece in pieces if len(piece.series)]
    if not filled:
        covered = "; ".join(f"{piece.source} covers {piece.covers}" for piece in pieces[:5])
        period = f"from {choices.first_day or 'the start'} to {choices.last_day or 'the end'}"
        raise InputError(f"there are no {quantity.noun} {period}: {covered}.")
    hourly = [piece for piece in filled if usual_step(piece.series) <= HOUR]
    moved = dict(zip(hourly, on_one_clock([piece.series for piece in hourly]), strict=True))
    series, steps = combine([replace(p, series=moved.get(p, p.series)) for p in filled], quantity)
    series = series.rename(quantity.name).rename_axis("time")
    series.index = pd.DatetimeIndex(series.index).as_unit("ns")
    if assumed := [piece for piece in filled if piece.unit.assumed]:
        warn(
            f"{assumed[0].source} leaves the unit of {assumed[0].column} open, so it is taken as "
            f"{assumed[0].unit.unit.label}. State it with --{quantity.option}-unit."
        )
    series.attrs = {
        **(moved[hourly[0]] if hourly else filled[0].series).attrs,
        "unit": quantity.unit,
        "report": _report(pieces, steps, series, quantity),
        "sources": tuple(f"{Path(p.source).name}, {p.column}, in {p.unit.unit.label}" for p in filled),
    }
    if height := next((piece.height_m for piece in filled if piece.height_m), None):
        series.attrs["height_m"] = height
    return Reading(series, tuple(headings), frozenset(matched), frozenset(p.unit.currency for p in filled))


def _report(pieces: Sequence[Piece], steps: Sequence[str], series: pd.Series, quantity: Quantity) -> str:
    title = quantity.name.replace("_", " ").capitalize()
    lines = []
    for piece in pieces:
        lines += [f"{title}: {piece.source}", *(f"  {line}" for line in piece.account)]
    if steps:
        lines += [f"{title}: {step}" for step in steps]
    means = daily_means(series, pieces[0].source)
    days = means.index
    begun = pd.DatetimeIndex(series.index).normalize().nunique()
    lost = {
        f"left out with under {LEAST_COVERAGE:.0%} of their values": begun - len(days),
        "without values": (series.index[-1].normalize() - series.index[0].normalize()).days + 1 - begun,
    }
    summary = f"  days     {len(days):,} from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
    if begun - len(days) > max(2, 0.1 * begun):
        warn(
            f"{counted(begun - len(days), 'day')} of {quantity.noun} are {next(iter(lost))}. If the file "
            "leaves out zeros, or values that repeat the one before, fill them in: the other days are then "
            "no fair sample."
        )
    lines.append(", ".join([summary, *(f"{count:,} {why}" for why, count in lost.items() if count)]))
    if len(pieces) > 1 or f"{means.mean():,.2f}" != f"{pieces[0].mean:,.2f}":
        lines[-1] += f"; their mean is {means.mean():,.2f} {quantity.unit}"
    return "\n".join(lines)


def require_choices_used(readings: Sequence[Reading], choices: Choices) -> None:
    """Refuse a choice that no file had a use for, since the user expects it to have had an effect."""
    headings = list(dict.fromkeys(name for reading in readings for name in reading.headings))
    named = [("--where", name) for name, _ in choices.where]
    for option, name in [*named, *(("--time-column", name) for name in choices.time_columns)]:
        if not any(name in reading.matched for reading in readings):
            raise InputError(
                f"{option} names the column {quoted(name)}, but there are only {listed(headings)}."
                f"{did_you_mean(name, headings)}"
            )
    foreign = sorted({currency for reading in readings for currency in reading.currencies} - {"EUR"})
    if choices.exchange_rate is not None and not foreign:
        raise InputError(
            "--exchange-rate is given, but no file states another currency than EUR. "
            "State it with --price-unit, such as GBP/MWh."
        )
    if len(foreign) > 1:
        raise InputError(f"the files are in {listed(foreign)}, but --exchange-rate serves one currency.")
