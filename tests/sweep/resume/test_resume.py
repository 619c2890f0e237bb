import errno
import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import ghp
from ghp.store.disk import folders, writing
from ghp.sweep import scenarios_of
from ghp.sweep.resume import matching as growth
from tests.sweep.helpers import TINY, calls, files_of, stored
from tests.sweep.tasks import CALLS, RAISES


def prices_computed():
    """Since the last time that this was asked."""
    prices = [call.price for call in calls()]
    Path(CALLS).unlink(missing_ok=True)
    return prices


def test_the_same_command_finds_its_store_and_starts_no_cluster(command):
    first = command("-m", "ppa.price=30,40", "setting=A,E", "cluster=serial")
    again = command("-m", "setting=A,E", "ppa.price=30.0,40")

    assert "4 cases: 4 reused, 0 to compute" in again.err and "Started" not in again.err
    assert len(calls()) == 4
    assert first.out.splitlines()[-1] == again.out.splitlines()[-1]


def test_more_values_extend_the_store_and_keep_it_sorted(command):
    command("-m", "ppa.price=40,20", "cluster=serial")
    result = command("-m", "ppa.price=30,40,2.5", "cluster=serial")

    assert prices_computed() == [20, 40, 2.5, 30] and "1 reused" in result.err
    (path,) = Path("outputs").iterdir()
    results = stored(path)
    assert results.ppa_price.values.tolist() == [2.5, 20, 30, 40]
    assert results.expected_profit.values.tolist() == [2541.18, 20041.18, 30041.18, 40041.18]
    assert (results.mean_stock == results.ppa_price).all()


def test_a_grown_store_equals_one_made_in_one_go(sweep):
    sweep("setting=E", "ppa.price=40")
    sweep("setting=E", "ppa.price=30,40")
    sweep("setting=A,E", "ppa.price=30,40")
    sweep("ppa.price=30,35,40", "setting=A,B7,E", "horizon.days=7,14")
    assert len(calls()) == 18
    sweep("ppa.price=30,35,40", "setting=A,B7,E", "horizon.days=7,14", "store=whole.zarr")

    whole = stored("whole.zarr")
    xr.testing.assert_equal(stored().transpose(*whole.mean_stock.dims), whole)
    assert whole.mean_stock.sel(horizon_days=7).count("day").max() == 7


def test_a_new_axis_keeps_the_old_cases_at_the_values_they_had(sweep):
    sweep("setting=A,E")
    sweep("setting=A,E", "plant.tank_mwh=500")  # Refused, as the key is still fixed.
    sweep("setting=A,E", "plant.tank_mwh=500,900")

    results = stored()
    assert results.plant_tank_mwh.values == pytest.approx([0, 500, 900, 1140 / 0.5**0.5])
    assert (results.status == "done").values.tolist() == [
        [False, True, True, True],
        [True, True, True, False],
    ]
    assert ((results.usable_tank == results.plant_tank_mwh) == (results.status == "done")).all()
    assert scenarios_of(results).values[0, 0] is None
    assert "2 reused, 0 to compute" in sweep("setting=A,E").err


def test_a_new_axis_over_a_key_that_some_cases_lack_stays_numeric(sweep):
    sweep("setting=A,E")
    assert "4 reused" in sweep("setting=A,E", "offtake.volume_mwh=10,20").err
    assert stored().offtake_volume_mwh.values.tolist() == [10, 20]


def test_a_new_axis_reuses_cases_under_default_names_too(command):
    command("-m", "setting=A,E", "ppa.price=40", "cluster=serial")
    result = command("-m", "setting=A,E", "ppa.price=30,40", "cluster=serial")

    assert prices_computed() == [40, 40, 30, 30]
    assert (stored(result.out.split()[-1]).expected_profit == [30041.18, 40041.18]).all()


