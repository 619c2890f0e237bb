"""The options by which `calibrate` and `backtest` take users' files."""

from __future__ import annotations

import argparse
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.cli.console import Parser
from ghp.errors import InputError
from ghp.files.choices import Choices, codes_of, day_of

if TYPE_CHECKING:
    import pandas as pd

# For each series: the stem of its --STEM-column and --STEM-unit, what it is, and some units.
_SERIES = {
    "prices": ("price", "electricity prices", "EUR/MWh, EUR/kWh, ct/kWh"),
    "wind": ("wind", "mean wind speeds; several stations are averaged", "m/s, '0.1 m/s', km/h, knots"),
    "production": ("production", "the farm's output, instead of wind", "kW, MW, kWh, MWh"),
    "solar": ("solar", "a solar park's output, for the hourly model", "kW, MW, kWh, MWh"),
    "hydrogen_prices": ("hydrogen", "hydrogen prices", "EUR/kg, EUR/MWh"),
}
_OVERRIDE = re.compile(r"[+~]*[A-Za-z_][\w.]*=.*", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Files:
    """What the options named, in ghp's units. None where no file was given."""

    prices: pd.Series | None = None
    wind: pd.Series | None = None
    production: pd.Series | None = None
    solar: pd.Series | None = None
    hydrogen_prices: pd.Series | None = None
    power_curve: pd.Series | None = None

    @property
    def report(self) -> str:
        """What was read: column, unit, clock, step, period, mean, and rows dropped."""
        return "\n".join(series.attrs["report"] for series in vars(self).values() if series is not None)


def add_file_options(parser: Parser) -> None:
    """Add the file options, and the positional `overrides`. Read those with `overrides_of`."""
    parser.add_argument("overrides", nargs="*", metavar="OVERRIDE", help="a scenario's KEY=VALUE")
    files = parser.add_argument_group("files (CSV, text, JSON or xlsx)")
    for name, (_, meaning, _) in _SERIES.items():
        files.add_argument(_flag(name), nargs="+", action="extend", default=[], metavar="FILE", help=meaning)
    files.add_argument("--power-curve", metavar="FILE", help="one turbine's power by wind speed")
    files.add_argument("--start", "--from", metavar="DATE", help="first year, month or day: 2019, 2019-07-01")
    files.add_argument("--end", "--to", metavar="DATE", help="last year, month or day, included")

    group = parser.add_argument_group("where a file leaves a choice open")
    stems = {stem: units for stem, _, units in _SERIES.values()} | {"curve": "kW, MW"}
    for stem, units in stems.items():
        group.add_argument(
            f"--{stem}-column",
            action="append",
            default=[],
            metavar="NAME",
            help="name, part of it, or number",
        )
        group.add_argument(f"--{stem}-unit", metavar="UNIT", help=f"such as {units}")
    group.add_argument(
        "--where", action="append", default=[], metavar="COLUMN=VALUE", help="keep only these rows"
    )
    add_layout_options(group)
    group.add_argument(
        "--missing", action="append", default=[], metavar="CODE", help="a number that means no value, or none"
    )
    group.add_argument("--stuck", choices=["keep", "drop"], help="days on end at one value, such as 0")
    group.add_argument(
        "--gaps", choices=["hold", "missing"], help="hold: each value lasts until the next row"
    )

    group = parser.add_argument_group(
        "clocks, where a file does not say (UTC, UTC+1, CET/CEST, Europe/Madrid)"
    )
    for name, (stem, _, _) in _SERIES.items():
        group.add_argument(f"--{stem}-clock", metavar="ZONE", help=f"the clock of {_flag(name)}")
        group.add_argument(f"--{stem}-stamps", choices=["start", "end"], help="in place of --stamps")


def add_layout_options(group: argparse._ActionsContainer) -> None:
    """Those that any file with times may need. Read them with `layout_choices`."""
    group.add_argument(
        "--time-column", action="append", default=[], metavar="NAME", help="the dates or hours"
    )
    order = group.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="01/02 is 1 February")
    order.add_argument(
        "--month-first", action="store_const", const=False, dest="day_first", help="01/02 is 2 January"
    )
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--sheet", action="append", default=[], metavar="NAME", help="a workbook's sheet")
    group.add_argument(
        "--exchange-rate", type=float, metavar="RATE", help="EUR per unit of a file's currency"
    )
    group.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode, such as cp1250")
    group.add_argument("--stamps", choices=["start", "end"], help="which end of its interval a time is")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _is_override(word: str) -> bool:
    return bool(_OVERRIDE.fullmatch(word)) and not Path(word).exists()


