"""The cases of a result Dataset, and the scenario that each carries with it.

A case's `scenario` is JSON: the dotted keys in which it differs from the Dataset's `config` attribute.
"""

import hashlib
import json
from typing import TYPE_CHECKING, Any

from ghp.errors import InputError
from ghp.scenario.fields import validate
from ghp.scenario.schema import Scenario, changed_config, flat_values

if TYPE_CHECKING:
    import xarray as xr

PENDING, DONE, FAILED = "pending", "done", "failed"


def case_dims(dataset: "xr.Dataset") -> tuple[str, ...]:
    """The dimensions along which cases lie: all but `day` and `stock_level`."""
    return tuple(map(str, dataset["status"].dims))


def scenarios_of(dataset: "xr.Dataset") -> "xr.DataArray":
    """Each case's Scenario, along `case_dims`. None for a case that no command has asked for."""
    import numpy as np

    if "scenario" not in dataset.variables or "config" not in dataset.attrs:
        raise InputError(
            "this Dataset lacks the variable `scenario` or the attribute `config`, which ghp's results have. "
            "Select cases with sel or isel, which keep both."
        )
    codec = ScenarioCodec(dataset.attrs["config"])
    texts = dataset["scenario"]
    scenarios = np.empty(texts.size, dtype=object)
    for index, text in enumerate(texts.values.ravel().tolist()):
        scenarios[index] = codec.decode(text) if text and isinstance(text, str) else None
    return texts.copy(data=scenarios.reshape(texts.shape))


class ScenarioCodec:
    """Writes scenarios as their differences from one resolved config, and reads them back."""

    def __init__(self, config_json: str) -> None:
        self.config_json = config_json
        base = validate(Scenario, json.loads(config_json))
        self._config, self._values = base.model_dump(), flat_values(base)
        # Joining two Datasets keeps one's attributes, and the other's cases must not be read against them.
        self._digest = hashlib.blake2b(config_json.encode(), digest_size=4).hexdigest()

    def encode(self, scenario: Scenario) -> str:
        differences = {
            key: value for key, value in flat_values(scenario).items() if value != self._values[key]
        }
        return json.dumps({"config": self._digest, **differences}, separators=(",", ":"))

    def decode(self, text: str) -> Scenario:
        differences: dict[str, Any] = json.loads(text)
        if differences.pop("config") != self._digest:
            raise InputError(
                "this Dataset joins cases of several stores, but has the `config` attribute of one. "
                "Work on each store's results first, and join them afterwards."
            )
        return validate(Scenario, changed_config(self._config, differences))
