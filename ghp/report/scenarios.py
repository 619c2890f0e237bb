"""The scenarios behind any results: those of a sweep's cases, or the one of `ghp.simulate`."""

import json
import random
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from ghp.errors import InputError
from ghp.scenario.schema import Scenario, build_scenario
from ghp.store.cases import ScenarioCodec, is_scenario

if TYPE_CHECKING:
    import xarray as xr

_SAMPLE = 200
_codec = lru_cache(maxsize=8)(ScenarioCodec)


def each_scenario(
    results: "xr.Dataset", places: Iterable[int] | None = None
) -> Iterator[tuple[int, Scenario]]:
    """Each case's place in the order of `ravel` and its scenario, without holding them all in memory."""
    texts = _texts(results)
    for place in texts if places is None else filter(texts.__contains__, places):
        yield place, _decoded(results.attrs["config"], texts[place])


def some_scenarios(results: "xr.Dataset") -> list[Scenario]:
    """All of them, or a sample of a large sweep's. None where the cases of several stores were joined."""
    texts = list(_texts(results).values())
    sample = random.Random(0).sample(texts, min(len(texts), _SAMPLE))
    try:
        return [_decoded(results.attrs["config"], text) for text in sample]
    except InputError:
        return []


def with_scenario(outcome: "xr.Dataset") -> "xr.Dataset":
    """What `ghp.simulate` gives, with its scenario kept as a store keeps it."""
    if "config" not in outcome.attrs or "scenario" in outcome.variables or outcome["expected_profit"].dims:
        return outcome
    config = outcome.attrs["config"]
    return outcome.assign(scenario=_codec(config).encode(build_scenario(json.loads(config))))


def _texts(results: "xr.Dataset") -> dict[int, str]:
    if "config" not in results.attrs or "scenario" not in results.variables:
        return {}
    texts = results["scenario"].transpose(*results["status"].dims).values.ravel()
    return {place: text for place, text in enumerate(texts) if is_scenario(text)}


@lru_cache(maxsize=2 * _SAMPLE)
def _decoded(config: str, text: str) -> Scenario:
    return _codec(config).decode(text)
