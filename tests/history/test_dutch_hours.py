"""From the publishers' raw files to the profits that an independent solver found on them."""

import warnings
from pathlib import Path

import pytest

import ghp
from ghp.history import read_prices, read_wind
from tests.history.real_hours import overrides_of

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = [
    pytest.mark.skipif(not DATA.is_dir(), reason="the Dutch files are not here"),
    pytest.mark.filterwarnings("ignore::ghp.GhpWarning"),
]
# The farm alone, expected from 2024's record, its policy, 2023's policy, and foresight on 256 tank steps.
PROFITS = {
    "battery": (714_983, 1_339_723, 1_320_956, 1_320_392, 1_329_922),
    "hydrogen as a store of power": (714_983, 1_109_154, 1_125_250, 1_094_616, 1_132_491),
    "steady offtake": (9_533_110, 13_748_093, 13_742_512, 13_653_223, 13_901_801),
}


@pytest.fixture(scope="module")
def dutch():
    with warnings.catch_warnings(action="ignore"):
        series = {
            "prices": read_prices([DATA / f"entsoepy_NL_{year}.csv" for year in (2023, 2024)]),
            "wind": read_wind(DATA / "knmi_235_hourly.txt", start="2022-12-31"),
        }
        return ghp.calibrate("wind.shear_exponent=0.143", **series), series


@pytest.mark.parametrize("case", PROFITS)
def test_the_backtest_of_2024_meets_the_independent_profits(dutch, case):
    site, series = dutch
    inside, outside = (
        ghp.backtest(site, *overrides_of(case, f"record.years={year}"), **series, start=2024)
        for year in (2024, 2023)
    )
    total = inside.total_profit.to_series()
    found = (
        total.no_storage,
        inside.expected_profit,
        total.policy,
        outside.total_profit.sel(strategy="policy"),
        total.perfect_foresight,
    )
    assert [float(each) for each in found] == pytest.approx(PROFITS[case], rel=0.003)
    assert (inside.days_in_sample, outside.days_in_sample) == (366, 0)
