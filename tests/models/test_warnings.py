"""A plant whose figures would mislead draws a warning that names the key, and a sound one draws none."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ghp
from ghp.cli import main
from ghp.files.record import Record
from ghp.files.record_file import read_record
from ghp.models.solving import assess
from ghp.scenario.labels import PAPER_SETTINGS
from ghp.store import cases
from ghp.wording import summarised
from tests.models.daily.scenarios import loaded

FARM = "turbine.count=12 turbine.rated_mw=5 plant.cable_mw=60 plant.fuel_cell_mw=0"
DAILY_100 = f"{FARM} setting=C1_35_3 plant.tank_mwh=100 offtake.volume_mwh=100 offtake.price=65"
HOURLY = "model=hourly site=example"
PIPE = f"{HOURLY} hydrogen.sales=offtake offtake.steady=true"


def warnings_of(overrides):
    return assess(loaded(*overrides.split())).warnings


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (f"{DAILY_100} plant.electrolyser_mw=7", "plant.tank_mwh=100.*grid.tank_steps_per_unit=43 "),
        (f"{DAILY_100} plant.electrolyser_mw=20", "plant.tank_mwh=100.*grid.tank_steps_per_unit=43 "),
        ("setting=C1_35_3 offtake.volume_mwh=84", "plant.electrolyser_mw=5.*grid.tank_steps_per_unit="),
        (
            f"{FARM} plant.tank_mwh=100 plant.electrolyser_mw=20",
            "plant.tank_mwh=100.*grid.tank_steps_per_unit=",
        ),
        (f"{FARM} plant.electrolyser_mw=40 plant.tank_mwh=700", "hydrogen.max_sale_mwh=700"),
        ("setting=B14 hydrogen.mean=200", "hydrogen.max_sale_mwh is the paper's 242"),
        ("setting=C7_35_20 plant.tank_mwh=50", "offtake.volume_mwh=161.*plant.tank_mwh=50"),
        (
            "setting=C1_35_3 offtake.volume_mwh=500",
            "offtake.volume_mwh=500.*plant.electrolyser_mw=5.* 85 MWh",
        ),
        (
            "setting=C1_35_3 offtake.volume_kg=9000",
            "offtake.volume_kg=9000.*plant.electrolyser_mw=5.* 2,546 kg",
        ),
        (
            "setting=C1_35_3 offtake.volume_mwh=150 plant.electrolyser_mw=20",
            "offtake.*=150.*plant.cable_mw=5",
        ),
        ("setting=E ppa.volume_mwh=1000", "ppa.volume_mwh=1000.*plant.cable_mw=5.* 840 MWh"),
        ("setting=E ppa.volume_mwh=500", "ppa.volume_mwh=500.*the farm gives.*turbine.count"),
        ("setting=D_B plant.tank_mwh=0 ppa.volume_mwh=150", "plant.tank_mwh=0 does not remove.*bought power"),
        ("setting=C7_35_20 offtake.penalty=6", "offtake.penalty .*If you mean EUR/kg, that is 180 EUR/MWh"),
        ("hydrogen.mean_per_kg=150", "If you mean EUR/MWh, give hydrogen.mean=150"),
        ("ppa.price=0.06", "If you mean EUR/kWh, give ppa.price=60"),
        (f"{PIPE} offtake.volume_mwh=30 rfnbo.premium=2", "rfnbo.premium .*that is 60 EUR/MWh"),
        (f"{PIPE} offtake.volume_mwh=30 rfnbo.cheap_price=0.02", "give rfnbo.cheap_price=20"),
        (f"{PIPE} offtake.volume_mwh=100", "offtake.volume_mwh=100.*plant.electrolyser_mw=5"),
        (f"{PIPE} offtake.volume_mwh=60 plant.import_mw=0", "offtake.volume_mwh=60.*plant.import_mw=0"),
        (
            f"{PIPE} offtake.volume_mwh=9 plant.tank_mwh=0 plant.min_load=0.2",
            "plant.min_load=0.2.*never runs",
        ),
        (f"{HOURLY} ppa.baseload_mw=6 ppa.buy_in=false", "ppa.baseload_mw=6.*plant.cable_mw=5"),
        (f"{HOURLY} plant.tank_mwh=20", "plant.tank_mwh=20 limits the sales.*offtake.steady=true"),
    ],
)
def test_a_warning_names_the_key_and_what_to_type(overrides, message):
    assert any(re.search(message, warning) for warning in warnings_of(overrides))


@pytest.mark.parametrize(
    "overrides",
    [
        *(
            f"setting={name} site={site}"
            for name in PAPER_SETTINGS
            for site in ("paper_stated", "paper_fitted")
        ),
        *(f"setting={name} {HOURLY}" for name in PAPER_SETTINGS),
        "setting=C7_35_20 offtake.volume_mwh=500",
        f"{DAILY_100} plant.electrolyser_mw=20 grid.tank_steps_per_unit=86",
        f"{FARM} plant.electrolyser_mw=40 plant.tank_mwh=700 hydrogen.mean=200 hydrogen.max_sale_mwh=700",
        f"{FARM} {PIPE} plant.electrolyser_mw=20 plant.tank_mwh=300 offtake.volume_mwh=100",
        f"{PIPE} plant.tank_mwh=0 offtake.volume_mwh=1000 offtake.penalty=0",
    ],
)
def test_a_sound_plant_stays_quiet(overrides):
    assert warnings_of(overrides) == ()


def test_finer_steps_meet_the_contract_with_any_electrolyser_that_can():
    def profit(size, steps):
        plant = f"{DAILY_100} plant.electrolyser_mw={size} grid.tank_steps_per_unit={steps}"
        assert not warnings_of(plant)
        return ghp.solve(loaded(*plant.split(), "simulation.replications=0")).expected_profit

    assert profit(20, 86) == pytest.approx(3_958_401, abs=1)
    assert profit(20, 43) >= profit(7, 43) - 0.01 > 3_712_611  # the farm alone


def test_a_larger_machine_that_earns_less_is_put_down_to_rounding(tmp_path):
    sizes = [*FARM.split(), "plant.tank_mwh=100", "plant.electrolyser_mw=7,10", "hydrogen.mean=150"]
    sizes += ["horizon.days=7", "simulation.replications=0", "cluster=serial", "grid.hydrogen_levels=1"]
    with pytest.warns(ghp.GhpWarning) as caught:
        results = ghp.run_sweep(*sizes, store=tmp_path / "auto.zarr")
    said = str(caught[-1].message)
    assert re.match(r"plant.electrolyser_mw=10 earns [0-9,]+ EUR less than 7, .*tank_steps_per_unit=", said)
    assert said in cases.warnings_of(results)

    with warnings.catch_warnings(action="ignore"):
        advised = ghp.run_sweep(*sizes, said.split()[-1].rstrip("."), store=tmp_path / "fixed.zarr")
    assert advised.expected_profit[1] >= advised.expected_profit[0]


def test_a_typed_round_trip_that_does_not_hold_draws_a_warning():
    with pytest.warns(ghp.GhpWarning, match=r"plant.round_trip_efficiency=0.35 does not hold.* 0.414"):
        ghp.load_scenario("plant.round_trip_efficiency=0.35", "plant.electrolyser_efficiency=0.7")


@pytest.mark.parametrize(
    "text",
    [
        "fit: {warnings: [the prices show a regime change.]}",
        "# - Warning: the prices show a\n#   regime change.\nfit: {format_version: 1}",
    ],
)
def test_the_warnings_of_a_fit_come_with_its_site(text, tmp_path):
    Path(tmp_path, "crisis.yaml").write_text(f"electricity: {{mean: 98}}\n{text}\n")
    with pytest.warns(ghp.GhpWarning, match="^site=crisis.yaml: the prices show a regime change.$"):
        ghp.load_scenario(f"site={tmp_path}/crisis.yaml")


@pytest.mark.parametrize(
    ("prices", "factors", "message"),
    [
        ([0.05] * 8, [0.3] * 8, "stays under 1 EUR/MWh"),
        ([50] * 7 + [-9999], [0.3] * 8, "line 9: .* a code for a missing value"),
        ([50] * 8, [0.3, 0, 0, 0, 0, 0, 0.3, 0], "0 for 5 days from 2031-01-02"),
    ],
)
def test_a_doubt_about_a_record_is_said_once_and_kept_in_the_store(prices, factors, message, tmp_path):
    rows = (f"2031-01-0{day + 1},{prices[day]},{factors[day]}\n" for day in range(8))
    (record := tmp_path / "record.csv").write_text("time,price,capacity_factor\n" + "".join(rows))
    case = "model=hourly grid.slot_hours=24 horizon.days=1 simulation.replications=0 cluster=serial"
    with pytest.warns(ghp.GhpWarning, match=message) as said:
        results = ghp.run_sweep(*case.split(), f"record.file={record}", store=tmp_path / "x.zarr")
    assert cases.warnings_of(results) == [str(warning.message) for warning in said]
    sent = read_record(record)
    assert Record.from_bytes(sent.to_bytes()).doubts == sent.doubts != ()


def test_a_dead_meter_that_calibrate_has_named_is_not_named_again_for_the_record(tmp_path):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h")
    prices, power = (pd.Series(draws, hours) for draws in np.random.default_rng(0).uniform(1, 4, (2, 8760)))
    power["2023-03-01":"2023-03-09"] = 0
    (30 * prices).rename("Price (EUR/MWh)").to_csv(tmp_path / "prices.csv")
    power.rename("Power (MW)").to_csv(tmp_path / "power.csv")
    files = f"--prices {tmp_path}/prices.csv --production {tmp_path}/power.csv --output {tmp_path}/site.yaml"
    assert main(["calibrate", *files.split(), "turbine.rated_mw=4"]) == 0
    with pytest.warns(ghp.GhpWarning) as said:
        ghp.load_scenario("model=hourly", f"site={tmp_path}/site.yaml")
    assert sum("dead meter" in str(warning.message) for warning in said) == 1


def test_warnings_that_differ_in_their_numbers_are_said_once_with_their_count():
    cases = [["a=1 is low."], [], ["a=2.5 is low.", "b is odd."]]
    assert summarised(cases) == [
        "a=1 is low. (In 2 of 3 cases; the figures are those of the first.)",
        "b is odd. (In 1 of 3 cases.)",
    ]
