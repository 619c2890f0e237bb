"""Find the store that a plan goes to, and the results that it can reuse."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ghp.errors import InputError
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.composing.composer import DEFAULT_OPTIONS
from ghp.scenario.composing.overrides import as_typed
from ghp.scenario.relevance import problem_id
from ghp.scenario.schema import distinguishing_values
from ghp.store.arrays import Store, is_store
from ghp.store.axes import CASE, SAMPLE, Axis
from ghp.store.cases import DONE
from ghp.store.damage import examine
from ghp.store.disk.folders import local_path, real_path
from ghp.store.disk.writing import readable_copy
from ghp.store.growing.additions import obstacle_to_growth
from ghp.sweep.plan.definition import SweepDefinition
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.matching import Grid, MismatchError, joint_grid, new_grid, table_kinds

OUTPUTS = Path("outputs")
_FORMER_VALUES_TRIED = 20
_MOST_SEARCHED = 50_000  # cases of another store, for problems that it has solved

Lock = Callable[[Path], AbstractContextManager[object]]


@dataclass(frozen=True)
class Loan:
    """Results of another store: a finished cell for each problem."""

    store: Store
    solved: dict[str, int]


@dataclass(frozen=True)
class Target:
    shown: Path  # as the user knows it
    path: Path
    old: Store | None
    grid: Grid
    loans: Sequence[Loan]
    note: str

    def has_solved(self, problem: str) -> bool:
        return problem in self.grid.solved or any(problem in loan.solved for loan in self.loans)


@contextmanager
def claim_target(plan: Plan, lock: Lock) -> Iterator[Target]:
    """Lock the plan's store. One that holds another study is refused if named, and else passed over."""
    options, note = plan.definition.run_keys, ""
    passed: list[Path] = []
    for shown in _candidates(plan.definition):
        path = real_path(shown)
        with ExitStack() as held:
            try:
                _check_folder(shown, path)
                held.enter_context(lock(path))
                old, grid = _survey(plan, path)
            except MismatchError as mismatch:
                reason = str(mismatch).replace(str(path), str(shown))
                if options.store is None:
                    note = note or f"{reason} So this run has a store of its own."
                    passed.append(path)
                    continue
                remedy = ", or overwrite=true to replace it" if is_store(path) else ""
                raise InputError(f"{reason} Give another store={remedy}.") from None
            borrows = options.store is None and old is None and not options.overwrite
            others = [*passed, *_narrower_stores(plan.definition)] if borrows else []
            if not all(plan.scenarios):
                grid = _grown_from(others, plan) or grid
            if old:
                note = grid.damage and f"{shown} is damaged: {grid.damage}. This run mends it."
            yield Target(shown, path, old, grid, _loans(plan, others), note)
            return


def default_name(definition: SweepDefinition, axes: Sequence[Axis], fixed: Mapping[str, Any]) -> str:
    """Follows from which keys are swept and from the fixed values, but not from the values on the axes."""
    config = definition.composer.config(fixed, resolve=False)
    words = {CASE: Path(definition.run_keys.cases or "").stem, SAMPLE: str(definition.run_keys.design)}
    swept = sorted(words.get(axis.dim, axis.dim) for axis in axes)
    keys = sorted(key for axis in axes for key in axis.keys)
    # 35 and 35.0 are one value.
    values = re.sub(r"\.0\b", "", json.dumps(distinguishing_values(config)))
    signature = json.dumps([keys, values, table_kinds(axes), words[CASE]])
    digest = hashlib.blake2b(signature.encode(), digest_size=4).hexdigest()
    stem = definition.experiment.name if definition.experiment else "-".join(swept)
    stem = stem or f"case-{as_typed(fixed.get('setting', DEFAULT_OPTIONS['setting']))}"
    return f"{re.sub(r'[^A-Za-z0-9_-]+', '_', stem)[:60]}-{digest}"


