import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ghp
from ghp.cli.output.sweep_help import default_values
from ghp.files.csv_export import write_csv
from ghp.models.hourly.variables import hourly_variables
from ghp.models.variables import VARIABLES
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.schema import KEYS
from ghp.store import arrays as store
from ghp.store.damage import open_store
from ghp.store.disk import chunks
from ghp.store.layout import TEXT_VARIABLES
from ghp.sweep import api, case_dims, scenarios_of
from ghp.sweep.plan.run_keys import RUN_KEYS
from tests.sweep.helpers import ROOT, TINY, files_of, stored
from tests.sweep.tasks import RAISES


def test_plain_xarray_finds_units_real_zeros_and_nan(sweep):
    sweep(f"ppa.price=0,{RAISES}", "horizon.days=7,14")
    with warnings.catch_warnings(action="error"):
        results = xr.open_zarr("x.zarr").load()

    assert all({"units", "long_name"} <= variable.attrs.keys() for variable in results.variables.values())
    assert results.ppa_price.values.tolist() == [0, RAISES] and results.horizon_days.values.tolist() == [
        7,
        14,
    ]
    np.testing.assert_array_equal(results.energy_bought.sel(horizon_days=7), [0, np.nan])
    assert results.profit_std.isnull().all()
    assert (results.format_version, results.ghp_version) == (1, ghp.__version__)
    assert results.command == "python -m ghp.sweep -m horizon.days=7 ppa.price=0,13 horizon.days=7,14"


def test_the_stock_by_day_is_kept_when_tank_and_horizon_are_swept():
    fixed = ("simulation.replications=20", "simulation.stock_distribution=true", "grid.hydrogen_levels=1")
    ghp.run_sweep(*fixed, "plant.tank_mwh=81", "horizon.days=7", store="x.zarr")
    results = ghp.run_sweep(
        *fixed, "plant.tank_mwh=81,162", "horizon.days=7,14", "cluster=serial", store="x.zarr"
    )

    small = results.sel(plant_tank_mwh=81, horizon_days=7)
    alone = ghp.simulate(ghp.solve(ghp.load_scenario(*fixed, "plant.tank_mwh=81", "horizon.days=7")))
    assert results.stock_distribution.shape == (2, 2, 14, 21)
    np.testing.assert_array_equal(small.stock_distribution[:7, :11], alone.stock_distribution)
    assert small.stock_distribution.count() == 7 * 11 and small.mean_stock.count() == 7


def test_cases_land_in_their_own_cells_across_many_chunks(sweep, monkeypatch):
    monkeypatch.setattr(chunks, "_CHUNK_CASES", 7)
    monkeypatch.setattr(chunks, "_CHUNK_VALUES", 21)
    monkeypatch.setattr(store, "_COPY_VALUES", 500)
    sweep("ppa.price=2,4", "electricity.mean=1,3,5,7,9")
    sweep("ppa.price=2,3,4", "electricity.mean=range(1,10)")

    results = stored()
    assert results.expected_profit.size == 27
    assert (results.expected_profit == 1000 * results.ppa_price + results.electricity_mean).all()
    assert (results.mean_stock == results.ppa_price).all()


def test_a_thousand_cases_take_as_many_files_as_two_and_print_a_short_table(sweep):
    sweep("ppa.price=20,21", "store=two.zarr")
    out = sweep("ppa.price=range(1000,2000)").out

    assert len(files_of("x.zarr")) == len(files_of("two.zarr"))
    assert len(out.splitlines()) < 35 and "1,999,041" in out and "1,000,041" in out and "980 more" in out


def test_tables_fit_80_columns(sweep):
    sites = [
        f"a folder with a long name/and a site with an even longer name {index}.yaml" for index in (1, 2)
    ]
    Path(sites[0]).parent.mkdir()
    for site in sites:
        Path(site).write_text("ppa: {price: 30}")
    wide = sweep(
        f"site={','.join(sites)}", "setting=C14_35_30,D_H2", "plant.round_trip_efficiency=0.4,0.6"
    ).out
    single = sweep("store=one.zarr").out

    assert max(map(len, (wide + single).splitlines())) <= 80
    assert "C(14,35,30)" in wide and "name 2.yaml" in wide
    assert re.search(r"Expected profit +35,041 EUR", single)


