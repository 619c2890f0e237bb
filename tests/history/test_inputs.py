import warnings

import numpy as np
import pandas as pd
import pytest

import ghp
from tests.history.histories import MARKET, as_overrides, by_hand, daily, made_up, plant


def warnings_of(*scenario, **history):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ghp.backtest(*scenario, **history)
    return "\n".join(str(warning.message) for warning in caught)


def test_a_gap_is_refused_unless_filled_from_the_past():
    history = by_hand([10, 20, np.nan, np.nan, 90], 12)
    for allowed in (0, 1):
        with pytest.raises(
            ghp.InputError, match=r"no electricity price for 2 days \(2023-03-03.*--fill-gaps 2"
        ):
            ghp.backtest(plant(), **history, fill_gaps=allowed)
    with pytest.warns(ghp.GhpWarning, match="repeat the last known value"):
        result = ghp.backtest(plant(), **history, fill_gaps=2)
    assert result.electricity_price.values.tolist() == [10, 20, 20, 20, 90]
    assert result.filled.values.tolist() == [False, False, True, True, False]


def test_a_gap_outside_the_period_does_no_harm():
    assert warnings_of(plant(), **by_hand([10, np.nan, 30, 40], 12), start="2023-03-03") == ""


def test_series_of_different_periods_replay_what_they_share():
    with pytest.warns(ghp.GhpWarning, match="the replay is 2023-03-03 to 2023-03-04"):
        result = ghp.backtest(
            plant(), prices=daily([10, 20, 30, 40]), production=daily([1, 2, 1], "2023-03-03")
        )
    assert result.electricity_price.values.tolist() == [30, 40]
    assert result.energy_produced.values.tolist() == [24, 48]


def test_hourly_wind_passes_the_power_curve_before_it_is_summed():
    hours = pd.date_range("2023-03-01", periods=24, freq="h", tz="Europe/Amsterdam")
    wind, prices = pd.Series([0.0, 14.0] * 12, hours), pd.Series(np.arange(24.0), hours)
    result = ghp.backtest(plant({"wind.shear_exponent": 0}), prices=prices, wind=wind)
    assert (result.energy_produced.item(), result.electricity_price.item()) == (12 * 2, 11.5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"production": None}, "either the wind or the production"),
        ({"wind": daily([5, 5])}, "either the wind or the production"),
        ({"prices": [10, 20]}, "must be a pandas Series"),
        ({"prices": daily([10, 20], "2021-01-01")}, "no day in common"),
        ({"start": "2023-02"}, "start is 2023-02-01, but must be from 2023-03-01 to 2023-03-02"),
        ({"end": 2023}, "end is 2023-12-31"),
        ({"start": "2023-03-02", "end": "2023-03-01"}, "after its end"),
        ({"fill_gaps": -1}, "whole number of days"),
        ({"hydrogen_prices": None}, "needs hydrogen prices"),
        ({"hydrogen_prices": float("nan")}, "finite number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, message):
    with pytest.raises(ghp.InputError, match=message):
        ghp.backtest(plant(MARKET), **by_hand([10, 20]) | {"hydrogen_prices": 70} | changes)


def test_series_given_by_position_are_refused():
    with pytest.raises(ghp.InputError, match="include Scenario, Series, but must be"):
        ghp.backtest(plant(), daily([1, 2]), **by_hand([10, 20]))


@pytest.mark.parametrize(("last_day", "overlaps"), [("2023-02-28", False), ("2023-03-01", True)])
def test_a_fit_that_overlaps_the_replay_warns(tmp_path, last_day, overlaps):
    site = tmp_path / "site.yaml"
    site.write_text(
        f"electricity: {{mean: 50}}\nfit:\n  prices: {{first_day: 2022-01-01, last_day: {last_day}}}\n"
    )
    said = warnings_of(f"site={site}", *as_overrides(), **by_hand([40, 60]))
    assert (f"prices from 2022-01-01 to {last_day}, which overlaps" in said) == overlaps


@pytest.mark.parametrize(
    ("changes", "history", "message"),
    [
        ({}, by_hand([40, 600]), "on 1 of 2 days the electricity price lies outside"),
        ({}, by_hand([40, 60], 4800), "4,800.0 MWh is more than the 48.0"),
        (MARKET, by_hand([40, 60]) | {"hydrogen_prices": 5}, "If you mean EUR/kg, that is 150"),
        ({}, by_hand([40, 60]) | {"hydrogen_prices": 150}, "has no effect"),
        ({"plant.initial_stock_mwh": 60}, by_hand([40, 60]), "comes free"),
        (
            {"plant.tank_mwh": 0, "production.capacity_factors": [[0.9]] * 12},
            made_up(90),
            "the policy expects 43.2",
        ),
    ],
)
def test_what_would_mislead_warns(changes, history, message):
    assert message in warnings_of(plant(changes), **history)


def test_a_site_fitted_in_python_warns_of_an_overlap_too():
    history = made_up(400)
    with warnings.catch_warnings(action="ignore"):
        site = ghp.calibrate(prices=history["prices"])
    said = warnings_of(site, "setting=E", **history, start="2024-04-01")
    assert "prices from 2023-03-01 to 2024-04-03, which overlaps" in said


def test_a_site_fitted_on_hourly_wind_is_replayed_on_wind_without_complaint():
    hours = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")
    wind = pd.Series(7 * np.random.default_rng(0).weibull(2.5, len(hours)), hours)
    history = {"prices": daily([40] * 7, "2021-01-01"), "wind": wind}
    with warnings.catch_warnings(action="ignore"):
        from_wind = ghp.calibrate("wind.height_m=10", wind=wind)
        from_output = ghp.calibrate(production=wind / 5)
    assert "fitted on production" not in warnings_of(from_wind, "setting=E", **history)
    assert "fitted on production" in warnings_of(from_output, "setting=E", **history)


def test_a_price_that_looks_like_one_per_kg_is_warned_of_once():
    assert warnings_of(plant(MARKET), **by_hand([40, 60]), hydrogen_prices=5).count("EUR/kg") == 1
