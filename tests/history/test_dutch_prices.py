"""The figures of docs/backtest.md on hourly trading, from a linear program that shares no code with ghp."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

import ghp
from ghp.history import read_prices
from tests.models.daily.scenarios import loaded

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the Dutch price files are not here")


def earnings_of_the_store(prices, hours):
    """The default store on its own, with perfect foresight. The columns are MWh in, MWh out and the stock."""
    count, one_way, each = len(prices), 0.5**0.5, sparse.eye(len(prices))
    balance = sparse.hstack([-one_way * each, each / one_way, each - sparse.eye(count, k=-1)])
    in_turn = sparse.hstack([each, each, 0 * each])
    limits = [(0, None)] * 2 * count + [(0, 1140 / one_way)] * count
    cost = np.concatenate([prices, -prices, np.zeros(count)])
    return -linprog(cost, in_turn, np.full(count, 5 * hours), balance, np.zeros(count), limits).fun


@pytest.mark.parametrize(("year", "ratio"), [(2020, 2.05), (2024, 2.52)])
def test_hourly_trading_earns_the_store_over_twice_what_daily_trading_does(year, ratio):
    hourly = read_prices(DATA / f"entsoepy_NL_{year}.csv", unit="EUR/MWh")
    daily = hourly.resample("D").mean()
    gain = earnings_of_the_store(hourly.to_numpy(), 1) / earnings_of_the_store(daily.to_numpy(), 24)
    assert gain == pytest.approx(ratio, abs=0.005)


@pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
def test_perfect_foresight_agrees_with_that_program_on_real_days():
    prices = read_prices(DATA / "entsoepy_NL_2024.csv", unit="EUR/MWh")["2024-11":].resample("D").mean()
    result = ghp.backtest(
        loaded("setting=D_H2", "ppa.volume_mwh=0"), prices=prices, production=pd.Series(0.0, prices.index)
    )
    expected = earnings_of_the_store(prices.to_numpy(), 24)
    assert result.gain.sel(strategy="perfect_foresight") == pytest.approx(expected)
