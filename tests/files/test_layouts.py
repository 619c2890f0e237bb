"""However a file is laid out, it gives the days of the series that was written into it."""

from datetime import time, timedelta

import openpyxl
import pandas as pd
import pytest

from ghp.files.series.days import daily_prices, daily_production, daily_wind
from ghp.history import read_hydrogen_prices, read_prices, read_production, read_wind
from tests.files.samples import assert_same_days, comma, daily, hourly, means, table, write

pytestmark = pytest.mark.filterwarnings("error")

HOUR = timedelta(hours=1)
HEAD = "Time,Price (EUR/MWh)"
CLOCK_CHANGES = [hourly(), hourly("2024-03-24", "2024-04-03")]
WINTER = hourly("2024-02-20", "2024-03-02", None)


def period(stamp):
    """The hour of the day, counted from 1 to 23, 24 or 25."""
    return (stamp - stamp.normalize()) // HOUR + 1


def serial(stamp):
    return (stamp.tz_localize(None) - pd.Timestamp("1899-12-30")) / timedelta(days=1)


HOURLY_LAYOUTS = {
    "offsets": (HEAD, lambda t, v: f"{t.isoformat()},{v}"),
    "wall clock": (HEAD, lambda t, v: f"{t:%Y-%m-%d %H:%M},{v}"),
    "zone names": (HEAD, lambda t, v: f"{t:%Y-%m-%d %H:%M:%S %Z},{v}"),
    "milliseconds": (HEAD, lambda t, v: f"{t:%Y-%m-%dT%H:%M:%S.000%z},{v}"),
    "twelve hours": (HEAD, lambda t, v: f"{t.month}/{t.day}/{t.year} {t:%I:%M:%S %p},{v}"),
    "mail header": (HEAD, lambda t, v: f'"{t:%a, %d %b %Y %H:%M:%S %z}",{v}'),
    "ctime": (HEAD, lambda t, v: f"{t.ctime()},{v}"),
    "clock first": (HEAD, lambda t, v: f"{t:%H:%M %d/%m/%Y},{v}"),
    "compact": (HEAD, lambda t, v: f"{t:%Y%m%d%H%M},{v}"),
    "compact with a colon": (HEAD, lambda t, v: f"{t:%Y%m%d:%H%M},{v}"),
    "excel numbers": (HEAD, lambda t, v: f"{serial(t):.5f},{v}"),
    "hour interval": (HEAD, lambda t, v: f"{t:%Y-%m-%d %H:%M}-{t + HOUR:%H:%M},{v}"),
    "iso interval": (HEAD, lambda t, v: f"{t.isoformat()}/{(t + HOUR).isoformat()},{v}"),
    "text interval": (
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|NL"',
        lambda t, v: f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","{v}","EUR"',
    ),
    "end before start": (
        "Datum bis;Datum von;Preis [€/MWh]",
        lambda t, v: f"{t + HOUR:%d.%m.%Y %H:%M};{t:%d.%m.%Y %H:%M};{comma(v)}",
    ),
    "utc beside local": (
        "HourUTC;HourDK;PriceArea;SpotPrice EUR/MWh",
        lambda t, v: f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M};DK1;{comma(v)}",
    ),
    "clock apart": ("Date;Time;Price €/MWh", lambda t, v: f"{t:%d-%m-%Y};{t:%H:%M};{comma(v)}"),
    "hours apart": (
        "Elspot Prices in EUR/MWh;;\nUpdated 31-12-2024;;\n;Hours;DK1",
        lambda t, v: f"{t:%d-%m-%Y};{t:%H}\xa0-\xa0{t + HOUR:%H};{comma(v)}",
    ),
    "hours from 0": ("Date,Hour,Price (EUR/MWh)", lambda t, v: f"{t:%Y-%m-%d},{t.hour},{v}"),
    "hours to 25": ("Fecha;Hora;Precio (EUR/MWh)", lambda t, v: f"{t:%d/%m/%Y};{period(t)};{comma(v)}"),
    "hour labels": ("Date,Hour,Price (EUR/MWh)", lambda t, v: f"{t:%Y-%m-%d},H{period(t):02},{v}"),
    "hour ending": ("Date,Hour Ending,Price (EUR/MWh)", lambda t, v: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{v}"),
    "military": ("Date,Time,Price (EUR/MWh)", lambda t, v: f"{t:%Y%m%d},{t.hour * 100},{v}"),
    "parts": ("Year,Month,Day,Hour,Price (EUR/MWh)", lambda t, v: f"{t.year},{t.month},{t.day},{t.hour},{v}"),
    "no header": ("Prices in EUR/MWh;", lambda t, v: f"{t:%Y;%m;%d};{period(t)};{v};"),
    "date once a day": (
        "Date,Hour,Price (EUR/MWh)",
        lambda t, v: f"{t:%Y-%m-%d},00:00,{v}" if t.hour == 0 else f",{t:%H:%M},{v}",
    ),
    "blanks": ("Date Time Price (EUR/MWh)", lambda t, v: f"{t:%Y-%m-%d %H:%M}   {v:8.2f}"),
    "bars": ("Time | Price (EUR/MWh)\n-----|-----", lambda t, v: f"{t:%Y-%m-%d %H:%M} | {comma(v)}"),
    "row of units": (
        "Time,Load,Auction\n,Power (MW),Price (EUR/MWh)",
        lambda t, v: f"{t.isoformat()},900,{v}",
    ),
    "row labels": ("," + HEAD, lambda t, v: f"{t.day * 24 + t.hour},{t.isoformat()},{v}"),
    "unnamed row labels": (HEAD, lambda t, v: f"{t.day * 24 + t.hour},{t.isoformat()},{v}"),
    "per kWh": ("Time,Price (EUR/kWh)", lambda t, v: f"{t.isoformat()},{v / 1000:.5f}"),
    "cents": ("Zeit;Preis in ct/kWh", lambda t, v: f"{t.isoformat()};{comma(round(v / 10, 3))}"),
    "unit in the name": ("time,price_eur_per_kwh", lambda t, v: f"{t.isoformat()},{v / 1000:.5f}"),
    "unit in a column": ("time,value,unit", lambda t, v: f"{t.isoformat()},{v / 1000:.5f},EUR/kWh"),
    "unit in the preamble": ("Unit:,ct/kWh\nTime,Price", lambda t, v: f"{t.isoformat()},{v / 10:.3f}"),
    "signs in the cells": (
        "Time;Price per MWh",
        lambda t, v: f"{t.isoformat()};{comma(v).replace('-', '−')} €",
    ),
    "quoted commas": (HEAD, lambda t, v: f'{t.isoformat()},"{comma(v)}"'),
    "header on two lines": ('Time,"Price\n(EUR/kWh)"', lambda t, v: f"{t.isoformat()},{v / 1000:.5f}"),
    "dated preamble": (
        "From,2023-10-20\nTo,2023-11-02\nRows,337\n\n" + HEAD,
        lambda t, v: f"{t.isoformat()},{v}",
    ),
    "centimes": ("Heure;Prix (centimes d'euro/kWh)", lambda t, v: f"{t.isoformat()};{v / 10:.3f}"),
    "lines in quotes": (f'"{HEAD}"', lambda t, v: f'"{t.isoformat()},{v}"'),
    "day of the year": ("YEAR,DOY,HR,Price (EUR/MWh)", lambda t, v: f"{t.year},{t.day_of_year},{t.hour},{v}"),
    "separator hint": ("sep=;\nTime;Price (EUR/MWh)", lambda t, v: f"{t.isoformat()};{v}"),
}


