"""PyPSA with HiGHS on the plant of the reference row "steady offtake". It knows the days ahead."""

import logging
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

import ghp
from benchmarks.hourly import RECORD, STEADY, solving
from benchmarks.measure import Row, seconds, take_turns

# Each is tried, and the quickest counts.
HIGHS_SETTINGS = (
    {"solver": "simplex", "presolve": "on"},
    {"solver": "simplex", "presolve": "off"},
    {"solver": "simplex", "presolve": "off", "simplex_dual_edge_weight_strategy": 1},
    {"solver": "ipm", "run_crossover": "off"},
)
# Foresight is solved on a fine grid, which loses a little of the storage's gain.
MOST_GRID_ERROR = 1e-3


def known_year(days: int = 364) -> Iterator[Row]:
    scenario, hours = ghp.load_scenario(*STEADY()), _hours("2032-01-01", days)

    def with_pypsa(settings: dict[str, Any]) -> float:
        network = _network(scenario, hours)
        network.optimize(**_options(settings))
        return _profit(scenario, network)

    theirs, replay = with_pypsa(HIGHS_SETTINGS[0]), _backtest(hours)
    ours, gain = (float(replay[name].sel(strategy="perfect_foresight")) for name in ("total_profit", "gain"))
    if abs(theirs - ours) > MOST_GRID_ERROR * abs(gain):
        raise RuntimeError(f"PyPSA finds {theirs}, and ghp's perfect foresight {ours}")
    yield Row(
        "PyPSA's profit on one known year", f"{theirs:,.0f} EUR", f"ghp's perfect foresight: {ours:,.0f}"
    )

    best = min(HIGHS_SETTINGS, key=lambda settings: seconds(partial(with_pypsa, settings), 1))
    solve = solving(STEADY(f"horizon.days={days}"))
    solve()
    pypsa, own = take_turns([partial(with_pypsa, best), solve], 11)
    detail = f"{pypsa.typical:.2f} s against {own.typical:.3f} s; HiGHS with {best}"
    yield Row("PyPSA on one known year, ghp on all years", f"ghp is {pypsa.over(own):.0f} × as fast", detail)


def rolling_horizon(days: int = 28) -> Iterator[Row]:
    scenario, hours = ghp.load_scenario(*STEADY()), _hours("2032-01-01", days)
    replay = _backtest(hours)
    profit, farm = replay["total_profit"], float(replay["total_profit"].sel(strategy="no_storage"))

    def earned(total: float) -> str:
        return f"{total:,.0f} EUR, a gain of {total - farm:,.0f}"

    taken = seconds(partial(_backtest, hours), 3)
    yield Row(
        f"ghp's policy on {days} days that it has not seen",
        earned(float(profit.sel(strategy="policy"))),
        f"{taken:.2f} s for the whole backtest",
    )
    for name, seen in (("today, as ghp does", 24), ("tomorrow too", 48)):
        start, network = time.perf_counter(), _network(scenario, hours)
        network.optimize.optimize_with_rolling_horizon(
            horizon=seen, overlap=seen - 24, **_options(HIGHS_SETTINGS[1])
        )
        theirs = time.perf_counter() - start
        detail = f"{theirs:.1f} s; ghp is {theirs / taken:.0f} × as fast"
        yield Row(f"PyPSA's rolling horizon, which sees {name}", earned(_profit(scenario, network)), detail)
    yield Row("Perfect foresight on those days", earned(float(profit.sel(strategy="perfect_foresight"))))


def _hours(first: str, days: int) -> pd.DataFrame:
    return pd.read_csv(RECORD, index_col="time", parse_dates=True).loc[first:].iloc[: 24 * days]


def _backtest(hours: pd.DataFrame) -> Any:
    scenario = ghp.load_scenario(*STEADY("record.years=2031"))
    return ghp.backtest(
        scenario, prices=hours.price, production=hours.capacity_factor * scenario.turbine.farm_mw
    )


def _options(settings: dict[str, Any]) -> dict[str, Any]:
    """The model goes to HiGHS in memory, without a file or names."""
    return {
        "solver_name": "highs",
        "solver_options": settings | {"threads": 1, "output_flag": False},
        "io_api": "direct",
        "set_names": False,
        "log_to_console": False,
        "include_objective_constant": False,
    }


def _network(scenario: ghp.Scenario, hours: pd.DataFrame) -> Any:
    import pypsa

    logging.disable(logging.WARNING)
    pypsa.options.api.legacy_string_dtype = False
    pypsa.options.general.allow_network_requests = False
    plant, offtake, draw = scenario.plant, scenario.offtake, scenario.offtake.volume_mwh / 24
    network = pypsa.Network(snapshots=hours.index)
    network.add("Bus", ["power", "hydrogen"])
    on_power = partial(network.add, "Generator", bus="power")
    on_power("wind", p_nom=scenario.turbine.farm_mw, p_max_pu=hours.capacity_factor)
    on_power("sales", p_nom=plant.cable_mw, p_min_pu=-1, p_max_pu=0, marginal_cost=hours.price)
    on_power("purchases", p_nom=plant.cable_mw, marginal_cost=hours.price + scenario.electricity.buy_premium)
    efficiency = plant.electrolyser_efficiency
    network.add(
        "Link",
        "electrolyser",
        bus0="power",
        bus1="hydrogen",
        p_nom=plant.electrolyser_mw,
        efficiency=efficiency,
    )
    network.add("Store", "tank", bus="hydrogen", e_nom=plant.tank_mwh)
    network.add("Load", "offtake", bus="hydrogen", p_set=draw)
    network.add(
        "Generator", "shortfall", bus="hydrogen", p_nom=draw, marginal_cost=offtake.price + offtake.penalty
    )
    return network


def _profit(scenario: ghp.Scenario, network: Any) -> float:
    costs = network.generators_t.p * network.get_switchable_as_dense("Generator", "marginal_cost")
    return float(
        scenario.offtake.volume_mwh / 24 * len(costs) * scenario.offtake.price - costs.to_numpy().sum()
    )
