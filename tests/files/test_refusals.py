"""What a file leaves open or gets wrong is named, with the option that settles it."""

import gzip
import os

import openpyxl
import pandas as pd
import pytest

from ghp import GhpWarning, InputError
from ghp.files import decoding
from ghp.files.decoding import MAX_FILE_MB, read_text
from ghp.history import read_hydrogen_prices, read_power_curve, read_prices, read_production, read_wind
from tests.files.samples import assert_same_days, daily, hourly, table, write

pytestmark = pytest.mark.filterwarnings("error")

HEAD = "Date,Price (EUR/MWh)"


def days(header, cells, series=None):
    return table(
        header, lambda t, v: cells.format(t=f"{t:%Y-%m-%d}", v=v), daily() if series is None else series
    )


OPEN_CHOICES = {
    "zones": (
        read_prices,
        days("Prices in EUR/MWh\nDate,DK1,DK2,Kr.sand", "{t},1,2.5,3"),
        "'DK1', 'DK2', 'Kr.sand'.*--price-column",
        {"column": "dk2"},
        2.5,
    ),
    "countries": (
        read_prices,
        days("Country," + HEAD, "Spain,{t},40\nFrance,{t},50"),
        "'France', 'Spain'.*--where",
        {"where": {"country": "spain"}},
        40,
    ),
    "countries at equal prices": (
        read_prices,
        days("Who," + HEAD, "Spain,{t},40\nPortugal,{t},40"),
        "'Portugal', 'Spain'.*--where",
        {"where": {"Who": "Spain"}},
        40,
    ),
    "currencies in columns": (
        read_prices,
        days("Date,Price (DKK/MWh),Price (EUR/MWh)", "{t},373,50"),
        "DKK.*EUR.*--price-column",
        {"column": "EUR"},
        50,
    ),
    "currencies in rows": (
        read_prices,
        days("Date,Price per MWh,Currency", "{t},50,EUR\n{t},215,PLN"),
        "'EUR', 'PLN'.*--where",
        {"where": {"Currency": "EUR"}},
        50,
    ),
    "pounds": (
        read_prices,
        days("Date,Price (GBP/MWh)", "{t},50"),
        "GBP.*--exchange-rate",
        {"exchange_rate": 1.2},
        60,
    ),
    "ore": (
        read_prices,
        days("Dato,Pris (øre/kWh)", "{t},50"),
        "øre.*--exchange-rate",
        {"exchange_rate": 0.1},
        50,
    ),
    "per kWh unsaid": (
        read_prices,
        days("Date,Price", "{t},0.08"),
        "0.08.*--price-unit",
        {"unit": "EUR/kWh"},
        80,
    ),
    "cents unsaid": (read_prices, days("Date,Price", "{t},8.1"), "8.1.*--price-unit", {"unit": "ct/kWh"}, 81),
    "per kg unsaid": (
        read_hydrogen_prices,
        days("Date,Price", "{t},3.333"),
        "--hydrogen-unit",
        {"unit": "EUR/kg"},
        100,
    ),
    "cents or euros": (
        read_prices,
        days("Date,price_kwh", "{t},8.1"),
        "no known currency",
        {"unit": "ct/kWh"},
        81,
    ),
    "unknown money": (
        read_prices,
        days("Date,PTF (TL/MWh)", "{t},300"),
        "no known currency",
        {"unit": "TRY/MWh", "exchange_rate": 0.2},
        60,
    ),
    "size of the plant": (
        read_production,
        days("Capacity (MW),20\n\nDate,Output", "{t},0.25"),
        "--production-unit",
        {"unit": "20 MW"},
        5,
    ),
    "yield per kW": (
        read_production,
        days("Date,Yield (kWh/kWp)", "{t},4.8"),
        "--production-unit",
        {"unit": "5000 kWh"},
        1,
    ),
    "day or month": (
        read_prices,
        HEAD + "\n01/02/2024,40\n02/02/2024,40\n03/02/2024,40\n",
        "'01/02/2024'.*--day-first or --month-first",
        {"day_first": True},
        40,
    ),
    "two dates": (
        read_prices,
        table("Traded,For," + HEAD[5:], lambda t, v: f"{t - pd.Timedelta(days=1):%F},{t:%F},40", daily()),
        "'Traded', 'For'.*--time-column",
        {"time_column": "For"},
        40,
    ),
    "gusts": (read_wind, days("Date,Wind gust (m/s)", "{t},12"), "hold mean wind.*gust", {"column": 2}, 12),
    "heights": (
        read_wind,
        days("Date,ws_10m (m/s),ws_100m (m/s)", "{t},5,8"),
        "--wind-column",
        {"column": "100m"},
        8,
    ),
    "stations": (
        read_wind,
        days("STN,Date,Wind (m/s)", "269,{t},5\n277,{t},7"),
        "'269', '277'",
        {"where": {"STN": [269, 277]}},
        6,
    ),
    "tenths unsaid": (read_wind, days("Date,Wind", "{t},54"), "--wind-unit", {"unit": "0.1 m/s"}, 5.4),
    "output unsaid": (
        read_production,
        days("Date,Output", "{t},0.25"),
        "--production-unit",
        {"unit": "20 MW"},
        5,
    ),
    "thousands": (
        read_production,
        days("Date;Output (kW)", "{t};1.234"),
        "line 2.*--decimal",
        {"decimal": ","},
        1.234,
    ),
}


