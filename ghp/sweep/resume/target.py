"""Find the store that a plan goes to, and make it ready for the plan's cases."""

import hashlib
import itertools
import json
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ghp.errors import InputError
from ghp.models.variables import MODEL_VERSION
from ghp.scenario.compose import DEFAULT_OPTIONS
from ghp.scenario.overrides import as_typed
from ghp.scenario.relevance import problem_id
from ghp.scenario.schema import distinguishing_values
from ghp.store.arrays import Store, create_store, is_store
from ghp.store.axes import CASE, SAMPLE, Axis
from ghp.store.cases import DONE, FAILED, PENDING, ScenarioCodec
from ghp.store.disk import readable_copy, real_path, replacing
from ghp.sweep.plan.definition import SweepDefinition
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.matching import Grid, MismatchError, joint_grid, new_grid, table_kinds
from ghp.version import __version__

OUTPUTS = Path("outputs")
_FORMER_VALUES_TRIED = 20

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
            loans = _loans(plan, [*passed, *_narrower_stores(plan.definition)]) if borrows else ()
            yield Target(shown, path, old, grid, loans, "" if old else note)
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


def prepare_store(plan: Plan, target: Target) -> Store:
    """Create or grow the store, and fill in each case whose problem is solved already."""
    grid = target.grid
    store = _rebuilt(plan, target) if grid.is_new or target.old is None else target.old
    for loan in [Loan(store, grid.solved), *target.loans]:
        pairs = [
            (cell, source)
            for problem, source in loan.solved.items()
            for cell in grid.cells[plan.problems[problem].cases]
            if grid.status[cell] != DONE
        ]
        if pairs:
            cells, sources = np.array(pairs).T
            store.copy_done(cells, loan.store, sources)
    return store


def _candidates(definition: SweepDefinition) -> Iterator[Path]:
    if (given := definition.run_keys.store) is not None:
        if "://" in given or not given:
            raise InputError(f"store is {given!r}, but must be the path of a folder on this machine.")
        yield Path(given)
        return
    name = default_name(definition, definition.axes, definition.fixed)
    yield OUTPUTS / f"{name}.zarr"
    yield from (OUTPUTS / f"{name}-{number}.zarr" for number in itertools.count(2))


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
    added = [entry.name for entry in old.foreign_entries() if (entry / ".zarray").exists()]
    if grid.is_new and added:
        raise MismatchError(
            f"{path} has variables of your own ({', '.join(added)}), which growing would lose."
        )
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


def _loans(plan: Plan, paths: Sequence[Path]) -> list[Loan]:
    loans = []
    for path in paths:
        with suppress(InputError):
            if is_store(path) and (store := Store(path)).attrs["model_version"] == MODEL_VERSION:
                codec, texts = ScenarioCodec(store.attrs["config"]), store.read("scenario")
                done = np.flatnonzero(store.read("status") == DONE).tolist()
                solved = {problem_id(codec.decode(texts[cell])): cell for cell in done}
                loans.append(
                    Loan(store, {name: cell for name, cell in solved.items() if name in plan.problems})
                )
    return loans


def _rebuilt(plan: Plan, target: Target) -> Store:
    grid, old, definition = target.grid, target.old, plan.definition
    done, failed = np.flatnonzero(grid.status == DONE), np.flatnonzero(grid.status == FAILED)
    errors = np.full(len(grid.status), "", dtype=object)
    if old:
        errors[failed] = old.read("error")[grid.origins[failed]]
    texts = {"status": np.where(grid.status == DONE, PENDING, grid.status), "error": errors}
    texts["scenario"] = grid.scenarios
    swept = {key for axis in grid.axes for key in axis.keys}
    fixed = {key: value for key, value in definition.fixed.items() if key not in swept}
    with replacing(target.path) as draft:
        # A store without results has nothing to lose to a power cut.
        store = create_store(draft, grid.axes, grid.sizes, texts, _attrs(plan, target), fixed, bool(old))
        if old:
            store.copy_done(done, old, grid.origins[done])
        for entry in target.path.glob("[!.]*"):
            if not (draft / entry.name).exists() and not any(entry.glob(".z*")):
                (shutil.copytree if entry.is_dir() else shutil.copy2)(entry, draft / entry.name)
    return Store(target.path)


def _attrs(plan: Plan, target: Target) -> dict[str, Any]:
    definition, before = plan.definition, target.old.attrs if target.old else {}
    attrs = {name: before[name] for name in ("experiment", "description") if name in before} | {
        "ghp_version": __version__,
        "model_version": MODEL_VERSION,
        "command": definition.command,
        "history": f"{before.get('history', '')}\n{definition.command}".strip(),
        "config": plan.codec.config_json,
    }
    if definition.experiment:
        attrs |= {"experiment": definition.experiment.name, "description": definition.experiment.description}
    for axis in target.grid.axes:
        if design := axis.design:
            intervals = json.dumps(design["intervals"])
            attrs |= {"design": design["name"], "design_seed": design["seed"], "intervals": intervals}
    return attrs