def _candidates(definition: SweepDefinition) -> Iterator[Path]:
    if (given := definition.run_keys.store) is not None:
        yield _writable(given)
        return
    name = default_name(definition, definition.axes, definition.fixed)
    yield OUTPUTS / f"{name}.zarr"
    yield from (OUTPUTS / f"{name}-{number}.zarr" for number in itertools.count(2))


def _writable(given: str) -> Path:
    path = local_path(given)
    if path is None or (path.suffix.lower() == ".zip" and not path.is_dir()):
        raise InputError(
            f"store is {given}, but a sweep writes only to a folder on a file system. Write it there, such "
            "as store=outputs/x.zarr, and then copy it. ghp show, invest and report can read the copy."
        )
    if not given:
        raise InputError("store is '', but must be the path of a folder, such as outputs/x.zarr.")
    if "::" in given and not is_store(real_path(path)):
        raise InputError(f"store is {given}, but xarray takes a name with :: for a URL. Give another.")
    return path


def _check_folder(shown: Path, path: Path) -> None:
    try:
        foreign = path.exists() and not is_store(path) and (not path.is_dir() or any(path.iterdir()))
    except OSError as error:
        raise InputError(f"the store {shown} cannot be used: {error.strerror}.") from None
    if foreign:
        raise MismatchError(f"{shown} exists and is no ghp store, so it is never written to or replaced.")
    if Path.cwd().is_relative_to(path):
        raise InputError(f"store is {shown}, which holds the current folder. Give a new one, such as x.zarr.")
    if inside := [folder for folder in path.parents if is_store(folder)]:
        raise InputError(f"store is {shown}, which lies inside the store {inside[0]}. Give another.")


def _survey(plan: Plan, path: Path) -> tuple[Store | None, Grid]:
    options = plan.definition.run_keys
    if not is_store(path := readable_copy(path)) or (options.overwrite and options.store):
        return None, new_grid(plan)
    try:
        old = Store(path)
        grid = joint_grid(plan, old)
    except InputError as error:
        if options.store or isinstance(error, MismatchError):
            raise
        raise MismatchError(str(error)) from None
    if options.overwrite:
        return None, new_grid(plan)
    if grid.is_new and (obstacle := obstacle_to_growth(old, grid)):
        raise MismatchError(obstacle)
    return old, grid


def _narrower_stores(definition: SweepDefinition) -> list[Path]:
    """The default stores of this command with one axis fewer. They stay, so that their commands find them."""
    names = []
    for axis in definition.axes if any(OUTPUTS.glob("*.zarr")) else ():
        others = [other for other in definition.axes if other is not axis]
        rows = () if axis.is_table else axis.rows[:_FORMER_VALUES_TRIED]
        for values in [{}, *(row.values for row in rows)]:
            names.append(default_name(definition, others, definition.fixed | values))
    return [OUTPUTS / f"{name}.zarr" for name in dict.fromkeys(names)]


def _grown_from(paths: Sequence[Path], plan: Plan) -> Grid | None:
    """A plan that is not checked in full knows few of its problems, so it borrows by coordinates."""
    for path in filter(is_store, paths):
        with suppress(InputError):
            grid = joint_grid(plan, Store(path))
            if len(grid.status) == len(grid.cells):
                return replace(grid, is_new=True)
    return None


def _loans(plan: Plan, paths: Sequence[Path]) -> list[Loan]:
    loans = []
    for path in filter(is_store, paths):
        with suppress(InputError):
            store = Store(path)
            if store.model_version == MODEL_VERSION and math.prod(store.shape) <= _MOST_SEARCHED:
                done = np.flatnonzero(examine(store, thorough=True).status == DONE)
                problems = (problem_id(store.codec.decode(text)) for text in store.read("scenario", done))
                solved = zip(problems, done.tolist(), strict=True)
                loans.append(Loan(store, {name: cell for name, cell in solved if name in plan.problems}))
    return loans