def paths_of(options: argparse.Namespace, name: str) -> list[str]:
    """The files of one series: prices, wind, production, solar or hydrogen_prices."""
    return [word for word in getattr(options, name) if not _is_override(word)]


def input_paths(options: argparse.Namespace) -> list[str]:
    """Every file that will be read, none of which an output may replace."""
    paths = [path for name in _SERIES for path in paths_of(options, name)]
    return [*paths, options.power_curve] if options.power_curve else paths


def overrides_of(options: argparse.Namespace) -> list[str]:
    """The overrides, also those typed straight after a list of files, which argparse takes for files."""
    strays = [word for name in _SERIES for word in getattr(options, name) if _is_override(word)]
    return [*strays, *options.overrides]


def read_files(options: argparse.Namespace, weather: tuple[str | None, str | None] = (None, None)) -> Files:
    """Read every file. `weather` gives wind or production a start or an end of its own."""
    shared = _shared_choices(options)
    given = {name: paths for name in _SERIES if (paths := paths_of(options, name))}
    if "wind" in given and "production" in given:
        raise InputError("--wind and --production each give the farm's output. Give one of them.")
    if "production" in given and options.power_curve:
        raise InputError("--power-curve has no use with --production, which is the output already.")
    flags = {stem: (_flag(name), name in given) for name, (stem, _, _) in _SERIES.items()}
    for stem, (flag, is_given) in (flags | {"curve": ("--power-curve", bool(options.power_curve))}).items():
        for part in ("column", "unit", "clock", "stamps"):
            if getattr(options, f"{stem}_{part}", None) and not is_given:
                raise InputError(f"--{stem}-{part} is given, but no {flag} FILE.")

    from ghp.files.power_curve import read_curve
    from ghp.files.quantities.kinds import QUANTITIES
    from ghp.files.series.reading import read_series, require_choices_used
    from ghp.files.times.clocks import clock_named

    def choices_for(stem: str) -> Choices:
        columns, unit = getattr(options, f"{stem}_column"), getattr(options, f"{stem}_unit")
        clock, stamps = getattr(options, f"{stem}_clock", None), getattr(options, f"{stem}_stamps", None)
        clock = None if clock is None else clock_named(clock, f"--{stem}-clock")
        return replace(shared, columns=tuple(columns), unit=unit, clock=clock, stamps=stamps or shared.stamps)

    readings = {}
    for name, paths in given.items():
        start, end = weather if name in ("wind", "production", "solar") else (None, None)
        choices = replace(
            choices_for(_SERIES[name][0]),
            first_day=day_of(start, "--weather-start", last=False) or shared.first_day,
            last_day=day_of(end, "--weather-end", last=True) or shared.last_day,
        )
        readings[name] = read_series(paths, QUANTITIES[name], choices)
    if options.power_curve:
        readings["power_curve"] = read_curve(options.power_curve, choices_for("curve"))
    require_choices_used(list(readings.values()), shared)
    return Files(**{name: reading.series for name, reading in readings.items()})


def _shared_choices(options: argparse.Namespace) -> Choices:
    where = []
    for condition in options.where:
        column, equals, value = condition.partition("=")
        if not equals or not column.strip():
            raise InputError(f"--where is {condition!r}, but must be COLUMN=VALUE, such as Country=Spain.")
        where.append((column.strip(), value.strip()))
    return replace(
        layout_choices(options),
        where=tuple(where),
        first_day=day_of(options.start, "--start", last=False),
        last_day=day_of(options.end, "--end", last=True),
        missing=codes_of(options.missing),
        stuck=options.stuck,
        gaps=options.gaps,
    )


def layout_choices(options: argparse.Namespace) -> Choices:
    return Choices(
        day_first=options.day_first,
        time_columns=tuple(options.time_column),
        stamps=options.stamps,
        decimal=options.decimal,
        sheets=tuple(options.sheet),
        exchange_rate=options.exchange_rate,
        encoding=options.encoding,
    )
