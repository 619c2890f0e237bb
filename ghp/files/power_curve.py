"""Read a turbine's tabulated power curve."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghp.errors import InputError, did_you_mean, warn
from ghp.files.choices import Choices
from ghp.files.quantities.columns import candidates, no_single_column
from ghp.files.quantities.kinds import PRODUCTION, WIND
from ghp.files.quantities.missing_codes import CODES
from ghp.files.quantities.rows import selections
from ghp.files.quantities.units import SPEED, Unit, is_energy
from ghp.files.quantities.values import read_numbers, read_unit
from ghp.files.series.reading import Reading, kept_warnings
from ghp.files.tables.header import HEAD_ROWS
from ghp.files.tables.loading import find_table, load_grids
from ghp.files.tables.numbers import is_number
from ghp.files.tables.table import Column, Table, column_of
from ghp.files.words import fold, listed, quoted
from ghp.wording import counted

_POWER = replace(
    PRODUCTION,
    noun="a turbine's power",
    option="curve",
    examples="kW or MW",
    other_words=r"coefficient|\bc ?[pt]\b|thrust|reactive|rotor|aero|sound",
)
_FASTEST_MS = 60
_LOWEST_CUT_OUT_MS = 20
_SPEED_HEADING = re.compile(
    r"(?:(?:v|u|p|ws|wind|speed|power)[ _=@]*)*(\d{1,3}(?:[.,]\d+)?)[ _]?(m/?s|km/h|mph|)", re.IGNORECASE
)


def read_curve(path: str, choices: Choices) -> Reading:
    """One turbine's MW, indexed by the rising speed at its hub in m/s."""
    with kept_warnings() as doubts:
        table, speed_names = _curves_table(path, choices)
        (_, rows), *others = selections(table, choices.where)
        if others:
            raise InputError(f"--where keeps several curves of {path}, but a farm has one. Name one turbine.")
        curve = _curve(_turned(rows, speed_names) if speed_names else rows, choices)
    curve.attrs["warnings"] = tuple(doubts)
    matched = frozenset(name for name, _ in choices.where if table.has(name))
    return Reading(curve, tuple(column.name for column in table.columns), matched, frozenset())


def _curves_table(path: str, choices: Choices) -> tuple[Table, dict[int, str]]:
    """The table. If its speeds run across the top, also those, by their place."""
    grids, _ = load_grids(path, choices)
    for grid in grids.values():
        head = [grid.names] if grid.names else grid.head(HEAD_ROWS)
        top = next((at for at, row in enumerate(head) if sum(map(_is_speed_heading, row)) > 1), None)
        if top is None or not (speeds := _speeds_across(head[top], len(grid.rows) - top)):
            continue
        if grid.names is None:
            notes = "\n".join(map(grid.text, range(top)))
            grid = grid.with_table(head[top], grid.rows[top + 1 :], grid.lines[top + 1 :], notes)
        return find_table(path, {"": grid}), speeds
    return find_table(path, grids), {}


def _is_speed_heading(cell: str) -> bool:
    return bool(_SPEED_HEADING.fullmatch(cell))


def _speeds_across(row: Sequence[str], rows: int) -> dict[int, str]:
    """Of the first row with numbers. The powers of several turbines at one speed do not rise so evenly."""
    cells = {place: match for place, cell in enumerate(row) if (match := _SPEED_HEADING.fullmatch(cell))}
    steps = np.diff([float(match[1].replace(",", ".")) for match in cells.values()])
    is_labelled = 0 not in cells and bool(row[0])
    if len(cells) < 5 or not ((steps > 0).all() and steps.sum() <= 3.6 * _FASTEST_MS):
        return {}
    if not (is_labelled or len(cells) > rows) or steps.sum() < 7 or np.median(steps) > 5:
        return {}
    speeds = {place: f"{match[1]} {match[2]}".strip() for place, match in cells.items()}
    is_numbered = rows > len(cells) and speeds[min(speeds)] == "1" and (steps == 1).all()
    return {} if is_numbered and WIND.is_in(fold(row[0])) else speeds


def _turned(table: Table, speeds: dict[int, str]) -> Table:
    """With a column of speeds, and a column for each row, named by its labels."""
    labels = [column for place, column in enumerate(table.columns) if place not in speeds]
    speeds = {place: speed for place, speed in speeds.items() if place < len(table.columns)}
    named = [column for column in labels if not column.mostly(is_number)] or labels
    key = max(named, key=lambda column: len(column.texts), default=None)
    corner = " ".join(column.name for column in labels if WIND.is_in(fold(column.name)))
    unit = " ".join(found.label for found in SPEED.find(f"{corner} {' '.join(speeds.values())}"))
    columns = [column_of(corner or "Wind speed", unit, "", [speed.split()[0] for speed in speeds.values()])]
    for row in range(len(table.lines)):
        name = (key and key.text(row)) or f"line {table.lines[row]}"
        remarks = " ".join(column.text(row) for column in named if column is not key)
        columns.append(column_of(name, remarks, "", [table.columns[place].text(row) for place in speeds]))
    return replace(table, columns=tuple(columns), lines=np.full(len(speeds), table.lines[0]))


