"""The value of one key at which the expected profit meets a target."""

import math
import re
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

from ghp.analysis.roots import Search, find_root
from ghp.errors import InputError, did_you_mean, warn
from ghp.models.solving import assess, expected_profit
from ghp.scenario.compose import keys_set_by, load_scenario
from ghp.scenario.overrides import scenario_key
from ghp.scenario.relevance import problem_id, unused_keys
from ghp.scenario.schema import KEYS, Scenario, value_of, with_values

# A larger miss at the root means that the profit jumps there.
_EQUAL_EUR = 1.0
# Overrides are parted by spaces outside quotes and lists.
_OVERRIDE = re.compile(r"""(?:'[^']*'|"[^"]*"|\[[^=]*\]|\S)+""")


class NoCrossingError(InputError):
    """The profit stays on one side of its target."""


@dataclass(frozen=True)
class Breakeven:
    """At `key=value` the scenario earns `expected_profit`, against `target`. Both are in EUR."""

    key: str
    value: float
    expected_profit: float
    target: float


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
    """
    _check_question(key, match, profit, bracket, both)
    matched = _OVERRIDE.findall(match) if isinstance(match, str) else list(match or ())
    profits: dict[str, float] = {}

    # Typed keys would win over a matched setting or site, which has to come on top.
    replaced = keys_set_by(matched, config_dir)
    shared = [word for word in overrides if scenario_key(_key_of(word)) not in replaced]

    def scenario(*words: str) -> Scenario:
        latest = {_key_of(word): word for word in words}
        return with_values(
            load_scenario(*latest.values(), config_dir=config_dir), {"simulation.replications": 0}
        )

    def own(value: float) -> Scenario:
        return scenario(*overrides, f"{key}={value!r}")

    def rival(value: float) -> Scenario:
        return scenario(*shared, *matched, *([f"{key}={value!r}"] if both else []))

    def earned(case: Scenario) -> float:
        if (problem := problem_id(case)) not in profits:
            profits[problem] = expected_profit(case)
        return profits[problem]

    def target(value: float) -> float:
        return earned(rival(value)) if profit is None else profit

    first = own(bracket[0]) if bracket else scenario(*overrides)
    start = value_of(first, key)
    if isinstance(start, bool) or not isinstance(start, int | float):
        raise InputError(f"{key} is {start!r} here, but a break-even needs a key with one number.")
    if key in unused_keys(first) and (not both or key in unused_keys(rival(start))):
        raise InputError(f"{key} has no bearing on this scenario's profit. Check the setting and the site.")

    search = find_root(
        lambda value: earned(own(value)) - target(value), start, bracket, isinstance(start, int)
    )
    if search.root is None:
        raise NoCrossingError(_no_crossing(key, search))
    root = search.root
    for message in assess(own(root)).warnings + (assess(rival(root)).warnings if matched else ()):
        warn(message)
    if search.gaps[root] > _EQUAL_EUR:
        warn(
            f"the profit moves in steps with {key}, and jumps over its target at {root:.6g}, "
            f"where it is {search.gaps[root]:,.0f} EUR above."
        )
    return Breakeven(key, root, earned(own(root)), target(root))


def _key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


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
