"""Files that invite a plausible wrong number, and sound ones that must stay quiet."""

import json
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from ghp import GhpWarning, InputError
from ghp.files.decoding import decode
from ghp.files.tables.json_tables import MAX_JSON_DEPTH
from ghp.history import read_power_curve, read_prices, read_production, read_wind
from tests.files.samples import assert_same_days, daily, hourly, table, write

pytestmark = pytest.mark.filterwarnings("error")

HEAD = "Time,Price (EUR/MWh)"
HOURS = hourly("2024-02-13", "2024-02-22", None)
SPEEDS = (daily().abs() / 20 + 1).round(2)


def file_of(folder, header, series, cells="{t},{v}"):
    return write(folder, table(header, lambda t, v: cells.format(t=t, v=v), series))


@pytest.mark.parametrize("code", [-999, -999.9, -9999, 9999, 9999.99])
def test_a_code_is_a_price_only_among_prices_like_it(tmp_path, code):
    prices = HOURS.copy()
    prices.iloc[[50, 51, 52, 120]] = [round(0.8 * code, 2), code, code, code]
    path = file_of(tmp_path, HEAD, prices[::-1])
    with pytest.warns(GhpWarning) as caught:
        assert_same_days(read_prices(path), prices.drop(prices.index[120]))
    assert ["Kept 2" in str(caught[0].message), "Left out 1" in str(caught[1].message)] == [True, True]
    assert_same_days(read_prices(path, missing=code), prices[prices != code])
    assert_same_days(read_prices(path, missing="none"), prices)


@pytest.mark.parametrize("code", [-99, -99.9, 99.9, 999])
def test_short_nines_are_codes_for_a_farm_that_cannot_reach_them(tmp_path, code):
    small = (HOURS.abs() / 50).round(2)
    is_lost = np.arange(len(small)) % 30 == 7
    path = file_of(tmp_path, "Time,Power (MW)", small.mask(is_lost, code))
    with pytest.warns(GhpWarning, match="Left out 8") if code > 0 else nullcontext():
        assert_same_days(read_production(path), small[~is_lost])
    large = (1000 * small).round().mask(is_lost, code)
    assert_same_days(read_production(file_of(tmp_path, "Time,Power (kW)", large)), large / 1000)


@pytest.mark.parametrize(
    ("read", "heading", "factor"),
    [
        (read_wind, "Скорость ветра (км/ч)", 1 / 3.6),
        (read_wind, "Vent (nœuds)", 1852 / 3600),
        (read_production, "Выработка (кВт·ч)", 1 / 24_000),
    ],
)
def test_units_are_known_in_other_letters(tmp_path, read, heading, factor):
    assert_same_days(read(file_of(tmp_path, f"Date,{heading}", SPEEDS)), SPEEDS * factor)


def test_roubles_do_not_pass_for_euros(tmp_path):
    with pytest.raises(InputError, match="is in RUB"):
        read_prices(file_of(tmp_path, "Time,Цена руб./МВт·ч", HOURS))


def test_many_thin_days_are_put_down_to_zeros_that_are_left_out(tmp_path):
    output = HOURS.abs()[(HOURS.index.day % 2 == 0) | (HOURS.index.hour > 8)]
    with pytest.warns(GhpWarning, match="5 days of production .* leaves out zeros"):
        read_production(file_of(tmp_path, "Time,Power (MW)", output), gaps="missing")


def test_9999_kilowatts_are_real_for_a_larger_farm(tmp_path):
    output = (100 * HOURS.abs()).round()
    output.iloc[5:8] = [10, 9999, 10]
    assert_same_days(read_production(file_of(tmp_path, "Time,Power (kW)", output)), output / 1000)


@pytest.mark.parametrize(
    "headings",
    [
        "Windböe (m/s),Globalstrahlung",
        "Maximale Windgeschwindigkeit (m/s),SDK",
        "Wind direction (°),X1",
        "Racha (km/h),Lluvia (mm)",
        "Vindstød (m/s),Regn (mm)",
        "Széllökés (m/s),Csapadék (mm)",
        "Gust (m/s),Sum (MJ/m2)",
    ],
)
def test_other_weather_is_not_taken_for_wind(tmp_path, headings):
    with pytest.raises(InputError, match="no column that seems to hold mean wind speeds"):
        read_wind(file_of(tmp_path, f"Date,{headings}", SPEEDS, "{t},12,{v}"))


