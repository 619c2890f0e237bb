"""A fit gives back the laws that its data were drawn from, and says where the model misses them."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from ghp import InputError, calibrate, load_scenario, solve
from ghp.calibration.diagnostics import output_flaws, price_flaws
from ghp.calibration.laws import bin_means

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")


def ar1(days=1461, mean=60.0, persistence=0.8, volatility=8.0, seed=0):
    shocks = np.random.default_rng(seed).normal(0, volatility, days + 200)
    excess = signal.lfilter([1], [1, -persistence], shocks)[200:]
    return pd.Series(mean + excess, pd.date_range("2020-01-01", periods=days))


def weibull(days=1461, step="D", seed=1):
    times = pd.date_range("2020-01-01", pd.Timestamp("2020-01-01") + pd.Timedelta(days=days), freq=step)[:-1]
    scales = np.where(times.month <= 6, 8.0, 5.0)
    return pd.Series(scales * np.random.default_rng(seed).weibull(2.5, len(times)), times)


def test_a_long_history_gives_back_its_laws():
    site = calibrate(
        "wind.height_m=10",
        prices=ar1(20_000),
        hydrogen_prices=ar1(20_000, 150, 0.5, 4, seed=2),
        wind=weibull(20_000),
    )
    scenario = site.scenario()
    for market, law in ((scenario.electricity, (60, 0.8, 8)), (scenario.hydrogen, (150, 0.5, 4))):
        assert (market.mean, market.persistence, market.volatility) == pytest.approx(law, rel=0.03)
    assert scenario.wind.shape == pytest.approx([2.5] * 12, rel=0.06)
    # Four standard errors of a scale, from 1,690 days a month.
    assert scenario.wind.scale == pytest.approx([8] * 6 + [5] * 6, rel=4 * 1.05 / 2.5 / 1690**0.5)
    assert site.warnings == ()


def test_days_on_either_side_of_a_gap_are_no_pair():
    prices = ar1(400)
    prices.iloc[::7] = np.nan
    pairs = pd.concat([prices.shift(), prices], axis=1).dropna().to_numpy()
    values = calibrate(prices=prices).values
    assert values["electricity.persistence"] == pytest.approx(stats.linregress(*pairs.T).slope, rel=1e-4)
    assert values["electricity.mean"] == pytest.approx(prices.mean(), rel=1e-4)


def test_a_constant_price_has_no_volatility():
    site = calibrate(hydrogen_prices=ar1(400) * 0 + 150.1)
    assert [site.values[f"hydrogen.{part}"] for part in ("mean", "persistence", "volatility")] == [
        150.1,
        0,
        0,
    ]
    assert site.warnings == ()


def test_calm_days_lower_the_wind():
    wind = weibull()
    calm = wind.mask((wind.index.day <= 3) & (wind.index.month == 1), 0.0)
    with_calms, without = (calibrate(wind=w).values["wind.scale"][0] for w in (calm, calm[calm > 0]))
    assert 0.8 * without < with_calms < 0.97 * without


@pytest.mark.parametrize("count", [10, 30, 31, 977])
def test_bins_keep_the_mean(count):
    values = np.random.default_rng(count).exponential(size=count)
    assert bin_means(values).mean() == pytest.approx(values.mean(), rel=1e-12)


def earnings(site):
    """A year's profit of the farm alone at 1 EUR/MWh, which is its expected MWh."""
    flat = ("electricity.mean=1", "electricity.volatility=0", "ppa.volume_mwh=0", "plant.cable_mw=100")
    return solve(site.scenario("setting=E", "horizon.days=365", *flat)).expected_profit


def test_a_production_site_yields_the_measured_energy():
    output = weibull(731, "h")["2021"].clip(upper=12)
    assert earnings(calibrate("turbine.rated_mw=12", production=output)) == pytest.approx(
        output.sum(), rel=1e-5
    )


def test_hourly_wind_meets_the_power_curve_before_it_is_summed():
    wind, curve = weibull(731, "h")["2021"], pd.Series([0, 0, 2, 2], [0, 6, 12, 25])
    site = calibrate("wind.height_m=125", "turbine.count=3", wind=wind, power_curve=curve)
    assert earnings(site) == pytest.approx(3 * ((wind - 6) / 3).clip(0, 2).sum(), rel=1e-5)
    assert "baked into" in str(site)


def test_without_a_rating_the_peak_stands_in_and_is_said():
    site = calibrate(production=weibull(366).clip(upper=7.123))
    assert site.values["turbine.rated_mw"] == 7.13
    assert "turbine.rated_mw" in site.warnings[0]


