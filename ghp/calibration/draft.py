"""A site while it is being fitted."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ghp.calibration.site import Site
from ghp.scenario.overrides import as_typed
from ghp.scenario.schema import Scenario

GIVEN = "given"


@dataclass
class Draft:
    """A value that the user gave is never replaced."""

    values: dict[str, Any]
    origins: dict[str, str]
    days: dict[str, pd.Series] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def put(self, key: str, value: Any, origin: str) -> None:
        if key not in self.values:
            self.values[key], self.origins[key] = value, origin
        elif origin.startswith("fitted") and not isinstance(value, list):
            self.origins[key] = f"{GIVEN}; the fit gave {as_typed(value)}"

    def keep(self, name: str, days: pd.Series, given: pd.Series) -> None:
        self.days[name] = days
        sources = "; ".join(given.attrs.get("sources", ()))
        self.notes.append(
            f"{name.replace('_', ' ').capitalize()}: {len(days):,} days from {days.index[0]:%Y-%m-%d} to "
            f"{days.index[-1]:%Y-%m-%d}{f' ({sources})' if sources else ''}."
        )

    def site(self) -> Site:
        return Site(self.values, self.origins, self.days, tuple(self.notes), tuple(self.warnings))

    def scenario(self) -> Scenario:
        return self.site().scenario()
