"""Files of cases and designs."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from ghp import GhpWarning, InputError
from ghp.sweep import scenarios_of
from ghp.sweep.plan.definition import define_sweep
from tests.sweep.helpers import calls, stored

CASES = [
    {"setting": "C1_35_3", "ppa.price": 1234.5, "plant.round_trip_efficiency": 0.55},
    {"setting": "E", "ppa.price": -2},
]


def rows_of(content):
    Path("cases.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return [row.values for row in define_sweep(["cases=cases.csv"]).axes[0].rows]


def points(*overrides):
    (axis,) = define_sweep(overrides).axes
    return np.array([list(row.values.values()) for row in axis.rows])


@pytest.mark.parametrize(
    "content",
    [
        "setting,ppa.price,plant.round_trip_efficiency,Notes\nC1_35_3,1234.5,0.55,base\nE,-2,,\n",
        "setting;ppa.price;plant.round_trip_efficiency;;\r\nC1_35_3;1.234,5;0,55;;\r\nE;-2;;;\r\n;;;;\r\n",
        '\ufeffCases\n\n Setting , ppa_price,plant.round_trip_efficiency\n"C(1,35,3)","1,234.50",55%\nE,−2',
        "sep=\t\nsetting\tppa.price\tplant.round_trip_efficiency\nC1_35_3\t1 234,5\t5,5E-1\nE\t-2\t\n".encode(
            "utf-16"
        ),
    ],
)
def test_a_file_of_cases_is_read_as_a_spreadsheet_saves_it(content):
    with pytest.warns(GhpWarning, match="plant.round_trip_efficiency is empty, so it keeps its default"):
        assert rows_of(content) == CASES


def test_a_row_of_totals_is_no_case():
    with pytest.warns(GhpWarning, match="line 4: 'Total' is taken for a row of totals"):
        assert rows_of("case,ppa.price\na,1\nb,2\nTotal,3\n```\n") == [{"ppa.price": 1}, {"ppa.price": 2}]


def test_a_heading_may_give_the_keys_unit_and_an_option_may_be_in_any_case():
    assert rows_of("Setting,ppa.price (EUR/MWh),plant_tank_mwh [MWh]\nd(h2),30,9\nb7,40,9\n") == [
        {"setting": "D_H2", "ppa.price": 30, "plant.tank_mwh": 9},
        {"setting": "B7", "ppa.price": 40, "plant.tank_mwh": 9},
    ]
    with pytest.raises(InputError, match="unknown key"):
        rows_of("ppa.price (EUR/kWh)\n0.03\n")


def test_one_column_of_decimal_commas_is_not_split():
    assert rows_of("ppa.price\n30,5\n31\n") == [{"ppa.price": 30.5}, {"ppa.price": 31}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("setting,ppa.prise\nA,1", "cases.csv, line 1: unknown key ppa.prise. Did you mean ppa.price?"),
        ("setting,ppa.price\nA,30,5", "cases.csv, line 2: '5' is in a column without a header"),
        (
            "setting;plant.tank_mwh\nA;1.500",
            "line 2: plant.tank_mwh is 1.500, in which '.' may mark decimals",
        ),
        ("ppa.price,ppa_price\n1,2", "two columns give ppa.price"),
        ("case,ppa.price\nlow,1\nlow,2", "line 3: the name 'low' is empty or taken"),
        ("setting,ppa.price\nA,1\n\nA,N/A\nA,3", "cases.csv, line 4: ppa.price is 'N/A', but must be"),
        ("setting,ppa.price\nA,1\nZ,2", "cases.csv, line 3: setting is Z"),
        ("setting,ppa.price\n", "no cases"),
        ("", "cases.csv is empty"),
    ],
)
def test_a_bad_file_of_cases_is_refused_with_its_line(content, message, sweep):
    Path("cases.csv").write_text(content)
    result = sweep("cases=cases.csv")
    assert result.code == 2 and message in result.err


def test_a_column_cannot_also_be_an_override():
    Path("cases.csv").write_text("ppa.price\n1")
    with pytest.raises(InputError, match="is a column of cases"):
        define_sweep(["cases=cases.csv", "ppa.price=2"])


def test_a_file_of_cases_is_crossed_with_axes(sweep):
    Path("cases.csv").write_text("case,setting,ppa.price\nlow,A,20\nhigh,E,50\n")
    sweep("cases=cases.csv", "electricity.mean=1,2")

    results = stored()
    assert results.expected_profit.sel(case="high").values.tolist() == [50001, 50002]
    assert results.setting.values.tolist() == ["A", "E"]
    assert results.ppa_price.attrs == {"key": "ppa.price", "units": "EUR/MWh", "long_name": "PPA price"}


def test_an_edited_file_of_cases_reuses_its_rows_wherever_they_now_stand(sweep):
    Path("cases.csv").write_text("ppa.price\n10\n20\n30\n")
    sweep("cases=cases.csv")
    Path("cases.csv").write_text("ppa.price\n30\n5\n10\n10\n")
    sweep("cases=cases.csv")

    results = stored()
    assert [call.price for call in calls()] == [10, 20, 30, 5]
    assert results.case.values.tolist() == [1, 2, 3, 4, 5]
    assert results.ppa_price.values.tolist() == [30, 5, 10, 10, 20]
    assert (results.expected_profit == 1000 * results.ppa_price + 41.18).all()


def test_a_named_case_with_other_values_is_refused(sweep):
    Path("cases.csv").write_text("case,ppa.price\nlow,10\n")
    sweep("cases=cases.csv")
    Path("cases.csv").write_text("case,ppa.price\nlow,11\n")
    assert "for case=low: ppa.price is 10 there and 11 here" in sweep("cases=cases.csv").err


@pytest.mark.parametrize("design", ["sobol", "lhs"])
def test_a_design_is_seeded_and_puts_one_sample_in_each_stratum(design):
    keys = ["ppa.price=interval(32,48)", "electricity.mean=interval(0,16)"]
    common = [f"design={design}", "samples=16"]
    sample = points(*keys, *common)

    assert np.sort(sample // 1, axis=0).T.tolist() == [list(range(16)), list(range(32, 48))]
    assert (points(*reversed(keys), *common) == sample).all()
    assert (points(*keys, *common, "design_seed=1") != sample).all()


def test_a_whole_number_key_takes_each_value_equally_often():
    sample = points("ppa.every_days=interval(3,6)", "design=sobol", "samples=16")
    assert sorted(sample.ravel()) == [3] * 4 + [4] * 4 + [5] * 4 + [6] * 4


@pytest.mark.parametrize(("design", "each"), [("sobol", 1), ("saltelli", 4)])
def test_more_sobol_samples_repeat_none(design, each, sweep):
    study = ("ppa.price=interval(20,50)", "electricity.mean=interval(0,9)", f"design={design}", "setting=A,E")
    sweep(*study, "samples=4")
    sweep(*study, "samples=8")

    results = stored()
    assert len(calls()) == 2 * 8 * each and dict(results.status.sizes) == {"setting": 2, "sample": 8 * each}
    assert (results.expected_profit == 1000 * results.ppa_price + results.electricity_mean).all()
    assert scenarios_of(results.isel(setting=1, sample=5)).item().ppa.price == results.ppa_price[5]
    assert "0 to compute" in sweep(*study, "samples=4").err


def test_another_design_is_refused_in_a_named_store_and_gets_its_own_by_default(sweep, command):
    study = ("ppa.price=interval(20,50)", "design=lhs", "samples=2")
    sweep(*study)
    for change in ("samples=3", "design_seed=1", "ppa.price=interval(20,60)"):
        assert "holds design=lhs samples=2" in sweep(*study, change).err
        assert command("-m", "cluster=serial", *study, change).code == 0


def test_a_saltelli_design_gives_scipy_the_indices_of_a_linear_sum():
    sample = points(
        "electricity.mean=interval(0,1)", "ppa.price=interval(0,2)", "design=saltelli", "samples=512"
    )
    f_a, f_b, *f_ab = sample.sum(axis=1).reshape(512, 4).T[:, None]
    indices = stats.sobol_indices(func={"f_A": f_a, "f_B": f_b, "f_AB": np.array(f_ab)}, n=512)
    assert indices.first_order == pytest.approx([1 / 5, 4 / 5], abs=0.01)


def test_a_saltelli_store_says_which_matrix_each_case_is_from(sweep):
    sweep("ppa.price=interval(0,2)", "electricity.mean=interval(0,1)", "design=saltelli", "samples=2")
    results = stored()
    a, b, mixed = (results.isel(sample=results.matrix.values == name) for name in ("A", "B", "AB_ppa_price"))

    assert results.design == "saltelli" and mixed.base_sample.values.tolist() == [0, 1]
    assert (mixed.ppa_price.values == b.ppa_price.values).all()
    assert (mixed.electricity_mean.values == a.electricity_mean.values).all()
