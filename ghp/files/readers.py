"""The readers, as Python users call them."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Literal, TypedDict, Unpack

import pandas as pd

from ghp.errors import InputError, did_you_mean
from ghp.files.choices import Choices, codes_of, day_of
from ghp.files.power_curve import read_curve
from ghp.files.quantities.kinds import HYDROGEN_PRICES, PRICES, PRODUCTION, WIND, Quantity
from ghp.files.series.reading import read_series, require_choices_used
from ghp.files.times.clocks import clock_named

File = str | os.PathLike[str]
Files = File | Iterable[File]


class Options(TypedDict, total=False):
    """The keywords of the readers. Each is the command-line option of the same name."""

    column: str | Iterable[str] | None
    unit: str | None
    where: Mapping[str, object] | None
    start: str | int | date | None
    end: str | int | date | None
    day_first: bool | None
    time_column: str | Iterable[str] | None
    stamps: Literal["start", "end"] | None
    clock: str | None
    decimal: Literal[".", ","] | None
    sheet: str | None
    exchange_rate: float | None
    encoding: str | None
    missing: float | Iterable[float] | Literal["none"] | None
    stuck: Literal["keep", "drop"] | None
    gaps: Literal["hold", "missing"] | None


def read_prices(files: Files, **options: Unpack[Options]) -> pd.Series:
    """Electricity prices in EUR/MWh, from one file or from several parts of one series.

    The index is the start of each interval on the file's own clock, so the hour that a clock change
    doubles occurs twice. `attrs["clock"]` names that clock where it is known, and `attrs["report"]` says
    what was read and what was dropped. `attrs["warnings"]` keeps the warnings that reading gave.
    """
    return _read(files, PRICES, options)


def read_hydrogen_prices(files: Files, **options: Unpack[Options]) -> pd.Series:
    """Hydrogen prices in EUR per MWh of hydrogen, also from prices per kg. See `read_prices`."""
    return _read(files, HYDROGEN_PRICES, options)


def read_wind(files: Files, **options: Unpack[Options]) -> pd.Series:
    """Mean wind speeds in m/s. Stations that cover the same times are averaged. See `read_prices`."""
    return _read(files, WIND, options)


def read_production(files: Files, **options: Unpack[Options]) -> pd.Series:
    """A farm's mean output over each interval in MW, also from energies. See `read_prices`."""
    return _read(files, PRODUCTION, options)


def read_power_curve(
    file: File,
    *,
    column: str | None = None,
    unit: str | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    where: Mapping[str, object] | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """One turbine's output in MW, indexed by the wind speed at its hub in m/s."""
    with _naming_keywords():
        choices = _choices(
            Options(column=column, unit=unit, decimal=decimal, sheet=sheet, where=where, encoding=encoding)
        )
        reading = read_curve(_paths(file)[0], choices)
        require_choices_used([reading], choices)
    return reading.series


def _read(files: Files, quantity: Quantity, options: Options) -> pd.Series:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown keyword {name}.{did_you_mean(name, Options.__annotations__)}")
    with _naming_keywords():
        choices = _choices(options)
        reading = read_series(_paths(files), quantity, choices)
        require_choices_used([reading], choices)
    return reading.series


def _choices(options: Options) -> Choices:
    where = options.get("where") or {}
    if not isinstance(where, Mapping):
        raise InputError(f"where is {where!r}, but must be a dict such as {{'Country': 'Spain'}}.")
    return Choices(
        columns=_texts(options.get("column")),
        unit=options.get("unit"),
        where=tuple((name, value) for name, values in where.items() for value in _texts(values)),
        first_day=day_of(options.get("start"), "start", last=False),
        last_day=day_of(options.get("end"), "end", last=True),
        day_first=options.get("day_first"),
        time_columns=_texts(options.get("time_column")),
        stamps=options.get("stamps"),
        clock=None if options.get("clock") is None else clock_named(options["clock"], "clock"),
        decimal=options.get("decimal"),
        sheets=_texts(options.get("sheet")),
        exchange_rate=options.get("exchange_rate"),
        encoding=options.get("encoding"),
        missing=codes_of(_texts(options.get("missing"))),
        stuck=options.get("stuck"),
        gaps=options.get("gaps"),
    )


def _texts(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    return (
        tuple(map(str, given))
        if isinstance(given, Iterable) and not isinstance(given, str)
        else (str(given),)
    )


def _paths(files: Files) -> list[str]:
    given = list(files) if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    if hasattr(files, "read") or not all(isinstance(file, str | os.PathLike) for file in given):
        raise InputError(
            f"the files are given as a {type(files).__name__}, but must be a path or a list of paths."
        )
    return [os.fspath(file) for file in given]


@contextmanager
def _naming_keywords() -> Iterator[None]:
    """Errors name command-line options. Add the keywords that do the same."""
    try:
        yield
    except InputError as error:
        options = re.findall(r"(?<!\S)--(?:(?:price|wind|production|hydrogen|curve)-)?([a-z-]+)", str(error))
        keywords = [name.replace("-", "_").replace("month", "day") for name in options]
        if known := [f"{name}=" for name in dict.fromkeys(keywords) if name in Options.__annotations__]:
            raise InputError(f"{error} In Python: {', '.join(known)}") from None
        raise
