"""From overrides and config files to a Scenario, through Hydra."""
