"""What each day of the horizon brings: its month, and what the contracts ask."""

from typing import NamedTuple

import numpy as np

from ghp.models.arrays import Bools, Ints
from ghp.models.daily.lattice.steps import TOLERANCE, Steps
from ghp.scenario.schema import Scenario

_MONTH_OF_YEAR_DAY = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Calendar(NamedTuple):
    """Each field is [day], with day 1 at index 0."""

    month: Ints  # 0 is January
    ppa_units: Ints  # volume of the window that the day lies in
    ppa_opens: Bools
    ppa_closes: Bools
    sale_steps: Ints  # market: the most that may leave; offtake: what is due; 0 on other days


def build_calendar(scenario: Scenario, steps: Steps, month: Ints | None = None) -> Calendar:
    days = scenario.horizon.days
    index = np.arange(days)
    # Any period beyond the horizon acts alike, and this one fits the integers.
    ppa_days = min(scenario.ppa.every_days, days + 1) if steps.most_owed_units else 1
    sale_days = min(scenario.hydrogen.every_days, days + 1)
    if scenario.hydrogen.sales == "offtake":
        volume = (scenario.offtake.volume_mwh or 0) / steps.hydrogen_mwh
        sale_steps = _due(volume, index // sale_days)
    else:
        sale_steps = np.full(days, min(steps.sale_cap, steps.tank))
    ppa_units = _due(scenario.ppa.volume_mwh / steps.unit_mwh, index // ppa_days)
    return Calendar(
        month=_MONTH_OF_YEAR_DAY[index % 365] if month is None else np.array(month, dtype=np.int64),
        ppa_units=np.minimum(ppa_units, steps.most_owed_units),
        ppa_opens=index % ppa_days == 0,
        ppa_closes=(index + 1) % ppa_days == 0,
        sale_steps=np.where((index + 1) % sale_days == 0, sale_steps, 0),
    )


def _due(volume: float, periods_before: Ints) -> Ints:
    """Whole amounts whose running total stays within a half of the contract's."""
    before, after = (np.floor((periods_before + n) * volume + 0.5 + TOLERANCE) for n in (0, 1))
    return (after - before).astype(np.int64)