@pytest.mark.parametrize(
    ("preamble", "height_m"),
    [
        ("# Measurement height: 60 m", 60),
        ("Nabenhöhe 135 m, Geländehöhe 40 m", 135),
        ("Site elevation 45 m; wind speed at 50 m", 50),
        ("Hub height 120 m, anemometer height 80 m", 80),
        ("Hauteur de mesure : 40 m", 40),
        ("Altura del anemómetro: 80 m; Altitud: 350 m", 80),
        ("Mast 100 m, sensor at 80 m", 80),
        ("Mast, 98.5 m above ground", 98.5),
        ("Sensor height (ft),33", 10.1),
        ('# {"lat": "55.5", "height": "130", "turbine": "V150"}', 130),
        ("latitude,longitude,hub_height\n52.1,5.2,100\n", 100),
        ("latitude,longitude,height\n52.1,5.2,100\n", None),
        ("Latitude 52.1, longitude 5.2, height 80 m", None),
        ("Height: 80 m", 80),
        ("Elevation: 80 m", None),
        ("Station height 80 m", None),
        ("Height: 80 m above sea level", None),
        ("Height above sea level: 80 m", None),
        ("Stationshöhe 80 m", None),
        ("Wind speed in 10 minute means", None),
    ],
)
def test_the_sensors_height_is_found_above_the_table_and_the_sites_is_not(tmp_path, preamble, height_m):
    wind = read_wind(file_of(tmp_path, f"{preamble}\nDate,Wind speed (m/s)", SPEEDS))
    assert wind.attrs.get("height_m") == height_m


@pytest.mark.parametrize(
    "headings",
    [
        "U100M,V100M",
        "wind_u_100m,wind_v_100m",
        "eastward_wind 100 m,northward_wind 100 m",
        "100u,100v",
        "ugrd100m,vgrd100m",
    ],
)
def test_components_make_the_speed_by_any_name(tmp_path, headings):
    text = table(f"In m/s\nDate,{headings}", lambda t, v: f"{t},{-0.6 * v},{0.8 * v}", SPEEDS)
    wind = read_wind(write(tmp_path, text))
    assert_same_days(wind, SPEEDS)
    assert wind.attrs["height_m"] == 100


def test_values_that_their_rows_call_gusts_are_no_mean_wind(tmp_path):
    with pytest.raises(InputError, match="no mean wind speeds: 'Parameter' is 'wind_gust'"):
        read_wind(file_of(tmp_path, "Date,Parameter,Value (m/s)", SPEEDS, "{t},wind_gust,{v}"))


def test_sunshine_at_many_stations_is_no_settlement_period(tmp_path):
    random = np.random.default_rng(0)
    rows = [
        f"{stn},{day:%F},5.5,{random.integers(101)}" for stn in range(200, 300) for day in SPEEDS.index[:9]
    ]
    with pytest.raises(InputError, match="--where STN=200"):
        read_wind(write(tmp_path, "\n".join(["STN,Date,Wind (m/s),SP", *rows])))


def test_turbines_numbered_to_24_are_no_hours(tmp_path):
    text = table(
        "Date,Turbine,Power (MW)", lambda t, v: "\n".join(f"{t:%F},{n},{v}" for n in range(1, 25)), SPEEDS
    )
    with pytest.raises(InputError, match="--where Turbine=1"):
        read_production(write(tmp_path, text))


def test_hours_and_quarters_in_an_unknown_language_are_not_offered_as_series(tmp_path):
    quarters = hourly("2024-02-13", "2024-02-15", None, "15min")
    text = table(
        "Den,Hodina,Čtvrt,Cena (EUR/MWh)",
        lambda t, v: f"{t:%F},{t.hour + 1},{t.minute // 15 + 1},{v}",
        quarters,
    )
    with pytest.raises(InputError, match=r"'Čtvrt'.*--time-column"):
        read_prices(write(tmp_path, text))
    assert_same_days(read_prices(tmp_path / "data.csv", time_column=["Hodina", "Čtvrt"]), quarters)


def test_the_time_of_a_row_is_told_from_other_moments_in_any_order(tmp_path):
    def row(day, speed):
        minutes = pd.Timedelta(minutes=int(100 * speed) % 50)
        sunset, sunrise = (day + pd.Timedelta(hours=hours) + minutes for hours in (21, 4))
        return f"{sunset},{sunrise},{day:%F},{speed}"

    assert_same_days(read_wind(write(tmp_path, table("Západ,Východ,Den,Wind (m/s)", row, SPEEDS))), SPEEDS)


def test_a_frozen_anemometer_is_warned_of_and_can_be_left_out(tmp_path):
    wind = (HOURS.abs() / 10).round(1)
    wind["2024-02-15":"2024-02-17"] = 0.35
    path = file_of(tmp_path, "Time,Wind (m/s)", wind)
    with pytest.warns(GhpWarning, match="0.35 m/s for 3 days from 2024-02-15 to 2024-02-17"):
        assert_same_days(read_wind(path), wind)
    assert_same_days(read_wind(path, stuck="keep"), wind)
    assert_same_days(read_wind(path, stuck="drop"), wind[wind != 0.35])


def test_nights_without_sun_are_no_dead_meter(tmp_path):
    sun = HOURS.abs().where(HOURS.index.hour.isin(range(8, 17)), 0)
    assert_same_days(read_production(file_of(tmp_path, "Time,Power (MW)", sun)), sun)


