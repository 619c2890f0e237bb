"""A fitted site: its values, its record, and what to know about them."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ghp.calibration import site_text
from ghp.calibration.saving import save_site
from ghp.errors import InputError
from ghp.files.record import Record
from ghp.files.series.whole_days import WholeDays
from ghp.scenario.composing.composer import scenario_at_site
from ghp.scenario.composing.config_files import SITE_FORMAT_VERSION
from ghp.scenario.records import locate_record, name_in_memory
from ghp.scenario.schema import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Site:
    """What `ghp.calibrate` returns. Print it for a summary."""

    values: Mapping[str, Any]
    """By dotted key. Keys left out keep the paper's stated values."""
    origins: Mapping[str, str]
    """Where each of those values comes from."""
    days: Mapping[str, pd.Series]
    """The daily series that were fitted: prices, hydrogen_prices, wind (m/s) and production (MWh)."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    concerns: Mapping[str, str] = field(default_factory=dict)
    """For each warning that concerns one model alone, that model."""
    record: Record | None = None
    """The days that the hourly model draws on, if the series were hourly or finer."""
    whole_days: WholeDays | None = None
    """What the record was made of: its clock, and which days were filled or dropped."""
    why_no_record: str = ""
    _saved_records: list[Path] = field(default_factory=list)

    @property
    def fit(self) -> dict[str, Any]:
        """The `fit:` mapping of the site's file."""
        fit: dict[str, Any] = {"format_version": SITE_FORMAT_VERSION}
        for name, days in self.days.items():
            if not (name == "production" and "wind" in self.days):
                fit[name] = {
                    "first_day": f"{days.index[0]:%Y-%m-%d}",
                    "last_day": f"{days.index[-1]:%Y-%m-%d}",
                }
        if self.whole_days and self.whole_days.clock:
            fit["clock"] = self.whole_days.clock
        if self.why_no_record:
            fit["why_no_record"] = self.why_no_record
        fit["warnings"] = []
        for warning in self.warnings:
            model = self.concerns.get(warning)
            fit.setdefault(f"{model}_warnings" if model else "warnings", []).append(warning)
        return fit

    def scenario(self, *overrides: str) -> Scenario:
        """The scenario at this site, as `load_scenario("site=FILE.yaml", *overrides)` gives it."""
        values = dict(self.values)
        if self.record:
            values["record.file"] = self._name_of(self.record)
        return scenario_at_site(values, overrides)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file for `site=PATH`, and the record beside it: both whole, or neither."""
        if record_file := save_site(self, path):
            self._saved_records.append(record_file)

    def _name_of(self, record: Record) -> str:
        for file in self._saved_records[::-1]:
            with suppress(InputError):
                if locate_record(str(file))[1] == record.digest:
                    return str(file)
        return name_in_memory(record)

    def __repr__(self) -> str:
        return site_text.summary(self)
