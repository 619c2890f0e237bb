"""The solver against numbers made elsewhere: an independent solver, and Veenstra et al. (2021)."""

import csv
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

import ghp

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")

with (Path(__file__).parent / "expected_profit.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))

EVENTS = ("p_hydrogen_sale", "p_buy", "p_sell", "p_ppa")
# The paper's table: profit in EUR, then the four event probabilities.
PUBLISHED = {
    "A": (370009, 0.13, 0.24, 0.41, 0.40),
    "B7": (316339, 0.04, 0.16, 0.50, 0.38),
    "B14": (300929, 0.02, 0.13, 0.54, 0.38),
    "C1_35_3": (205796, 1.00, 0.34, 0.28, 0.43),
    "C1_35_4": (151903, 1.00, 0.45, 0.20, 0.43),
    "C7_35_20": (211275, 0.14, 0.31, 0.30, 0.43),
    "C14_35_30": (240150, 0.07, 0.23, 0.37, 0.41),
    "D_H2": (278523, 0.00, 0.07, 0.60, 0.38),
    "D_B": (348352, 0.00, 0.15, 0.55, 0.37),
    "E": (243495, 0.00, 0.00, 0.70, 0.40),
}
UNEXPLAINED = {("D_B", "p_buy"), ("D_B", "p_sell")}


@cache
def profit(*overrides):
    return ghp.solve(ghp.load_scenario(*overrides, "simulation.replications=0")).expected_profit


@pytest.mark.parametrize("row", REFERENCE, ids=[row["case"] for row in REFERENCE])
def test_expected_profit_equals_the_independent_solvers(row):
    expected = float(row["expected_profit_eur"])
    assert profit(*row["overrides"].split()) == pytest.approx(expected, rel=1e-8, abs=0.001)


@pytest.mark.parametrize(
    ("setting", "gain"), [("A", 377642.57), ("C7_35_20", 222857.99), ("D_H2", 284329.80)]
)
def test_ongoing_gain_equals_the_independent_solvers(setting, gain):
    found = profit("site=paper_fitted", f"setting={setting}", "horizon.end=ongoing")
    assert found == pytest.approx(gain, rel=1e-7, abs=0.01)


@pytest.mark.parametrize("setting", PUBLISHED)
def test_fitted_site_meets_the_papers_table(setting):
    outcome = ghp.simulate(ghp.solve(ghp.load_scenario("site=paper_fitted", f"setting={setting}")))
    published, *chances = PUBLISHED[setting]
    assert outcome.expected_profit.item() == pytest.approx(published, rel=0.01)
    for event, chance in zip(EVENTS, chances, strict=True):
        if (setting, event) not in UNEXPLAINED:
            assert outcome[event].item() == pytest.approx(chance, abs=0.03), event
    assert abs(outcome.profit_mean - outcome.expected_profit) < 4 * outcome.profit_standard_error


@pytest.mark.parametrize("site", ["paper_stated", "paper_fitted"])
def test_more_freedom_to_sell_never_lowers_profit(site):
    profits = [profit(f"site={site}", f"setting={name}") for name in ("A", "B7", "B14", "D_H2", "E")]
    assert all(freer >= bound for freer, bound in pairwise(profits))


@pytest.mark.parametrize("setting", ["A", "C7_35_20", "D_H2"])
def test_a_larger_tank_on_the_same_lattice_never_lowers_profit(setting):
    same = (f"setting={setting}", "horizon.days=42", "grid.tank_steps_per_unit=1")
    profits = [profit(*same, f"plant.tank_mwh={mwh}") for mwh in (0, 10, 100, 260, 1000)]
    assert all(smaller < larger for smaller, larger in pairwise(profits))