def test_a_slice_gives_its_scenarios_back_without_the_site_file(sweep):
    Path("mine.yaml").write_text("electricity: {mean: 60}")
    expected = ghp.load_scenario("horizon.days=7", "site=mine.yaml", "setting=D_B")
    sweep("site=paper_fitted,mine.yaml", "setting=E,D_B")
    Path("mine.yaml").unlink()

    for results in (xr.open_zarr("x.zarr"), ghp.open_results("x.zarr")):
        part = results.sel(site="mine.yaml")
        assert case_dims(part) == ("setting",)
        assert scenarios_of(part).sel(setting="D_B").item() == expected


def test_cases_of_two_stores_are_never_read_against_one_config(sweep):
    sweep("ppa.price=1,2")
    sweep("ppa.price=3,4", "ppa.penalty=9", "store=y.zarr")
    with pytest.raises(ghp.InputError, match="several stores"):
        scenarios_of(xr.concat([stored(), stored("y.zarr")], "ppa_price"))


@pytest.mark.parametrize("loaded_bytes", [0, 10**6])
def test_a_reader_gets_no_figure_of_a_case_that_is_being_written(loaded_bytes, sweep, monkeypatch):
    sweep("ppa.price=20,30")
    store.Store(Path("x.zarr")).arrays["status"].write(np.array([1]), "pending")
    monkeypatch.setattr("ghp.store.damage.MOST_READ_BYTES", loaded_bytes)

    results = ghp.open_results("x.zarr")
    np.testing.assert_array_equal(results.mean_stock.sel(day=1), [20, np.nan])
    assert results.mean_stock.units == "MWh"


def test_a_store_that_grows_under_a_reader_is_never_misread(sweep):
    sweep("ppa.price=20,30", "electricity.mean=1,2")
    reader, _ = open_store("x.zarr")
    sweep("ppa.price=10,20,30", "electricity.mean=1,2")
    with pytest.raises(ghp.InputError, match="while it was being read"):
        reader.read("expected_profit")


def test_failures_in_python_are_a_warning(monkeypatch):
    monkeypatch.setattr(api, "evaluate", lambda scenario, threads: 1 / 0)
    with pytest.warns(ghp.GhpWarning, match="ZeroDivisionError"):
        assert ghp.run_sweep(*TINY).status == "failed"


def test_xarray_writes_a_store_again_as_the_docs_say_and_ghp_reads_the_copy(sweep):
    sweep("ppa.price=20,30", "setting=A,E")
    xr.open_zarr("x.zarr").drop_encoding().to_zarr("same.zarr", zarr_format=2)
    with warnings.catch_warnings(action="ignore"):
        xr.open_zarr("x.zarr").drop_encoding().to_zarr("newer.zarr")
    for copy in ("same.zarr", "newer.zarr"):
        xr.testing.assert_equal(ghp.open_results(copy), ghp.open_results("x.zarr"))


def test_ghp_and_xarray_read_the_same(sweep):
    Path("cases.csv").write_text(f"case,ppa.price,setting\nZürich,0,A\nb,{RAISES},\n")
    sweep("cases=cases.csv", "simulation.stock_distribution=true,false")
    xr.testing.assert_identical(ghp.open_results("x.zarr"), stored())


def test_show_prints_progress_results_and_failures(sweep, show):
    sweep(f"ppa.price=12,{RAISES},14", "fail_fast=true")
    code, text = show("x.zarr")

    assert code == 0 and "3 cases: 1 done, 1 failed, 1 pending" in text
    assert re.search(r"12 +12,041.*\n +13 +failed\n +14 +pending", text) and "unlucky price" in text


