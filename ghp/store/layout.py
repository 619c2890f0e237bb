"""What a store holds besides its models' figures. `docs/store.md` gives the format."""

import math
from collections.abc import Mapping
from typing import Any

from ghp.errors import InputError
from ghp.models.variables import Variable

FORMAT_VERSION = 1
# What only ghp needs to check, resume and grow the store. xarray passes over subgroups.
PRIVATE = "_sweep"
CHECKSUM = f"{PRIVATE}/checksum"

ATTRIBUTES = (
    *("format_version", "ghp_version", "model_version", "command", "history", "config"),
    *("experiment", "description", "design", "design_seed", "intervals"),
)
TEXT_VARIABLES = {
    "status": Variable("1", "Status: pending, done or failed"),
    "error": Variable("1", "Why the case failed"),
    "warnings": Variable("1", "Warnings about the case, one to a line"),
    "scenario": Variable("1", "Scenario, as JSON of its differences from the config attribute"),
}


def check_format(attrs: Mapping[Any, Any], path: object) -> None:
    if attrs.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {attrs.get('format_version')}, from ghp {attrs.get('ghp_version')}, "
            f"but this ghp reads version {FORMAT_VERSION}. Upgrade ghp."
        )


def values_per_case(variables: Mapping[str, Variable], sizes: Mapping[str, int]) -> int:
    return sum(math.prod(sizes[dim] for dim in about.dims) for about in variables.values())


def checksum_arrays(variables: Mapping[str, Variable]) -> dict[str, list[str]]:
    """The variables that each covers. A series has its own, so that it can be checked apart."""
    series = {f"{CHECKSUM}_{name}": [name] for name, about in variables.items() if about.dims}
    numbers = [name for name, about in variables.items() if not about.dims]
    return {CHECKSUM: [*numbers, "warnings"], **series}


def record_array(digest: str) -> str:
    return f"{PRIVATE}/record_{digest}"