def test_a_narrower_command_returns_its_own_cases_and_drops_none():
    wide = ghp.run_sweep(*TINY, "setting=D_B,E", "ppa.price=30,40", "cluster=serial", store="x.zarr")
    narrow = ghp.run_sweep(*TINY, "setting=E,D_B", "ppa.price=40", store="x.zarr")

    xr.testing.assert_equal(narrow, wide.sel(setting=["E", "D_B"], ppa_price=40))
    xr.testing.assert_identical(ghp.open_results("x.zarr"), wide)


@pytest.mark.parametrize(
    ("override", "named"),
    [
        ("ppa.penalty=150", "ppa.penalty is 200 there and 150 here"),
        ("site=paper_fitted", "electricity.mean is 41.18 there and 32.1 here"),
        ("plant.round_trip_efficiency=0.5", "for setting=D_B: plant.round_trip_efficiency is 0.9 there"),
    ],
)
def test_other_fixed_values_are_refused_by_name(override, named, sweep):
    sweep("setting=A,D_B")
    before = files_of("x.zarr")
    for axis in ("setting=A,D_B", "setting=B7,E"):
        result = sweep(axis, override)
        assert result.code == 2 and named in result.err and "overwrite=true" in result.err
    assert files_of("x.zarr") == before


def test_an_edited_site_file_never_gets_the_old_results(sweep, command):
    both = ("-m", "site=paper_fitted,mine.yaml", "cluster=serial")
    Path("mine.yaml").write_text("electricity: {mean: 60}")
    sweep(both[1])
    command(*both)
    Path("mine.yaml").write_text("electricity: {mean: 70}")

    refused, moved_on = sweep(both[1]), command(*both)
    assert refused.code == 2 and "electricity.mean is 60 there and 70 here" in refused.err
    assert moved_on.code == 0 and "1 reused" in moved_on.err
    assert stored(moved_on.out.split()[-1]).expected_profit.values.tolist() == [35032.1, 35070]
    assert "2 reused" in command(*both).err


def test_a_store_grows_after_one_of_its_site_files_has_gone(sweep):
    for name in "abc":
        Path(f"{name}.yaml").write_text(f"electricity: {{mean: {ord(name)}}}")
    sweep("site=a.yaml,b.yaml")
    Path("a.yaml").unlink()
    Path("b.yaml").unlink()

    assert "other values of ppa.price" in sweep("site=c.yaml", "ppa.price=1").err
    assert sweep("site=c.yaml").code == 0
    assert stored().expected_profit.values.tolist() == [35097, 35098, 35099]


def test_results_of_another_model_are_not_reused(sweep, command, monkeypatch):
    sweep()
    command()
    monkeypatch.setattr(growth, "MODEL_VERSION", growth.MODEL_VERSION + 1)
    for module in ("target", "preparing"):
        monkeypatch.setattr(f"ghp.sweep.resume.{module}.MODEL_VERSION", growth.MODEL_VERSION)

    refused, moved_on = sweep(), command()
    assert refused.code == 2 and "computes differently" in refused.err
    assert moved_on.code == 0 and "0 reused" in moved_on.err


def test_overwrite_replaces_a_store_and_nothing_else(sweep):
    sweep("ppa.price=1,2")
    Path("x.zarr/notes.txt").write_text("mine")
    stored().drop_encoding().to_zarr("copy.zarr", zarr_format=2)
    Path("thesis").mkdir()
    Path("thesis/draft.txt").write_text("years of work")

    assert sweep("ppa.penalty=5,6", "overwrite=true").code == 0
    assert stored().status.dims == ("ppa_penalty",)
    assert Path("x.zarr/notes.txt").read_text() == "mine"
    before = files_of(".")
    for other in ("thesis", "thesis/draft.txt", "copy.zarr", ".", "x.zarr/status"):
        assert sweep(f"store={other}", "overwrite=true").code == 2
    assert files_of(".") == before


