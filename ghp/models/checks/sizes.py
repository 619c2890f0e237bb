"""A warning that only several cases can give: a larger part earns less, which rounding alone can cause."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.solving import assess
from ghp.scenario.schema import Scenario, value_of

SIZE_KEYS = {
    name.replace(".", "_"): name
    for name in (
        "plant.electrolyser_mw",
        "plant.fuel_cell_mw",
        "plant.tank_mwh",
        "plant.tank_kg",
        "hydrogen.max_sale_mwh",
        "hydrogen.max_sale_kg",
    )
}
_VISIBLE_SHARE = 1e-4


def size_warnings(
    dims: Sequence[str], profit: Floats, scenario_at: Callable[[int], Scenario]
) -> Iterator[str]:
    """`profit` lies along `dims`, and is NaN where it is not known. `scenario_at` takes its flat index."""
    places = np.arange(profit.size).reshape(profit.shape)
    for axis, dim in enumerate(dims):
        if dim not in SIZE_KEYS or profit.shape[axis] < 2:
            continue
        along, at = np.moveaxis(profit, axis, 0), np.moveaxis(places, axis, 0)
        falls = np.nan_to_num(along[:-1] - along[1:] - _VISIBLE_SHARE * np.abs(along[:-1]))
        if falls.max() <= 0:
            continue
        key, worst = SIZE_KEYS[dim], [int(side.flat[falls.argmax()]) for side in (at[:-1], at[1:])]
        small, large = map(scenario_at, worst)
        fine, coarse = assess(small).settled, assess(large).settled
        steps = [name for name in fine if fine[name] != coarse[name]]
        # A minimum load or a curve gives a smaller electrolyser real merits.
        has_merit = key == "plant.electrolyser_mw" and (large.plant.min_load or large.plant.curve_load)
        if steps and not has_merit and value_of(large, key) > value_of(small, key):
            yield (
                f"{key}={value_of(large, key):g} earns {profit.flat[worst[0]] - profit.flat[worst[1]]:,.0f} "
                f"EUR less than {value_of(small, key):g}, because auto rounds the two plants differently. "
                "To compare sizes, give them all one high value, such as "
                f"{steps[0]}={4 * max(fine[steps[0]], coarse[steps[0]]):.0f}."
            )