@pytest.mark.parametrize("case", OPEN_CHOICES)
def test_an_open_choice_is_listed_and_its_option_settles_it(tmp_path, case):
    read, text, message, options, mean = OPEN_CHOICES[case]
    path = write(tmp_path, text)
    with pytest.raises(InputError, match=message):
        read(path)
    assert read(path, **options).mean() == pytest.approx(mean)


def with_line(number, line):
    lines = days(HEAD, "{t},{v}").split("\n")
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


BAD_FILES = {
    "empty": ("\n", "is empty"),
    "header alone": (HEAD + "\n", "no rows of data"),
    "prose": ("Dear reader, there is no table here.\n" * 5, "no rows of data"),
    "dates alone": (days("Date", "{t}"), "no prices"),
    "values alone": (days("Price (EUR/MWh)", "{v}"), "no times"),
    "no values": (days(HEAD, "{t},n/e"), "no prices.*'n/e'"),
    "wind": (days("Date,Wind (m/s)", "{t},5"), "no column that seems to hold prices"),
    "web page": ("<!DOCTYPE html>\n<html><body>Log in</body></html>", "HTML"),
    "json that is cut off": ('{"time": ["2024-01-01",', "line 1, column 24.*not valid JSON"),
    "bad date": (with_line(9, "2024-02-31,40"), "line 9: '2024-02-31'"),
    "bad first date": (with_line(2, "2024-13-01,40"), "line 2: '2024-13-01'"),
    "bad number": (with_line(9, "2024-01-08,4O.5"), "line 9: '4O.5'"),
    "bare decimal comma": (with_line(9, "2024-01-08,40,5"), "line 9.*more fields"),
    "open quote": (with_line(9, '2024-01-08,"40'), "line 9: a quote"),
    "crossed quotes": (with_line(9, '2024-01-08,4"0,"5'), "line 9: a quote"),
    "second table": (with_line(30, "Date,Price (ct/kWh)"), "line 30.*another table"),
    "hours without their times": (days(HEAD, "{t},{v}", hourly()), "different values for the same time"),
    "months": (days(HEAD, "{t},{v}", hourly("2020", "2024", None, "MS")), "a value a day"),
    "mornings alone": (table(HEAD, lambda t, v: f"{t},{v}", hourly().between_time("6:00", "12:00")), "80%"),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, case):
    text, message = BAD_FILES[case]
    with pytest.raises(InputError, match=rf"data\.csv.*{message}"):
        read_prices(write(tmp_path, text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "Prize"}, "no column 'Prize'"),
        ({"column": "Date"}, "holds the times"),
        ({"where": {"Contry": "Spain"}}, "Did you mean Country"),
        ({"where": {"Country": "Spian"}}, "Did you mean Spain"),
        ({"unit": "m/s"}, "must be a unit such as EUR/MWh"),
        ({"start": 2025}, "covers 2024-01-01 to 2024-03-10"),
        ({"start": "2024-02", "end": "2024-01"}, "after its end"),
        ({"end": "31/01/2024"}, "2019-07-31"),
        ({"exchange_rate": 1.2}, "no file states another currency"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read_prices(write(tmp_path, days("Country," + HEAD, "Spain,{t},{v}")), **options)


@pytest.mark.parametrize(
    ("line", "message", "count"),
    [
        ("2024-01-08,closed", "line 9: 'closed'", 69),
        ("2024-01-08,1e30", "line 9: '1e30'", 69),
        (",40", "line 9: '' in 'Date' is no time", 69),
        ("2024-01-07,40", "different values.*2024-01-07", 69),
    ],
)
def test_an_odd_row_is_warned_of(tmp_path, line, message, count):
    with pytest.warns(GhpWarning, match=message):
        assert len(read_prices(write(tmp_path, with_line(9, line)))) == count


def test_a_first_row_without_a_date_is_not_taken_for_the_header(tmp_path):
    with pytest.warns(GhpWarning, match="line 2"):
        assert_same_days(read_prices(write(tmp_path, with_line(2, "n/a,40"))), daily()[1:])


def test_days_stamped_at_local_midnight_in_utc_are_warned_of(tmp_path):
    with pytest.warns(GhpWarning, match="a day early"):
        read_prices(write(tmp_path, days(HEAD, "{t}T23:00Z,{v}")))


def test_an_assumed_unit_is_said(tmp_path):
    with pytest.warns(GhpWarning, match="taken as EUR/MWh"):
        assert "(assumed)" in read_prices(write(tmp_path, days("time,price", "{t},{v}"))).attrs["report"]


def test_a_meter_reading_is_not_taken_for_production(tmp_path):
    with pytest.raises(InputError, match="meter reading"):
        read_production(write(tmp_path, days("Date,Energy (kWh)", "{t},{v}", daily().abs().cumsum())))


def test_several_sheets_of_data_need_a_choice(tmp_path):
    book = openpyxl.Workbook()
    for name, price in (("NL", 40), ("BE", 50)):
        sheet = book.create_sheet(name)
        for row in [HEAD.split(","), *([day.date(), price] for day in daily().index)]:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=r"'NL', 'BE'.*--sheet"):
        read_prices(tmp_path / "book.xlsx")
    assert read_prices(tmp_path / "book.xlsx", sheet="BE").mean() == 50


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"a,b"), "gzip"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04cut off", "damaged workbook"),
    ],
    ids=["gzip", "binary", "workbook"],
)
def test_what_is_no_text_is_named(tmp_path, content, message):
    (tmp_path / "data.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_prices(tmp_path / "data.csv")


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path):
    with (tmp_path / "prices.csv").open("wb") as stream:
        stream.truncate(MAX_FILE_MB * 10**6 + 1)
    for name, message in (
        ("price.csv", "Did you mean prices.csv"),
        (".", "folder"),
        ("prices.csv", "200 MB"),
    ):
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


