"""What runs on a worker: a batch of cases, of which one that raises does not stop the others."""

import time
import traceback
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path

from ghp.models.interface import Figures, Outcome
from ghp.scenario.schema import Scenario
from ghp.store.cases import ScenarioCodec

Task = Callable[[Scenario, int], Figures]  # from a scenario and a number of threads

# Finished cases wait for the rest of their batch, and are lost with it, so a batch stops after this long.
MOST_BATCH_SECONDS = 1.0
_MOST_ERROR_CHARACTERS = 1000

_codec = lru_cache(maxsize=4)(ScenarioCodec)


def run_batch(
    task: Task, config_json: str, scenarios: Sequence[str], threads: int, fail_fast: bool
) -> list[Outcome]:
    """The outcomes of the first scenarios, at least one. The rest are for the driver to hand out again."""
    deadline = time.monotonic() + MOST_BATCH_SECONDS
    outcomes: list[Outcome] = []
    for text in scenarios:
        try:
            outcomes.append(task(_codec(config_json).decode(text), threads))
        except (Exception, SystemExit) as error:
            outcomes.append(describe_error(error))
            if fail_fast:
                break
        if time.monotonic() > deadline:
            break
    return outcomes


def describe_error(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    where = f" (in {frames[-1].name}, {Path(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    text = f"{type(error).__name__}: {error}"[:_MOST_ERROR_CHARACTERS] + where
    return text.encode(errors="backslashreplace").decode()