def _curve(table: Table, choices: Choices) -> pd.Series:
    path = table.source
    speed, power = _columns(table, choices)
    has_speed = speed.map(lambda text: bool(re.match(r"[-+.,]?\d", text)), bool)
    if not has_speed.any():
        raise table.refuse(speed, 0, "is no wind speed")
    places = [table.columns.index(column) for column in (speed, power)]
    table = table.take(has_speed)
    speed, power = (table.columns[place] for place in places)
    speed_unit = next(iter(SPEED.find(f"{speed.heading} {speed.legend}")), None)
    if len(gaps := np.flatnonzero(~has_speed[: np.flatnonzero(has_speed)[-1]])):
        warn(f"{path}: left out {counted(len(gaps), 'row')} without a wind speed.")
    speeds = (
        read_numbers(table, speed, choices.decimal, is_small=True) * (speed_unit or Unit("m/s", 1)).factor
    )
    numbers = read_numbers(table, power, choices.decimal)
    numbers[
        np.isin(numbers, [code for code in CODES if code < 0] if choices.missing is None else choices.missing)
    ] = np.nan
    if (outside := ~((speeds >= 0) & (speeds <= _FASTEST_MS))).any():
        raise table.refuse(speed, int(np.argmax(outside)), f"is no wind speed from 0 to {_FASTEST_MS} m/s")
    if np.sum(numbers > 0) < 1 or np.sum(~np.isnan(numbers)) < 2:
        raise InputError(
            f"{path} needs two or more speeds with a power in {quoted(power.name)}, one above 0."
        )
    unit = read_unit(table, power, numbers, _POWER, choices).unit
    if is_energy(unit):
        raise InputError(
            f"{path}: {quoted(power.name)} is in {unit.label}, but a power curve is in kW or MW."
        )
    if len(gaps := np.flatnonzero(np.isnan(numbers) & (speeds < speeds[numbers > 0].max()))):
        warn(f"{table.refuse(power, gaps[0], 'is no power')} The curve runs straight past such rows.")
    if speed_unit is None:
        warn(f"{path} gives no unit for {quoted(speed.name)}, which is taken as m/s.")
    # Below cut-in, some curves list what the idle turbine draws.
    points = pd.DataFrame({"speed": speeds, "power": np.maximum(numbers * unit.factor, 0)}).dropna()
    curve = _one_curve(table, points)
    _check_ends(path, points)
    columns = f"{quoted(speed.name)} in {speed_unit.label if speed_unit else 'm/s'}"
    report = (
        f"Power curve: {path}",
        f"  columns  {columns}, {quoted(power.name)} in {unit.label}",
        f"  range    {curve.index[0]:g} to {curve.index[-1]:g} m/s, up to {curve.max():g} MW",
        f"  rows     {len(curve)} used, {len(has_speed) - len(curve) or 'none'} dropped",
    )
    source = f"{Path(path).name}, {quoted(power.name)}, in {unit.label}"
    curve.attrs = {"unit": "MW", "sources": (source,), "report": "\n".join(report)}
    return curve


def _one_curve(table: Table, points: pd.DataFrame) -> pd.Series:
    points = points.drop_duplicates().sort_values(["speed", "power"], ascending=[True, False])
    # A drop to 0 at cut-out, or a jump from 0 at cut-in, may list that speed twice.
    running = points["speed"][points["power"] > 0]
    is_edge = (points["power"] == 0) & ~points["speed"].between(running.min(), running.max(), "neither")
    if (points["speed"].duplicated() & is_edge).any():
        points = points[~(is_edge & (points["speed"].isin(running) | (points["speed"] > running.max())))]
    if len(twice := points["speed"][points["speed"].duplicated()]):
        labels = (
            c for c in table.columns if 1 < len(c.texts) <= len(table.lines) / 2 and not c.mostly(is_number)
        )
        remedy = next(
            (f" Choose one with --where '{c.name}=NAME', of {listed(c.texts)}." for c in labels), ""
        )
        raise InputError(
            f"{table.source} gives several powers at {twice.iloc[0]:g} m/s, but must hold one curve.{remedy}"
        )
    return pd.Series(points["power"].to_numpy(), pd.Index(points["speed"], name="speed_ms"), name="power_mw")


def _check_ends(path: str, points: pd.DataFrame) -> None:
    """The turbine gives nothing outside its table, which a table that is cut short does not mean."""
    first, last = (points[points["speed"] == end] for end in points["speed"].agg(["min", "max"]))
    if last["power"].min() > 0 and (speed := last["speed"].max()) < _LOWEST_CUT_OUT_MS:
        warn(
            f"{path}: the power curve ends at {speed:g} m/s, before a usual cut-out speed, and the turbine "
            "gives 0 above that. Add a row at its cut-out speed, often 25 m/s, with its power there."
        )
    if first["power"].min() > 0.1 * points["power"].max():
        warn(
            f"{path}: the power curve begins at {first['speed'].min():g} m/s with {first['power'].min():g} "
            "MW, and the turbine gives 0 below that. Add the rows from its cut-in speed, often 3 m/s."
        )


def _columns(table: Table, choices: Choices) -> tuple[Column, Column]:
    numeric = [column for column in table.columns if column.mostly(is_number)]
    if len(numeric) < 2:
        raise InputError(f"{table.source} needs a column of wind speeds and a column of power.")
    speeds = candidates(numeric, WIND) or numeric
    speed = next(
        (column for column in speeds if SPEED.find(column.heading) or "speed" in fold(column.name)), speeds[0]
    )
    others = [column for column in numeric if column is not speed]
    fitting = candidates(others, _POWER) or (others if len(others) == 1 and choices.where else [])
    for typed in choices.columns:
        if (power := table.find(typed, fitting)) not in others or power is None:
            names = [column.name for column in others]
            raise InputError(
                f"--curve-column is {quoted(typed)}, but may be {listed(names)}.{did_you_mean(typed, names)}"
            )
        return speed, power
    if len(fitting) != 1:
        raise no_single_column(table, others, fitting, _POWER)
    return speed, fitting[0]