@pytest.mark.parametrize("layout", HOURLY_LAYOUTS)
def test_hourly_prices_give_the_same_days_in_any_layout(tmp_path, layout):
    for series in CLOCK_CHANGES:
        found = read_prices(write(tmp_path, table(*HOURLY_LAYOUTS[layout], series)))
        assert_same_days(daily_prices(found), means(series))


@pytest.mark.parametrize("layout", ["offsets", "wall clock", "text interval", "hours to 25"])
def test_order_repeats_and_footers_change_nothing(tmp_path, layout):
    series = hourly()
    header, row = HOURLY_LAYOUTS[layout]
    for rows in (series[::-1], pd.concat([series, series]), pd.concat([series, series[5:9]])):
        text = table(header, row, rows, footer=f"\n{header}\nSource: an exchange, 2024\n")
        assert_same_days(daily_prices(read_prices(write(tmp_path, text))), means(series))


GERMAN = ["Januar", "Februar", "März"]
FRENCH = ["janv.", "févr.", "mars"]
SPANISH = ["enero", "febrero", "marzo"]
DATE_SPELLINGS = {
    "short year": lambda t: f"{t:%d/%m/%y}",
    "short year first": lambda t: f"{t:%y-%m-%d}",
    "american": lambda t: f"{t.month}/{t.day}/{t.year}",
    "slashes": lambda t: f"{t:%Y/%m/%d}",
    "english": lambda t: f"{t:%A, %B} {t.day}, {t.year}",
    "abbreviated": lambda t: f"{t:%d-%b-%y}",
    "sas": lambda t: f"{t:%d%b%Y}".upper(),
    "german": lambda t: f"{t.day}. {GERMAN[t.month - 1]} {t.year}",
    "french": lambda t: f"{t.day} {FRENCH[t.month - 1]} {t.year}",
    "spanish": lambda t: f"{t.day} de {SPANISH[t.month - 1]} de {t.year}",
    "japanese": lambda t: f"{t.year}年{t.month}月{t.day}日",
    "interval": lambda t: f"{t:%d.%m.%Y} - {t + 24 * HOUR:%d.%m.%Y}",
    "noon": lambda t: f"{t:%Y-%m-%d} 12:00",
    "excel": lambda t: f"{serial(t):.0f}",
    "unix": lambda t: f"{t.timestamp():.0f}",
    "unix milliseconds": lambda t: f"{t.timestamp():.0f}000",
}


