import pytest

from ghp.analysis import profit_cache


@pytest.fixture(autouse=True)
def cache_file(tmp_path, monkeypatch):
    """Not through XDG_CACHE_HOME, which would also cost the compiled kernels their cache."""
    file = tmp_path / "cache" / "profits.sqlite"
    monkeypatch.setattr(profit_cache, "cache_file", lambda: file)
    return file


@pytest.fixture
def solves(monkeypatch):
    """The scenarios that the analysis really solves."""
    solved, solve = [], profit_cache.expected_profit
    monkeypatch.setattr(profit_cache, "expected_profit", lambda case: solved.append(case) or solve(case))
    return solved
