import numpy as np
import pytest

import ghp
from ghp.report import plot_policy
from tests.report.looking import faults, words

STEP_MWH = 5.7 / 0.5**0.5


def solved(*overrides):
    levels = ("grid.electricity_levels=5", "grid.hydrogen_levels=3")
    return ghp.solve(ghp.load_scenario("horizon.days=7", *levels, *overrides), threads=1)


def panels(figure):
    """[stock, price] by the first words of each title."""
    titled = [panel for panel in figure.axes if panel.get_title("left")]
    return {panel.get_title("left").split(",")[0]: panel.collections[0].get_array() for panel in titled}


def test_on_the_last_day_all_stock_is_sold_up_to_the_cap():
    policy = solved(
        "plant.fuel_cell_mw=0", "plant.electrolyser_mw=0", "plant.tank_mwh=325", "ppa.volume_mwh=0"
    )
    figure = plot_policy(policy, 7, production_mwh=20)
    shown = panels(figure)
    sold = np.minimum(np.arange(41), 30) * STEP_MWH
    np.testing.assert_allclose(shown["Hydrogen sold"], np.tile(sold[:, None], 3))
    np.testing.assert_allclose(shown["Electricity bought (+) or sold (−)"], -20)
    assert "Day 7: 20.0 MWh produced" in words(figure)


def test_a_store_charges_when_power_is_cheap_and_generates_when_it_is_dear():
    figure = plot_policy(solved("setting=D_B", "plant.tank_mwh=300"), 1)
    half_full = panels(figure)["Into the electrolyser (+)"][25]
    assert half_full[0] > 0 > half_full[-1]
    assert faults(figure) == []


def test_a_farm_alone_curtails_below_a_price_of_zero():
    # The five prices are about -18, -6, 5, 16 and 28 EUR/MWh.
    figure = plot_policy(solved("setting=E", "electricity.mean=5", "ppa.volume_mwh=0"), 3, production_mwh=57)
    assert panels(figure)["Curtailed"].tolist() == [[57, 57, 0, 0, 0]]


@pytest.mark.parametrize(
    "state",
    [
        {"day": 0},
        {"day": 8},
        {"day": 1.5},
        {"production_mwh": -1},
        {"production_mwh": float("nan")},
        {"owed_mwh": 100},
        {"hydrogen_price": 150},
        {"electricity_price": "high"},
    ],
    ids=str,
)
def test_a_state_beyond_the_lattice_is_refused_by_name(state):
    with pytest.raises(ghp.InputError, match=f"^{next(iter(state))} is"):
        plot_policy(solved("plant.tank_mwh=81"), **{"day": 1} | state)
