import math
from pathlib import Path

import pytest

from ghp import GhpWarning, InputError
from ghp.sweep.plan.definition import define_sweep


def prices(expression, *overrides):
    (axis,) = define_sweep([f"ppa.price={expression}", *overrides]).axes
    return [row.values["ppa.price"] for row in axis.rows]


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("sort(range(30,55,10),reverse=true)", [30, 40, 50]),
        ("sort(sweep=range(50,25,-10))", [30, 40, 50]),
        ("sort(range(0.1,0.4,0.1),reverse=true)", [0.1, 0.2, 0.3]),
        ("shuffle(sort(range(30,55,10),reverse=true))", [30, 40, 50]),
        ("float(sort(range(3),reverse=true))", [0, 1, 2]),
        ("int(range(30.0,55,10))", [30, 40, 50]),
        ("sort(40,30,reverse=true)", [30, 40]),
        ("tag(mine,choice(30,40))", [30, 40]),
    ],
)
def test_an_expression_runs_the_values_that_it_names(expression, values):
    assert prices(expression) == values


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("int(range(1,10,2.5))", "written in whole numbers"),
        ("int(interval(0.5,3))", "written in whole numbers"),
        ("tag(log,range(1,100,10))", "the tag log needs an interval"),
        ("float(tag(log,choice(1,100)))", "the tag log needs an interval"),
        ("tag(log,interval(0,10))", "must be above 0"),
        ("tag(normal,interval(1,10))", "has the tag normal"),
        ("range(1,3),range(7,9)", "a sweep inside a list"),
        ("[range(1,3)]", "a sweep inside a list"),
        ("shuffle([1,2,3])", "another value in each run"),
    ],
)
def test_an_expression_that_would_run_other_values_is_refused(expression, message):
    with pytest.raises(InputError, match=message):
        prices(expression)


@pytest.mark.parametrize("expression", ["int(interval(30,33))", "float(int(interval(30,33)))"])
def test_an_interval_cast_to_int_gives_each_whole_number_equally_often(expression):
    assert sorted(prices(expression, "design=sobol", "samples=8")) == [30, 30, 31, 31, 32, 32, 33, 33]


@pytest.mark.parametrize("expression", ["tag(log,interval(1,1e4))", "tag(log,int(interval(1,9999)))"])
def test_the_tag_log_puts_as_many_samples_in_each_decade(expression):
    values = prices(expression, "design=sobol", "samples=8")
    assert sorted(math.floor(math.log10(value)) for value in values) == [0, 0, 1, 1, 2, 2, 3, 3]
    assert all(isinstance(value, int) for value in values) == ("int(int" in expression)


def test_paths_in_an_experiment_count_from_its_folder_and_else_from_the_current_one():
    Path("study").mkdir()
    for name in ("study/a.yaml", "b.yaml", "study/plant.yaml", "plant.yaml"):
        Path(name).write_text("ppa: {price: 1}")
    Path("study/rows.csv").write_text("ppa.penalty\n5\n")
    Path("study/e.yaml").write_text("overrides: ['site=a.yaml,b.yaml', setting=plant.yaml, cases=rows.csv]")

    with pytest.warns(GhpWarning, match="is taken for study/plant.yaml"):
        definition = define_sweep(["experiment=study/e.yaml"])
    assert definition.fixed == {"setting": "study/plant.yaml"}
    assert [[row.label for row in axis.rows] for axis in definition.axes] == [["study/a.yaml", "b.yaml"], [1]]