@pytest.mark.parametrize("spelling", DATE_SPELLINGS)
def test_dates_are_read_in_any_spelling(tmp_path, spelling):
    text = table("Date;Price (EUR/MWh)", lambda t, v: f"{DATE_SPELLINGS[spelling](t)};{v}", daily())
    assert_same_days(daily_prices(read_prices(write(tmp_path, text))), daily())


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "iso8859-15", "mac-roman"]
)
def test_the_encoding_changes_nothing(tmp_path, encoding):
    text = table("Datum;Österreich [EUR/MWh]", lambda t, v: f"{t:%d.%m.%Y};{comma(v)}\r", daily())
    assert_same_days(read_prices(write(tmp_path, text, encoding=encoding)), daily())


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("SETTLEMENTDATE", lambda t: f"{t + HOUR:%Y/%m/%d %H:%M:%S}"),
        ("Interval end", lambda t: f"{t + HOUR:%Y-%m-%dT%H:%M}+01:00"),
        ("Time", lambda t: f"{t:%Y-%m-%d} {t.hour + 1:02}:00"),
    ],
)
def test_a_time_that_ends_its_hour_counts_to_the_day_of_that_hour(tmp_path, header, stamp):
    found = read_prices(
        write(tmp_path, table(f"{header},RRP (EUR/MWh)", lambda t, v: f"{stamp(t)},{v}", WINTER))
    )
    assert_same_days(found, WINTER)
    assert "end of its interval" in found.attrs["report"]


def test_stamps_start_keeps_times_that_look_like_ends(tmp_path):
    later = WINTER.shift(freq="h")
    path = write(tmp_path, table(HEAD, lambda t, v: f"{t},{v}", later))
    assert_same_days(read_prices(path, stamps="start"), later)


@pytest.mark.parametrize("heading", ["{}", "Hour {}", "H{:02}", "{:02}:00"])
def test_a_table_of_days_by_hours_is_read(tmp_path, heading):
    lines = ["Prices - EUR/MWh", ",".join(["Delivery day", *map(heading.format, range(1, 25)), "Baseload"])]
    for day, hours in WINTER.groupby(WINTER.index.normalize()):
        lines.append(",".join([f"{day:%d/%m/%Y}", *map(str, hours), "999"]))
    assert_same_days(read_prices(write(tmp_path, "\n".join(lines))), WINTER)


def test_a_table_of_days_by_hours_keeps_the_doubled_hour(tmp_path):
    series = hourly()
    names = ["Hour 1", "Hour 2", "Hour 3A", "Hour 3B", *(f"Hour {n}" for n in range(4, 25))]
    lines = ["# Prices in EUR/MWh", ",".join(["Delivery day", *names])]
    for day, hours in series.groupby(series.index.date):
        cells = list(map(str, hours))
        lines.append(",".join([f"{day}", *cells[:3], *[""] * (25 - len(cells)), *cells[3:]]))
    assert_same_days(daily_prices(read_prices(write(tmp_path, "\n".join(lines)))), means(series))


def test_half_hour_settlement_periods_in_pounds_are_converted(tmp_path):
    series = hourly(zone="Europe/London", step="30min")

    def row(stamp, value):
        return f"{stamp:%d %b %Y},{(stamp - stamp.normalize()) // (HOUR / 2) + 1},{value},310.5"

    path = write(tmp_path, table("Settlement Date,Settlement Period,Price (£/MWh),Volume (MWh)", row, series))
    assert_same_days(daily_prices(read_prices(path, exchange_rate=1.2)), 1.2 * means(series))


