"""Optimal operation and earnings of a wind farm with hydrogen storage.

Names load on first use, so that `--help` and a refused input wait for neither Numba nor Dask.
"""

from typing import TYPE_CHECKING

from ghp.errors import GhpWarning, InputError
from ghp.lazy import lazy_names
from ghp.version import __version__

if TYPE_CHECKING:
    from ghp.analysis.breakeven import breakeven
    from ghp.analysis.investment import invest
    from ghp.analysis.sensitivity import sobol_indices
    from ghp.history.advice import advise
    from ghp.history.calibration import calibrate
    from ghp.history.replay import backtest
    from ghp.scenario.compose import load_scenario
    from ghp.scenario.schema import Scenario
    from ghp.solver.policy import Policy, solve
    from ghp.solver.simulation import simulate
    from ghp.sweep.api import open_results, run_sweep

__all__ = [
    "GhpWarning",
    "InputError",
    "Policy",
    "Scenario",
    "__version__",
    "advise",
    "backtest",
    "breakeven",
    "calibrate",
    "invest",
    "load_scenario",
    "open_results",
    "run_sweep",
    "simulate",
    "sobol_indices",
    "solve",
]

_HOMES = {
    "Policy": "solver.policy",
    "Scenario": "scenario.schema",
    "advise": "history.advice",
    "backtest": "history.replay",
    "breakeven": "analysis.breakeven",
    "calibrate": "history.calibration",
    "invest": "analysis.investment",
    "load_scenario": "scenario.compose",
    "open_results": "sweep.api",
    "run_sweep": "sweep.api",
    "simulate": "solver.simulation",
    "sobol_indices": "analysis.sensitivity",
    "solve": "solver.policy",
}
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