def test_hydrogen_is_shown_by_mass_where_it_was_typed_so(sweep, show):
    def sells(scenario, threads):
        return {
            "expected_profit": 1,
            "hydrogen_sold": 66.66,
            "price_hydrogen_sold": 150,
            "final_stock": 33.33,
        }

    sweep("setting=D_H2", "hydrogen.mean_per_kg=4,5", task=sells)
    sweep("setting=D_H2", "hydrogen.mean_per_kg=4", "store=one.zarr", task=sells)
    sweep("setting=D_H2", "store=mwh.zarr", task=sells)

    assert re.search(r" t\n.*\n +4 +1 +2\.00\n", show("x.zarr")[1])
    assert re.search(r"sold +2\.00 t\n.* 1,000 kg\n.* 5\.00 EUR/kg", show("one.zarr")[1])
    assert "66.66 MWh" in show("mwh.zarr")[1]


def test_show_exports_a_row_for_each_case(sweep, show):
    Path("cases.csv").write_text(f"case,ppa.price\n=1+1,-0.1\nZürich,{RAISES}\n")
    sweep("cases=cases.csv", "setting=A,E")
    show("x.zarr", "--csv", "out.csv")

    table = pd.read_csv("out.csv")
    assert list(table.columns[:5]) == ["setting", "case", "ppa_price", "status", "expected_profit"]
    assert table.case.tolist() == ["'=1+1", "Zürich"] * 2 and table.ppa_price.tolist() == [-0.1, RAISES] * 2
    np.testing.assert_array_equal(table.expected_profit, [-100 + 41.18, np.nan] * 2)


def test_an_export_replaces_an_earlier_one_and_no_other_file(sweep, show):
    Path("cases.csv").write_text("ppa.price\n1\n")
    sweep("cases=cases.csv")
    codes = [show("x.zarr", "--csv", name)[0] for name in ("out.csv", "out.csv", "cases.csv", "out.xlsx")]
    assert codes == [0, 0, 2, 2]
    assert Path("cases.csv").read_text() == "ppa.price\n1\n" and not Path("out.xlsx").exists()


def test_csv_keeps_as_text_what_a_spreadsheet_would_convert():
    risky = ["=A1", "+1x", "-x", "@x", "007", "1E5", "1-2", "3/4", "MAR1", "1.10", "50%"]
    plain = ["A", "B7", "C1_35_3", "12", "my site.yaml", 'say "x", twice']
    write_csv("out.csv", ["label"], [[label] for label in risky + plain])
    assert pd.read_csv("out.csv", dtype=str).label.tolist() == [f"'{label}" for label in risky] + plain


def test_what_is_no_store_or_is_damaged_is_refused(sweep, show):
    sweep("ppa.price=1,2")
    xr.Dataset({"a": 1}).to_zarr("other.zarr", zarr_format=2)
    Path("x.zarr/expected_profit/0").write_bytes(b"torn" * 9)
    messages = {
        "y.zarr": "Did you mean x.zarr?",
        ".": "It holds other.zarr",
        "other.zarr": "ghp",
        "x.zarr": "damaged",
    }
    for path, message in messages.items():
        code, text = show(path)
        assert code == 2 and message in text
        with pytest.raises(ghp.InputError, match=re.escape(message)):
            ghp.open_results(path)


def documented(page):
    """The rows of a page's tables that start with a name, by that name."""
    rows = re.findall(r"^\| `([\w.]+)` \|(.*)\|$", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    return {name: [cell.strip().replace("`", "") for cell in cells.split("|")] for name, cells in rows}


def test_the_docs_list_each_variable_as_it_is_stored():
    listed = {name: row for name, row in documented("store.md").items() if len(row) == 3}
    assert listed == {
        name: [about.units.removeprefix("1"), ", ".join(about.dims), about.long_name]
        for name, about in (TEXT_VARIABLES | VARIABLES | hourly_variables(True)).items()
    }


def test_the_docs_list_each_key_as_it_is_declared():
    defaults = default_values(ConfigFolders())
    listed = {name: row for name, row in documented("config.md").items() if len(row) == 4}
    assert listed == {
        key: [defaults[key], about.unit, about.meaning, about.allowed]
        for key, about in (KEYS | RUN_KEYS).items()
    }
