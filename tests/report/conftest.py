import functools

import pytest

import ghp
from tests.report.looking import small


@pytest.fixture(scope="session")
def sweep(tmp_path_factory):
    """Results of a small sweep, from a real store. Tests that ask for the same one share it."""

    @functools.cache
    def run(*overrides):
        return ghp.run_sweep(*small(*overrides), store=tmp_path_factory.mktemp("store") / "results.zarr")

    return run
