"""An interrupted copy: no reader takes the store for whole, and the sweep mends it or refuses it."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import ghp
from ghp.store import damage
from ghp.store.disk import chunks
from tests.sweep.helpers import calls, files_of, stored
from tests.sweep.tasks import RAISES

SWEEP = ("ppa.price=10,20,30,40", "horizon.days=7")


def delete(file):
    file.unlink()


def cut(file):
    file.write_bytes(file.read_bytes()[:-3])


def empty(file):
    file.write_bytes(b"")


def zero_the_end(file):
    file.write_bytes(file.read_bytes()[:-3] + bytes(3))


@pytest.fixture
def whole(sweep, monkeypatch):
    """A store with two cases in each chunk."""
    monkeypatch.setattr(chunks, "_CHUNK_CASES", 2)
    sweep(*SWEEP)
    return ghp.open_results("x.zarr")


def assert_refused(show, store="x.zarr"):
    code, text = show(store)
    assert code == 2 and f"{store} is damaged" in text and "Traceback" not in text
    with pytest.raises(ghp.InputError, match="is damaged"):
        ghp.open_results(store)


@pytest.mark.parametrize(
    ("key", "harm", "recomputed"),
    [
        ("expected_profit/1", delete, 2),
        ("expected_profit/1", cut, 2),
        ("profit_mean/0", zero_the_end, 1),
        ("energy_bought/0", delete, 2),  # which holds real zeros
        ("profit_std/0", cut, 0),  # which holds only NaN
        ("mean_stock/0.0", empty, 2),
        ("status/1", delete, 2),
        ("scenario/0", cut, 2),
        ("error/0", cut, 0),
        ("_sweep/checksum/0", delete, 2),
        ("ppa_price/0", delete, 0),
        ("day/2", cut, 0),
    ],
)
def test_the_sweep_restores_what_was_lost_and_computes_no_more(key, harm, recomputed, whole, sweep, show):
    harm(Path("x.zarr", key))
    assert_refused(show)

    result = sweep(*SWEEP)
    assert result.code == 0 and "x.zarr is damaged" in result.err and len(calls()) == 4 + recomputed
    xr.testing.assert_identical(ghp.open_results("x.zarr"), whole)
    xr.testing.assert_identical(stored(), whole)


def test_figures_that_are_older_than_their_status_are_damage(sweep, show):
    sweep(f"ppa.price=12,{RAISES}")
    older = Path("x.zarr/profit_mean/0").read_bytes()
    Path("mended").touch()
    sweep(f"ppa.price=12,{RAISES}")
    Path("x.zarr/profit_mean/0").write_bytes(older)

    assert_refused(show)
    assert "1 reused" in sweep(f"ppa.price=12,{RAISES}").err


def test_lost_metadata_is_read_from_its_other_copy_and_written_again(whole, sweep):
    files = files_of("x.zarr")
    for keys in (
        [".zmetadata"],
        [".zgroup", ".zattrs", "status/.zarray", "_sweep/.zattrs", "mean_stock/.zattrs"],
    ):
        for key in keys:
            cut(Path("x.zarr", key))
        xr.testing.assert_identical(ghp.open_results("x.zarr"), whole)
        assert "4 reused" in sweep(*SWEEP).err and files_of("x.zarr").keys() == files.keys()
        xr.testing.assert_identical(stored(), whole)


@pytest.mark.parametrize("keys", [["_sweep/ppa_price/0"], [".zmetadata", "profit_mean/.zarray"]])
def test_what_cannot_be_mended_is_refused_by_name_and_left_alone(keys, whole, sweep, show):
    for key in keys:
        delete(Path("x.zarr", key))
    before = files_of("x.zarr")
    assert_refused(show)
    result = sweep(*SWEEP)
    assert result.code == 2 and "x.zarr is damaged" in result.err and files_of("x.zarr") == before
    assert sweep(*SWEEP, "overwrite=true").code == 0 and show("x.zarr")[0] == 0


def test_a_series_too_large_to_read_at_once_is_checked_when_it_is_used(whole, sweep, show, monkeypatch):
    monkeypatch.setattr(damage, "MOST_READ_BYTES", 0)
    lazy = ghp.open_results("x.zarr").mean_stock
    assert lazy.chunks and lazy.isel(ppa_price=3, day=slice(2)).values.tolist() == [40, 40]
    shutil.copy("x.zarr/mean_stock/0.0", "x.zarr/mean_stock/1.0")
    with pytest.raises(ghp.InputError, match="is damaged"):
        ghp.open_results("x.zarr").load()
    assert "2 reused" in sweep(*SWEEP).err

    cut(Path("x.zarr/mean_stock/1.0"))
    assert_refused(show)


def test_a_released_store_tells_the_loss_of_any_chunk_with_a_number(released):
    figures = [name for name, variable in stored("grid.zarr").items() if variable.dtype == float]
    files = [
        file
        for name in [*figures, "status", "scenario", "day"]
        for file in Path("grid.zarr", name).glob("0*")
    ]
    assert len(files) > 40
    for file in files:
        file.rename("aside")
        with pytest.raises(ghp.InputError, match=r"grid\.zarr is damaged"):
            damage.open_store("grid.zarr")
        Path("aside").rename(file)
    damage.open_store("grid.zarr")


@pytest.mark.parametrize(("key", "harm"), [("mean_stock/0.0", delete), ("profit_ppa/0", cut)])
def test_a_released_store_is_mended_too(key, harm, released, show):
    written = stored("cases.zarr")
    harm(Path("cases.zarr", key))
    assert_refused(show, "cases.zarr")

    mended = ghp.run_sweep(*released["cases"], "cluster=serial", store="cases.zarr")
    xr.testing.assert_allclose(mended[["mean_stock", "profit_ppa"]], written[["mean_stock", "profit_ppa"]])
    assert np.all(mended.status == "done")


def test_figures_and_their_folders_reach_the_disk_before_status_does(sweep, monkeypatch):
    events, fsync, replace = [], os.fsync, Path.replace
    monkeypatch.setattr(os, "fsync", lambda file: (events.append(os.fstat(file).st_ino), fsync(file)))
    monkeypatch.setattr(Path, "replace", lambda old, new: (events.append(new.parent.name), replace(old, new)))
    sweep("ppa.price=10,20")

    before_status = events[: len(events) - events[::-1].index("status")]
    after_figure = before_status[before_status.index("expected_profit") :]
    assert Path("x.zarr/expected_profit").stat().st_ino in after_figure
    for path in (".", "x.zarr", "x.zarr/.zmetadata", "x.zarr/ppa_price/0", "x.zarr/expected_profit/0"):
        assert Path(path).stat().st_ino in before_status, path