def test_cases_of_the_same_problem_are_solved_once(sweep):
    first = sweep("setting=A,E", "hydrogen.mean=40,50,60")
    assert len(prices_computed()) == 4 and "4 distinct problems" in first.err
    sweep("setting=A,E", "hydrogen.mean=40,50,60,70")
    assert len(prices_computed()) == 1
    assert (stored().status == "done").all()
    assert [case.hydrogen.mean for case in scenarios_of(stored().sel(setting="E")).values] == [40, 50, 60, 70]


def test_long_cases_start_first(sweep):
    sweep("horizon.days=7,700,70")
    assert [call.days for call in calls()] == [700, 70, 7]


def test_a_failed_case_is_tried_again_alone(sweep):
    failed = sweep(f"ppa.price=12,{RAISES},14")
    assert failed.code == 1 and "ppa.price=13\n    ArithmeticError: unlucky price" in failed.err
    assert stored().status.values.tolist() == ["done", "failed", "done"]
    prices_computed()

    Path("mended").touch()
    assert sweep(f"ppa.price=12,{RAISES},14").code == 0
    assert prices_computed() == [RAISES]
    assert stored().error.values.tolist() == ["", "", ""]


def test_fail_fast_stops_at_the_first_failure(sweep):
    assert sweep(f"ppa.price=12,{RAISES},14", "fail_fast=true").code == 1
    assert stored().status.values.tolist() == ["done", "failed", "pending"]


def test_a_disk_that_fills_at_any_write_leaves_a_true_store(sweep, monkeypatch):
    sweep("ppa.price=20,40", "store=small.zarr")
    shutil.copytree("small.zarr", "x.zarr")
    write_file, writes = folders.write_file, itertools.count()
    monkeypatch.setattr(folders, "write_file", lambda *arguments: (next(writes), write_file(*arguments)))
    sweep("ppa.price=20,30,40")
    whole, total = stored(), next(writes)

    for room in [0, total // 2, total - 9, total - 4, total - 1]:
        shutil.rmtree("x.zarr")
        shutil.copytree("small.zarr", "x.zarr")

        def write_if_room(*arguments, left=itertools.count(room, -1)):  # noqa: B008
            if next(left) <= 0:
                raise OSError(errno.ENOSPC, "No space left on device")
            write_file(*arguments)

        monkeypatch.setattr(folders, "write_file", write_if_room)
        result = sweep("ppa.price=20,30,40")
        assert result.code == 1 and "x.zarr cannot be written: No space left on device" in result.err
        left = ghp.open_results("x.zarr")
        assert left.ppa_price[left.status == "done"].values.tolist() == [20, 40]
        np.testing.assert_array_equal(left.expected_profit.dropna("ppa_price"), [20041.18, 40041.18])

    monkeypatch.setattr(folders, "write_file", write_file)
    sweep("ppa.price=20,30,40")
    xr.testing.assert_identical(stored(), whole)
    assert not list(Path().glob(".*"))


def test_a_swap_cut_short_between_its_two_renames_is_undone(sweep, monkeypatch):
    monkeypatch.setattr(writing, "_exchange", lambda first, second: False)
    sweep("ppa.price=20,40")
    Path("x.zarr").rename(".x.zarr.previous")
    Path(".x.zarr.draft-0").mkdir()

    assert ghp.open_results("x.zarr").sizes["ppa_price"] == 2
    assert "2 reused" in sweep("ppa.price=20,30,40").err
    assert (stored().status == "done").all() and not list(Path().glob(".*"))


def test_a_newer_format_is_refused_and_kept(sweep):
    sweep()
    for name in (".zattrs", ".zmetadata"):
        file = Path("x.zarr", name)
        file.write_text(
            json.dumps(json.loads(file.read_text())).replace('"format_version": 1', '"format_version": 2')
        )

    assert "has format version 2" in sweep().err
    with pytest.raises(ghp.InputError, match="has format version 2"):
        ghp.open_results("x.zarr")
