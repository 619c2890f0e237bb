"""Read a turbine's tabulated power curve."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghp.errors import InputError, did_you_mean, warn
from ghp.files.choices import Choices
from ghp.files.quantities.kinds import PRODUCTION, WIND
from ghp.files.quantities.selection import candidates, no_single_column
from ghp.files.quantities.units import SPEED, Unit, is_energy
from ghp.files.quantities.values import read_numbers, read_unit
from ghp.files.tables.loading import load_table
from ghp.files.tables.numbers import is_number
from ghp.files.tables.table import Column, Table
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


def read_curve(path: str, choices: Choices) -> pd.Series:
    """One turbine's MW, indexed by the rising speed at its hub in m/s."""
    table = load_table(path, choices.sheets)
    speed, power = _columns(table, choices)
    has_speed = speed.map(lambda text: bool(re.match(r"[-+.,]?\d", text)), bool)
    places = [table.columns.index(column) for column in (speed, power)]
    table = table.take(has_speed)
    speed, power = (table.columns[place] for place in places)
    speed_unit = next(iter(SPEED.find(f"{speed.heading} {speed.legend}")), None)
    if len(gaps := np.flatnonzero(~has_speed[: np.flatnonzero(has_speed)[-1]])):
        warn(f"{path}: left out {counted(len(gaps), 'row')} without a wind speed.")
    speeds = read_numbers(table, speed, WIND, choices.decimal) * (speed_unit or Unit("m/s", 1)).factor
    numbers = read_numbers(table, power, _POWER, choices.decimal)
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
    points = pd.DataFrame({"speed": speeds, "power": np.maximum(numbers * unit.factor, 0)})
    points = points.dropna().drop_duplicates().sort_values(["speed", "power"], ascending=[True, False])
    # A drop to 0 at cut-out, or a jump from 0 at cut-in, may list that speed twice.
    running = points["speed"][points["power"] > 0]
    is_edge = (points["power"] == 0) & ~points["speed"].between(running.min(), running.max(), "neither")
    if (points["speed"].duplicated() & is_edge).any():
        points = points[~(is_edge & (points["speed"].isin(running) | (points["speed"] > running.max())))]
    if len(twice := points["speed"][points["speed"].duplicated()]):
        raise InputError(f"{path} gives several powers at {twice.iloc[0]:g} m/s, but must hold one curve.")
    curve = pd.Series(points["power"].to_numpy(), pd.Index(points["speed"], name="speed_ms"), name="power_mw")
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


def _columns(table: Table, choices: Choices) -> tuple[Column, Column]:
    numeric = [column for column in table.columns if column.mostly(is_number)]
    if len(numeric) < 2:
        raise InputError(f"{table.source} needs a column of wind speeds and a column of power.")
    speeds = candidates(numeric, WIND) or numeric
    speed = next(
        (column for column in speeds if SPEED.find(column.heading) or "speed" in fold(column.name)), speeds[0]
    )
    others = [column for column in numeric if column is not speed]
    fitting = candidates(others, _POWER)
    for typed in choices.columns:
        if (power := table.find(typed, fitting)) not in others or power is None:
            names = [column.name for column in others]
            raise InputError(
                f"--curve-column is {quoted(typed)}, but may be {listed(names)}.{did_you_mean(typed, names)}"
            )
        return speed, power
    if len(fitting) != 1:
        raise no_single_column(table, others, fitting, _POWER.noun, "--curve-column")
    return speed, fitting[0]
