"""Check, solve and simulate a scenario on the model that it names."""

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, cast

import numpy as np

from ghp.errors import InputError, warn
from ghp.models.checks.plant import plant_warnings
from ghp.models.interface import Assessment, Figures, Model, Policy
from ghp.models.machine import usable_cores, usable_memory
from ghp.models.variables import DIMENSIONS
from ghp.scenario.schema import Scenario

if TYPE_CHECKING:
    import xarray as xr

PLUGS = {"daily": "ghp.models.daily.plug", "hourly": "ghp.models.hourly.plug"}


def model_of(scenario: Scenario) -> Model:
    return cast(Model, import_module(PLUGS[scenario.model]))


def assess(scenario: Scenario) -> Assessment:
    found = model_of(scenario).assess(scenario)
    return replace(found, warnings=(*found.warnings, *plant_warnings(scenario)))


def admit(scenario: Scenario, quiet: bool = False) -> None:
    """Refuse what cannot be solved on this machine, and give the warnings unless `quiet`."""
    found = assess(scenario)
    for message in () if quiet else found.warnings:
        warn(message)
    found.require_memory(usable_memory())


def solve(scenario: Scenario, threads: int | None = None) -> Policy:
    """Find the policy with the highest expected profit. A large case uses all cores, or `threads`."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"solve takes a Scenario from ghp.load_scenario, not a {type(scenario).__name__}.")
    admit(scenario)
    return model_of(scenario).solve(scenario, threads or usable_cores())


def expected_profit(scenario: Scenario) -> float:
    """Solve without the warnings, which a search would repeat."""
    admit(scenario, quiet=True)
    return model_of(scenario).solve(scenario, usable_cores()).expected_profit


def evaluate(scenario: Scenario, threads: int = 1) -> Figures:
    """Solve and simulate a scenario that `assess` has passed."""
    return _figures(model_of(scenario).solve(scenario, threads))


def simulate(policy: Policy) -> "xr.Dataset":
    """Run the histories that the scenario's `simulation` keys ask for. Figures are per horizon."""
    import xarray as xr

    if not isinstance(policy, Policy):
        raise InputError(f"simulate takes a Policy from ghp.solve, not a {type(policy).__name__}.")
    found, figures = assess(policy.scenario), _figures(policy)
    return xr.Dataset(
        {
            name: (
                about.dims,
                figures.get(name, np.full([found.sizes[dim] for dim in about.dims], np.nan)),
                about.attrs,
            )
            for name, about in found.variables.items()
        },
        coords={
            dim: (dim, DIMENSIONS[dim].first + np.arange(size), DIMENSIONS[dim].attrs)
            for dim, size in found.sizes.items()
        },
        attrs={"config": policy.scenario.model_dump_json()},
    )


def _figures(policy: Policy) -> Figures:
    return {"expected_profit": policy.expected_profit} | policy.simulate()
