"""The value of one key at which the expected profit meets a target."""

import math
import re
from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from ghp.analysis.roots import Search, find_root
from ghp.errors import InputError, did_you_mean, warn
from ghp.models.solving import assess, expected_profit
from ghp.scenario.composing.composer import Composer, fixed_values, keys_set_by
from ghp.scenario.composing.overrides import as_typed, scenario_key
from ghp.scenario.relevance import no_effect, problem_id, unused_keys
from ghp.scenario.remarks import notes_of
from ghp.scenario.schema import KEYS, Scenario, value_of, with_values
from ghp.scenario.twins import TWIN_OF, TWINS, replaced_twins

# A larger miss at the root means that the profit jumps there.
_EQUAL_EUR = 1.0
# Overrides are parted by spaces outside quotes and lists.
_OVERRIDE = re.compile(r"""(?:'[^']*'|"[^"]*"|\[[^=]*\]|\S)+""")
_SET_DEFAULTS_ONLY = ("plant.round_trip_efficiency", "offtake.volume_electric_mwh")
_FARM_KEYS = ("model", "turbine.count", "turbine.rated_mw", "solar.mw", "plant.cable_mw")

Values = dict[str, Any]


class NoCrossingError(InputError):
    """The profit stays on one side of its target."""


@dataclass(frozen=True)
class Breakeven:
    """At `key=value` the scenario earns `expected_profit`, against `target`. Both are in EUR."""

    key: str
    value: float
    expected_profit: float
    target: float
    notes: tuple[str, ...] = ()  # what a reader should know, such as that the record is made up


def breakeven(
    key: str,
    *overrides: str,
    match: str | Sequence[str] | None = None,
    profit: float | None = None,
    bracket: tuple[float, float] | None = None,
    both: bool = False,
    config_dir: str | Path | None = None,
) -> Breakeven:
    """Find the value of `key` at which the scenario earns `profit` EUR, or as much as a second one.

    The second scenario has the same overrides, with those of `match` on top. It keeps its own value
    of `key`, unless `both` is true. Raises InputError if the profits do not cross.
    With "store=PATH" among the overrides, the scenario is that store's case, with its record.
    """
    _check_question(key, match, profit, bracket, both)
    matched = _OVERRIDE.findall(match) if isinstance(match, str) else list(match or ())
    composer = Composer(config_dir)
    typed, build, remarks = _start(key, overrides, composer)
    profits: dict[str, float] = {}

    # Typed keys would win over a matched setting or site, which has to come on top.
    replaced = keys_set_by(matched, config_dir)
    shared = {name: value for name, value in typed.items() if scenario_key(name) not in replaced}
    changes = fixed_values(matched, composer.folders)
    theirs = _on_top(shared, changes)

    def scenario(values: Values) -> Scenario:
        return with_values(build(values), {"simulation.replications": 0})

    def own(value: float) -> Scenario:
        return scenario(_on_top(typed, {key: value}))

    def rival(value: float) -> Scenario:
        return scenario(_on_top(theirs, {key: value} if both else {}))

    def earned(case: Scenario) -> float:
        if (problem := problem_id(case)) not in profits:
            profits[problem] = expected_profit(case)
        return profits[problem]

    def target(value: float) -> float:
        return earned(rival(value)) if profit is None else profit

    first = own(bracket[0]) if bracket else scenario(typed)
    start = _value_in(first, key)
    if isinstance(start, bool) or not isinstance(start, int | float):
        hint = " Give it a value to start from, or a bracket." if start is None else ""
        raise InputError(
            f"{key} is {as_typed(start)} here, but a break-even needs a key with one number.{hint}"
        )
    if key in unused_keys(first) and (not both or key in unused_keys(rival(start))):
        raise InputError(f"{key} has no bearing on this scenario's profit. Check the setting and the site.")
    if any(map(composer.is_group, changes)):
        _warn_of_another_farm(first, rival(start), meant={key, *changes, *replaced})

    search = find_root(
        lambda value: earned(own(value)) - target(value), start, bracket, isinstance(start, int)
    )
    if search.root is None:
        raise NoCrossingError(_no_crossing(key, search))
    root = search.root
    compared = [_on_top(typed, {key: root}), *[_on_top(theirs, {key: root} if both else {})] * bool(matched)]
    for values in compared:
        for message in (*remarks(values), *assess(scenario(values)).warnings):
            warn(message)
    unused = set.intersection(*(unused_keys(build(values)) for values in compared))
    for name in dict.fromkeys(map(scenario_key, typed | changes)):
        if name in unused:
            warn(no_effect(name, first))
    if search.gaps[root] > _EQUAL_EUR:
        warn(
            f"the profit moves in steps with {key}, and jumps over its target at {root:.6g}, "
            f"where it is {search.gaps[root]:,.0f} EUR above."
        )
    return Breakeven(key, root, earned(own(root)), target(root), tuple(notes_of(own(root))))


