"""One case of a store, as the scenario that a question starts from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ghp.errors import InputError
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.overrides import as_typed, check_key, parse_overrides
from ghp.scenario.schema import Scenario
from ghp.scenario.twins import TWIN_OF
from ghp.store.cases import case_dims, scenarios_of, warnings_of
from ghp.store.dataset import open_results


def stored_case(
    store: str, overrides: Sequence[str], varied: str
) -> tuple[Scenario, dict[str, Any], list[str]]:
    """The case that the overrides choose on each axis, the values of the other overrides, and its warnings.

    An axis needs no choice if it has one value, or is that of the key `varied`.
    """
    folders, results = ConfigFolders(), open_results(store)
    typed = parse_overrides(overrides, folders)
    for override in typed.values():
        if override.is_swept:
            raise InputError(f"{override.text} gives several values, but a break-even starts from one case.")
    for dim in case_dims(results):
        key = results[dim].attrs.get("key", dim)
        labels = [as_typed(label) for label in np.ravel(results[dim]).tolist()]
        if key in typed and (label := as_typed(typed[key].value)) in labels:
            results = results.isel({dim: labels.index(label)})
            del typed[key]
        elif len(labels) == 1 or TWIN_OF.get(key, key) == TWIN_OF.get(varied, varied):
            results = results.isel({dim: 0})
        else:
            listed = ", ".join(labels[:12]) + " ..." * (len(labels) > 12)
            raise InputError(f"{store} sweeps {key} over {listed}. Choose one, as in {key}={labels[0]}.")
    for key in typed:
        check_key(key, folders)
    if (scenario := scenarios_of(results).item()) is None:
        raise InputError(f"no sweep has asked {store} for this case. Choose another.")
    return scenario, {key: override.value for key, override in typed.items()}, warnings_of(results)
