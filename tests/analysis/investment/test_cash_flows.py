"""The table of cash flows, against a ledger that is kept by hand and against numpy-financial."""

import numpy as np
import numpy_financial as npf
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ghp
from ghp.analysis.investment.cash_flows import ITEMS
from ghp.cli import main
from tests.analysis.steady import BASELINE, FARM, GAIN, GIVEN_UP, HYDROGEN_KG, sweep

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

SALES, PRICE, UPKEEP = GAIN + GIVEN_UP, 1_886_000 + 900_000, 0.04 * 1_886_000 + 0.0111 * 900_000
LABELS = ["=1+1", "#N/A", "007"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flows")
    rows = [f"{label},{mw},{15 * mw}" for mw, label in enumerate(LABELS)]
    (folder / "cases.csv").write_text("\n".join(["case,plant.electrolyser_mw,plant.tank_mwh", *rows]))
    sweep(folder, f"cases={folder / 'cases.csv'}", without=("plant.electrolyser_mw", "plant.tank_mwh"))
    return folder / "results.zarr"


@pytest.fixture(scope="module")
def results(store):
    return ghp.open_results(store)


def appraised(results, *costs, mw=1):
    investment = ghp.invest(results.isel(case=mw), FARM, *(f"costs.{cost}" for cost in costs))
    table = ghp.cash_flows(investment).set_index(["scope", "year"])
    return investment, table.loc["storage"], table.loc["plant"]


def still_owed(price, life, years, rate):
    """A part is a loan over its life, and is worth what is still owed on it."""
    instalment = price / life if rate == 0 else -npf.pmt(rate, life, price)
    for _ in range((years - 1) % life + 1):
        price = price * (1 + rate) - instalment
    return price


@settings(derandomize=True, deadline=None, max_examples=12)
@given(
    rate=st.sampled_from([0, 0.03, 0.07, 0.2]),
    years=st.integers(1, 40),
    lives=st.tuples(st.integers(1, 30), st.integers(1, 30)),
    building=st.integers(0, 3),
    salvage=st.booleans(),
    support_years=st.integers(0, 12),
)
def test_the_table_is_the_ledger_and_gives_the_figures(
    results, rate, years, lives, building, salvage, support_years
):
    investment, storage, plant = appraised(
        results,
        *(f"discount_rate={rate}", f"project_years={years}", f"build_years={building}", f"salvage={salvage}"),
        *(
            f"electrolyser.life_years={lives[0]}",
            f"tank.life_years={lives[1]}",
            f"support_years={support_years}",
        ),
        *("grant=200000", "support_per_kg=0.5", "fixed_yearly=30000", "wind_farm.variable_om=1.8"),
    )
    ledger, farm = ([start] + [0] * building for start in (200_000 - PRICE, -4e6))
    for year in range(1, years + 1):
        ledger.append(GAIN - UPKEEP - 30_000 + 0.5 * HYDROGEN_KG * (year <= support_years))
        farm.append(BASELINE - 48_800 - 1.8 * 365 * 48)
        for flows, price, life in (
            (ledger, 1_886_000, lives[0]),
            (ledger, 900_000, lives[1]),
            (farm, 4e6, 30),
        ):
            if year == years:
                flows[-1] += salvage * still_owed(price, life, years, rate)
            elif year % life == 0:
                flows[-1] -= price
    for scope, table, flows in (("storage", storage, ledger), ("plant", plant, np.add(ledger, farm))):
        assert table["net"].tolist() == pytest.approx(flows, abs=0.01)
        assert table[list(ITEMS)].sum(axis=1).tolist() == pytest.approx(flows, abs=0.01)
        npv, irr = float(investment[f"{scope}_npv"]), float(investment[f"{scope}_irr"])
        assert npv == pytest.approx(npf.npv(rate, flows), abs=0.01)
        if not np.isnan(irr):
            assert npf.npv(irr - 1e-7, flows) > 0 > npf.npv(irr + 1e-7, flows)
            assert (irr > rate) == (npv > 0)
        assert npv < 0 or irr > rate


def test_payback_does_not_count_salvage_but_the_npv_does_unless_told(results):
    investment, storage, _ = appraised(results, "project_years=5")
    assert investment["storage_npv"] > 0 > storage["net"].sum() - storage["salvage"].sum()
    assert investment[["storage_payback", "storage_discounted_payback"]].to_array().isnull().all()
    assert investment["storage_salvage"] == pytest.approx(
        still_owed(1_886_000, 25, 5, 0.07) + still_owed(9e5, 30, 5, 0.07)
    )
    bare, _, _ = appraised(results, "project_years=5", "salvage=false")
    assert bare["storage_npv"] == pytest.approx(npf.npv(0.07, [-PRICE] + [GAIN - UPKEEP] * 5))


def test_payback_counts_from_the_day_of_paying(results):
    investment, _, _ = appraised(results, "build_years=2")
    assert investment["storage_payback"] == pytest.approx(2 + PRICE / (GAIN - UPKEEP))


def test_stacks_wear_hour_by_hour_and_are_replaced(results):
    stack = ("stack.life_hours=30000", "stack.investment=300", "stack.degradation=0.002")
    investment, storage, _ = appraised(
        results, *stack, "electrolyser.life_years=8", "project_years=12", "discount_rate=0"
    )
    age, output, bought = 0, np.zeros(13), np.zeros(13)
    for hour in range(12 * 8760):
        year = hour // 8760 + 1
        if hour == 8 * 8760 or age == 30_000:
            bought[year] += hour != 8 * 8760
            age = 0
        output[year] += (1 - 0.002 * (age + 0.5) / 1000) / 8760
        age += 1
    assert np.flatnonzero(bought).tolist() == [4, 7, 12]
    assert storage["stacks"].tolist() == pytest.approx(-300_000 * bought)
    assert (storage["hydrogen_sales"] + storage["wear"]).tolist() == pytest.approx(SALES * output)
    left = 1_886_000 * 4 / 8 + 900_000 * 18 / 30 + 300_000 * (1 - age / 30_000)
    assert investment["storage_salvage"] == pytest.approx(left)
    kilograms = HYDROGEN_KG * output.sum()
    assert investment["lcoh_stacks"] == pytest.approx(900_000 / kilograms)
    cost = PRICE + 1_886_000 + 900_000 - left + 12 * (UPKEEP + GIVEN_UP)
    assert [investment["lcoh"], investment["breakeven_price_as_run"]] == pytest.approx([cost / kilograms] * 2)


def test_a_stack_that_lasts_to_the_end_is_not_bought_again_and_wear_ends_at_nothing(results):
    _, storage, _ = appraised(results, "stack.life_hours=43800", "stack.investment=300", "project_years=10")
    assert storage["stacks"].to_numpy().nonzero()[0].tolist() == [6]
    _, storage, _ = appraised(results, "stack.degradation=0.02")
    assert storage["wear"].loc[7:].tolist() == pytest.approx([-SALES] * 19)


def test_building_nothing_gets_no_grant_and_pays_no_staff(results):
    _, storage, _ = appraised(results, "grant=1e6", "fixed_yearly=1e5", "support_per_kg=2", mw=0)
    assert not storage[[*ITEMS, "net"]].to_numpy().any()


def test_at_its_break_even_cost_the_electrolyser_just_pays(results):
    terms = ("stack.life_hours=60000", "stack.investment=300", "grant=1e5", "build_years=1", "salvage=false")
    price = float(appraised(results, *terms)[0]["breakeven_electrolyser_investment"])
    investment, _, _ = appraised(results, *terms, f"electrolyser.investment={price}")
    assert investment["storage_npv"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("name", ["flows.csv", "Flows.XLSX"])
def test_discounting_the_file_gives_the_npv_and_labels_stay_text(store, results, tmp_path, name):
    file, costs = tmp_path / name, (FARM, "costs.project_years=10,20")
    assert main(["invest", str(store), *costs, "--cash-flow", str(file), "--csv", "-"]) == 0
    assert main(["invest", str(store), *costs, "--cash-flow", str(file), "--csv", "-"]) == 0
    if name.endswith("csv"):
        table = pd.read_csv(file, encoding="utf-8-sig", keep_default_na=False)
        assert set(table["case"]) == {"'=1+1", "#N/A", "'007"}
    else:
        sheet = openpyxl.load_workbook(file)["cash_flow"]
        assert {(cell.value, cell.data_type) for cell in sheet["A"][1:]} == {(label, "s") for label in LABELS}
        table = pd.read_excel(file)
    investment = ghp.invest(results, *costs)
    groups = table.groupby(["plant_electrolyser_mw", "costs_project_years", "scope"])
    assert len(groups) == 12
    for (mw, years, scope), rows in groups:
        assert rows["year"].tolist() == list(range(years + 1))
        npv = investment[f"{scope}_npv"].isel(case=mw).sel(costs_project_years=years)
        assert npf.npv(0.07, rows["net"]) == pytest.approx(float(npv), abs=0.01)


@pytest.mark.parametrize("name", ["prices.csv", "model.xlsx", "flows.xls"])
def test_the_table_replaces_no_file_of_the_users(store, tmp_path, name, capsys):
    file = tmp_path / name
    openpyxl.Workbook().save(file)
    before = file.read_bytes()
    assert main(["invest", str(store), "--cash-flow", str(file)]) == 2
    assert "--cash-flow is" in capsys.readouterr().err
    assert file.read_bytes() == before
