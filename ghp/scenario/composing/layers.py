"""Who gave a scenario its values, and the warnings that only this can tell."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ghp.errors import InputError
from ghp.scenario.composing.config_files import Option
from ghp.scenario.derived import rating_of_curve
from ghp.scenario.labels import PAPER_SETTINGS
from ghp.scenario.records import record_of
from ghp.scenario.schema import Scenario, build_scenario
from ghp.wording import printable


@dataclass(frozen=True)
class Layers:
    typed: Mapping[str, Any]  # values by key, and options by group
    files: Mapping[str, Option]  # by group

    @property
    def site(self) -> Mapping[str, Any]:
        return self.files["site"].values if "site" in self.files else {}

    def given(self, key: str, beside_site: bool = False) -> Any:
        """A value that an override or a chosen file gives to this key; else None."""
        files = (file.values for group, file in self.files.items() if not (beside_site and group == "site"))
        return next((layer[key] for layer in (self.typed, *files) if key in layer), None)

    def leave_solar_out(self, model: object) -> bool:
        """A site with a solar park serves the daily model too, which has none."""
        has_park = model == "daily" and bool(self.site.get("solar.mw"))
        return has_park and self.given("solar.mw", beside_site=True) is None

    def blamed(self, error: InputError) -> InputError:
        """The error, with the file that gave the value at fault."""
        key = str(error).split()[0].rstrip(",")
        for file in self.files.values():
            if key in file.keys and key not in self.typed:
                return InputError(f"{file.path}: {error}")
            if key == "record.file" and (why := file.provenance.get("why_no_record")):
                return InputError(f"{error} When {file.path} was fitted: {printable(str(why))}")
        return error


class Draft(NamedTuple):
    """A composed config that is not validated yet. It needs no file, so another machine can do that."""

    config: dict[str, Any]
    layers: Layers

    @property
    def record_digest(self) -> str | None:
        digest: str | None = self.config["record"].get("digest")
        return digest

    def scenario(self) -> Scenario:
        try:
            return build_scenario(self.config)
        except InputError as error:
            raise self.layers.blamed(error) from None


def layer_warnings(layers: Layers, scenario: Scenario) -> list[str]:
    undone = list(_undone_setting(layers, scenario)) or _undone_round_trip(layers, scenario)
    return [
        *_warnings_of_fit(layers, scenario),
        *_doubts_of_record(layers, scenario),
        *_undone_site(layers, scenario),
        *_scaled_curve(layers, scenario),
        *undone,
    ]


def _warnings_of_fit(layers: Layers, scenario: Scenario) -> Iterator[str]:
    for group, file in layers.files.items():
        for kind in ("warnings", f"{scenario.model}_warnings"):
            listed = file.provenance.get(kind) or []
            for warning in map(str, listed if isinstance(listed, list) else [listed]):
                # One that begins with a key asks for that key.
                if layers.given(warning.partition(" ")[0], beside_site=True) is None:
                    yield printable(f"{group}={Path(layers.typed[group]).name}: {warning}")


def _doubts_of_record(layers: Layers, scenario: Scenario) -> list[str]:
    """Those of a calibrated site's own record are among the warnings of its fit, or were settled there."""
    is_calibrated = "site" in layers.files and "prices" in layers.files["site"].provenance
    if not scenario.record.digest or (is_calibrated and not layers.given("record.file", beside_site=True)):
        return []
    return [f"record.file: {doubt}" for doubt in record_of(scenario).doubts]


def _undone_site(layers: Layers, scenario: Scenario) -> Iterator[str]:
    if layers.leave_solar_out(scenario.model):
        yield (
            "solar.mw of the site is left out, as model=daily has no solar park. Use model=hourly, or "
            "give solar.mw=0."
        )
    count: Any = layers.site.get("turbine.count")
    rating = layers.site.get("turbine.rated_mw") or rating_of_curve(layers.site.get("turbine.curve_mw"))
    is_typed = "turbine.count" in layers.typed or "turbine.rated_mw" in layers.typed
    is_numeric = isinstance(count, int) and isinstance(rating, int | float)
    if is_numeric and not is_typed and not math.isclose(count * rating, scenario.turbine.farm_mw):
        yield (
            f"turbine.count × turbine.rated_mw is {count * rating:g} MW in the site, but "
            f"{scenario.turbine.farm_mw:g} MW in the setting, to which the site's production is scaled. "
            "If that is not meant, take those two keys out of the setting."
        )


def _scaled_curve(layers: Layers, scenario: Scenario) -> Iterator[str]:
    curve, rated_mw = layers.typed.get("turbine.curve_mw"), scenario.turbine.rated_mw
    if isinstance(curve, list | tuple) and not math.isclose(peak := rating_of_curve(curve), rated_mw):
        yield (
            f"turbine.rated_mw is {rated_mw:g}, so the power curve is scaled to that from its peak of "
            f"{peak:g} MW. To take the curve as it is, give turbine.rated_mw={peak:g}."
        )


def _undone_round_trip(layers: Layers, scenario: Scenario) -> Iterator[str]:
    plant, asked = scenario.plant, scenario.plant.round_trip_efficiency
    if layers.given("plant.round_trip_efficiency") and not math.isclose(
        asked, plant.round_trip, rel_tol=1e-3
    ):
        yield (
            f"plant.round_trip_efficiency={asked:g} does not hold: the electrolyser's "
            f"{plant.electrolyser_efficiency:.3g} and the fuel cell's {plant.fuel_cell_efficiency:.3g} give "
            f"{plant.round_trip:.3g}. Set plant.electrolyser_efficiency and plant.fuel_cell_efficiency to a "
            f"pair whose product is {asked:g}."
        )


def _undone_setting(layers: Layers, scenario: Scenario) -> Iterator[str]:
    """Other keys may replace the plant that defines one of the paper's settings, as sizes do to E."""
    if (name := layers.typed.get("setting")) not in PAPER_SETTINGS:
        return
    actual = vars(scenario.plant) | {"round_trip_efficiency": scenario.plant.round_trip}
    undone = [
        f"plant.{field}={value:g}"
        for field, value in (layers.files["setting"].content.get("plant") or {}).items()
        if isinstance(value, int | float) and not math.isclose(value, actual[field] or 0)
    ]
    if undone:
        yield (
            f"setting={name} stands for {', '.join(undone)}, which other keys override here. Its results "
            f"keep the name {name}, but are those of another plant. Run it without those keys to compare."
        )