def test_repeats_that_are_left_out_are_held_over_a_change_of_the_clocks(tmp_path):
    prices = (hourly("2024-03-25", "2024-04-03") / 40).round() * 40 + 5
    prices["2024-03-31 00:00":"2024-03-31 05:00"] = 5
    written = prices[(prices.diff() != 0) | (prices.index.hour == 0)]
    path = file_of(tmp_path, HEAD, written)
    with pytest.warns(GhpWarning, match="seem to be left out|under 80%"):
        read_prices(path)
    assert_same_days(read_prices(path, gaps="hold"), prices.tz_localize(None))


def test_rows_without_a_value_are_not_held(tmp_path):
    prices = HOURS.where(np.arange(len(HOURS)) % 30 != 7)
    path = file_of(tmp_path, HEAD, prices)
    assert_same_days(read_prices(path), prices.dropna())
    assert_same_days(read_prices(path, gaps="hold"), prices.dropna())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "Wind speed (m/s);3;5;8;10;12;25\nPower (kW);0;200;900;1500;3000;3000\nCp;0;0,4;0,4;0,4;0,3;0,1",
            {},
        ),
        (
            "Curves in kW\nModel,Rotor,3 m/s,5 m/s,8 m/s,10 m/s,12 m/s,25 m/s\n"
            "A,90,0,1,2,3,4,4\nB,120,0,200,900,1500,3000,3000",
            {"where": {"Model": "B"}},
        ),
        (
            "Type,Speed (m/s),Power (kW)\nA,3,0\nA,10,5\nA,25,9\nB,3,0\nB,10,1500\nB,25,3000",
            {"where": {"Type": "B"}},
        ),
        ('{"wind_speed (m/s)": [3, 10, 25], "power_kW": [0, 1500, 3000]}', {}),
    ],
)
def test_a_curve_is_read_across_stacked_or_from_json(tmp_path, text, options):
    assert read_power_curve(write(tmp_path, text), **options)[[3, 10, 25]].tolist() == [0, 1.5, 3]


def test_a_curve_that_drops_to_zero_early_has_said_its_cut_out(tmp_path):
    assert read_power_curve(write(tmp_path, "Speed (m/s),Power (kW)\n3,0\n12,900\n18,900\n18,0")).max() == 0.9


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        ("cp1252", "Dato;Pris (øre/kWh);Område"),
        ("cp1252", "Date;Température (°C);Prix (€/MWh);août"),
        ("cp1250", "Data;Prędkość wiatru;Cena (zł/MWh)"),
        ("cp1250", "Datum;Průměrná rychlost větru"),
        ("cp1251", "Date;Скорость"),
        ("cp1253", "Ημερομηνία;Ταχύτητα ανέμου"),
        ("cp1254", "Tarih;Rüzgâr hızı;Şehir"),
        ("cp932", "受渡日,時刻コード,システムプライス"),
    ],
)
def test_a_code_page_is_told_from_one_heading(code_page, text):
    assert decode(text.encode(code_page), "file").text == text


def test_a_named_encoding_settles_a_code_page_and_leaves_unicode_alone(tmp_path):
    text = table("Date,Győr (EUR/MWh)", lambda t, v: f"{t},{v}", daily())
    for encoding in ("cp1250", "utf-8"):
        assert (
            "Győr" in read_prices(write(tmp_path, text, encoding=encoding), encoding="cp1250").attrs["report"]
        )
    with pytest.raises(InputError, match="--encoding is 'klingon'"):
        read_prices(tmp_path / "data.csv", encoding="klingon")


def nested(depth):
    return (
        '{"a":' * (depth - 2)
        + json.dumps({"time": ["2024-01-01", "2024-01-02"], "EUR/MWh": [1, 2]})
        + "}" * (depth - 2)
    )


def test_json_may_be_nested_up_to_the_limit(tmp_path):
    assert read_prices(write(tmp_path, nested(MAX_JSON_DEPTH))).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nested(MAX_JSON_DEPTH + 1), "limit of 32 levels"),
        ("[" * 100_000, "limit of 32 levels"),
        (json.dumps([{f"name {n}": n} for n in range(3000)]), "too few names in common"),
        ("2024-01-01" + ",1" * 3000, "limit of 2,000"),
        ("2024-01-01," + "1" * 200_000, "line 1.*limit of 100,000"),
    ],
    ids=["deep", "very deep", "no table", "wide", "long line"],
)
def test_a_file_beyond_a_limit_is_refused_with_that_limit(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_prices(write(tmp_path, text))


def test_an_option_for_the_prices_does_not_spoil_the_production(tmp_path):
    output = (HOURS.abs() // 50).drop(HOURS.index[[30, 31]])
    output.iloc[100] = -9999
    path = file_of(tmp_path, "Time,Power (MW)", output)
    for missing in ("none", -999.99):
        assert_same_days(read_production(path, missing=missing, gaps="hold"), output[output >= 0])


def test_an_error_that_quotes_guessed_letters_says_so(tmp_path):
    text = table("Date,Győr (EUR/MWh),Pécs (EUR/MWh)", lambda t, v: f"{t},{v},{v}", daily())
    with pytest.raises(InputError, match=r"several columns.*a guess, from cp1252.*--encoding"):
        read_prices(write(tmp_path, text, encoding="cp1250"))
