import datetime

import pytest

import ghp
from tests.history.histories import MARKET, OFFTAKE, PPA, made_up, plant

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
MORNING = {"date": "2023-03-01", "price": 40, "production_mwh": 20, "stock_mwh": 48, "owed_mwh": 0}
CERTAIN = {"electricity.volatility": 0, "electricity.mean": 80, "hydrogen.volatility": 0}


def advise(*changes, **morning):
    return ghp.advise(plant(*changes), **MORNING | morning)


def test_under_certain_prices_the_turning_prices_follow_from_the_efficiencies():
    advice = advise(MARKET, CERTAIN, {"electricity.buy_premium": 6}, price=30, production_mwh=15)
    assert advice.marginal_value == pytest.approx(70)
    assert advice.marginal_value_per_kg == pytest.approx(70 * 0.03333)
    turns = (advice.buy_below, advice.store_below, advice.generate_above, advice.sell_hydrogen_above)
    assert turns == pytest.approx((70 * 0.8 - 6, 70 * 0.8, 70 / 0.5, 70), abs=1e-3)
    assert (advice.buy_mwh, advice.electrolyse_mwh, advice.make_hydrogen_mwh) == (45, 60, 48)
    assert advice.make_hydrogen_kg == pytest.approx(48_000 / 33.33)
    assert advice.profit_eur == pytest.approx(-45 * 36)


@pytest.mark.parametrize(
    ("changes", "morning"),
    [
        (PPA | MARKET, {"hydrogen_price": 66, "owed_mwh": 12}),
        (
            PPA | MARKET | {"electricity.buy_premium": 9},
            {"hydrogen_price": 90, "owed_mwh": 7, "stock_mwh": 101},
        ),
        (PPA | OFFTAKE, {"price": 160, "owed_mwh": 18, "stock_mwh": 96}),
        ({"plant.cable_mw": 1}, {"price": -30, "production_mwh": 3}),
    ],
)
def test_the_decision_turns_at_each_turning_price(changes, morning):
    today = advise(changes, **morning)
    turns = [("buy_below", "price", "buy_mwh"), ("store_below", "price", "electrolyse_mwh")]
    turns += [("generate_above", "price", "generate_mwh")]
    turns += [("sell_hydrogen_above", "hydrogen_price", "sell_hydrogen_mwh")] * ("hydrogen_price" in morning)
    for name, price, amount in turns:
        at, below = getattr(today, name), name.endswith("below")
        either_side = [advise(changes, **morning | {price: at + shift}) for shift in (-0.001, 0.001)]
        assert [getattr(then, amount) > 0 for then in either_side] == [below, not below]
        assert (getattr(today, amount) > 0) == (((MORNING | morning)[price] < at) == below)


def test_a_price_that_changes_nothing_is_none():
    assert advise(stock_mwh=0).generate_above is None
    assert advise(stock_mwh=120).store_below is None
    assert advise(OFFTAKE).sell_hydrogen_above is None
    assert advise(MARKET, {"hydrogen.every_days": 7}, hydrogen_price=70).sell_hydrogen_above is None
    assert advise({"plant.tank_mwh": 0}, stock_mwh=None).marginal_value is None


def test_the_advice_is_what_an_ongoing_backtest_does():
    history = made_up(8, start="2023-12-28")
    scenario = plant(
        {"ppa.volume_mwh": 18, "ppa.every_days": 3, "horizon.end": "ongoing", "horizon.days": 6}, OFFTAKE
    )
    days = ghp.backtest(scenario, **history).sel(strategy="policy").drop_dims("year").to_dataframe()
    for (date, day), stock in zip(days.iterrows(), days.stock.shift(fill_value=0), strict=True):
        advice = ghp.advise(
            scenario,
            date=date,
            price=day.electricity_price,
            production_mwh=day.energy_produced,
            stock_mwh=stock,
            owed_mwh=day.ppa_owed,
            ppa_start="2023-12-28",
            sales_start="2023-12-28",
        )
        expected = (day.stock, day.energy_delivered, day.profit)
        assert (advice.stock_mwh, advice.deliver_mwh, advice.profit_eur) == pytest.approx(expected)


def test_neither_the_end_of_the_year_nor_the_horizon_cheapens_the_stock():
    same_wind = {"production.capacity_factors": [[0.1, 0.6]] * 12}
    summer = advise(same_wind, date="2023-07-01")
    year_end = advise(same_wind, {"horizon.days": 1}, date="2023-12-31")
    assert year_end.marginal_value == pytest.approx(summer.marginal_value)
    assert summer.marginal_value > 20


def test_the_contracts_start_dates_place_the_day_in_each_cycle():
    morning = {"price": 150, "owed_mwh": 18}
    # 1 March is day 60 of the year, which closes a window of 3 and a cycle of 2.
    assumed = advise(PPA, OFFTAKE, **morning)
    assert (assumed.deliver_mwh, assumed.sell_hydrogen_mwh) == (18, 24)
    assert "day 3 of a PPA window of 3, counted from 2023-01-01 (assumed" in assumed.notes[0]
    stated = advise(PPA, OFFTAKE, **morning, ppa_start="2023-03-01", sales_start=datetime.date(2023, 2, 27))
    assert (stated.deliver_mwh, stated.sell_hydrogen_mwh) == (0, 0)
    assert "assumed" not in " ".join(stated.notes)


def test_the_advice_neither_uses_missing_stock_nor_overfills_the_tank():
    emptying = advise(price=900, stock_mwh=23.9)
    assert (emptying.use_hydrogen_mwh, emptying.stock_mwh) == (12, 11.9)
    assert "counts on 12.00 of the 23.90 MWh" in emptying.notes[0]
    assert advise(price=-900, stock_mwh=101).stock_mwh == 113


def test_a_debt_off_the_lattice_is_met_or_penalised_as_it_really_is():
    met = advise(PPA, price=100, owed_mwh=7, stock_mwh=0)
    assert (met.deliver_mwh, met.sell_mwh, met.owed_mwh, met.profit_eur) == (7, 13, 0, 7 * 35 + 13 * 100)
    missed = advise(PPA, price=900, owed_mwh=7, stock_mwh=0, production_mwh=0)
    assert (missed.owed_mwh, missed.penalties_eur) == (7, -1400)
    # The lattice schedules 18 MWh for this window.
    assert advise(PPA, {"ppa.volume_mwh": 18.1}, owed_mwh=18.1, production_mwh=30).deliver_mwh == 18.1


@pytest.mark.parametrize(
    ("morning", "message"),
    [
        ({"stock_mwh": 121}, "stock is 121 MWh, but must be at most plant.tank_mwh, which is 120"),
        ({"owed_mwh": 19}, "owed is 19 MWh, but must be at most ppa.volume_mwh, which is 18"),
        ({"stock_mwh": -1}, "0 or more"),
        ({"owed_mwh": None}, "--owed"),
        ({"price": float("inf")}, "finite number"),
        ({"production_mwh": "20"}, "production is '20'"),
        ({"date": "2023-03"}, "must be one day"),
        ({"date": "2023-02-29"}, "must be one day"),
        ({"ppa_start": "2023-03-02"}, "must be 2023-03-01 or a day"),
        ({"hydrogen_price": None}, "needs today's hydrogen price"),
    ],
)
def test_an_impossible_morning_is_refused(morning, message):
    with pytest.raises(ghp.InputError, match=message):
        advise(PPA, MARKET, **{"hydrogen_price": 70} | morning)
