import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ghp
from ghp.cli import main
from ghp.history.ahead import day_ahead
from tests.history.real_hours import QUICK, ahead, hours, overrides_of

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
DAY = "2032-05-05"


def plant(case, *changes):
    return ghp.load_scenario(*overrides_of(case, *QUICK, *changes))


def day_for(scenario):
    return ahead(hours(scenario, DAY, DAY), DAY)


@pytest.mark.parametrize(
    ("case", "end"),
    [
        ("alkaline stack", "ongoing"),
        ("alkaline stack", "stop"),
        ("evening offtake and market", "stop"),
        ("more wind and a solar park", "stop"),
        ("slots of four hours", "stop"),
    ],
)
def test_advice_on_a_day_of_the_backtest_gives_that_days_ledger(case, end):
    scenario = plant(case, f"horizon.end={end}", "horizon.days=14")
    series, market = hours(scenario, "2032-05-02", "2032-05-08"), scenario.hydrogen.on_market
    gas = pd.Series(np.linspace(90, 200, 7), pd.date_range("2032-05-02", periods=7)) if market else None
    ledger = (
        ghp.backtest(scenario, **series, hydrogen_prices=gas)
        .sel(strategy="policy")
        .drop_dims("year")
        .to_dataframe()
    )
    before = ledger.loc["2032-05-04"].iloc[-1]
    advice = ghp.advise(
        scenario,
        ahead=ahead(series, DAY),
        stock_mwh=before.stock,
        running=bool(before.running),
        hydrogen_price=gas[DAY] if market else None,
        sales_start="2032-05-02",
        end="2032-05-08" if end == "stop" else None,
    )
    shared = advice.schedule.drop(columns=["stock_value", "run_below", "buy_below", "generate_above"])
    pd.testing.assert_frame_equal(
        shared, ledger.loc[DAY, shared.columns], check_freq=False, check_index_type=False, atol=1e-6
    )
    assert advice.profit_eur == pytest.approx(ledger.profit[DAY].sum())
    if market:
        assert advice.evening_offtake_mwh + advice.evening_market_mwh == pytest.approx(
            advice.sell_hydrogen_mwh
        )
        assert advice.evening_offtake_mwh == pytest.approx(70)


def test_where_hydrogen_sells_at_a_fixed_price_the_bids_follow_from_the_efficiencies():
    scenario = plant("merchant", "plant.fuel_cell_mw=2", "plant.tank_mwh=1000")
    day = day_for(scenario).assign(production=[0.0] * 12 + [30.0] * 12)
    advice = ghp.advise(scenario, ahead=day, stock_mwh=200, end="2032-05-07")
    slots = advice.schedule
    # Hydrogen fetches 150, and bought power costs a premium of 10.
    assert slots.run_below.tolist() == pytest.approx([150 * 0.63 - 10] * 12 + [150 * 0.63] * 12, abs=1e-3)
    assert slots.buy_below[:12].tolist() == pytest.approx([150 * 0.63 - 10] * 12, abs=1e-3)
    assert slots.generate_above.tolist() == pytest.approx([150 / 0.5] * 24, abs=1e-3)
    assert slots.stock_value.tolist() == pytest.approx([150] * 24)
    assert advice.marginal_value == pytest.approx(150)


def test_the_machines_run_just_where_the_price_passes_their_bids():
    scenario = plant("two weeks")
    day = day_for(scenario).assign(price=np.linspace(-20, 325, 24))
    slots = ghp.advise(scenario, ahead=day, stock_mwh=40, end="2032-05-20").schedule
    assert slots.energy_electrolysed.any() and slots.energy_generated.any()
    assert (slots.energy_electrolysed > 0).equals(slots.electricity_price < slots.run_below)
    assert (slots.energy_generated > 0).equals(slots.electricity_price > slots.generate_above)


def test_a_running_electrolyser_bids_higher_as_it_saves_a_start():
    scenario = plant("starts")
    off, on = (
        ghp.advise(
            scenario, ahead=day_for(scenario), stock_mwh=60, running=running, end="2032-05-10"
        ).schedule
        for running in (False, True)
    )
    assert on.run_below.iloc[0] > off.run_below.iloc[0] + 10


