"""Read the CSV file of a record."""

import io
from pathlib import Path

import pandas as pd

from ghp.files.decoding import read_text
from ghp.files.record import Record


def read_record(path: Path) -> Record:
    table = pd.read_csv(io.StringIO(read_text(path)), index_col="time", parse_dates=True)
    dates = pd.DatetimeIndex(table.index).normalize().unique().to_numpy().astype("datetime64[D]")
    return Record(
        dates, **{name: table[name].to_numpy(float).reshape(len(dates), -1) for name in table.columns}
    )
