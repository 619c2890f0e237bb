"""What a model offers. Nothing outside `ghp.models` knows more of a model than this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.models.real_days.advice import Advice, Morning
from ghp.models.real_days.replay import Dates, RealDays, Replay
from ghp.models.variables import Variable
from ghp.scenario.schema import Scenario

PROCESS_BYTES = 300_000_000

# By stored name. A figure that is left out is NaN.
Figures = dict[str, float | Floats]
Outcome = Figures | str  # a string is the error of a failed case


@dataclass(frozen=True)
class Assessment:
    """What is known of a case before it runs."""

    warnings: tuple[str, ...]
    seconds: float  # to solve and simulate it on one core
    bytes_by_remedy: Mapping[str, int]  # its memory, by what would shrink that part
    variables: Mapping[str, Variable]  # the figures that it yields
    sizes: dict[str, int]  # of their dimensions
    settled: Mapping[str, float] = field(default_factory=dict)  # what keys that may be `auto` come to

    @property
    def memory_bytes(self) -> int:
        return PROCESS_BYTES + sum(self.bytes_by_remedy.values())

    def require_memory(self, available_bytes: int) -> None:
        if self.memory_bytes > available_bytes:
            remedy = max(self.bytes_by_remedy, key=self.bytes_by_remedy.__getitem__)
            raise InputError(
                f"this case needs about {_gigabytes(self.memory_bytes)} of memory, but "
                f"{_gigabytes(available_bytes)} is available. To shrink it, {remedy}."
            )


@dataclass(frozen=True, eq=False)
class ActionMaps:
    """One day's best action. Each flow is in MWh by [stock, price]; one that cannot occur is left out."""

    fixed: Mapping[str, float]  # the rest of the state
    stocks: Floats  # MWh in the morning
    electricity_prices: Floats
    by_electricity: Mapping[str, Floats]
    hydrogen_prices: Floats
    by_hydrogen: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Policy:
    """The optimal policy of a scenario. `expected_profit` is in EUR over the horizon."""

    scenario: Scenario = field(repr=False)
    expected_profit: float

    def simulate(self) -> Figures:
        """Run the histories that the scenario's `simulation` keys ask for."""
        raise NotImplementedError

    def values_after(self, day: int) -> Floats:
        """Expected later profit in EUR at the end of `day`, counted from 1. Stock is the last axis."""
        raise NotImplementedError

    def action_maps(self, day: int, *fixed: float | None) -> ActionMaps | None:
        """At this production, PPA debt, electricity and hydrogen price. None where a day has many prices."""
        return None


class Model(Protocol):
    """A module with these functions. Importing it and calling `assess` must load no compiler."""

    def assess(self, scenario: Scenario) -> Assessment:
        """Raises InputError for a scenario that the model cannot stand for."""

    def solve(self, scenario: Scenario, threads: int) -> Policy:
        """For a scenario that `assess` has passed."""

    def steps_per_day(self, scenario: Scenario) -> int:
        """Into how many parts it needs each real day cut."""

    def record_dates(self, scenario: Scenario) -> Dates:
        """The real days from which its policy draws tomorrow, if any."""

    def replay(self, scenario: Scenario, days: RealDays) -> Replay:
        """The plant on these days, which take the place of `horizon.days`."""

    def advise(self, scenario: Scenario, morning: Morning) -> Advice:
        """Today's best action for a plant that goes on."""


def _gigabytes(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count < 1e18 else "a billion GB or more"