def test_a_pipe_is_read_whole_and_held_to_the_limit(monkeypatch):
    def piped():
        source, sink = os.pipe()
        with os.fdopen(sink, "w") as stream:
            stream.write("time,price\n")
        with os.fdopen(source):
            return read_text(f"/dev/fd/{source}")

    assert piped() == "time,price\n"
    monkeypatch.setattr(decoding, "MAX_FILE_MB", 0)
    with pytest.raises(InputError, match="over the limit"):
        piped()


def test_text_keeps_its_letters_beside_a_stray_byte(tmp_path):
    (tmp_path / "a.txt").write_bytes("Dänemark\r\n".encode() + "€\r".encode("cp1252"))
    assert read_text(tmp_path / "a.txt") == "Dänemark\n€\n"


@pytest.mark.parametrize(
    "text",
    [
        "Wind speed (m/s),Power (kW),Cp\n3,0,0\n10,1500,0.45\n25,3000,0.1\n",
        "Thrust [kN];Power [MW];Speed [m/s]\n200;3;25\n500;1,5;10\n70;0;3\n",
        "speed_km/h\tPower k W\n10.8\t-5\n36\t1,500.0\n90\t3,000.0\n90\t0\n100\t0\n",
    ],
)
def test_a_power_curve_is_in_megawatts_by_rising_speed(tmp_path, text):
    curve = read_power_curve(write(tmp_path, text))
    assert list(curve.index) == pytest.approx([3, 10, 25])
    assert list(curve) == pytest.approx([0, 1.5, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Speed (m/s),Power\n3,0\n10,1500\n", "--curve-unit"),
        ("Speed (m/s),A (kW),B (kW)\n3,0,0\n10,1500,1400\n", "--curve-column"),
        ("Speed (m/s),Power (kW)\n3,0\n10,1500\n10,1400\n12,1500\n", "several powers at 10"),
        ("Speed (m/s),Power (kW)\n3,0\n10,0\n", "one above 0"),
    ],
)
def test_an_unclear_power_curve_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_power_curve(write(tmp_path, text))
