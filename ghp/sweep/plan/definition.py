"""What a command asks for: its fixed values, its axes and how to run them."""

import shlex
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ghp.errors import InputError, warn
from ghp.scenario.composing.composer import DEFAULT_OPTIONS, Composer, ConfigDir
from ghp.scenario.composing.config_files import ConfigFolders
from ghp.scenario.composing.overrides import Override, check_key, parse_overrides
from ghp.store.axes import CASE, SAMPLE, Axis, check_count, dim_of, key_axis
from ghp.sweep.plan.designs import design_axis, design_size
from ghp.sweep.plan.experiments import Experiment, read_experiment, with_paths_from
from ghp.sweep.plan.run_keys import RUN_KEYS, RunKeys, check_cluster_key, is_run_key, read_run_keys

_RESERVED_DIMS = {CASE, SAMPLE, "status", "error", "scenario", "warnings", "matrix", "base_sample"}
# These change where and how the cases run, but not the results.
_NOT_RECORDED = ("store", "overwrite", "dry_run", "fail_fast", "cluster")


@dataclass(frozen=True)
class SweepDefinition:
    composer: Composer
    run_keys: RunKeys
    fixed: dict[str, Any]
    axes: tuple[Axis, ...]
    case_lines: Sequence[int]  # where each row of `cases=` stands in its file
    experiment: Experiment | None
    command: str
    run_values: dict[str, Any]

    @property
    def swept_keys(self) -> list[str]:
        return [key for axis in self.axes for key in axis.keys]


def define_sweep(
    texts: Sequence[str], config_dir: ConfigDir = None, multirun: bool = True
) -> SweepDefinition:
    composer = Composer(config_dir)
    typed = _read_overrides(texts, composer.folders)
    name = typed["experiment"].value if "experiment" in typed else None
    experiment = read_experiment(name, composer.folders) if name else None
    overrides = (_overrides_of(experiment, composer.folders) if experiment else {}) | typed

    run_values = {key: override.value for key, override in overrides.items() if is_run_key(key)}
    run_keys = _run_keys(run_values, _first_options(overrides, composer), composer)
    overrides = {key: override for key, override in overrides.items() if not is_run_key(key)}
    swept = [override for override in overrides.values() if override.is_swept]
    if swept and not (multirun or experiment):
        raise InputError(
            f"{swept[0].text} gives several values, but without -m a key takes one. Add -m to sweep them."
        )

    axes: list[Axis] = []
    case_lines: list[int] = []
    if run_keys.cases:
        from ghp.sweep.plan.casefile import read_cases  # It loads pandas.

        table, case_lines = read_cases(run_keys.cases, composer.folders)
        for key in typed.keys() & set(table.keys):
            raise InputError(f"{typed[key].text} sets a key that is a column of {run_keys.cases}. Drop one.")
        overrides = {key: override for key, override in overrides.items() if key not in table.keys}
        axes.append(table)
    lists = {key: override for key, override in overrides.items() if override.choices is not None}
    intervals = {key: override for key, override in overrides.items() if override.interval}
    counts = {key: override.count for key, override in lists.items()}
    tables = {CASE: len(case_lines), SAMPLE: design_size(intervals, run_keys)}
    check_count(counts | {dim: count for dim, count in tables.items() if count})
    axes = [*map(_list_axis, lists.values()), *axes]
    if intervals:
        axes.append(design_axis(intervals, run_keys))
    check_dims(axes)

    fixed = {key: override.value for key, override in overrides.items() if not override.is_swept}
    command = _command(texts, config_dir, bool(axes))
    return SweepDefinition(
        composer, run_keys, fixed, tuple(axes), case_lines, experiment, command, run_values
    )


def _overrides_of(experiment: Experiment, folders: ConfigFolders) -> dict[str, Override]:
    try:
        overrides = _read_overrides(experiment.overrides, folders)
        if "experiment" in overrides:
            raise InputError("an experiment cannot name another. Copy its overrides.")
    except InputError as error:
        raise InputError(f"{experiment.path}: {error}") from None
    return {key: with_paths_from(experiment.path, override, folders) for key, override in overrides.items()}


def _read_overrides(texts: Sequence[str], folders: ConfigFolders) -> dict[str, Override]:
    overrides = parse_overrides(texts, folders)
    for key, override in overrides.items():
        if not is_run_key(key):
            check_key(key, folders, [*RUN_KEYS, "cluster"])
        elif override.is_swept:
            raise InputError(f"{override.text} gives several values, but {key} cannot be swept.")
    return overrides


def _first_options(overrides: Mapping[str, Override], composer: Composer) -> dict[str, Any]:
    """The groups as the first case has them, so that one composition serves it and the run's keys."""
    return {
        key: next(iter(override.choices or [override.value]))
        for key, override in overrides.items()
        if composer.is_group(key)
    }


def _run_keys(values: Mapping[str, Any], choice: dict[str, Any], composer: Composer) -> RunKeys:
    offered = composer.config(choice)["cluster"]
    for key in values:
        if key.startswith("cluster."):
            check_cluster_key(key, choice.get("cluster") or DEFAULT_OPTIONS["cluster"], offered)
    return read_run_keys(composer.config({**choice, **values}))


def _list_axis(override: Override) -> Axis:
    axis = key_axis(override.key, override.choices or ())
    if len(axis.rows) < override.count:
        warn(f"{override.text} repeats a value, which is run once.")
    return axis


def check_dims(axes: Sequence[Axis], figures: Collection[str] = ()) -> None:
    """`figures` are the names of what the cases yield, once that is known."""
    keys = [key for axis in axes for key in axis.keys]
    uses = Counter(map(dim_of, keys))
    for key in keys:
        if dim_of(key) in {*_RESERVED_DIMS, *figures} or uses[dim_of(key)] > 1:
            raise InputError(f"{key} cannot be swept, as the name {dim_of(key)} is taken. Rename the group.")


def _command(texts: Sequence[str], config_dir: ConfigDir, multirun: bool) -> str:
    words = ["python", "-m", "ghp.sweep", *(["-m"] if multirun else [])]
    words += ["--config-dir", str(config_dir)] if config_dir else []
    words += [text for text in texts if text.lstrip("+~").split("=")[0].split(".")[0] not in _NOT_RECORDED]
    return shlex.join(words)