@pytest.mark.parametrize("change", ["2024-02-25", "2024-02-25 12:00"])
def test_hours_that_turn_to_quarters_keep_their_weight(tmp_path, change):
    quarters = hourly("2024-02-20", "2024-03-02", None, "15min")
    hours = quarters[quarters.index < change].resample("h").mean()
    mixed = pd.concat([hours, quarters[quarters.index >= change]])
    found = read_prices(write(tmp_path, table(HEAD, lambda t, v: f"{t},{v}", mixed)))
    assert_same_days(daily_prices(found), means(quarters))
    assert "1 hour, then 15 minutes from 2024-02-25" in found.attrs["report"]


def test_numbered_periods_may_turn_from_hours_to_quarters(tmp_path):
    mixed = pd.concat([WINTER, hourly("2024-03-03", "2024-03-14", None, "15min")])
    numbers = mixed.groupby(mixed.index.date).cumcount() + 1
    text = table("Date,Period,Price (EUR/MWh)", lambda t, v: f"{t:%Y-%m-%d},{numbers[t]},{v}", mixed)
    assert_same_days(read_prices(write(tmp_path, text)), mixed)


@pytest.mark.parametrize("mark", ["", "N/A", "n/e", "-", "NaN", "null", "#N/A", "-99999"])
def test_missing_marks_are_no_values(tmp_path, mark):
    gaps = daily().index[[0, 7, 8, -1]]
    found = read_prices(write(tmp_path, table(HEAD, lambda t, v: f"{t},{mark if t in gaps else v}", daily())))
    assert_same_days(found, daily().drop(gaps))
    assert "4 dropped without a value" in found.attrs["report"]


@pytest.mark.parametrize(
    "written", ["1.022,27", "1,022.27", "1 022,27", "1\u202f022.27", "1'022.27", "1.02227E3"]
)
def test_thousands_marks_are_read(tmp_path, written):
    other = "45,5" if ",27" in written else "45.5"
    path = write(tmp_path, f"Date;Price (EUR/MWh)\n2024-01-01;{other}\n2024-01-02;{written}\n")
    assert read_prices(path).tolist() == [45.5, 1022.27]


SPEEDS = (WINTER.abs() / 10).round(1)
WIND_LAYOUTS = {
    "legend in tenths": (
        "# FH : Hourly mean wind speed (in 0.1 m/s)\n# FX : Maximum wind gust (in 0.1 m/s)\n"
        "# DD : Mean wind direction (in degrees)\n# STN,YYYYMMDD,   HH,   DD,   FH,   FX\n",
        lambda t, v: f"  235,{t:%Y%m%d},{t.hour + 1:5},  160,{round(10 * v):5},  200",
    ),
    "place above, in km/h": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.5,13.4,38.0,0,GMT\n\n"
        "time,temperature_2m (°C),wind_speed_100m (km/h),wind_gusts_10m (km/h),wind_direction_100m (°)",
        lambda t, v: f"{t:%Y-%m-%dT%H:%M},4.5,{v * 3.6},80,270",
    ),
    "knots": ("station,valid,Wind speed (kt),Gust (kt)", lambda t, v: f"AMS,{t},{v * 3600 / 1852},M"),
    "ten minutes": ("Time,Wind speed 10 min mean (m/s),Wind speed min (m/s)", lambda t, v: f"{t},{v},0"),
    "mph": ("DATE,WindSpeed_mph", lambda t, v: f"{t},{v / 0.44704}"),
    "components": ("valid_time,u100 (m s**-1),v100 (m s**-1)", lambda t, v: f"{t},{-0.6 * v},{0.8 * v}"),
    "padded": (
        "Wind in m/s\nSTATIONS_ID;MESS_DATUM;QN_3;   FF;   D;eor",
        lambda t, v: f"        691;{t:%Y%m%d%H};   10;{v:6.1f}; 250;eor",
    ),
    "buoy": (
        "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s",
        lambda t, v: f"{t:%Y %m %d %H} 00 250 {v:4.1f} 20.0",
    ),
    "logger": (
        '"TOA5","Mast","CR1000","1234"\n"TIMESTAMP","RECORD","WS_Avg","WS_Max"\n'
        '"TS","RN","meters/second","meters/second"\n"","","Avg","Max"',
        lambda t, v: f'"{t}",{t.hour},{v},{v + 3}',
    ),
    "turbine": (
        "Date/Time,LV ActivePower (kW),Wind Speed (m/s),Theoretical_Power_Curve (KWh),Wind Direction (°)",
        lambda t, v: f"{t:%d %m %Y %H:%M},380.5,{v},416.3,259.9",
    ),
}


