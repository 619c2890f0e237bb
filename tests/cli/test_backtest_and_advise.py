import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import ghp.report
from ghp.cli import main
from tests.history.histories import MARKET, PPA, as_overrides, by_hand, plant
from tests.history.real_hours import QUICK, overrides_of, record

FILES = ["--prices", "prices.csv", "--production", "output.csv"]
MORNING = ["--date", "2023-03-01", "--price", "-20", "--production", "15", "--stock", "0"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("prices.csv").write_text("Date;Price [EUR/MWh]\n30.12.2023;10,5\n31.12.2023;10\n01.01.2024;100\n")
    Path("output.csv").write_text("date,production (MWh)\n2023-12-30,12\n2023-12-31,0\n2024-01-01,6\n")


def test_backtest_prints_part_years_and_writes_the_ledger_and_the_plot(capsys):
    assert main(["backtest", *FILES, *as_overrides(), "--output", "out"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("2023 (2 of 365 days)")
    assert lines[2].startswith("2024 (1 of 366 days)")
    # The farm earns 126 + 600. Foresight turns 60 MWh at 10 into 24 at 100.
    assert lines[3].split()[2::2] == ["726", "2,526"]
    ledger, yardsticks, profit = (
        pd.read_csv(f"out/{name}.csv") for name in ("ledger", "yardsticks", "profit")
    )
    assert ledger.date.tolist() == ["2023-12-30", "2023-12-31", "2024-01-01"]
    assert ledger.electricity_price_eur_per_mwh.tolist() == [10.5, 10, 100]
    total = profit.set_index("period").loc["Total"]
    assert ledger.profit_eur.sum() == pytest.approx(total.policy)
    assert yardsticks.groupby("strategy").profit_eur.sum().to_dict() == pytest.approx(
        total.drop("policy").to_dict()
    )
    assert f"captured {(total.policy - 726) / 1800:.1%} of the attainable gain" in "\n".join(lines)
    assert Path("out/backtest.png").read_bytes().startswith(b"\x89PNG")


def test_another_backtest_gets_a_folder_of_its_own():
    for price in ("2", "3"):
        assert main(["backtest", *FILES, *as_overrides(MARKET), "--hydrogen-price-per-kg", price]) == 0
    prices = [
        pd.read_csv(path).hydrogen_price_eur_per_mwh[0] for path in Path("outputs").glob("*/ledger.csv")
    ]
    assert sorted(prices) == pytest.approx([2000 / 33.33, 3000 / 33.33])


def test_a_power_curve_file_replaces_the_turbines_curve():
    Path("wind.csv").write_text("date,wind speed (m/s)\n2023-12-30,5\n2023-12-31,10\n2024-01-01,30\n")
    Path("curve.csv").write_text("wind speed (m/s),power (kW)\n0,0\n10,3000\n25,3000\n")
    files = ["--prices", "prices.csv", "--wind", "wind.csv", "--power-curve", "curve.csv"]
    assert main(["backtest", *files, "setting=E", "wind.shear_exponent=0", "--output", "out"]) == 0
    assert pd.read_csv("out/ledger.csv").energy_produced_mwh.tolist() == [36, 72, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["backtest", "--prices", "prices.csv"], "needs --prices FILE, and --wind"),
        (["backtest", *FILES], "needs hydrogen prices"),
        (["backtest", *FILES, "--hydrogen-prices", "prices.csv", "--hydrogen-price", "90"], "not both"),
        (["backtest", *FILES, "--output", "prices.csv/out"], "prices.csv is not a folder"),
        (
            ["backtest", "--prices", "ledger.csv", "--wind", "w.csv", "--output", "."],
            "would replace ledger.csv",
        ),
        (["advise", *MORNING, "setting=D_H2"], "--owed"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(capsys, arguments, message):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out
    assert sorted(path.name for path in Path().iterdir()) == ["output.csv", "prices.csv"]


def test_advise_prints_strict_json_or_words(capsys):
    arguments = ["advise", *MORNING, "--owed", "0", *as_overrides(PPA)]
    assert main([*arguments, "--json"]) == 0
    advice = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (advice["date"], advice["buy_mwh"], advice["curtail_mwh"]) == ("2023-03-01", 60, 15)
    assert advice["generate_above"] is None
    assert main(arguments) == 0
    words = " ".join(capsys.readouterr().out.split())
    assert "make 48.00 MWh 1,440 kg" in words
    assert f"buy below {advice['buy_below']:.2f} EUR/MWh" in words
    assert "generate above none (not at any higher price)" in words


def test_help_loads_no_heavy_library():
    code = (
        "import sys, ghp.cli.commands.backtest, ghp.cli.commands.advise; "
        "print({'numba', 'pandas', 'scipy', 'matplotlib', 'xarray'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_plot_ends_on_each_strategys_gain():
    result = ghp.backtest(plant(), **by_hand([10, 100]))
    gain = ghp.report.plot_backtest(result).axes[0]
    ends = {line.get_label(): line.get_ydata()[-1] for line in gain.lines}
    assert ends["Perfect foresight: 1,800 (100%)"] == pytest.approx(1800)


def hourly_backtest(*changes):
    days = record().loc["2032-03-26":"2032-03-30"].tz_localize("+01:00")
    days.price.rename("price (EUR/MWh)").tz_convert("Europe/Amsterdam").to_csv("prices.csv")
    (4.5 * days.capacity_factor).rename("production (MW)").tz_convert("UTC").to_csv("output.csv")
    plant = overrides_of("a small steady offtake", *QUICK, *changes)
    return main(
        ["backtest", *plant, *FILES, "--start", "2032-03-27", "--end", "2032-03-29", "--output", "out"]
    )


def test_an_hourly_backtest_writes_a_ledger_by_the_hour_that_adds_up(capsys):
    assert hourly_backtest("hydrogen.mean_per_kg=5") == 0
    ledger, days = pd.read_csv("out/ledger.csv"), record().loc["2032-03-27":"2032-03-29"]
    assert ledger.time.tolist() == [f"{time}+01:00" for time in days.index]
    assert ledger.energy_produced_mwh.tolist() == pytest.approx((4.5 * days.capacity_factor).tolist())
    assert not ledger.filled.any()
    profit = pd.read_csv("out/profit.csv", index_col="period").policy
    assert ledger.profit_eur.sum() == pytest.approx(profit["Total"])
    assert ledger.profit_hydrogen_eur.sum() == pytest.approx(180 * 0.03333 * ledger.hydrogen_sold_kg.sum())
    change = ledger.hydrogen_made_kg - ledger.hydrogen_used_kg - ledger.hydrogen_sold_kg
    assert change.cumsum().tolist() == pytest.approx(ledger.stock_kg.tolist(), abs=1e-6)
    printed = capsys.readouterr().out
    assert f"expected {profit['Expected']:,.0f} EUR and earned {profit['Total']:,.0f}" in printed
    assert "the test is out of sample" in printed
    assert "site=example are made up" in printed


def test_a_full_disk_leaves_the_earlier_files_as_they_were(monkeypatch, capsys):
    def fail(*_, **__):
        raise OSError(28, "No space left on device")

    Path("out").mkdir()
    Path("out/ledger.csv").write_text("earlier")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    assert main(["backtest", *FILES, *as_overrides(), "--output", "out"]) == 2
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {"ledger.csv": "earlier"}
    assert "Gain over no storage" in capsys.readouterr().out
