"""The cases of a result Dataset, and the scenario that each carries with it.

A case's `scenario` is JSON: the dotted keys in which it differs from the Dataset's `config` attribute.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ghp.errors import InputError
from ghp.scenario.fields import validate
from ghp.scenario.remarks import notes_of
from ghp.scenario.schema import Scenario, changed_config, flat_values
from ghp.wording import summarised

if TYPE_CHECKING:
    import xarray as xr

PENDING, DONE, FAILED = "pending", "done", "failed"
# The scenario of a case that a large sweep has not come to, or that proved invalid.
UNCHECKED = "null"

_NOT_ZERO = re.compile(r"(?<=[:,\[ ])-?[0.]*[1-9][0-9.e+-]*")


def case_dims(dataset: "xr.Dataset") -> tuple[str, ...]:
    """The dimensions along which cases lie: all but those of a series, such as `day`."""
    return tuple(map(str, dataset["status"].dims))


def scenarios_of(dataset: "xr.Dataset") -> "xr.DataArray":
    """Each case's Scenario, along `case_dims`. None for a case that was not asked for, or not checked."""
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
        scenarios[index] = codec.decode(text) if is_scenario(text) else None
    return texts.copy(data=scenarios.reshape(texts.shape))


def is_scenario(text: object) -> bool:
    return isinstance(text, str) and text not in ("", UNCHECKED)


def warnings_of(dataset: "xr.Dataset") -> list[str]:
    """Each kind of warning once, with the number of cases that it concerns."""
    if "scenario" not in dataset.variables or "config" not in dataset.attrs:
        return []
    from ghp.models.checks.sizes import size_warnings

    codec, scenarios = ScenarioCodec(dataset.attrs["config"]), dataset["scenario"]
    texts = scenarios.values.ravel().tolist()

    def by_case(name: str) -> Any:
        return dataset[name].broadcast_like(scenarios).transpose(*scenarios.dims).values

    found = kept_warnings(
        codec, texts, by_case("warnings").ravel().tolist() if "warnings" in dataset else None
    )
    if "expected_profit" in dataset:
        dims = list(map(str, scenarios.dims))
        found += size_warnings(dims, by_case("expected_profit"), lambda case: codec.decode(texts[case]))
    return found


def notes_of_cases(dataset: "xr.Dataset") -> list[str]:
    """What a reader should know although nothing is wrong, such as that the record is made up."""
    if "scenario" not in dataset.variables or "config" not in dataset.attrs:
        return []
    return notes_in(ScenarioCodec(dataset.attrs["config"]), dataset["scenario"].values.ravel().tolist())


def notes_in(codec: "ScenarioCodec", texts: Iterable[str]) -> list[str]:
    """A note depends on words and on which numbers are 0, so one case stands for all that share those."""
    firsts: dict[str, str] = {}
    alike = Counter(firsts.setdefault(_NOT_ZERO.sub("1", text), text) for text in texts if is_scenario(text))
    counts, total = Counter[str](), alike.total()
    for text, count in alike.items():
        counts.update(dict.fromkeys(notes_of(codec.decode(text)), count))
    return [
        note if count == total else f"{note} (In {count:,} of {total:,} cases.)"
        for note, count in counts.items()
    ]


def kept_warnings(codec: "ScenarioCodec", texts: Iterable[str], kept: Iterable[str] | None) -> list[str]:
    """For a store that has kept none, those that the model gives today."""
    if kept is None:
        return summarised(codec.assessed(text) for text in texts if is_scenario(text))
    return summarised(
        lines.splitlines() for text, lines in zip(texts, kept, strict=True) if is_scenario(text)
    )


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

    def recoded(self, text: str, source: "ScenarioCodec") -> str:
        """Another codec's text, as this one writes it."""
        is_same = source.config_json == self.config_json or not is_scenario(text)
        return text if is_same else self.encode(source.decode(text))

    def assessed(self, text: str) -> tuple[str, ...]:
        """The warnings that a case's model gives today."""
        from ghp.models.solving import assess

        with suppress(InputError):
            return assess(self.decode(text)).warnings
        return ()

    def decode(self, text: str) -> Scenario:
        differences: dict[str, Any] = json.loads(text)
        if differences.pop("config") != self._digest:
            raise InputError(
                "this Dataset joins cases of several stores, but has the `config` attribute of one. "
                "Work on each store's results first, and join them afterwards."
            )
        return validate(Scenario, changed_config(self._config, differences))
