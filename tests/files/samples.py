"""Made-up series, and a way to write them in any layout."""

import numpy as np
import pandas as pd


def hourly(first="2023-10-20", last="2023-11-02", zone="Europe/Amsterdam", step="h"):
    """Prices with two decimals, over an autumn clock change unless other days are asked for."""
    end = pd.Timestamp(last) + pd.Timedelta(days=1)
    times = pd.date_range(first, end, freq=step, tz=zone, inclusive="left")
    return pd.Series(np.random.default_rng(1).uniform(-20, 180, len(times)).round(2), times)


def daily(first="2024-01-01", last="2024-03-10"):
    return hourly(first, last, None, "D")


def means(series):
    """Each calendar day's mean, by plain pandas."""
    return series.groupby(series.index.tz_localize(None).normalize()).mean()


def table(header, row, series, footer=""):
    return header + "\n" + "".join(row(time, value) + "\n" for time, value in series.items()) + footer


def write(folder, text, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def comma(value):
    return str(value).replace(".", ",")


def assert_same_days(found, expected):
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
