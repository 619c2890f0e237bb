"""Warnings of what would make a backtest's result mean something else than it seems to."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from ghp.errors import InputError, warn
from ghp.files.choices import day_of
from ghp.history.arguments import warn_above_rating
from ghp.models.daily.lattice.building import Lattice
from ghp.models.daily.real_days.foresight import Outlook
from ghp.models.daily.real_days.horizon import expected_production_mwh
from ghp.wording import counted

_SERIES = ("prices", "wind", "production", "hydrogen_prices")
_MOST_SHARE_BEYOND = 0.05
# Over a season or more, weather alone seldom moves the mean production by this factor.
_MOST_PRODUCTION_RATIO, _SEASON_DAYS = 1.6, 90


def warn_of_overlap(fit: Mapping[str, Any], first: date, last: date) -> None:
    """`fit` is the site's record of the period on which each series was fitted."""
    overlaps = []
    for name in (name for name in _SERIES if name in fit):
        if not isinstance(fit[name], Mapping):
            raise InputError(f"the site's fit.{name} is {fit[name]!r}, but must hold first_day and last_day.")
        since, until = (
            day_of(fit[name].get(part), f"the site's fit.{name}.{part}", last=part == "last_day")
            for part in ("first_day", "last_day")
        )
        if since and until and since <= last and first <= until:
            overlaps.append(f"{name.replace('_', ' ')} from {since} to {until}")
    if overlaps:
        warn(
            f"the site was fitted on {' and '.join(overlaps)}, which overlaps the replay "
            f"({first} to {last}). The policy thus knows something of these days, and may look better "
            "than it is. Fit on earlier days for a fair test."
        )


def warn_of_misfit(lattice: Lattice, history: Outlook) -> None:
    """Warn where the history is far from what the policy was made for."""
    scenario, production = lattice.scenario, history.production_mwh
    chains = {
        "electricity": (lattice.electricity.levels, history.electricity_price),
        "hydrogen": (lattice.hydrogen.levels, history.hydrogen_price),
    }
    for name, (levels, prices) in chains.items():
        beyond = ((prices < levels[0]) | (prices > levels[-1])).sum()
        if beyond > _MOST_SHARE_BEYOND * len(prices):
            warn(
                f"on {beyond:,} of {counted(len(prices), 'day')} the {name} price lies outside the "
                f"{levels[0]:.0f} to {levels[-1]:.0f} EUR/MWh that the policy was made for. The real prices "
                "count, but a site that fits them better (ghp calibrate) would probably earn more."
            )
    warn_above_rating(scenario, float(production.max()))
    real, expected = production.mean(), np.mean(expected_production_mwh(lattice)[: len(production)])
    if len(production) >= _SEASON_DAYS and max(real, expected) > _MOST_PRODUCTION_RATIO * min(real, expected):
        warn(
            f"production averages {real:,.1f} MWh a day, but the policy expects {expected:,.1f}. "
            "Check that the site and the turbine describe this plant."
        )
