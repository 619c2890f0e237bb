"""One case of a sweep, from its scenario to its figures."""

from ghp.model.lattice import build_lattice
from ghp.scenario.schema import Scenario
from ghp.solver.figures import Figures, figures_of
from ghp.solver.policy import solve_lattice


def evaluate(scenario: Scenario, threads: int = 1) -> Figures:
    """Solve and simulate a scenario that `planning.assess` has passed."""
    return figures_of(solve_lattice(build_lattice(scenario), threads))
