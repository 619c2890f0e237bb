"""A known series, written in a layout that is drawn at random, reads back as it was."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from ghp.history import read_prices
from tests.files.samples import assert_same_days, hourly

pytestmark = pytest.mark.filterwarnings("error")

# A language's words for date, hour, price and volume, and the code page of its Windows.
LANGUAGES = [
    ("Date", "Hour", "Price", "Traded volume", "cp1252"),
    ("Datum", "Stunde", "Börsenpreis", "Gehandelte Menge", "cp1252"),
    ("Den dodávky", "Hodina", "Cena", "Zobchodované množství", "cp1250"),
    ("Дата", "Час", "Цена", "Объём торгов", "cp1251"),
    ("Tarih", "Saat", "Fiyat", "İşlem hacmi", "cp1254"),
    ("Päivä", "Tunti", "Hinta", "Kaupan määrä", "cp1252"),
    ("受渡日", "時刻", "価格", "約定 総量", "cp932"),
]
UNITS = {"EUR/MWh": 1, "ct/kWh": 0.1, "EUR/kWh": 0.001}


def pick(random, choices):
    return choices[random.integers(len(choices))]


def known_prices(random):
    return hourly("2024-02-12", "2024-02-15", None, pick(random, ["h", "h", "30min", "15min"]))


class Writer:
    """Each method gives the rows of one shape."""

    def __init__(self, random, series):
        self.random = random
        self.date, self.hour, price, volume, self.code_page = pick(random, LANGUAGES)
        unit = pick(random, list(UNITS))
        self.price, self.volume = f"{price} ({unit})", f"{volume} (MWh)"
        self.day_format = pick(random, ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"])
        mark = pick(random, ".,")
        self.cells = (series * UNITS[unit]).map(lambda value: f"{value:.5f}".replace(".", mark))
        self.days = {
            day.strftime(self.day_format): list(cells) for day, cells in self.cells.groupby(series.index.date)
        }
        times = series.index[: len(series) // len(self.days)]
        step = times[1] - times[0]
        self.hours = pick(
            random,
            [
                [f"{number}" for number in range(1, len(times) + 1)],
                [f"{self.hour} {number}" for number in range(1, len(times) + 1)],
                [f"H{time.hour + 1}Q{time.minute * 60 // step.seconds + 1}" for time in times],
                [f"{time:%H:%M}" for time in times],
                [f"{time:%H:%M}-{time + step:%H:%M}" for time in times],
            ],
        )

    def _shuffled(self, header, rows):
        order = self.random.permutation(len(header))
        rows = rows[:: pick(self.random, [1, -1])]
        return [[row[at] for at in order] for row in [header, *rows]]

    def stamps_down(self):
        wrapped = self.volume.replace(" ", pick(self.random, " \n"), 1)
        rows = [
            [f"{time:{self.day_format} %H:%M}", cell, f"{900 + time.day}"]
            for time, cell in self.cells.items()
        ]
        return self._shuffled([self.date, self.price, wrapped], rows)

    def hours_down(self):
        rows = [
            [day, *pair] for day, cells in self.days.items() for pair in zip(self.hours, cells, strict=True)
        ]
        return self._shuffled([self.date, self.hour, self.price], rows)

    def hours_across(self):
        return [[self.price], [self.date, *self.hours], *([day, *cells] for day, cells in self.days.items())]

    def days_across(self):
        return [[self.price], [self.hour, *self.days], *zip(self.hours, *self.days.values(), strict=True)]

    def blocks_across(self):
        return [
            row
            for day, cells in self.days.items()
            for row in (
                ["Market", day],
                [],
                ["", *self.hours],
                [self.volume, *["900"] * len(cells)],
                [self.price, *cells],
            )
        ]

    def date_in_the_corner(self):
        return [row for day, cells in self.days.items() for row in ([day, *self.hours], [self.price, *cells])]

    def hours_named_once(self):
        blocks = (
            ([day], ["Exported", "2025-01-31"], [self.price, *cells]) for day, cells in self.days.items()
        )
        return [[self.hour, *self.hours], *(row for block in blocks for row in block)]

    def blocks_down(self):
        return [
            row
            for day, cells in self.days.items()
            for row in (
                [f"{self.date} {day}"],
                [self.hour, self.price],
                *zip(self.hours, cells, strict=True),
                [],
            )
        ]


@pytest.mark.parametrize("shape", [name for name in vars(Writer) if name[0] != "_"])
@pytest.mark.parametrize("seed", range(8))
def test_delimited_text_gives_back_the_series(tmp_path, shape, seed):
    random = np.random.default_rng([seed, len(shape)])
    series = known_prices(random)
    writer = Writer(random, series)
    title = pick(random, [[], [["Exported from the exchange"], []]])
    dialect = {
        "delimiter": pick(random, ",;\t|"),
        "lineterminator": pick(random, ["\n", "\r\n"]),
        "quoting": pick(random, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
    csv.writer(text := io.StringIO(), **dialect).writerows([*title, *getattr(writer, shape)()])
    path = tmp_path / "prices.csv"
    path.write_bytes(text.getvalue().encode(pick(random, ["utf-8", "utf-8-sig", "utf-16", writer.code_page])))
    assert_same_days(read_prices(path), series)


def by_pandas(orient, **options):
    def document(times, values):
        frame = pd.DataFrame({"time": times, "price": values})
        frame = frame if orient in ("records", "values") else frame.set_index("time")
        return json.loads(frame.to_json(orient=orient, **options))

    return document


JSON_SHAPES = {
    **{orient: by_pandas(orient) for orient in ("records", "columns", "index", "split", "table", "values")},
    "lists": lambda times, values: {"price": values, "time": times, "tags": ["a", "b"]},
    "keyed": lambda times, values: {"price": dict(zip(times, values, strict=True))},
    "nested records": lambda times, values: [
        {"at": {"start": time}, "price": {"amount": f"{value}"}}
        for time, value in zip(times, values, strict=True)
    ],
    "series in a list": lambda times, values: [
        {
            "zone": "NL",
            "points": [{"t": time, "price": value} for time, value in zip(times, values, strict=True)],
        }
    ],
    "header row": lambda times, values: [["time", "price"], *zip(times, values, strict=True)],
    "named lists": lambda times, values: {
        "seconds": times,
        "series": [{"name": "Volume", "data": [9] * len(times)}, {"name": "Price", "data": values}],
    },
    "ends first, and a summary": lambda times, values: {
        "hours": [
            {"end": end, "start": start, "NL": value}
            for end, start, value in zip(times[1:] + times[:1], times, values, strict=True)
        ],
        "blocks": [{"start": time, "average price": 5} for time in times[:3]],
    },
    "two parts": lambda times, values: {
        name: [{"time": time, "price": value} for time, value in zip(times[part], values[part], strict=True)]
        for name, part in (("earlier", slice(48)), ("later", slice(48, None)))
    },
}


@pytest.mark.parametrize("shape", JSON_SHAPES)
@pytest.mark.parametrize("seed", range(2))
def test_json_gives_back_the_series(tmp_path, shape, seed):
    random = np.random.default_rng([seed, len(shape)])
    series = known_prices(random)
    stamp = pick(
        random, [pd.Timestamp.isoformat, lambda t: int(t.timestamp()), lambda t: int(t.timestamp()) * 1000]
    )
    unit = pick(random, list(UNITS))
    document = JSON_SHAPES[shape]([*map(stamp, series.index)], (series * UNITS[unit]).round(5).tolist())
    for _ in range(random.integers(3)):
        document = {"version": 2, "result": document}
    path = tmp_path / "prices.json"
    path.write_text(json.dumps({"meta": {"unit": unit}, "data": document}, indent=pick(random, [None, 2])))
    assert_same_days(read_prices(path), series)


def test_json_lines_give_back_the_series(tmp_path):
    series = known_prices(np.random.default_rng(0))
    frame = pd.DataFrame({"time": series.index.astype(str), "price (EUR/MWh)": series.to_numpy()})
    frame.to_json(tmp_path / "prices.jsonl", orient="records", lines=True)
    assert_same_days(read_prices(tmp_path / "prices.jsonl"), series)


def test_a_list_under_each_date_holds_its_hours(tmp_path):
    series = hourly("2024-02-12", "2024-02-15", None)
    days = [{"date": f"{day}", "prices": list(hours)} for day, hours in series.groupby(series.index.date)]
    document = {"fields": [{"name": "prices", "unit": "ct/kWh"}], "days": days}
    (tmp_path / "prices.json").write_text(f"// Saved from a browser\n{json.dumps(document)}")
    assert_same_days(read_prices(tmp_path / "prices.json"), 10 * series)
