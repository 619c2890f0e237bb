"""What a reader of a scenario's results should know, although nothing is wrong."""

from pathlib import PurePath

from ghp.scenario.model_keys import FOREIGN_KEYS
from ghp.scenario.schema import Scenario

_MADE_UP_RECORD = "made_up_record.csv"


def is_made_up(scenario: Scenario) -> bool:
    return PurePath(scenario.record.file or "").name == _MADE_UP_RECORD


def notes_of(scenario: Scenario) -> list[str]:
    notes = []
    if is_made_up(scenario):
        notes.append(
            "The prices and weather of site=example are made up. ghp calibrate makes a site of your own."
        )
    if "ppa.volume_mwh" in FOREIGN_KEYS[scenario.model].refused and not scenario.ppa.baseload_mw:
        notes.append(
            f"There is no PPA: model={scenario.model} runs without the paper's. ppa.baseload_mw adds one."
        )
    return notes
