import pytest

from ghp.analysis.investment import profit_cache


@pytest.fixture
def solves(monkeypatch):
    """The scenarios that the analysis really solves."""
    solved, solve = [], profit_cache._solved
    monkeypatch.setattr(profit_cache, "_solved", lambda case: solved.append(case) or solve(case))
    return solved
