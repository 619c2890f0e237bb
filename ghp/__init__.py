"""Optimal operation and earnings of a wind farm with hydrogen storage.

Names load on first use, so that `--help` and a refused input wait for neither Numba nor Dask.
"""

from typing import TYPE_CHECKING

from ghp.errors import GhpWarning, InputError
from ghp.lazy import lazy_names
from ghp.version import __version__

if TYPE_CHECKING:
    from ghp.analysis.breakeven import breakeven
    from ghp.analysis.investment.appraisal import invest
    from ghp.analysis.investment.audit import cash_flows
    from ghp.analysis.sensitivity import sobol_indices
    from ghp.calibration.fitting import calibrate
    from ghp.history.advice import advise
    from ghp.history.backtest import backtest
    from ghp.models.interface import Policy
    from ghp.models.solving import simulate, solve
    from ghp.scenario.composing.composer import load_scenario
    from ghp.scenario.schema import Scenario
    from ghp.store.dataset import open_results
    from ghp.sweep.api import run_sweep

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
    "cash_flows",
    "invest",
    "load_scenario",
    "open_results",
    "run_sweep",
    "simulate",
    "sobol_indices",
    "solve",
]

__getattr__, __dir__ = lazy_names(__name__)
