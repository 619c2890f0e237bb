"""Growing keeps all that a store holds, and leaves alone what has not changed."""

import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr

import ghp
from ghp.store.disk import chunks
from ghp.sweep import scenarios_of
from ghp.sweep.resume import matching, preparing
from tests.sweep.helpers import ENVIRONMENT, calls, files_of, stored

MINE = xr.Dataset({"weight": ("person", [60, 70])})
KILLED_WHILE_LINKING = """
import os, signal, sys
from ghp.cli.commands.sweep import main
from tests.sweep.tasks import stand_in
link = os.link
def link_and_die(source, copy):
    link(source, copy)
    if "profit_mean" in str(copy):
        os.kill(os.getpid(), signal.SIGKILL)
os.link = link_and_die
main(["-m", "cluster=serial", "store=x.zarr", "horizon.days=7", *sys.argv[1:]], task=stand_in)
"""


@pytest.fixture
def large(monkeypatch):
    """Treat a store of a few dozen cases as one of a million."""
    monkeypatch.setattr(chunks, "_CHUNK_CASES", 4)
    monkeypatch.setattr("ghp.sweep.plan.problems.MOST_CASES_CHECKED_AHEAD", 0)
    monkeypatch.setattr(matching, "_MOST_COMPARED", 0)
    monkeypatch.setattr(preparing, "_MOST_RECODED", 0)
    monkeypatch.setattr("ghp.sweep.resume.grids._SPREAD", 1)


def inodes(name):
    return {file.stat().st_ino for file in Path("x.zarr", name).glob("[0-9]*")}


def assert_right(results):
    assert (results.status == "done").all()
    assert (results.expected_profit == 1000 * results.ppa_price + results.electricity_mean).all()
    assert (results.mean_stock == results.ppa_price).all()
    prices = [scenario.ppa.price for scenario in scenarios_of(results).isel(electricity_mean=-1).values]
    assert prices == results.ppa_price.values.tolist()


@pytest.mark.parametrize(
    ("prices", "means"),
    [("2,4,6,8", "1,2,3,4"), ("2,3,4,6", "1,2,3,4"), ("1,2,4,6", "1,2,3,4"), ("2,4,6", "1,2,3,4,5")],
)
def test_one_more_value_rewrites_no_chunk_of_the_old_cases(prices, means, large, sweep):
    sweep("ppa.price=2,4,6", "electricity.mean=1,2,3,4")
    before = {name: inodes(name) for name in ("expected_profit", "mean_stock")}
    os.link("x.zarr/mean_stock/0.0.0", "held")
    assert "12 reused" in sweep(f"ppa.price={prices}", f"electricity.mean={means}").err

    assert all(len(old) == 3 and old < inodes(name) for name, old in before.items())
    assert Path("held").stat().st_nlink == 2
    assert_right(stored())
    xr.testing.assert_identical(ghp.open_results("x.zarr"), stored())


def test_values_added_in_any_order_land_in_their_own_cells(large, sweep, monkeypatch):
    def no_links(source, copy):
        raise PermissionError

    random, prices, means = np.random.default_rng(1), [20], [5]
    for step in range(4):
        prices, means = [*prices, 21 + random.permutation(9)[0]], [*means, random.permutation(9)[0]]
        if step == 3:
            monkeypatch.setattr(os, "link", no_links)
        sweep(f"ppa.price={','.join(map(str, prices))}", f"electricity.mean={','.join(map(str, means))}")
        assert_right(ghp.open_results("x.zarr"))
    assert len(calls()) == len(set(prices)) * len(set(means))


def test_a_store_that_grows_from_small_does_not_keep_its_small_chunks(sweep):
    sweep("ppa.price=20,21")
    sweep("ppa.price=range(20,60)")
    assert len(inodes("expected_profit")) == 1


def test_a_large_store_notices_an_edited_file_and_an_edited_row(large, sweep):
    for name in "abc":
        Path(f"{name}.yaml").write_text("electricity: {mean: 60}")
    Path("cases.csv").write_text("case,ppa.price\n" + "".join(f"c{n},{20 + n}\n" for n in range(5)))
    asked = ("site=a.yaml,b.yaml,c.yaml", "cases=cases.csv")
    sweep(*asked)

    Path("b.yaml").write_text("electricity: {mean: 70}")
    assert "electricity.mean is 60 there and 70 here" in sweep(*asked).err
    Path("b.yaml").write_text("electricity: {mean: 60}")
    Path("cases.csv").write_text(Path("cases.csv").read_text().replace("c2,22", "c2,99"))
    assert "ppa.price is 22 there and 99 here" in sweep(*asked).err


