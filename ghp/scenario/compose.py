"""Compose a scenario from `conf/` and overrides."""

from pathlib import Path

from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from ghp.scenario.schema import Scenario, build_scenario


def load_scenario(*overrides: str) -> Scenario:
    with initialize_config_dir(str(Path(__file__).parents[2] / "conf"), version_base="1.3"):
        config = OmegaConf.to_container(compose("config", list(overrides)), resolve=True)
    return build_scenario(config)  # type: ignore[arg-type]