@pytest.mark.parametrize("layout", WIND_LAYOUTS)
def test_mean_speeds_are_found_and_converted(tmp_path, layout):
    found = read_wind(write(tmp_path, table(*WIND_LAYOUTS[layout], SPEEDS)))
    assert_same_days(daily_wind(found), means(SPEEDS))
    assert found.attrs.get("height_m") == (100 if "100" in WIND_LAYOUTS[layout][0].split("\n")[-1] else None)


@pytest.mark.parametrize(
    ("unit", "factor"), [("kW", 1000), ("MW", 1), ("W", 1e6), ("MWh/h", 1), ("kWh", 250), ("MWh", 0.25)]
)
def test_power_and_energy_by_the_quarter_hour_give_the_same_days(tmp_path, unit, factor):
    megawatts = hourly("2024-02-27", "2024-03-01", None, "15min").abs().drop(pd.Timestamp("2024-02-28 10:00"))
    text = table(
        f"Time,Wind speed (m/s),Output of 3 MW turbines ({unit})",
        lambda t, v: f"{t},7,{v * factor}",
        megawatts,
    )
    assert_same_days(daily_production(read_production(write(tmp_path, text))), 24 * means(megawatts))


def test_a_unit_under_the_table_counts(tmp_path):
    text = table("Date,Price", lambda t, v: f"{t},{v / 10}", daily(), footer="All prices in ct/kWh")
    assert_same_days(read_prices(write(tmp_path, text)), daily())


def test_a_logger_that_is_seconds_late_loses_no_energy(tmp_path):
    series = hourly("2024-02-20", "2024-02-22", None, "10min")
    text = table("Time,Energy (MWh)", lambda t, v: f"{t + timedelta(seconds=int(abs(v)) % 4)},1", series)
    assert daily_production(read_production(write(tmp_path, text))).tolist() == pytest.approx([144] * 3)


def test_one_file_may_hold_every_series(tmp_path):
    header = "Date,Electricity price (EUR/MWh),H2 price (EUR/kg),Wind (m/s),Production (MWh)"
    path = write(tmp_path, table(header, lambda t, v: f"{t:%Y-%m-%d},80,5,7,48", daily()))
    found = [read(path).mean() for read in (read_prices, read_hydrogen_prices, read_wind, read_production)]
    assert found == pytest.approx([80, 5000 / 33.33, 7, 2])


@pytest.mark.parametrize(
    "cells",
    [
        lambda t, v: [t.to_pydatetime(), None, v],
        lambda t, v: [t.normalize().to_pydatetime(), time(t.hour), v],
        lambda t, v: [t.date(), t.hour + 1, comma(v) if t.hour % 2 else v],
        lambda t, v: [serial(t), None, v],
    ],
)
def test_a_workbook_is_read_past_its_cover_and_title(tmp_path, cells):
    book = openpyxl.Workbook()
    book.active.append(["Exported", WINTER.index[0].date(), 3])
    sheet = book.create_sheet("Data")
    for row in (["Day-ahead prices in EUR/MWh"], [], [None, "Date", "Hour", "NL"]):
        sheet.append(row)
    for stamp, value in (WINTER + 0.001).round(3).items():
        sheet.append([None, *cells(stamp, value)])
    book.save(tmp_path / "book.xlsx")
    assert_same_days(read_prices(tmp_path / "book.xlsx"), WINTER + 0.001)


@pytest.mark.parametrize(
    ("headings", "height_m", "factor"),
    [
        ("Wind speed at 262 ft (m/s),a,b", 79.9, 1),
        ("Spd80mN (m/s),Spd80mNStd,Dir78mS", 80, 1),
        ("sknt,drct,tmpf", None, 1852 / 3600),
    ],
)
def test_a_masts_headings_give_the_speed_and_its_height(tmp_path, headings, height_m, factor):
    found = read_wind(
        write(tmp_path, table(f"Time,{headings}", lambda t, v: f"{t},{v / factor},0.2,154", SPEEDS))
    )
    assert_same_days(daily_wind(found), means(SPEEDS))
    assert found.attrs.get("height_m") == height_m


def test_local_time_is_used_beside_a_time_that_names_no_zone(tmp_path):
    text = table("time,local_time,Price (EUR/MWh)", lambda t, v: f"{t - HOUR},{t},{v}", WINTER)
    assert_same_days(daily_prices(read_prices(write(tmp_path, text))), means(WINTER))
