import pytest

from ghp.analysis.investment import profit_cache


@pytest.fixture(autouse=True)
def cache_file(tmp_path, monkeypatch):
    """Not through XDG_CACHE_HOME, which would also cost the compiled kernels their cache."""
    file = tmp_path / "cache" / "profits.sqlite"
    monkeypatch.setattr(profit_cache, "cache_file", lambda: file)
    return file
