"""A site while it is being fitted."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ghp.calibration.site import Site
from ghp.files.record import Record
from ghp.files.series.whole_days import WholeDays
from ghp.scenario.composing.overrides import as_typed
from ghp.scenario.schema import Scenario
from ghp.scenario.twins import TWIN_OF

GIVEN = "given"


@dataclass
class Draft:
    """A value that the user gave is never replaced."""

    values: dict[str, Any]
    origins: dict[str, str]
    days: dict[str, pd.Series] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: dict[str, str | None] = field(default_factory=dict)
    """Each with the model that it concerns, or None for both."""
    record: Record | None = None
    whole_days: WholeDays | None = None
    why_no_record: str = ""

    def warn(self, warning: str, model: str | None = None) -> None:
        self.warnings[warning] = model

    def put(self, key: str, value: Any, origin: str) -> None:
        if TWIN_OF.get(key) in self.values:
            return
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
        return Site(
            self.values,
            self.origins,
            self.days,
            tuple(self.notes),
            tuple(self.warnings),
            concerns={warning: model for warning, model in self.warnings.items() if model},
            record=self.record,
            whole_days=self.whole_days,
            why_no_record=self.why_no_record,
        )

    def scenario(self) -> Scenario:
        """The fit needs no solar park, of which the daily model would warn."""
        return self.site().scenario("solar.mw=0")
