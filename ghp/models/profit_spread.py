"""How profit spreads over simulated years."""

import math

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.interface import Figures
from ghp.models.variables import PROFIT_QUANTILES

WORST_SHARE = 0.05


def profit_spread(profits: Floats) -> Figures:
    """From [year, history]. The spread is that of single years; only histories are independent."""
    ranked = np.sort(profits, axis=None)
    # The year on the edge of the worst share counts in part.
    in_worst = WORST_SHARE * ranked.size
    weights = np.minimum(in_worst - np.arange(math.ceil(in_worst)), 1)
    quantiles = np.quantile(ranked, list(PROFIT_QUANTILES.values()))
    return {
        "profit_mean": float(ranked.mean()),
        "profit_standard_error": _deviation(profits.mean(axis=0)) / math.sqrt(profits.shape[1]),
        "profit_std": _deviation(ranked),
        "profit_worst_5_percent": float((ranked[: len(weights)] * weights).sum() / in_worst),
        **dict(zip(PROFIT_QUANTILES, quantiles.tolist(), strict=True)),
    }


def _deviation(sample: Floats) -> float:
    return float(sample.std(ddof=1)) if sample.size > 1 else math.nan
