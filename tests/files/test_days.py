"""Several files make one series, and a series makes days."""

import numpy as np
import pandas as pd
import pytest

from ghp import GhpWarning, InputError, load_scenario
from ghp.calibration.farm_output import daily_wind_production
from ghp.files.series.days import daily_prices, daily_production, daily_wind
from ghp.history import read_prices, read_production, read_wind
from tests.files.samples import assert_same_days, daily, hourly, means, table, write

pytestmark = pytest.mark.filterwarnings("error")


def files(folder, heading, *parts):
    texts = (table(f"Time,{heading}", lambda t, v: f"{t},{v}", part) for part in parts)
    return [write(folder, text, f"{number}.csv") for number, text in enumerate(texts)]


def test_parts_of_a_series_join_in_any_order_and_overlap_counts_once(tmp_path):
    series = hourly()
    paths = files(tmp_path, "Price (EUR/MWh)", series[200:], series[:100], series[90:260])
    assert_same_days(daily_prices(read_prices(paths)), means(series))


def test_hours_are_kept_where_a_daily_file_overlaps_them(tmp_path):
    series = hourly("2024-01-01", "2024-01-31", None)
    paths = files(tmp_path, "Price (EUR/MWh)", means(series)[:20], series["2024-01-15":])
    assert_same_days(daily_prices(read_prices(paths)), means(series))


def test_two_markets_are_not_joined(tmp_path):
    with pytest.raises(InputError, match="different prices for the same times"):
        read_prices(files(tmp_path, "Price (EUR/MWh)", daily(), daily() + 5))


def test_stations_are_averaged_on_the_days_that_all_have(tmp_path):
    calm, windy = daily().abs() / 20, daily().abs() / 20 + 2
    found = read_wind(files(tmp_path, "Wind (m/s)", calm[:30], windy[3:], calm[30:]))
    assert_same_days(found, calm[3:] + 1)


def test_an_hourly_and_a_daily_station_are_averaged_by_day(tmp_path):
    speeds = hourly().abs() / 20
    assert_same_days(read_wind(files(tmp_path, "Wind (m/s)", speeds, means(speeds) + 2)), means(speeds) + 1)


def test_the_named_columns_of_a_hybrid_farm_add_up(tmp_path):
    path = write(tmp_path, table("Time,Wind (MW),Solar (kW)", lambda t, v: f"{t},3,500", daily()))
    assert set(read_production(path, column=["Wind", "Solar"])) == {3.5}


def test_the_period_includes_its_last_day(tmp_path):
    found = read_prices(files(tmp_path, "Price (EUR/MWh)", hourly()), start="2023-10-22", end="2023-10")
    assert_same_days(daily_prices(found), means(hourly())["2023-10-22":"2023-10-31"])


@pytest.mark.parametrize("zone", ["Europe/London", "America/Chicago", "Australia/Adelaide"])
def test_a_series_with_or_without_its_zone_gives_the_same_days(zone):
    series = hourly("2023-01-01", "2023-12-31", zone)
    for given in (series, series.tz_localize(None), series[::-1]):
        assert_same_days(daily_prices(given), means(series))


@pytest.mark.parametrize(
    ("lost", "is_kept"),
    [([3, 4, 5, 6], True), ([3, 4, 5, 6, 7], False), (range(1, 24), False), (range(1, 24, 2), False)],
)
def test_a_day_needs_four_fifths_of_its_values(lost, is_kept):
    series = hourly(zone=None)
    series.iloc[[48 + hour for hour in lost]] = np.nan
    expected = means(series)
    assert_same_days(daily_prices(series), expected if is_kept else expected.drop(expected.index[2]))


def test_the_power_curve_comes_before_the_sum():
    scenario = load_scenario("wind.shear_exponent=0", "turbine.count=2")
    calm_then_rated = pd.Series([0.0] * 12 + [13.0] * 12, pd.date_range("2024-01-01", periods=24, freq="h"))
    assert daily_wind_production(calm_then_rated, scenario).tolist() == [12 * 2 * 4.5]
    calm_then_rated.attrs["height_m"] = 100
    with pytest.warns(GhpWarning, match=r"wind\.height_m=100"):
        daily_wind_production(calm_then_rated, scenario)


def test_swapped_series_are_warned_of(tmp_path):
    with pytest.warns(GhpWarning, match="swapped"):
        daily_prices(read_wind(files(tmp_path, "Wind (m/s)", daily().abs() / 20)))


def test_a_day_of_own_consumption_produces_nothing():
    assert daily_production(pd.Series([-0.01, 2], pd.period_range("2024-01-01", periods=2))).tolist() == [
        0,
        48,
    ]


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ([5, 6], "pandas Series"),
        (daily().to_frame(), "DataFrame"),
        (pd.Series([5.0, 6.0]), "DatetimeIndex"),
        (daily() * np.nan, "no values"),
        (daily().abs() * np.inf, "finite"),
        (daily().map(lambda value: "calm"), "calm"),
        (daily() * 0 - 999, "from 0 to 75"),
    ],
)
def test_a_series_that_cannot_be_wind_is_refused(series, message):
    with pytest.raises(InputError, match=message):
        daily_wind(series)
