"""Read users' files, fit a site to them, and replay a policy on them.

Names load on first use, so that `--help` does not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ghp.history.reading.api import (
        read_hydrogen_prices,
        read_power_curve,
        read_prices,
        read_production,
        read_wind,
    )

__all__ = ["read_hydrogen_prices", "read_power_curve", "read_prices", "read_production", "read_wind"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ghp.history' has no attribute {name!r}")
    return getattr(import_module("ghp.history.reading.api"), name)


def __dir__() -> list[str]:
    return __all__
