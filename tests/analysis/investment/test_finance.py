import numpy as np
import numpy_financial as npf
import pytest

from ghp.analysis.investment import finance


def test_annuity_factors_are_those_of_the_tables():
    assert finance.annuity_factor(0.07, 25) == pytest.approx(11.6536, abs=5e-5)
    assert finance.annuity_factor(0.10, 10) == pytest.approx(6.1446, abs=5e-5)


@pytest.mark.parametrize("rate", [0, 1e-300, 1e-15])
def test_without_interest_an_annuity_is_worth_its_years(rate):
    assert finance.annuity_factor(rate, 8) == pytest.approx(8, rel=1e-12)


@pytest.mark.parametrize("near", [0, 0.07, 0.9])
def test_the_irr_of_a_plain_project_is_that_of_numpy_financial(near):
    cash = np.array([[-1000] + [profit] * 10 for profit in (1, 30, 100, 162.745, 5000)], dtype=float)
    assert finance.internal_rate(cash, near) == pytest.approx([npf.irr(row) for row in cash], abs=1e-9)


@pytest.mark.parametrize(("near", "expected"), [(0.15, 0.2), (0.3, 0.2), (0.05, np.nan)])
def test_of_several_rates_the_irr_is_one_that_agrees_with_the_npv(near, expected):
    # Worth something between 10% and 20% only.
    cash = np.array([[-100.0, 230, -132]])
    assert finance.internal_rate(cash, near) == pytest.approx([expected], nan_ok=True)


def test_there_is_no_irr_without_a_payment_at_the_start_or_without_income():
    cash = np.array([[0, 7], [5, 7], [-100, -5], [-100, 0], [-100, 110]], dtype=float)
    np.testing.assert_allclose(finance.internal_rate(cash, 0.07), [np.nan] * 4 + [0.1])


def test_a_tiny_margin_on_a_long_life_still_has_its_irr():
    (rate,) = finance.internal_rate(np.array([[-1e9] + [1e-3] * 200]), 0.07)
    assert -npf.pmt(rate, 200, 1e9) == pytest.approx(1e-3)


@pytest.mark.parametrize(
    ("income", "outlays", "expected"),
    [
        ([400] * 10, {0: 1000}, 2.5),
        ([100] * 10, {0: 1000}, 10),
        ([99] * 10, {0: 1000}, np.nan),
        ([0, 0, 400, 400, 400], {0: 1000}, 4.5),
        # Level in year 4.5, but the replacement in year 5 leaves it 400 behind.
        ([200] * 10, {0: 900, 5: 500}, 7),
        ([-10] * 5, {0: 1000}, np.nan),
        ([10] * 5, {}, 0),
        ([0] * 5, {}, np.nan),
    ],
)
def test_payback_is_when_the_running_total_reaches_zero_for_good(income, outlays, expected):
    paid = [-outlays.get(year, 0) for year in range(len(income) + 1)]
    found = finance.payback_years(np.array([[0, *income]], dtype=float), np.array([paid], dtype=float))
    assert found == pytest.approx([expected], nan_ok=True)