def local_day(date, freq="h"):
    times = pd.date_range(date, periods=2, tz="Europe/Amsterdam")
    times = pd.date_range(*times, freq=freq, inclusive="left", name="time")
    hour = (times - times[0]) // pd.Timedelta(hours=1)
    return pd.DataFrame({"price": 10.5 + 7 * hour, "production": hour // 8 * 1.25}, times)


def naive(table, form="%Y-%m-%d %H:%M"):
    return table.set_axis(table.index.strftime(form))


WRITERS = {
    "offsets": lambda day: day.to_csv().encode(),
    "utc": lambda day: day.tz_convert("UTC").to_csv().encode(),
    "wall clock": lambda day: naive(day).to_csv().encode(),
    "german excel": lambda day: (
        "Prognose für morgen\n\n"
        + naive(day, "%d.%m.%Y %H:%M")
        .rename(columns=str.upper)
        .to_csv(sep=";", decimal=",", lineterminator="\r\n")
    ).encode("cp1252"),
    "kW in utf-16": lambda day: (
        (day * [1, 1000])
        .set_axis(["Price (EUR/MWh)", "Output (kW)"], axis=1)
        .to_csv(sep="\t")
        .encode("utf-16")
    ),
}


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("freq", ["h", "15min"])
@pytest.mark.parametrize(("date", "length"), [("2025-03-30", 23), ("2025-07-15", 24), ("2025-10-26", 25)])
def test_a_local_day_is_the_same_however_its_file_is_saved(tmp_path, date, length, freq, form):
    (path := tmp_path / "ahead.csv").write_bytes(WRITERS[form](local_day(date, freq)))
    day = day_ahead(path, None, "UTC+1", 3600)
    assert str(day.date) == date
    assert day.values["price"] == pytest.approx(10.5 + 7 * np.arange(length))
    assert day.values["production"] == pytest.approx(np.arange(length) // 8 * 1.25)


@pytest.mark.parametrize(("zone", "hours"), [(None, 24), (None, 36), ("UTC", 36)])
def test_hours_from_noon_are_not_taken_for_a_day_on_the_other_side_of_the_world(zone, hours):
    times = pd.date_range("2025-06-15 12:00", periods=hours, freq="h", tz=zone)
    table = pd.DataFrame({"price": 50.0, "production": 1.0}, index=times)
    with pytest.raises(ghp.InputError, match="no price for 2025-06-15 00:00 to 12:00"):
        day_ahead(table, None, None, 3600)


@pytest.mark.parametrize(("date", "length", "slot_hours"), [("2025-03-30", 23, 4), ("2025-10-26", 25, 1)])
def test_a_steady_customer_draws_through_each_hour_of_a_day_on_which_the_clocks_change(
    date, length, slot_hours
):
    scenario = plant("a small steady offtake", f"grid.slot_hours={slot_hours}")
    advice = ghp.advise(scenario, ahead=local_day(date), stock_mwh=100, end=date)
    assert advice.schedule.index.equals(local_day(date).index)
    assert advice.sell_hydrogen_mwh == pytest.approx(30 * length / 24)


def test_the_daily_model_takes_the_means_of_the_hours():
    asked = {"stock_mwh": 400, "owed_mwh": 0, "end": "2025-07-31"}
    by_the_hour = ghp.advise("setting=D_H2", ahead=local_day("2025-07-15"), **asked)
    stated = ghp.advise("setting=D_H2", date="2025-07-15", price=91, production_mwh=30, **asked)
    assert vars(by_the_hour) | {"notes": ()} == vars(stated) | {"notes": ()}


ADVISE = ["advise", *overrides_of("two weeks", *QUICK), "--end", "2025-07-20"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = local_day("2025-07-15")
    day.to_csv("ahead.csv")
    day.drop(day.index[[7, 8]]).to_csv("gap.csv")
    day[:20].to_csv("short.csv")
    day[["price"]].to_csv("prices.csv")
    for heading in ("capacity_factor", "wind_speed"):
        day.set_axis(["price", heading], axis=1).to_csv(f"{heading}.csv")
    day.assign(price=day.price.mask(day.index.hour == 3)).to_csv("empty.csv")
    return sorted(Path().iterdir())


def test_the_table_the_csv_and_the_json_hold_one_schedule(files, capsys):
    assert main([*ADVISE, "--ahead", "ahead.csv", "--stock-kg", "1500", "--output", "out/plan.csv"]) == 0
    table, written = capsys.readouterr().out.splitlines(), pd.read_csv("out/plan.csv")
    assert (
        main([*ADVISE, "--ahead", "ahead.csv", "--stock-kg", "1500", "--output", "plan.json", "--json"]) == 0
    )
    advice = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert advice == json.loads(Path("plan.json").read_text())
    pd.testing.assert_frame_equal(
        pd.DataFrame(advice["schedule"]).drop(columns="time"), written.drop(columns="time")
    )
    assert (advice["schedule"][0]["time"], written.time[0]) == (
        "2025-07-15T00:00:00+02:00",
        "2025-07-15 00:00:00+02:00",
    )
    # At 10.5 EUR/MWh the electrolyser runs flat out: 5 MW at 70% make 105 kg.
    assert written.stock_kg[0] == pytest.approx(1500 + 3500 / 33.33)
    assert table[4].split()[:8] == ["00:00", "10.50", "0.00", "5.00", "0.00", "-5.00", "0.00", "1,605"]
    assert table[4].split()[9] == f"{written.run_below_eur_per_mwh[0]:.2f}"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ["--ahead", "gap.csv"],
            "gap.csv has no price for 2025-07-15 07:00 to 09:00: 2 of the day's 24 hours",
        ),
        (["--ahead", "short.csv"], "20:00 to 00:00: 4 of the day's 24 hours are missing"),
        (["--ahead", "empty.csv"], "line 5"),
        (["--ahead", "prices.csv"], "needs one column production, but has 'time', 'price'"),
        (["--ahead", "capacity_factor.csv"], "'20 MW' for capacity factors"),
        (["--ahead", "wind_speed.csv"], "gives no unit for 'wind_speed'"),
        (
            ["--ahead", "ahead.csv", "--stock", "121"],
            "must be at most plant.tank_mwh, which is 120. That is 3,630 kg",
        ),
        (["--ahead", "ahead.csv", "--date", "2025-07-17"], "runs from 2025-07-15 to 2025-07-15"),
        (["--ahead", "ahead.csv", "--price", "30"], "leave out --price"),
        (["--ahead", "ahead.csv", "--output", "ahead.csv"], "would replace ahead.csv"),
        (["--ahead", "ahead.csv", "--output", "plan.xlsx"], "must end in .csv or .json"),
        (["--date", "2025-07-15", "--price", "30", "--production", "40"], "Give them with --ahead FILE"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(files, capsys, arguments, message):
    assert main([*ADVISE, "--stock", "50", "--output", "plan.csv", *arguments]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out
    assert sorted(Path().iterdir()) == files


def test_options_name_the_columns_and_their_units(tmp_path, capsys):
    day = local_day("2025-07-15")
    pd.DataFrame({"NL": day.price / 1000, "BE": 0.1, "cf": day.production / 4.5}).to_csv(
        path := tmp_path / "day.csv"
    )
    choices = ["--price-column", "NL", "--production-column", "cf", "--production-unit", "4.5 MW"]
    arguments = [*ADVISE, "--ahead", str(path), "--stock", "0", "--json", *choices]
    assert main([*arguments, "--price-unit", "EUR/kWh"]) == 0
    schedule = pd.DataFrame(json.loads(capsys.readouterr().out)["schedule"])
    assert schedule.electricity_price_eur_per_mwh.tolist() == pytest.approx(day.price.tolist())
    assert schedule.energy_produced_mwh.tolist() == pytest.approx(day.production.tolist())


def test_prices_that_look_like_those_of_a_kwh_are_warned_of(tmp_path):
    (local_day("2025-07-15") / [1000, 1]).to_csv(tmp_path / "day.csv")
    with pytest.warns(ghp.GhpWarning, match="If it is per kWh"):
        day_ahead(tmp_path / "day.csv", None, None, 3600)
