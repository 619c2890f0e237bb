"""Scenarios for tests, without the cost of composing each one."""

from functools import cache

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import ghp
from ghp.scenario.schema import with_values

loaded = cache(lambda *overrides: ghp.load_scenario(*overrides))


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def small_scenarios(draw):
    """Round numbers land on the lattice's edges and make ties; the others fall between them."""

    def one_of(*values):
        return draw(st.sampled_from(values))

    def amount(*round_ones, most):
        return draw(st.sampled_from(round_ones) | st.integers(1, 997).map(lambda n: most * n / 997))

    tank = amount(96, 0, 48, 400, most=300)
    return with_values(
        loaded(),
        {
            "horizon.days": one_of(4, 1, 2, 3, 5),
            "turbine.rated_mw": one_of(4, 2, 4.5),
            "wind.shear_exponent": one_of(0.2, 0.1),
            "grid.unit_mwh": one_of(24, 12, 17.3),
            "grid.tank_steps_per_unit": one_of(1, 2, 3),
            "grid.electricity_levels": one_of(3, 1, 2),
            "grid.hydrogen_levels": one_of(2, 1),
            "grid.production_rounding": one_of("unbiased", "up"),
            "plant.cable_mw": amount(2, 5, 0, 1, 3, 50, most=6),
            "plant.electrolyser_mw": amount(4, 0, 2, 50, most=8),
            "plant.fuel_cell_mw": amount(2, 0, 1, 50, most=6),
            "plant.electrolyser_efficiency": one_of(0.7, 1, 0.5),
            "plant.fuel_cell_efficiency": one_of(0.57, 1, 0.5),
            "plant.tank_mwh": tank,
            "plant.initial_stock_mwh": tank * one_of(0.5, 0, 1),
            "electricity.mean": one_of(40, 0, -10, 5),
            "electricity.volatility": one_of(25, 0, 5),
            "electricity.persistence": one_of(0.6, 0, -0.5),
            "electricity.buy_premium": one_of(8, 0, 60),
            "hydrogen.sales": one_of("market", "offtake", "none"),
            "hydrogen.every_days": one_of(1, 2, 3),
            "hydrogen.mean": one_of(90, 30, -5),
            "hydrogen.volatility": one_of(20, 0),
            "hydrogen.max_sale_mwh": amount(48, 0, 1000, most=200),
            "offtake.volume_mwh": amount(48, 0, most=200),
            "offtake.price": one_of(35, 180),
            "offtake.penalty": one_of(200, 0, 5),
            "ppa.volume_mwh": amount(72, 0, 24, 144, most=150),
            "ppa.every_days": one_of(2, 1, 3),
            "ppa.price": one_of(35, 80, 0),
            "ppa.penalty": one_of(200, 0, 20),
            "simulation.replications": 12,
        },
    )
