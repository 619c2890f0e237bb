import pytest

import ghp
from ghp.analysis.roots import find_root
from ghp.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:grid.hydrogen_levels has no effect")

SHORT = ("horizon.days=28", "grid.electricity_levels=5", "grid.hydrogen_levels=3")


def profit(*overrides):
    return ghp.solve(ghp.load_scenario(*SHORT, *overrides)).expected_profit


@pytest.mark.parametrize(
    ("setting", "price"),
    [("C1_35_3", 51.253), ("C1_35_4", 51.733), ("C7_35_20", 51.293), ("C14_35_30", 52.113)],
)
def test_offtake_prices_equal_the_independent_solvers(setting, price, capsys):
    assert (
        main(
            [
                "breakeven",
                "offtake.price",
                "--match",
                "setting=D_B",
                f"setting={setting}",
                "site=paper_fitted",
            ]
        )
        == 0
    )
    key, _, value, unit = capsys.readouterr().out.splitlines()[0].split()
    assert (key, unit) == ("offtake.price", "EUR/MWh")
    assert float(value) == pytest.approx(price, abs=0.0005)


def test_an_amount_is_reached_at_the_value_that_earns_it():
    found = ghp.breakeven("hydrogen.mean", *SHORT, profit=profit("hydrogen.mean=150"))
    assert found.value == pytest.approx(150)


def test_defaults_that_follow_the_key_follow_the_search():
    wanted = ["plant.round_trip_efficiency=0.93", f"wind.shape={[2.5] * 12}"]
    found = ghp.breakeven("plant.round_trip_efficiency", *SHORT, wanted[1], match=" ".join(wanted))
    assert found.value == pytest.approx(0.93)


def test_the_other_scenario_moves_with_the_key_only_on_request():
    question = ("electricity.mean", *SHORT, "setting=C1_35_3")
    alone = ghp.breakeven(*question, match="setting=E")
    assert alone.target == pytest.approx(profit("setting=E"))
    together = ghp.breakeven(*question, match="setting=E", both=True)
    at_root = f"electricity.mean={together.value}"
    assert profit("setting=C1_35_3", at_root) == pytest.approx(profit("setting=E", at_root))


def test_a_profit_that_jumps_over_its_target_says_so():
    between = (profit("hydrogen.every_days=2") + profit("hydrogen.every_days=3")) / 2
    with pytest.warns(ghp.GhpWarning, match="jumps over its target"):
        assert ghp.breakeven("hydrogen.every_days", *SHORT, profit=between, bracket=(1, 4)).value == 2


def test_no_crossing_is_said_plainly(capsys):
    assert main(["breakeven", "ppa.price", "--profit", "1e6", "--bracket", "-10", "50", *SHORT]) == 1
    assert (
        "no crossing: at 9 values of ppa.price from -10 to 50, the profit stays below"
        in capsys.readouterr().out
    )


def test_a_crossing_is_found_although_both_ends_lie_on_one_side():
    assert find_root(lambda x: 1 - (x - 5) ** 2, 0, (0, 10)).root == pytest.approx(4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("offtake.prise --profit 1", "Did you mean offtake.price?"),
        ("offtake.price --profit 1", "no bearing"),
        ("hydrogen.sales --profit 1", "a key with one number"),
        ("ppa.price", "either a scenario to match or a profit"),
        ("ppa.price --profit nan", "finite"),
        ("ppa.price --profit 1 --bracket 5 1", "the lower first"),
        ("ppa.price --mach setting=E", "Did you mean --match?"),
        ("ppa.price --match plant.tank_mwh=-1", "plant.tank_mwh is -1"),
        ("plant.round_trip_efficiency --profit 1 --bracket 0.5 2", "at most 1"),
    ],
)
def test_a_bad_question_is_refused(arguments, message, capsys):
    assert main(["breakeven", *arguments.split(), *SHORT]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("setting", "typed"), [("E", "plant.tank_mwh=400"), ("D_B", "plant.round_trip_efficiency=0.6")]
)
def test_a_matched_setting_comes_on_top_of_typed_keys(setting, typed):
    found = ghp.breakeven("offtake.price", *SHORT, "setting=C1_35_3", typed, match=f"setting={setting}")
    assert found.target == pytest.approx(profit(f"setting={setting}"), rel=1e-12)
    own = profit("setting=C1_35_3", typed, f"offtake.price={found.value}")
    assert own == pytest.approx(found.target, abs=1)


@pytest.mark.parametrize("question", [{"profit": "5"}, {"profit": 5, "bracket": ("1", "2")}])
def test_text_for_a_number_is_refused(question):
    with pytest.raises(ghp.InputError, match="finite number"):
        ghp.breakeven("ppa.price", *SHORT, **question)


@pytest.mark.parametrize("typed", [(), ("hydrogen.mean=60",), ("hydrogen.mean_per_kg=2",)])
def test_a_twin_is_found_in_its_own_unit_whichever_spelling_was_typed(typed):
    target = profit("hydrogen.mean=150")
    assert ghp.breakeven("hydrogen.mean_per_kg", *SHORT, *typed, profit=target).value == pytest.approx(4.9995)
    assert ghp.breakeven("hydrogen.mean", *SHORT, *typed, profit=target).value == pytest.approx(150)


def test_both_spellings_of_a_key_are_refused():
    with pytest.raises(ghp.InputError, match="one key in two units"):
        ghp.breakeven("hydrogen.mean", *SHORT, "hydrogen.mean=60", "hydrogen.mean_per_kg=2", profit=1)


def test_a_matched_setting_that_takes_the_farm_away_with_the_plant_file_is_warned_about(tmp_path, recwarn):
    (tmp_path / "plant.yaml").write_text(
        "turbine: {count: 2}\nplant: {cable_mw: 9}\nhydrogen: {sales: offtake}\n"
        "offtake: {volume_mwh: 50, penalty: 1000}\n"
    )
    question = ("offtake.price", *SHORT, f"setting={tmp_path / 'plant.yaml'}")
    ghp.breakeven(*question, "turbine.count=2", "plant.cable_mw=9", match="setting=E")
    assert not any("another farm" in str(each.message) for each in recwarn)
    with pytest.warns(ghp.GhpWarning, match="another farm: turbine.count=1, plant.cable_mw=5"):
        ghp.breakeven(*question, match="setting=E")
