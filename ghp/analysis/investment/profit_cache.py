"""Expected profits that an analysis had to solve for, kept in the user's cache folder.

A profit depends on its problem alone, so the cache serves every store and touches none.
"""

import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from ghp.errors import warn
from ghp.models.machine import usable_cores
from ghp.models.solving import admit, evaluate
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.relevance import problem_id
from ghp.scenario.schema import Scenario

_WAIT_FOR_OTHER_WRITERS_S = 10
# Waiting for the disk would take longer than most solves.
_PREPARE = "PRAGMA synchronous = OFF; CREATE TABLE IF NOT EXISTS solved (problem PRIMARY KEY, figures)"


def cache_file() -> Path:
    folder = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(folder, "ghp", "profits.sqlite")


def _solved(scenario: Scenario) -> dict[str, float]:
    admit(scenario, quiet=True)
    figures = evaluate(scenario, usable_cores())
    return {name: float(value) for name, value in figures.items() if isinstance(value, int | float)}


class ProfitCache:
    """Solves each problem once. A file that cannot be used costs time, never a result."""

    def __init__(self) -> None:
        self._known: dict[str, dict[str, float]] = {}
        self._usable = True

    def figures(self, scenario: Scenario) -> dict[str, float]:
        """`expected_profit`, and each simulated figure that is one number if the scenario asks for them."""
        problem = f"{MODEL_VERSION}:{problem_id(scenario)}"
        if problem not in self._known:
            if found := self._execute("SELECT figures FROM solved WHERE problem = ?", problem):
                self._known[problem] = json.loads(found[0])
            else:
                self._known[problem] = figures = _solved(scenario)
                self._execute("INSERT OR REPLACE INTO solved VALUES (?, ?)", problem, json.dumps(figures))
        return self._known[problem]

    def _execute(self, statement: str, *values: object) -> Any:
        """The first row that it gives, or None."""
        if not self._usable:
            return None
        try:
            cache_file().parent.mkdir(parents=True, exist_ok=True)
            with closing(
                sqlite3.connect(cache_file(), _WAIT_FOR_OTHER_WRITERS_S, isolation_level=None)
            ) as file:
                file.executescript(_PREPARE)
                return file.execute(statement, values).fetchone()
        except (OSError, RuntimeError, sqlite3.Error) as error:
            self._usable = False
            warn(
                f"the cache of solved profits cannot be used ({error}), so the next run will solve them "
                "again. Delete ghp/profits.sqlite in your cache folder, or set XDG_CACHE_HOME to your own."
            )
        return None
