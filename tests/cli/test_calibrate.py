"""`ghp calibrate`, on the made-up examples."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from ghp import load_scenario
from ghp.cli import main
from ghp.scenario.composing.composer import chosen_site

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def run(words):
    return main(["calibrate", *words.split()])


def test_the_examples_give_a_site_with_the_laws_they_were_made_from(capsys):
    files = "--prices prices.csv --hydrogen-prices hydrogen_prices.csv --power-curve power_curve.csv"
    assert run(f"{files} --wind wind.csv turbine.count=2 --end 2023 --weather-end 2024 --output my.yaml") == 0
    scenario, said = load_scenario("site=my.yaml"), capsys.readouterr()
    market = scenario.electricity
    assert (market.mean, market.persistence, market.volatility) == pytest.approx((70, 0.75, 16), rel=0.06)
    assert scenario.hydrogen.mean == pytest.approx(4000 / 33.33, rel=0.04)
    assert (scenario.wind.scale[0], scenario.wind.scale[6]) == pytest.approx((7.6, 5.6), rel=0.1)
    assert scenario.turbine.farm_mw == 8.4
    fit = yaml.safe_load(Path("my.yaml").read_text())["fit"]
    assert fit["prices"] == {"first_day": "2021-01-01", "last_day": "2023-12-31"}
    assert fit["wind"]["last_day"] == "2024-12-31"
    for fact in ("'Price (EUR/MWh)'", "EUR/kg", "1 day", "1,095 used, 366 dropped outside the period"):
        assert fact in said.out
    assert said.err == ""
    assert Path("my.png").read_bytes().startswith(b"\x89PNG")


def test_the_output_says_which_values_are_still_the_papers(capsys):
    assert run("--production solar_production.csv turbine.rated_mw=10 --output solar.yml") == 0
    assert "Still the paper's: electricity.mean 41.18" in capsys.readouterr().out
    months = load_scenario("site=solar.yml").production.capacity_factors
    assert max(months[11]) < 0.1 < sum(months[5]) / len(months[5])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--output my.yaml", "nothing to fit"),
        ("--prices prices.csv", "--output"),
        ("--prices prices.csv --output prices.csv", ".yaml"),
        ("--prices my.yaml --output ./my.yaml", "replace the input"),
        ("--prices prices.csv --output prices.csv/my.yaml", "cannot be written"),
        ("--price prices.csv --output my.yaml", "Did you mean --prices"),
        ("--prices wind.csv --output my.yaml", "no column that seems to hold prices"),
        ("--prices prices.csv --wind wind.csv --end 2021-06 --output my.yaml", "July has 0"),
        ("--prices prices.csv --wind-unit knots --output my.yaml", "no --wind"),
        ("--prices prices.csv --where Spain --output my.yaml", "COLUMN=VALUE"),
        ("--prices prices.csv --where Zone=ES --output my.yaml", "names the column 'Zone'"),
        ("--wind wind.csv --production solar_production.csv --output my.yaml", "Give one"),
        ("--wind wind.csv wind.shear_exponent=7 --output my.yaml", "from 0 to 1"),
    ],
)
def test_a_refused_run_changes_no_file(tmp_path, capsys, words, message):
    Path("my.yaml").write_text("electricity: {mean: 1}\n")
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    assert run(words) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before


def test_help_loads_no_pandas():
    script = "import sys, ghp.history, ghp.cli as c\ntry: c.main(['calibrate', '-h'])\n"
    script += "finally: print(*sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "--price-column" in printed
    assert not {"pandas", "numpy", "matplotlib"} & set(printed.split())


def test_the_examples_are_what_their_script_writes(tmp_path):
    subprocess.run([sys.executable, "make_examples.py"], check=True)
    for example in EXAMPLES.glob("*.csv"):
        assert (tmp_path / example.name).read_text() == example.read_text()
        assert example.read_text().startswith("# Made-up example")


def test_a_site_of_format_version_1_loads():
    site = f"site={HERE / 'site_v1.yaml'}"
    assert load_scenario(site).electricity.mean == 73.073
    assert chosen_site(site).provenance["prices"] == {"first_day": "2021-01-01", "last_day": "2023-12-31"}
