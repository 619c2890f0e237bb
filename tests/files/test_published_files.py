"""Files as their publishers give them, where a copy lies beside the checkout."""

from pathlib import Path

import pytest

from ghp import InputError, calibrate, load_scenario
from ghp.calibration.farm_output import daily_wind_production
from ghp.files.series.days import daily_wind
from ghp.history import read_power_curve, read_prices, read_production, read_wind

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"

pytestmark = [
    pytest.mark.skipif(not DATA.is_dir(), reason="the publishers' files are not part of the project"),
    pytest.mark.filterwarnings("ignore::ghp.GhpWarning"),
]
DUTCH = {"where": {"Country": "Netherlands"}, "start": 2015, "end": 2019}


@pytest.mark.parametrize(
    ("pattern", "options", "days", "law"),
    [
        ("ember_daily*", DUTCH, 1826, (41.06, 0.852, 5.50)),
        ("entsoe_old_BE_2015.csv", {}, 361, (44.72, 0.413, 14.10)),
        ("entsoe_old_NL_2023.csv", {}, 365, (95.83, 0.666, 25.62)),
        ("entsoe_new_FI_2025.csv", {}, 365, (40.48, 0.481, 36.00)),
        ("entsoepy_NL_2019.csv", {}, 365, (41.20, 0.772, 5.05)),
        ("entsoepy_NL_2024.csv", {}, 366, (77.28, 0.620, 25.69)),
        ("entsoepy_NL_*.csv", {}, 2192, (98.53, 0.946, 29.22)),
        ("smard_2024_hourly.csv", {"column": "Niederlande"}, 366, (77.28, 0.620, 25.69)),
        ("energycharts_DE_2022.csv", {}, 365, (235.46, 0.873, 63.27)),
        ("nordpool_2019.xlsx", {"column": "DK1"}, 365, (38.49, 0.593, 7.65)),
    ],
)
def test_prices_fit_as_an_independent_reading_does(pattern, options, days, law):
    site = calibrate(prices=read_prices(DATA.glob(pattern), **options))
    assert len(site.days["prices"]) == days
    fitted = [site.values[f"electricity.{part}"] for part in ("mean", "persistence", "volatility")]
    assert fitted == pytest.approx(law, rel=0.002)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("entsoe_old_2018_all_ne.csv", "no prices"),
        ("entsoepy_NL_2024_short.xlsx", "no times"),
        ("smard_2024_hourly.csv", "Niederlande.*--price-column"),
    ],
)
def test_files_without_one_series_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        read_prices(DATA / name)


@pytest.mark.parametrize(
    ("station", "days", "laws"),
    [(269, 7671, (2.287, 5.854, 2.844, 4.178)), (277, 7669, (2.581, 7.810, 2.931, 6.485))],
)
def test_wind_fits_as_an_independent_reading_does(station, days, laws):
    site = calibrate(wind=read_wind(DATA / f"knmi_etmgeg_{station}.txt", start=2000, end=2020))
    assert len(site.days["wind"]) == days
    fitted = [site.values[key][month] for month in (0, 6) for key in ("wind.shape", "wind.scale")]
    assert fitted == pytest.approx(laws, rel=0.001)


def test_daily_mean_speeds_lose_four_to_six_percent():
    scenario, wind = load_scenario("wind.shear_exponent=0.143"), read_wind(DATA / "knmi_235_hourly.txt")
    for year in ("2020", "2024"):
        hourly, daily = (
            daily_wind_production(w, scenario).sum() for w in (wind[year], daily_wind(wind[year]))
        )
        assert 4 <= round(100 * (1 - daily / hourly)) <= 6


def test_kilowatts_become_megawatts():
    assert read_production(DATA / "ninja_wind_power_only.csv").iloc[0] == pytest.approx(435.409712)
    assert read_power_curve(DATA / "curve_NREL_5MW.csv").loc[4.0] == pytest.approx(0.17767)


def test_the_site_nl_2024_is_the_fit_of_its_sources():
    prices = read_prices(DATA / "entsoepy_NL_2024.csv")
    wind = read_wind(DATA.glob("knmi_etmgeg_*.txt"), start=2000, end=2024)
    fitted = calibrate("wind.shear_exponent=0.143", prices=prices, wind=wind).scenario()
    shipped = load_scenario("site=nl_2024")
    assert shipped.electricity == fitted.electricity
    assert shipped.wind.shape + shipped.wind.scale == pytest.approx(
        fitted.wind.shape + fitted.wind.scale, rel=1e-4
    )