def test_a_large_store_gains_an_axis(large, sweep):
    sweep("ppa.price=2,4,6", "electricity.mean=3")
    assert "3 reused" in sweep("ppa.price=2,4,6", "electricity.mean=1,3").err
    assert_right(stored())


def test_a_large_sweep_with_one_more_axis_starts_from_the_default_store_without_it(large, command):
    fixed = ("-m", "cluster=serial", "horizon.days=7", "ppa.price=2,4,6")
    narrow = command(*fixed, "electricity.mean=3").out.split()[-1]
    before = files_of(narrow)
    wide = command(*fixed, "electricity.mean=1,3,5").out.split()[-1]

    assert len(calls()) == 9 and files_of(narrow) == before
    assert_right(ghp.open_results(wide))


def test_a_kill_while_a_store_grows_loses_nothing(sweep):
    sweep("ppa.price=20,30", "electricity.mean=1")
    before = files_of("x.zarr")
    wider = ("ppa.price=20,30,40", "electricity.mean=1")
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_LINKING, *wider], env=ENVIRONMENT)

    assert killed.returncode == -signal.SIGKILL and files_of("x.zarr") == before
    assert sorted(entry.name[:12] for entry in Path().glob(".*")) == [".x.zarr.draf", ".x.zarr.lock"]
    assert "2 reused" in sweep(*wider).err and not list(Path().glob(".*"))
    assert stored().expected_profit.values.tolist() == [20001, 30001, 40001]


@pytest.mark.filterwarnings("ignore:Object at")
def test_growing_keeps_all_that_a_user_added(sweep):
    sweep("ppa.price=20,30", "setting=A,E")
    MINE.to_zarr("x.zarr", group="mine", zarr_format=2)
    xr.Dataset({"rank": ("setting", [2, 1])}).to_zarr("x.zarr", mode="a")
    assert not stored().attrs and ghp.open_results("x.zarr").format_version == 1
    zarr.open_group("x.zarr", use_consolidated=False).attrs["author"] = "me"
    zarr.open_array("x.zarr/expected_profit").attrs["checked"] = True
    names = [
        ".notes",
        "notes.txt",
        "expected_profit/why.txt",
        "status/7",
        "_sweep/log",
        "plots/.z",
        "plots/a/b",
    ]
    for name in names:
        Path("x.zarr", name).parent.mkdir(parents=True, exist_ok=True)
        Path("x.zarr", name).write_text(name)
    Path("x.zarr/empty").mkdir()
    Path("x.zarr/link").symlink_to("../elsewhere")

    assert sweep("ppa.price=10,20,30", "setting=A,E").code == 0
    assert [Path("x.zarr", name).read_text() for name in names] == names
    assert Path("x.zarr/empty").is_dir() and Path("x.zarr/link").readlink() == Path("../elsewhere")
    xr.testing.assert_identical(xr.open_zarr("x.zarr", group="mine").load(), MINE)
    for results in (stored(), ghp.open_results("x.zarr")):
        assert results.author == "me" and results.config and results.expected_profit.checked
        assert results["rank"].values.tolist() == [2, 1] and results.sizes["ppa_price"] == 3

    before = files_of("x.zarr")
    refused = sweep("ppa.price=10,20,30", "setting=A,B7,E")
    assert refused.code == 2 and "your own (rank)" in refused.err and files_of("x.zarr") == before


def test_a_file_with_the_name_of_a_new_axis_is_not_overwritten(sweep):
    sweep("ppa.price=20,30")
    Path("x.zarr/setting").write_text("mine")
    assert "setting of your own" in sweep("ppa.price=20,30", "setting=A,E").err
    assert Path("x.zarr/setting").read_text() == "mine"


def test_a_group_in_format_3_hides_nothing_from_ghp_and_is_named_when_it_is_in_the_way(sweep, show):
    sweep("ppa.price=20,30")
    with warnings.catch_warnings(action="ignore"):
        MINE.to_zarr("x.zarr", group="mine")

    assert ghp.open_results("x.zarr").expected_profit.size == 2 and show("x.zarr")[0] == 0
    assert "2 reused" in sweep("ppa.price=20,30").err
    refused = sweep("ppa.price=20,30,40")
    assert refused.code == 2 and "(mine)" in refused.err and "zarr_format=2" in refused.err
    Path("x.zarr/mine").rename("mine")
    assert sweep("ppa.price=20,30,40").code == 0 and stored().expected_profit.size == 3
