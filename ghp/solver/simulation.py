"""Monte Carlo under the optimal policy, as a labelled dataset."""

import numpy as np
import xarray as xr

from ghp.errors import InputError
from ghp.solver.figures import figures_of
from ghp.solver.planning import result_sizes
from ghp.solver.policy import Policy
from ghp.solver.variables import DIMENSIONS, FIRST_VALUE, VARIABLES


def simulate(policy: Policy) -> xr.Dataset:
    """Run the histories that the scenario's `simulation` keys ask for. Figures are per horizon."""
    if not isinstance(policy, Policy):
        raise InputError(f"simulate takes a Policy from ghp.solve, not a {type(policy).__name__}.")
    return xr.Dataset(
        {
            name: (VARIABLES[name].dims, value, VARIABLES[name].attrs)
            for name, value in figures_of(policy).items()
        },
        coords={
            dim: (dim, FIRST_VALUE[dim] + np.arange(size), DIMENSIONS[dim].attrs)
            for dim, size in result_sizes(policy.scenario, policy.lattice.steps).items()
        },
    )
