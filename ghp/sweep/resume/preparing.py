"""Make a store ready for a plan's cases: create, grow or mend it, and fill in what is solved already."""

import json
import math
from typing import Any

import numpy as np

from ghp.models.variables import MODEL_VERSION
from ghp.store.arrays import Cells, Store
from ghp.store.cases import DONE, UNCHECKED
from ghp.store.disk.folders import LocalFolder
from ghp.store.disk.metadata import consolidate
from ghp.store.disk.writing import replacing
from ghp.store.growing.additions import carry_additions
from ghp.store.growing.building import build_store
from ghp.store.layout import CHECKSUM
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.matching import Grid
from ghp.sweep.resume.target import Loan, Target
from ghp.version import __version__

# A larger store keeps its config when it grows, so that its scenarios need not be written again.
_MOST_RECODED = 10_000


def prepare_store(plan: Plan, target: Target) -> Store:
    grid = target.grid
    if grid.is_new:
        _rebuild(plan, target)
    store = Store(target.path)
    if not grid.is_new and store.has_checksums:
        cases = _checked(plan)
        _describe(store, plan, grid, cases[grid.status[grid.cells[cases]] != DONE])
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


def _rebuild(plan: Plan, target: Target) -> None:
    grid = target.grid
    swept = {key for axis in grid.axes for key in axis.keys}
    fixed = {key: value for key, value in plan.definition.fixed.items() if key not in swept}
    with replacing(target.path) as draft:
        store = build_store(draft, grid, _attrs(plan, target), fixed)
        store.arrays["scenario"].write(grid.cells[grid.origins[grid.cells] < 0], UNCHECKED)
        if grid.source and grid.source.codec.config_json != store.codec.config_json:
            cells = np.setdiff1d(np.flatnonzero(grid.origins >= 0), grid.cells[_checked(plan)])
            texts = [store.codec.recoded(text, grid.source.codec) for text in store.read("scenario", cells)]
            store.arrays["scenario"].write(cells, np.array(texts, dtype=object))
        # Also the done ones: one may now stand at a value of a key that it does not use.
        _describe(store, plan, grid, cases := _checked(plan))
        store.seal(CHECKSUM, grid.cells[cases][grid.status[grid.cells[cases]] == DONE])
        if target.path.exists():
            carry_additions(target.path, draft, target.old)
        consolidate(LocalFolder(draft, durable=False))


def _describe(store: Store, plan: Plan, grid: Grid, cases: Cells) -> None:
    texts = [store.codec.recoded(plan.scenarios[case], plan.codec) for case in cases.tolist()]
    store.record_cases(grid.cells[cases], texts, (plan.warnings[case] for case in cases.tolist()))


def _checked(plan: Plan) -> Cells:
    return np.flatnonzero(np.fromiter(map(bool, plan.scenarios), bool))


def _attrs(plan: Plan, target: Target) -> dict[str, Any]:
    definition, source, before = plan.definition, target.grid.source, target.old.attrs if target.old else {}
    history = before.get("history", "")
    if not f"\n{history}".endswith(f"\n{definition.command}"):
        history = f"{history}\n{definition.command}".strip()
    attrs = before | {
        "ghp_version": __version__,
        "model_version": MODEL_VERSION,
        "command": definition.command,
        "history": history,
        "config": (
            source.codec if source and math.prod(source.shape) > _MOST_RECODED else plan.codec
        ).config_json,
    }
    if definition.experiment:
        attrs |= {"experiment": definition.experiment.name, "description": definition.experiment.description}
    for axis in target.grid.axes:
        if design := axis.design:
            intervals = json.dumps(design["intervals"])
            attrs |= {"design": design["name"], "design_seed": design["seed"], "intervals": intervals}
    return attrs
