"""A store holds whatever its models yield, with their records, warnings and notes."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ghp
from ghp.models import solving
from ghp.scenario import model_keys, records
from ghp.store.cases import notes_of_cases, warnings_of
from ghp.sweep import scenarios_of
from tests.sweep.helpers import calls, files_of, stored

HOURLY = ("model=hourly", "site=example", "setting=D_H2", "grid.hydrogen_levels=1")


@pytest.fixture
def tiny(monkeypatch, sweep):
    monkeypatch.setitem(solving.PLUGS, "tiny", "tests.store.tiny_model")
    monkeypatch.setitem(model_keys.FOREIGN_KEYS, "tiny", model_keys.FOREIGN_KEYS["daily"])
    return lambda *overrides: sweep("model=tiny", "simulation.replications=5", *overrides, task=None)


@pytest.fixture
def record(monkeypatch):
    """A copy of the example's record, in a process that knows no other."""
    shutil.copy(ghp.load_scenario(*HOURLY).record.file, "mine.csv")
    forget_records(monkeypatch)
    return Path("mine.csv")


def forget_records(monkeypatch):
    monkeypatch.setattr(records, "_KNOWN", {})
    records._read.cache_clear()


def test_a_new_model_is_swept_stored_and_shown_with_its_own_figures(tiny, show, monkeypatch):
    assert tiny("electricity.mean=10,50").code == 0
    assert re.search(r"Water used +8\.75 m3", tiny("electricity.mean=35", "store=one.zarr").out)
    monkeypatch.delitem(solving.PLUGS, "tiny")

    results = stored()
    assert results.water_used.values.tolist() == [2.5, 12.5] and results.water_used.units == "m3"
    assert results.water_by_season.dims == ("electricity_mean", "season") and "mean_stock" not in results
    code, text = show("x.zarr", "--csv", "out.csv")
    assert code == 0 and "Water used" in text and re.search(r"50 +350 +12\.50", text)
    assert pd.read_csv("out.csv").water_used.tolist() == [2.5, 12.5]


def test_a_store_gains_a_second_model_and_each_keeps_its_own_figures(tiny):
    tiny("electricity.mean=10,50")
    assert "2 reused" in tiny("electricity.mean=10,50", "model=tiny,daily").err
    tiny("electricity.mean=10,50", "model=tiny,daily", "store=whole.zarr")

    results = ghp.open_results("x.zarr").transpose("model", "electricity_mean", ...)
    np.testing.assert_array_equal(results.water_used, [[2.5, 12.5], [np.nan] * 2])
    assert results.mean_stock.notnull().all(["electricity_mean", "day"]).values.tolist() == [False, True]
    xr.testing.assert_equal(
        results, ghp.open_results("whole.zarr").transpose("model", "electricity_mean", ...)
    )


def test_warnings_stay_with_their_cases_and_are_said_once(tiny, show):
    tiny("electricity.mean=10,200")
    tiny("electricity.mean=5,10,200,300")

    results = ghp.open_results("x.zarr")
    said = "electricity.mean is over 100. Type less."
    assert [said in lines for lines in results.warnings.values] == [False, False, True, True]
    assert f"{said} (In 2 of 4 cases.)" in warnings_of(results)
    assert said in warnings_of(results.sel(electricity_mean=200))
    assert not warnings_of(results.sel(electricity_mean=10))
    assert show("x.zarr")[1].count(said) == 1


def test_a_store_without_warnings_gets_those_of_its_model(tiny):
    tiny("electricity.mean=10,200")
    assert "electricity.mean is over 100. Type less. (In 1 of 2 cases.)" in warnings_of(
        stored().drop_vars("warnings")
    )


def test_notes_count_the_cases_that_they_concern(sweep, show):
    sweep(*HOURLY, "ppa.baseload_mw=0,0.5,1")
    made_up, no_ppa = notes_of_cases(stored())
    assert made_up.endswith("your own.") and no_ppa.endswith("(In 1 of 3 cases.)")
    assert "made up" in show("x.zarr")[1]


def test_a_store_keeps_its_record_once_and_needs_no_file(sweep, show, record, monkeypatch):
    shutil.copy(record, "same.csv")
    sweep(*HOURLY, "record.file=mine.csv,same.csv", "electricity.buy_premium=1,2")
    prices = records.record_of(ghp.load_scenario(*HOURLY)).price
    record.unlink()
    Path("same.csv").unlink()
    forget_records(monkeypatch)

    assert len(list(Path("x.zarr/_sweep").glob("record_*/.zarray"))) == 2  # with the axis record_file
    scenario = scenarios_of(ghp.open_results("x.zarr")).values[0, 0]
    np.testing.assert_array_equal(records.record_of(scenario).price, prices)
    assert show("x.zarr")[0] == 0


def test_a_moved_record_resumes_and_a_changed_one_is_never_mixed_in(sweep, command, record):
    def both(file):
        asked = (*HOURLY, f"record.file={file}", "electricity.buy_premium=1,2")
        return sweep(*asked), command("-m", "cluster=serial", "horizon.days=7", *asked)

    both("mine.csv")
    moved = record.rename("moved.csv")
    assert all("2 reused" in result.err for result in both("moved.csv"))

    moved.rename(record)
    table = pd.read_csv(record, comment="#")
    table.iloc[5, 1] += 1
    table.to_csv(record, index=False)
    before, computed = files_of("x.zarr"), len(calls())
    named, by_default = both("mine.csv")
    assert named.code == 2 and re.search(r"record \S*mine.csv .* has changed", named.err)
    assert files_of("x.zarr") == before
    assert "0 reused" in by_default.err and len(calls()) == computed + 2


def test_a_lost_record_is_refused_by_readers_and_restored_by_the_sweep(sweep, show):
    sweep(*HOURLY)
    (chunk,) = Path("x.zarr/_sweep").glob("record_*/0")
    chunk.unlink()

    assert "x.zarr is damaged" in show("x.zarr")[1]
    assert "1 reused" in sweep(*HOURLY).err and show("x.zarr")[0] == 0
