import pytest

import ghp
from ghp.analysis.investment.cost_choices import default_costs, load_costs
from ghp.analysis.investment.costs import cost_values


def changed(*overrides, **options):
    default, (chosen,) = cost_values(default_costs()), load_costs(overrides, **options).combinations
    return {k: v for k, v in cost_values(chosen).items() if v != default[k]}


def test_the_defaults_are_those_of_the_source():
    assert list(cost_values(default_costs()).values()) == [
        *(0.07, 25, 0, True, 0, 0, 10, 0),
        *(1886, 0.04, 25),
        *(0, None, 0),
        *(1469, 0.05, 10),
        *(60, 0.0111, 30),
        *(1383, 0.0122, 30, 0),
        *(484, 0.0248, 40),
    ]


def test_a_cavern_changes_the_tank_alone_and_overrides_come_on_top():
    assert changed("costs.tank.life_years=50", "costs=cavern") == {
        "costs.tank.investment": 2.67,
        "costs.tank.fixed_om": 0,
        "costs.tank.life_years": 50,
    }


@pytest.mark.parametrize(
    "content",
    [
        b"tank:\n  investment: 20\n",
        b"tank.investment: 2e1",
        b"Tank:\n  Investment: '20'\n",
        b"# @package _global_\ncosts:\n  tank: {investment: 20}\n",
        b"defaults: [default, _self_]\ncosts.tank.investment: 20\n",
        b"electrolyser:\n  # investment: 900\ntank:\n  investment: 20\n",
        "# \u20ac/kWh\r\ntank:\r\n  investment: 20\r\n".encode("utf-16"),
    ],
)
def test_a_users_file_sets_what_it_names(tmp_path, content):
    file = tmp_path / "costs" / "my quote.yaml"
    file.parent.mkdir()
    file.write_bytes(content)
    assert changed(f"costs={file}") == {"costs.tank.investment": 20}
    assert changed("costs=my quote", config_dir=tmp_path) == {"costs.tank.investment": 20}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("tank: {investmnt: 20}", "Did you mean costs.tank.investment"),
        ("discount_rate: 7", "Did you mean 0.07"),
        ("discount_rate: 0,07", "costs.discount_rate is '0,07'"),
        ("tank: {investment: 20}\ntank.investment: 30", "given twice"),
        ("# nothing", "sets no cost"),
    ],
)
def test_a_fault_in_a_users_file_names_the_file(tmp_path, content, message):
    (tmp_path / "quote.yaml").write_text(content)
    with pytest.raises(ghp.InputError, match=rf"quote\.yaml: .*{message}"):
        load_costs([f"costs={tmp_path / 'quote.yaml'}"])


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("costs.discount_rate=7", "is 7, but must be a fraction below 1. Did you mean 0.07"),
        ("costs.discount_rate=7%", "such as 0.07 for 7%"),
        ("costs.discount_rate=0,07", "a point for decimals"),
        ("costs.discount_rate=-0.01", "from 0 to below 1"),
        ("costs.discount_rate=nan", "from 0 to below 1"),
        ("costs.tank.fixed_om=1.11", "Did you mean 0.0111"),
        ("costs.tank.investment=-1", "0 or more"),
        ("costs.tank.life_years=0", "whole number from 1 to 200"),
        ("~costs.project_years", "has no value"),
        ("discount_rate=0.05", "Did you mean costs.discount_rate"),
        ("costs.tank=5", "group of keys"),
        ("costs.grant=-1", "costs.grant is -1"),
        ("costs.fixed_yearly=1,000,000", "nothing between thousands"),
        ("costs.stack.life_hours=0", "costs.stack.life_hours is 0"),
        ("costs.stack.investment=100,-100", "costs.stack.investment is -100"),
        ("costs.build_years=1.5", "a whole number from 0"),
        ("costs.salvage=0.5", "true or false"),
        ("costs.grant=interval(0,1)", "costs are not sampled"),
        ("costs.grant=range(0,1e12,1)", "over 10,000 sets of costs"),
        ("costs=cavren", "Did you mean cavern"),
        ("costs=missing.yaml", "missing.yaml"),
        ("hydrogen.mean=150", "Give it to the sweep"),
        ("setting=A", "Give it to the sweep"),
    ],
)
def test_a_bad_cost_is_refused_with_what_would_be_right(override, message):
    with pytest.raises(ghp.InputError, match=message):
        load_costs([override])
