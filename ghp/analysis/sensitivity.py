"""Sobol indices: the share of a figure's variance that each sampled key causes."""

import json

import numpy as np
import xarray as xr
from scipy import stats

from ghp.errors import InputError, did_you_mean
from ghp.models.arrays import Floats, Ints
from ghp.store.axes import SAMPLE
from ghp.store.cases import DONE, notes_of_cases

CONFIDENCE = 0.95
_RESAMPLES = 999
_FEWEST_SAMPLES = 4
_NOISE = 1e-9
_ORDERS = {"first_order": "First-order Sobol index", "total_order": "Total Sobol index"}
_ENDS = {"": "", "_low": ", lower confidence limit", "_high": ", upper confidence limit"}


def is_saltelli(results: xr.Dataset) -> bool:
    return SAMPLE in results.dims and "matrix" in results.coords and "intervals" in results.attrs


def sobol_indices(results: xr.Dataset, variable: str = "expected_profit") -> xr.Dataset:
    """First-order and total indices of a `design=saltelli` sweep, with 95% confidence intervals.

    `results` may also come from `ghp.invest`. The indices run along `driver`, and along any axes that the
    design was crossed with. They are NaN where the variable does not vary.
    """
    data = _values(results, variable)
    drivers, places = _layout(results)
    crossed = data.isel({SAMPLE: 0}, drop=True)
    # [..., matrix, base sample]
    values = np.asarray(data.values, dtype=float)[..., places]
    found = np.array([_indices(one) for one in values.reshape(-1, *places.shape)])
    found = found.reshape(*crossed.shape, *found.shape[1:])

    keys = [results[name].attrs["key"] for name in drivers]
    intervals = json.loads(results.attrs["intervals"])
    about = data.attrs.get("long_name", variable)
    indices = xr.Dataset(
        coords={
            **crossed.coords,
            "driver": ("driver", keys, {"long_name": "Sampled key"}),
            "lowest": ("driver", [intervals[key][0] for key in keys], {"long_name": "Start of the interval"}),
            "highest": ("driver", [intervals[key][1] for key in keys], {"long_name": "End of the interval"}),
        },
        attrs={"variable": variable, "long_name": about, "samples": places.shape[1]},
    )
    indices.attrs["notes"] = " ".join(notes_of_cases(results))
    for order, (name, long_name) in enumerate(_ORDERS.items()):
        for end, (suffix, words) in enumerate(_ENDS.items()):
            attrs = {"units": "1", "long_name": long_name + words}
            indices[name + suffix] = (*crossed.dims, "driver"), found[..., end, order, :], attrs
    independent, units = values[..., :2, :], data.attrs.get("units", "1")
    for name, statistic, words in (("average", np.mean, "Mean"), ("spread", np.std, "Standard deviation")):
        attrs = {"units": units, "long_name": f"{words} over the design"}
        indices[name] = crossed.dims, statistic(independent, axis=(-2, -1)), attrs
    return indices


def _values(results: xr.Dataset, variable: str) -> xr.DataArray:
    if not isinstance(results, xr.Dataset) or not is_saltelli(results):
        raise InputError("Sobol indices need the Dataset of a sweep with design=saltelli, which this is not.")
    if variable not in results.data_vars:
        raise InputError(
            f"these results have no variable {variable}.{did_you_mean(variable, map(str, results.data_vars))}"
        )
    if "status" in results.variables and (unfinished := int((results["status"] != DONE).sum())):
        raise InputError(
            f"{unfinished:,} of {results['status'].size:,} cases are pending or failed, but Sobol "
            "indices need them all. Run the sweep's command again to finish them."
        )
    data = results[variable]
    if data.dtype.kind not in "fiu" or SAMPLE not in data.dims:
        raise InputError(f"{variable} holds no number for each sample, so it has no Sobol indices.")
    data = data.compute()
    if missing := int((~np.isfinite(data.values)).sum()):
        raise InputError(
            f"{variable} lacks {missing:,} of its {data.size:,} values, but Sobol indices need them all. "
            "A case may have no such figure, or simulation.replications may be 0."
        )
    return data.transpose(..., SAMPLE)


def _layout(results: xr.Dataset) -> tuple[list[str], Ints]:
    """The sampled coordinates, and each case's place along `sample` by [A, B, each AB; base sample]."""
    matrices = [str(name) for name in results["matrix"].values]
    cases = list(zip(matrices, results["base_sample"].values.tolist(), strict=True))
    drivers = [name.removeprefix("AB_") for name in dict.fromkeys(matrices) if name.startswith("AB_")]
    bases = sorted({base for _, base in cases})
    place_of = {case: place for place, case in enumerate(cases)}
    wanted = ["A", "B", *(f"AB_{name}" for name in drivers)]
    places = np.array([[place_of.get((matrix, base), -1) for base in bases] for matrix in wanted])
    if not drivers or (places < 0).any() or len(bases) < _FEWEST_SAMPLES or len(bases) & (len(bases) - 1):
        raise InputError(
            f"these results hold {len(cases):,} cases of {len(bases):,} base samples, but Sobol indices need "
            f"all the cases of {_FEWEST_SAMPLES}, 8, 16 or a higher power of 2. Raise samples=."
        )
    return drivers, places


def _indices(values: Floats) -> Floats:
    """From [matrix, base sample] to [estimate, low, high; first, total; driver]."""
    matrices, samples = values.shape
    if np.ptp(values[:2]) <= _NOISE * np.abs(values).max():
        return np.full((len(_ENDS), len(_ORDERS), matrices - 2), np.nan)
    # SciPy fails on a single driver, so add one without effect.
    padded = np.vstack([values, values[0]])[:, None, :]

    def estimate(chosen: Ints) -> Floats:
        part = padded[..., chosen]
        found = stats.sobol_indices(func={"f_A": part[0], "f_B": part[1], "f_AB": part[2:]}, n=samples)
        return np.array([found.first_order[:-1], found.total_order[:-1]])

    # The bootstrap method of SciPy's result takes no seed, and has no interval for a key without effect.
    everything = np.arange(samples)
    interval = stats.bootstrap(
        [everything],
        estimate,
        n_resamples=_RESAMPLES,
        confidence_level=CONFIDENCE,
        method="percentile",
        vectorized=False,
        rng=0,
    ).confidence_interval
    return np.array([estimate(everything), interval.low, interval.high])