def _start(
    key: str, overrides: Sequence[str], composer: Composer
) -> tuple[Values, Callable[[Values], Scenario], Callable[[Values], list[str]]]:
    """The typed values, and how such values become a scenario and its warnings."""
    stores = [word for word in overrides if str(word).startswith("store=")]
    if not stores:
        typed = fixed_values(overrides, composer.folders)
        replaced_twins(typed)
        return typed, composer.scenario, lambda values: composer.warnings(values, composer.scenario(values))

    from ghp.analysis.stored_case import stored_case

    store = stores[-1].partition("=")[2]
    stored, typed, warnings = stored_case(store, [word for word in overrides if word not in stores], key)

    def build(values: Values) -> Scenario:
        for name in values:
            if composer.is_group(name) or name in _SET_DEFAULTS_ONLY:
                raise InputError(
                    f"{name} cannot change a case of {store}, since the keys that it fills in have their "
                    "values already. Give each key to change, such as plant.electrolyser_efficiency=0.7."
                )
        replaced_twins(values)
        return with_values(stored, values)

    return typed, build, lambda _: warnings


def _warn_of_another_farm(own: Scenario, rival: Scenario, meant: set[str]) -> None:
    """A matched setting or site replaces a whole file, also where it says nothing itself."""
    lost = [
        f"{name}={as_typed(value_of(rival, name))}"
        for name in _FARM_KEYS
        if name not in meant and value_of(own, name) != value_of(rival, name)
    ]
    if lost:
        warn(
            f"the match replaces a whole file of yours, so its target is that of another farm: "
            f"{', '.join(lost)}. To keep yours, match single keys. The farm alone is "
            "'plant.electrolyser_mw=0 plant.fuel_cell_mw=0 plant.tank_mwh=0 hydrogen.sales=none'."
        )


def _on_top(values: Values, others: Values) -> Values:
    """A key replaces its twin too."""
    twins = {name for pair in TWIN_OF.items() if others.keys() & set(pair) for name in pair}
    return {name: value for name, value in values.items() if name not in twins} | others


def _value_in(scenario: Scenario, key: str) -> Any:
    """A twin that was not typed takes the value of its key, in its own unit."""
    value = value_of(scenario, key)
    if value is None and key in TWINS and (plain := value_of(scenario, TWINS[key].key)) is not None:
        return TWINS[key].revert(plain)
    return value


def _check_question(
    key: str, match: object, profit: float | None, bracket: tuple[float, float] | None, both: bool
) -> None:
    if key not in KEYS:
        raise InputError(f"unknown key {key}.{did_you_mean(key, KEYS)}")
    if key.startswith("simulation."):
        raise InputError(f"{key} has no bearing on the expected profit.")
    if bool(match) == (profit is not None):
        raise InputError("give either a scenario to match or a profit to reach, and not both.")
    if profit is not None and not (isinstance(profit, Real) and math.isfinite(profit)):
        raise InputError(f"the profit to reach is {profit!r}, but must be a finite number (EUR).")
    if both and not match:
        raise InputError("varying the key in both scenarios needs a scenario to match.")
    if bracket is not None and not (
        isinstance(bracket, Sized)
        and len(bracket) == 2
        and all(isinstance(end, Real) for end in bracket)
        and -math.inf < bracket[0] < bracket[1] < math.inf
    ):
        raise InputError(f"the bracket is {bracket}, but must be two finite numbers, the lower first.")


def _no_crossing(key: str, search: Search) -> str:
    nearest = min(search.gaps, key=lambda value: abs(search.gaps[value]))
    gap = search.gaps[nearest]
    return (
        f"no crossing: at {len(search.gaps)} values of {key} from {min(search.gaps):g} "
        f"to {max(search.gaps):g}, "
        f"the profit stays {'above' if gap > 0 else 'below'} its target. "
        f"It comes nearest at {nearest:g}, {abs(gap):,.0f} EUR away."
    )
