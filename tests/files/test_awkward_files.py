"""Made-up files in the shapes that publishers use. The expected means were computed with plain pandas."""

import re
from pathlib import Path

import pytest

from ghp import GhpWarning, InputError
from ghp.cli import main
from ghp.files.series.days import daily_prices
from ghp.history import read_power_curve, read_prices, read_production, read_wind

FILES = Path(__file__).with_name("awkward")

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "options", "mean"),
    [
        ("01-wrapped-heading.csv", {}, 90.00),
        ("02-price-at-floor.csv", {"missing": "none"}, 41.02),
        ("04-hour-column-hodina.csv", {}, 60.50),
        ("07-repeats-left-out.csv", {"gaps": "hold"}, 24.37),
        (
            "12-price-under-mw.csv",
            {"where": {"LMP_TYPE": "LMP"}, "unit": "USD/MWh", "exchange_rate": 1},
            48.00,
        ),
        ("13a-block-a-day.csv", {}, 75.00),
        ("13b-quarters-across.csv", {}, 75.01),
        ("15a-cp1250.csv", {"where": {"Oblast": "Střed"}}, 70.00),
        ("15b-cp1251.csv", {"column": "Цена"}, 70.00),
        ("16b-unix-seconds.json", {}, 85.00),
        ("16c-records.json", {"unit": "EUR/MWh"}, 65.00),
    ],
)
def test_prices_have_their_known_mean(name, options, mean):
    assert daily_prices(read_prices(FILES / name, **options)).mean() == pytest.approx(mean, abs=0.005)


@pytest.mark.parametrize(
    ("name", "mean", "height_m"),
    [
        ("11-wind-components.csv", 7.03, 100),
        ("14-sunrise-and-sunset.csv", 5.63, 10),
        ("16a-columns.json", 6.88, 100),
    ],
)
def test_wind_has_its_known_mean_and_height(name, mean, height_m):
    wind = read_wind(FILES / name)
    assert (wind.mean(), wind.attrs["height_m"]) == pytest.approx((mean, height_m), abs=0.005)


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (read_prices, "02-price-at-floor.csv", "line 183: '-999.99'.*real value.*Kept 3"),
        (read_wind, "06a-dead-anemometer.csv", "2 runs.*zeros for 37 days from 2023-03-13"),
        (read_production, "06b-dead-meter.csv", "2 runs.*zeros for 37 days.*--stuck drop"),
        (read_prices, "07-repeats-left-out.csv", "repeat the prices seem to be left out.*--gaps hold"),
        (read_power_curve, "08-curve-ends-at-rated.csv", "ends at 12 m/s, before a usual cut-out"),
    ],
)
def test_a_doubt_is_warned_of_and_kept_with_the_series(read, name, message):
    with pytest.warns(GhpWarning) as caught:
        series = read(FILES / name)
    assert series.attrs["warnings"] == tuple(str(each.message) for each in caught)
    assert re.search(message, series.attrs["warnings"][0])


def test_maximum_speeds_and_radiation_are_no_mean_wind_and_no_option_is_offered():
    with pytest.raises(InputError, match="no column that seems to hold mean wind speeds") as refusal:
        read_wind(FILES / "03-maximum-wind-and-radiation.csv")
    assert "--" not in str(refusal.value)


def test_a_share_of_sunshine_is_no_settlement_period():
    with pytest.raises(InputError, match=r"'901', '902'.*--where STN=901"):
        read_wind(FILES / "09-stations-with-sp.txt")


@pytest.mark.parametrize("options", [{"where": {"turbine_type": "BB-120/3300"}}, {"column": "BB-120/3300"}])
def test_a_curve_in_a_row_is_chosen_by_either_option(options):
    with pytest.warns(GhpWarning, match="taken as m/s"):
        curve = read_power_curve(FILES / "10-curves-across.csv", unit="W", **options)
    assert curve[[8, 12, 25]].tolist() == pytest.approx([0.941, 3.3, 3.3])


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("--wind 05-height-in-preamble.csv", ["at 80 m", "capacity factor of 19.3%"]),
        ("--wind 06a-dead-anemometer.csv --stuck drop", ["74 dropped", "capacity factor of 20.2%"]),
        ("--production 06b-dead-meter.csv --stuck drop turbine.rated_mw=10", ["capacity factor of 31.5%"]),
        (
            "--prices 16b-unix-seconds.json",
            ["column 'price'", "unit EUR/MWh", "clock UTC", "step 1 hour", "period 2023-05-13", "mean 85.00"],
        ),
    ],
)
def test_calibrate_prints_what_it_took_from_a_file(words, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(FILES)
    assert main(["calibrate", *words.split(), "--output", str(tmp_path / "site.yaml")]) == 0
    output = " ".join(capsys.readouterr().out.split())
    assert [text for text in printed if text not in output] == []
