"""However a series is stamped, each value lands in its own hour on a clock without summer time."""

import numpy as np
import pandas as pd
import pytest

from ghp import GhpWarning, InputError
from ghp.files.series.whole_days import on_clock, whole_days
from ghp.history import read_prices, read_production
from tests.files.samples import hourly, table, write

pytestmark = pytest.mark.filterwarnings("error")

HOUR = pd.Timedelta(hours=1)
# It begins and ends in winter, so its days on UTC+1 are its values in rows of 24.
TRUTH = hourly("2023-03-20", "2023-11-05")
DAYS = TRUTH.to_numpy().reshape(-1, 24)


def numbered(time):
    return f"{time:%d.%m.%Y},{(time - time.normalize()) // HOUR + 1}"


LAYOUTS = {
    "offsets": ("time", str),
    "Z": ("time", lambda t: f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%M}Z"),
    "UTC in the heading": ("time_utc", lambda t: f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M}"),
    "UTC in the preamble": ("# Times are UTC\ntime", lambda t: f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M}"),
    "seconds since 1970": ("time", lambda t: int(t.timestamp())),
    "local": ("time", lambda t: f"{t:%Y-%m-%d %H:%M}"),
    "local, called CET": ("MTU (CET)", lambda t: f"{t:%d.%m.%Y %H:%M}"),
    "winter time, called CET": ("MTU (CET)", lambda t: f"{t.tz_convert('Etc/GMT-1'):%d.%m.%Y %H:%M}"),
    "local, called GMT+1": ("Date (GMT+1)", lambda t: f"{t:%Y-%m-%d %H:%M}"),
    "named zones": ("time", lambda t: f"{t:%Y-%m-%d %H:%M %Z}"),
    "British": ("time", lambda t: f"{t.tz_convert('Europe/London'):%Y-%m-%d %H:%M}"),
    "Finnish": ("time", lambda t: f"{t.tz_convert('Europe/Helsinki'):%Y-%m-%d %H:%M}"),
    "American offsets": ("time", lambda t: t.tz_convert("America/Chicago")),
    "ends, says the preamble": ("# Times mark the end of each hour\ntime", lambda t: t + HOUR),
    "ends with offsets": ("end time", lambda t: t + HOUR),
    "local ends, 03:00 after 01:00": ("end time", lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}"),
    "local ends, 04:00 after 02:00": ("end time", lambda t: t.tz_localize(None) + HOUR),
    "hours 1 to 23 or 25": ("date,hour", numbered),
    "hours 1 to 24 in UT": (
        "# HH : hour (UT; 12 UT = 13 MET)\ndate,HH",
        lambda t: numbered(t.tz_convert("UTC")),
    ),
    "UTC after local": ("time", lambda t: t if t.month < 7 else t.tz_convert("UTC")),
}


def file_of(folder, layout, series=TRUTH, name="data.csv", heading="Price (EUR/MWh)"):
    times, stamp = LAYOUTS[layout]
    return write(folder, table(f"{times},{heading}", lambda t, v: f"{stamp(t)},{v}", series), name)


