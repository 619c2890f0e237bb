import shlex
from pathlib import Path

import pytest
import yaml

from ghp.scenario.schema import KEYS
from ghp.sweep.plan.run_keys import RUN_KEYS
from tests.sweep.helpers import calls, files_of


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plant.round_trip_efficiency=1.2", "plant.round_trip_efficiency is 1.2, but must be a fraction"),
        ("-m plant.round_trip_efficiency=0.5,50", "plant.round_trip_efficiency is 50, but must be"),
        ("plant.tank_mwh=-3", "plant.tank_mwh is -3, but must be a number, 0 or more"),
        ("electricity.persistence=1", "electricity.persistence is 1, but must be a number between -1 and 1"),
        ("-m electricity.mean=1,nan,3", "electricity.mean is nan, but must be a finite number"),
        ("wind.shape=[1,2,3,4,5,6,7,8,9,10,11]", "(11 values), but must be a list of 12"),
        ("-m ppa.price=range(5,1)", "ppa.price=range(5,1) is an empty range"),
        ("-m ppa.price=range(1,5,0)", "a step other than 0"),
        ("setting=A,E", "setting=A,E gives several values, but without -m"),
        ("plant.tank=3", "Did you mean plant.tank_mwh or plant.tank_kg?"),
        ("+plant.tank=3", "Did you mean plant.tank_mwh or plant.tank_kg?"),
        ("seting=A", "Did you mean setting?"),
        ("setting=B(7)", "Did you mean B7?"),
        ("overwrit=true", "Did you mean overwrite?"),
        ("--store x.zarr", "Write it as store=VALUE."),
        ("--multirn", "Did you mean --multirun?"),
        ("cluster.worker=2", "Did you mean cluster.workers?"),
        ("cluster.address=x", "It needs cluster=remote"),
        ("cluster=remote", "needs cluster.address"),
        ("-m ppa.price=glob(*)", "needs a config group"),
        ("-m setting=glob(Z*)", "matches none of A, B7"),
        ("-m ppa.price=range(1,3", "cannot be read"),
        ("ppa.price", "is no override"),
        ("ppa.price=${nope}", "ppa.price cannot be resolved"),
        ("site=nope.yaml", "nope.yaml does not exist"),
        ("--config-dir nope", "no such folder"),
        ("-m setting=A,E,B7 plant.initial_stock_mwh=9", "(In the case setting=E.)"),
        ("-m plant.tank_mwh=0,0.001,100", "plant.tank_mwh is 0.001, which rounds to nothing"),
        ("-m grid.unit_mwh=5.7,0.01", "GB is available. To shrink it, raise grid.unit_mwh"),
        ("-m ppa.price=range(1e12)", "1,000,000,000,000 cases"),
        ("-m ppa.price=range(1001) ppa.penalty=range(1000)", "the limit is 1,000,000"),
        ("-m ppa.price=interval(1,2)", "needs design=sobol, lhs or saltelli, and samples=N"),
        ("-m ppa.price=interval(2,1) design=lhs samples=4", "low below high"),
        ("-m ppa.price=interval(1,2) design=saltelli samples=100", "such as 64 or 128"),
        ("-m ppa.price=interval(1,2) design=lhs samples=1e9", "the limit is 1,000,000"),
        ("-m ppa.every_days=interval(1,2.5) design=lhs samples=4", "must have whole ends"),
        ("design=sobol samples=8", "need a key with an interval"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(arguments, message, command):
    result = command(*shlex.split(arguments))
    assert (result.code, result.out) == (2, "")
    assert result.err.startswith("error: ") and result.err.count("\n") == 1 and message in result.err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("overrides", "warns"),
    [
        (["setting=A", "offtake.price=30,40"], True),
        (["setting=A,E", "offtake.price=30"], True),
        (["setting=A,C1_35_3", "offtake.price=30,40"], False),
    ],
)
def test_a_key_that_no_case_uses_gets_a_warning(overrides, warns, sweep):
    assert ("warning: offtake.price has no effect" in sweep(*overrides, "dry_run=true").err) == warns


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        ("setting=A,E plant.tank_mwh=400", "setting=E stands for plant.tank_mwh=0, which other keys"),
        ("setting=D_H2,D_B plant.fuel_cell_efficiency=0.5", "D_B stands for plant.round_trip_efficiency=0.9"),
        ("ppa.every_days=7,8", "ppa.every_days=8 is longer than horizon.days=7"),
        ("hydrogen.mean=5", "If you mean EUR/kg, that is 150 EUR/MWh."),
        ("setting=C1_35_3 offtake.price=4", "If you mean EUR/kg, that is 120 EUR/MWh."),
        ("setting=A,D_H2 plant.tank_mwh=400 plant.fuel_cell_efficiency=0.5", ""),
        ("setting=glob(*)", ""),
    ],
)
def test_a_case_that_is_not_what_it_seems_gets_a_warning(overrides, warning, sweep):
    said = sweep(*overrides.split(), "dry_run=true").err
    assert warning in said and said.count("warning:") == bool(warning)


def test_the_solvers_warnings_come_once_with_their_number_of_cases(sweep):
    assert sweep("turbine.count=4", "ppa.price=range(50)", "dry_run=true").err.count("is under half") == 1
    many = sweep("turbine.count=range(4,54)", "setting=E", "dry_run=true").err
    assert many.count("is under half") == 1 and "(In 50 of 50 cases; the figures are" in many


def test_help_gives_each_key_its_unit_and_meaning(command):
    text = "".join(command("--help").out.split())
    for key, about in (KEYS | RUN_KEYS).items():
        assert f"{key}=" in text
        assert "".join(f"{about.meaning}{about.unit and f'[{about.unit}]'}".split()) in text


def test_cfg_job_prints_the_config_and_runs_nothing(command):
    composed = yaml.safe_load(command("--cfg", "job", "setting=D_B", "ppa.price=9").out)
    resolved = yaml.safe_load(command("--cfg", "job", "--resolve", "setting=D_B").out)

    assert (composed["ppa"]["price"], composed["plant"]["round_trip_efficiency"]) == (9, 0.9)
    assert composed["plant"]["tank_mwh"] is None and composed["cluster"]["kind"] == "local"
    assert resolved["plant"]["tank_mwh"] == pytest.approx(1140 / 0.9**0.5)
    assert not list(Path().iterdir())


def test_a_dry_run_counts_what_is_stored_and_changes_nothing(sweep):
    sweep("setting=A,E", "hydrogen.mean=40,50")
    before, solved = files_of("."), len(calls())
    plan = " ".join(sweep("setting=A,E", "hydrogen.mean=range(40,70,10)", "dry_run=true").out.split())

    assert "setting (2): A, E" in plan and "hydrogen.mean (3): 40, 50, 60" in plan
    assert "Cases 6 (4 distinct problems) Stored already 5 To compute 1" in plan
    assert "Memory about" in plan and "x.zarr (to be extended)" in plan and "Store size" in plan
    assert files_of(".") == before and len(calls()) == solved