def test_a_given_value_beats_the_fit_and_the_heading():
    wind = weibull(366)
    wind.attrs["height_m"] = 100
    assert calibrate(wind=wind).values["wind.height_m"] == 100
    site = calibrate("electricity.mean=90", "wind.height_m=80", prices=ar1(), wind=wind)
    assert (site.values["electricity.mean"], site.values["wind.height_m"]) == (90, 80)
    assert "heading says 100 m" in site.fit["warnings"][0]
    assert "the fit gave" in site.origins["electricity.mean"]


def test_a_saved_site_loads_as_the_same_scenario(tmp_path):
    prices = ar1()
    prices.attrs["sources"] = ("odd\nname: ${x} \x85 #.csv",)
    site = calibrate("turbine.rated_mw=25", "ppa.price=1e-5", prices=prices, production=weibull())
    site.save(tmp_path / "new" / "site.yaml")
    loaded = load_scenario(f"site={tmp_path}/new/site.yaml", "setting=B7")
    assert loaded == site.scenario("setting=B7")
    assert (loaded.ppa.price, loaded.grid.production_rounding, loaded.hydrogen.mean) == (
        1e-5,
        "unbiased",
        41.18,
    )


@pytest.mark.parametrize(
    ("overrides", "series", "message"),
    [
        ((), {}, "nothing to fit"),
        ((), {"prices": ar1(8)}, "7 pairs"),
        ((), {"prices": ar1(100) * 0 + 1.05 ** np.arange(100)}, "persistence of 1.05"),
        ((), {"wind": weibull(300)}, "November has 0, December has 0"),
        ((), {"wind": weibull() * 0 + 5}, "no Weibull law"),
        ((), {"wind": weibull(), "production": weibull()}, "no wind"),
        ((), {"production": -weibull()}, "positive"),
        ((), {"power_curve": pd.Series([1.0, 2.0], [9, 4])}, "must rise"),
        (("turbine.rated_mw=2",), {"production": weibull()}, "is 2 MW"),
        (("setting=E",), {"prices": ar1()}, "no part of a site"),
        (("turbine.hub_hight_m=90",), {"prices": ar1()}, "Did you mean turbine.hub_height_m"),
    ],
)
def test_what_cannot_be_fitted_is_refused(overrides, series, message):
    with pytest.raises(InputError, match=message):
        calibrate(*overrides, **series)


def flaws(prices):
    return " ".join(price_flaws(prices, "prices"))


def test_prices_that_follow_the_model_are_seldom_warned_of():
    samples = [ar1(days, 41, 0.87, 5.5, seed) for days in (366, 1826) for seed in range(20)]
    assert sum(bool(flaws(prices)) for prices in samples) <= 2


@pytest.mark.parametrize("days", [366, 730, 1461])
def test_a_shift_in_level_or_in_volatility_is_a_regime_change(days):
    prices, late = ar1(days), np.arange(days) > 0.7 * days
    assert "regime change: they average" in flaws(prices + 100 * late)
    assert "regime change: a usual day's shock" in flaws(60 + (prices - 60) * np.where(late, 4, 1))


def test_seasons_are_warned_of_and_are_no_regime_change():
    prices = ar1()
    found = flaws(prices + 20 * np.cos(2 * np.pi * prices.index.day_of_year / 365))
    assert "strong seasons" in found
    assert "regime" not in found


def test_wind_that_lowers_the_price_is_warned_of():
    prices, wind = ar1(), weibull()
    assert not list(output_flaws(wind, prices, "wind"))
    assert any(
        "correlated with the price (-0." in text
        for text in calibrate(prices=prices - 2 * wind, wind=wind).warnings
    )


def test_a_dear_year_does_not_hide_the_correlation():
    wind = weibull()
    assert list(output_flaws(wind, ar1() - 2 * wind + 300 * (wind.index.year == 2022), "wind"))


def test_prices_per_kilogram_are_noticed():
    assert "looks like EUR/kg" in calibrate(hydrogen_prices=ar1() / 12).warnings[0]


def test_an_assumed_wind_height_is_warned_of_whatever_else_is_given():
    def warns(*overrides):
        return "height is not known" in " ".join(calibrate(*overrides, wind=weibull()).warnings)

    assert warns("turbine.hub_height_m=100", "wind.shear_exponent=0.14")
    assert not warns("wind.height_m=100")


def test_a_setting_lies_over_a_fitted_site_as_over_its_file(tmp_path):
    site = calibrate("plant.tank_mwh=400", prices=ar1())
    site.save(tmp_path / "site.yaml")
    assert site.scenario("setting=E") == load_scenario(f"site={tmp_path / 'site.yaml'}", "setting=E")
    assert [site.scenario(f"setting={name}").plant.tank_mwh for name in "AE"] == [400, 0]
