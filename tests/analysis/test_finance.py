import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ghp.analysis.investment import finance
from ghp.analysis.investment.finance import Asset


def asset(investment, life_years, fixed_om=0.0):
    return Asset(np.array([float(investment)]), fixed_om, life_years)


def earning(amount):
    return np.array([float(amount)])


def flows_year_by_year(profit, parts, rate, years):
    """Kept as a ledger: each part is a loan, and is worth what is still owed on it."""
    flows = [0.0] * (years + 1)
    for investment, life, fixed_om in parts:
        instalment = investment / life if rate == 0 else -npf.pmt(rate, life, investment)
        for year in range(years):
            if year % life == 0:
                flows[year] -= investment
                owed = investment
            owed = owed * (1 + rate) - instalment
            flows[year + 1] -= investment * fixed_om
        flows[years] += owed
    return [flows[0]] + [flow + profit for flow in flows[1:]]


def test_annuity_factors_are_those_of_the_tables():
    assert finance.annuity_factor(0.07, 25) == pytest.approx(11.6536, abs=5e-5)
    assert finance.annuity_factor(0.10, 10) == pytest.approx(6.1446, abs=5e-5)


@pytest.mark.parametrize("rate", [0, 1e-300, 1e-15])
def test_without_interest_a_part_costs_its_price_over_its_life(rate):
    assert finance.annualised_cost([asset(1000, 8, 0.02)], rate) == pytest.approx(125 + 20, rel=1e-12)


def test_a_part_is_replaced_when_worn_out_and_its_remaining_life_is_credited():
    flows = finance.cash_flows(earning(50), [asset(100, 2, 0.1)], rate=0, years=5)
    assert flows.tolist() == [[-100, 40, -60, 40, -60, 90]]


def test_a_part_that_wears_out_as_the_project_ends_is_not_bought_again():
    assert finance.cash_flows(earning(60), [asset(100, 2)], 0.07, 4).tolist() == [[-100, 60, -40, 60, 60]]


PARTS = st.lists(st.tuples(st.floats(1, 1e7), st.integers(1, 40), st.floats(0, 0.1)), min_size=1, max_size=4)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(-1e6, 1e7), PARTS, st.just(0.0) | st.floats(0.001, 0.3), st.integers(1, 50))
def test_flows_and_npv_agree_with_a_ledger_and_numpy_financial(profit, parts, rate, years):
    assets = [asset(*part) for part in parts]
    ledger = flows_year_by_year(profit, parts, rate, years)
    assert finance.cash_flows(earning(profit), assets, rate, years)[0] == pytest.approx(ledger, abs=0.01)
    npv = finance.net_present_value(earning(profit), assets, rate, years)
    assert npv == pytest.approx(npf.npv(rate, ledger), abs=0.01)


@pytest.mark.parametrize("profit", [30, 100, 162.745, 5000])
def test_the_irr_of_a_plain_project_is_that_of_numpy_financial(profit):
    rate = finance.internal_rate(earning(profit), [asset(1000, 10)])
    assert rate == pytest.approx(npf.irr([-1000] + [profit] * 10), abs=1e-9)


@pytest.mark.parametrize("profit", [150, 300, 420])
def test_cash_that_changes_sign_several_times_has_one_irr(profit):
    parts = [(1000, 25, 0.04), (900, 10, 0.05), (300, 30, 0.01)]
    (rate,) = finance.internal_rate(earning(profit), [asset(*part) for part in parts])
    ledger = flows_year_by_year(profit, parts, rate, 25)
    assert np.count_nonzero(np.diff(np.sign(ledger))) == 5
    assert npf.irr(ledger) == pytest.approx(rate, abs=1e-9)
    for other in np.linspace(-0.3, 0.6, 19) + 0.001:
        assert (npf.npv(other, flows_year_by_year(profit, parts, other, 25)) > 0) == (other < rate)


def test_there_is_no_irr_without_an_investment_or_a_margin_over_the_upkeep():
    assets = [Asset(np.array([100.0, 100, 0, 100, 100]), 0.1, 1)]
    rates = finance.internal_rate(np.array([10, -5, 7, np.nan, 120]), assets)
    np.testing.assert_allclose(rates, [np.nan, np.nan, np.nan, np.nan, 0.1])
    assert np.isnan(finance.internal_rate(earning(0), [asset(100, 5)]))


def test_a_tiny_margin_on_a_long_life_still_has_its_irr():
    (rate,) = finance.internal_rate(earning(1e-3), [asset(1e9, 100)])
    assert -npf.pmt(rate, 100, 1e9) == pytest.approx(1e-3)


@pytest.mark.parametrize(
    ("profit", "assets", "rate", "years", "expected"),
    [
        (400, [asset(1000, 10)], 0, 10, 2.5),
        (100, [asset(1000, 10)], 0, 10, 10),
        (99, [asset(1000, 10)], 0, 10, np.nan),
        # 545.45 and 495.87 of present value in the first two years
        (600, [asset(1000, 10)], 0.1, 10, 1 + 454.5454 / 495.8678),
        # Level in year 4.5, but the replacement in year 5 leaves it 400 behind.
        (200, [asset(400, 10), asset(500, 5)], 0, 10, 7),
        # 400 behind after five years, with half of its life, 500, still in it
        (120, [asset(1000, 10)], 0, 5, 5),
        (-10, [asset(1000, 10)], 0, 5, np.nan),
        (10, [asset(0, 10)], 0, 5, 0),
        (0, [asset(0, 10)], 0, 5, np.nan),
        (np.nan, [asset(1000, 10)], 0, 5, np.nan),
    ],
)
def test_payback_is_when_the_running_total_reaches_zero_for_good(profit, assets, rate, years, expected):
    found = finance.payback_years(earning(profit), assets, rate, years)
    assert found == pytest.approx(expected, abs=1e-5, nan_ok=True)
