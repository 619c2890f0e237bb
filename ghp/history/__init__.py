"""A policy on real days: backtest and advice. The readers of users' files are offered from here too.

Names load on first use, so that `--help` does not wait for pandas.
"""

from typing import TYPE_CHECKING

from ghp.lazy import lazy_names

if TYPE_CHECKING:
    from ghp.files.readers import (
        read_hydrogen_prices,
        read_power_curve,
        read_prices,
        read_production,
        read_wind,
    )

__all__ = ["read_hydrogen_prices", "read_power_curve", "read_prices", "read_production", "read_wind"]
__getattr__, __dir__ = lazy_names(__name__)