def assert_true_days(series):
    days = whole_days({"prices": series}, clock="UTC+1")
    np.testing.assert_array_equal(days.values["prices"], DAYS)
    assert (str(days.dates[0]), days.filled.any(), days.dropped.size) == ("2023-03-20", False, 0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_way_to_stamp_a_file_gives_the_same_days(tmp_path, layout):
    assert_true_days(read_prices(file_of(tmp_path, layout)))


@pytest.mark.parametrize("layout", ["local", "offsets"])
def test_the_doubled_hour_keeps_its_order_in_a_file_that_runs_backwards(tmp_path, layout):
    assert_true_days(read_prices(file_of(tmp_path, layout, TRUTH[::-1])))


@pytest.mark.parametrize("later", ["offsets", "Z", "local"])
def test_the_parts_of_a_series_may_be_on_different_clocks(tmp_path, later):
    parts = [("offsets", TRUTH[:100]), ("named zones", TRUTH[100:3000]), (later, TRUTH[3000:])]
    assert_true_days(read_prices([file_of(tmp_path, *part, f"{at}.csv") for at, part in enumerate(parts)]))


@pytest.mark.parametrize(
    "series",
    [
        TRUTH,
        TRUTH.sample(frac=1, random_state=0),
        TRUTH.tz_localize(None),
        TRUTH.tz_localize(None)[::-1],
        TRUTH.tz_convert("UTC"),
        TRUTH.tz_convert("Asia/Kolkata"),
        TRUTH.set_axis(pd.Index([pd.Timestamp(str(time)) for time in TRUTH.index], dtype=object)),
    ],
)
def test_a_series_gives_the_same_days_with_any_zone_or_none(series):
    assert_true_days(series)


def test_the_days_are_on_the_standard_time_of_the_first_series():
    days = whole_days({"prices": TRUTH.tz_localize(None), "production": TRUTH.tz_convert("UTC")})
    np.testing.assert_array_equal(days.values["production"], days.values["prices"])
    assert (days.clock, days.warnings) == ("UTC+1", ())
    assert "Prices: on CET/CEST, as its 23- and 25-hour days show" in days.notes()[0]
    assert "Production: on UTC" in days.notes()[1]


def test_a_clock_that_nothing_shows_is_warned_of_and_can_be_set(tmp_path):
    path = file_of(tmp_path, "local", TRUTH.tz_convert("UTC"), heading="Output (MW)")
    (warning,) = whole_days({"prices": TRUTH, "production": read_production(path)}).warnings
    assert "taken to be on UTC+1" in warning
    assert "--production-clock" in warning
    days = whole_days({"prices": TRUTH, "production": read_production(path, clock="utc")})
    np.testing.assert_array_equal(days.values["production"], DAYS)
    assert days.warnings == ()


def test_a_given_clock_beats_the_files_own_word(tmp_path):
    path = write(tmp_path, table("time,Price (EUR/MWh)", lambda t, v: f"{t:%Y-%m-%dT%H:%M}Z,{v}", TRUTH))
    with pytest.warns(GhpWarning, match="though it says UTC"):
        assert_true_days(read_prices(path, clock="Europe/Amsterdam"))
    with pytest.raises(InputError, match="clock is 'Mars'"):
        read_prices(path, clock="Mars")


def test_a_series_that_was_moved_after_reading_is_not_moved_twice(tmp_path):
    read = read_prices(file_of(tmp_path, "Z"))
    assert_true_days(read.tz_localize("UTC").tz_convert("Europe/Paris").tz_localize(None))


def test_summer_time_outside_europe_does_not_tell_the_zone():
    local = TRUTH.tz_convert("America/Denver").tz_localize(None)
    assert "in which zone" in whole_days({"prices": local, "wind": TRUTH.tz_convert("UTC")}).warnings[0]
    assert whole_days({"prices": local, "wind": local}).warnings == ()


def test_a_summer_day_is_an_hour_earlier_in_standard_time():
    moved = on_clock(TRUTH["2023-07-01":"2023-07-01"], "prices")
    assert (str(moved.index[0]), len(moved)) == ("2023-06-30 23:00:00", 24)


def test_quarter_hours_are_kept_only_if_the_prices_have_them_throughout():
    quarters = hourly("2023-03-20", "2023-11-05", step="15min")
    fine = whole_days({"prices": quarters.tz_localize(None), "production": TRUTH}).values
    np.testing.assert_array_equal(fine["prices"].ravel(), quarters)
    np.testing.assert_array_equal(fine["production"], DAYS.repeat(4, axis=1))
    means = quarters.resample("h").mean()
    changing = pd.concat([means[:"2023-09-30"], quarters["2023-10-01":]]).tz_localize(None)
    for values in whole_days({"prices": changing, "production": quarters}).values.values():
        np.testing.assert_allclose(values, means.to_numpy().reshape(-1, 24), atol=1e-12)


def test_short_gaps_are_filled_and_other_days_dropped():
    ramp = pd.Series(np.arange(240.0), pd.date_range("2024-01-01", periods=240, freq="h"))
    lost = [0, 30, 31, 32, *range(60, 64), *range(97, 107, 2), *range(144, 168)]
    days = whole_days({"prices": ramp, "wind": ramp.drop(ramp.index[lost])})
    assert [str(day) for day in days.dropped] == ["2024-01-03", "2024-01-05", "2024-01-07"]
    assert days.values["wind"][0, 0] == 1
    np.testing.assert_array_equal(days.values["wind"][1:], days.values["prices"][1:])
    assert "2 gaps filled, 4 h in all" in days.notes()[1]
    assert "7 whole days" in days.summary
    assert "2 with a gap filled, and 3 days dropped" in days.summary


@pytest.mark.parametrize(
    ("production", "message"),
    [
        (hourly("2021-01-01", "2021-01-09"), "do not overlap.*production from 2021-01-01"),
        (TRUTH.resample("D").mean(), "production has a step of 1 day"),
        (TRUTH.between_time("06:00", "20:00"), "no day .* is whole"),
    ],
)
def test_series_without_a_whole_day_are_refused(production, message):
    with pytest.raises(InputError, match=message):
        whole_days({"prices": TRUTH, "production": production})
