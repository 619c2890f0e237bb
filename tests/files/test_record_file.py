"""A record gives the same days however it was saved, and a flaw is named with its line."""

import numpy as np
import pandas as pd
import pytest

from ghp import InputError
from ghp.files.quantities.kinds import PRICES, PRODUCTION
from ghp.files.record_file import read_record
from ghp.files.series.side_by_side import read_side_by_side
from tests.files.samples import write

pytestmark = pytest.mark.filterwarnings("error")

TIMES = pd.date_range("2024-01-13", periods=96, freq="h").delete(slice(48, 72))
RANDOM = np.random.default_rng(2)
FRAME = pd.DataFrame(
    {
        "price": RANDOM.uniform(-20, 1200, 72).round(3),
        "capacity_factor": RANDOM.random(72).round(3),
        "solar_capacity_factor": RANDOM.random(72).round(3),
    },
    TIMES.rename("time"),
)
LINES = FRAME.to_csv().splitlines()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FRAME.to_csv(), "utf-8"),
        (FRAME.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", lineterminator="\r\n"), "utf-16"),
        (
            "Mein Standort, Süd\n\n" + FRAME.to_csv(sep="\t").upper().replace("\n", "\n\n") + "\t\t\t\n",
            "cp1252",
        ),
        (FRAME.iloc[::-1, ::-1].to_csv().replace("_", " ").replace("price", "Price (EUR/MWh)"), "utf-8-sig"),
    ],
    ids=["clean", "german", "title", "reversed"],
)
def test_a_record_is_the_same_however_it_was_saved(tmp_path, text, encoding):
    record = read_record(write(tmp_path, text, encoding=encoding))
    assert record.dates.astype(str).tolist() == ["2024-01-13", "2024-01-14", "2024-01-16"]
    for name in FRAME:
        assert getattr(record, name).tolist() == FRAME[name].to_numpy().reshape(3, 24).tolist()


def with_line(number, *lines):
    return "\n".join([*LINES[: number - 1], *lines, *LINES[number:]])


FLAWS = {
    "gap": (with_line(9), "line 9: there is a gap: 2024-01-13 07:00 is missing"),
    "late start": (with_line(2), "line 2: there is a gap: 2024-01-13 00:00"),
    "early end": (with_line(73), "line 72: there is a gap: 2024-01-16 23:00"),
    "twice": (with_line(9, LINES[8], LINES[8]), "line 10: 2024-01-13 07:00 is also on line 9"),
    "off the step": (with_line(9, "2024-01-13 07:20,1,0,0"), "line 9.*steps of 1 hour"),
    "step": (FRAME[::7].to_csv(), "line 3: the step is 7 hours, which does not divide the day"),
    "word": (with_line(9, "2024-01-13 07:00,n/a,0,0"), "line 9: 'n/a' in 'price' is no number"),
    "empty": (with_line(9, "2024-01-13 07:00,1,,0"), "line 9: '' in 'capacity_factor' is no number"),
    "infinite": (with_line(9, "2024-01-13 07:00,1e999,0,0"), "line 9: '1e999'"),
    "no time": (with_line(9, ",1,0,0"), "line 9: '' in 'time' is no time"),
    "per cent": ((FRAME * [1, 100, 1]).to_csv(), "line 2.*per cent"),
    "per cent sign": (with_line(9, "2024-01-13 07:00,1,55%,0"), "line 9: '55%'.*per cent"),
    "negative": (with_line(9, "2024-01-13 07:00,1,0,-0.1"), "line 9.*share from 0 to 1"),
    "sun alone": (FRAME.drop(columns="capacity_factor").to_csv(), "needs one column capacity_factor"),
    "day or month": (FRAME[:24].to_csv().replace("2024-01-13", "01/02/2024"), "may come first. A record has"),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flawed_record_is_refused_with_its_file_and_line(tmp_path, flaw):
    text, message = FLAWS[flaw]
    with pytest.raises(InputError, match=rf"data\.csv.*{message}"):
        read_record(write(tmp_path, text))


def test_values_side_by_side_are_found_by_their_headings_and_converted(tmp_path):
    rows = [f"13.01.2024 00:{minute:02};250;4,5;500" for minute in (0, 15, 30)]
    path = write(tmp_path, "\n".join(["Zeit;Solar (kWh);Preis (ct/kWh);Leistung (kW)", *rows]))
    wanted = {"price": PRICES, "production": PRODUCTION, "solar": PRODUCTION}
    found = read_side_by_side(str(path), wanted, optional=["solar"])
    assert found.iloc[1].to_dict() == pytest.approx({"line": 3, "price": 45, "production": 0.5, "solar": 1})
