"""The cache of compiled kernels, on a kernel that compiles in a moment."""

import errno
import fcntl
import os
import subprocess
import sys

import numba
import pytest

import ghp
from ghp.models.compiled import compiling

SOURCE = """
from ghp.models.compiled.compiling import kernel

@kernel
def double(number):
    return 2 * number
"""


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Gives the kernel as a new process would have it."""
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "DEBUG_CACHE", 1)
    monkeypatch.setattr(compiling, "_MOST_WAIT_SECONDS", 0.2)
    monkeypatch.syspath_prepend(tmp_path)

    def load():
        sys.modules.pop("doubling", None)
        return __import__("doubling").double

    return load


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cache_file_cut_short_is_compiled_and_saved_again(ending, kept, fresh_kernel, tmp_path, capsys):
    fresh_kernel()(1)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])

    assert fresh_kernel()(2) == 4
    capsys.readouterr()
    assert fresh_kernel()(3) == 6
    assert "data loaded" in capsys.readouterr().out


def test_a_lock_that_is_never_freed_only_costs_a_wait(fresh_kernel, tmp_path):
    double = fresh_kernel()
    (folder,) = (tmp_path / "cache" / "ghp").iterdir()
    script = "import filelock, sys; lock = filelock.FileLock(sys.argv[1]); lock.acquire(); print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", script, folder / "lock"], **pipes) as holder:
        holder.stdout.readline()
        assert double(2) == 4
        holder.communicate(b"\n")


@pytest.mark.filterwarnings("ignore:flock")
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_still_compiles(number, fresh_kernel, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    double = fresh_kernel()
    (folder,) = (tmp_path / "cache" / "ghp").iterdir()
    (folder / "lock").touch()
    monkeypatch.setattr(fcntl, "flock", refuse)
    assert double(2) == 4


def test_processes_that_start_together_share_one_cold_cache(tmp_path):
    (tmp_path / "doubling.py").write_text(SOURCE)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
    command = [sys.executable, "-c", "import doubling; print(doubling.double(21))"]
    runs = [subprocess.Popen(command, env=env, cwd=tmp_path, stdout=subprocess.PIPE, text=True) for _ in "ab"]
    logs = [run.communicate()[0] for run in runs]
    assert [log.split()[-1] for log in logs] == ["42", "42"]
    assert "".join(logs).count("data saved") == "".join(logs).count("data loaded") == 1


def test_without_the_compiler_the_kernels_run_as_plain_python():
    case = [
        "horizon.days=8",
        "simulation.replications=5",
        "grid.electricity_levels=2",
        "grid.hydrogen_levels=2",
    ]
    case += ["plant.tank_mwh=322.5", "hydrogen.mean=60"]
    script = (
        "import ghp, sys; found = ghp.simulate(ghp.solve(ghp.load_scenario(*sys.argv[1:])));"
        "print(found.expected_profit.item(), found.profit_mean.item())"
    )
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-c", script, *case], env=env, capture_output=True, text=True)
    compiled = ghp.simulate(ghp.solve(ghp.load_scenario(*case)))
    assert run.stderr == ""
    assert list(map(float, run.stdout.split())) == pytest.approx(
        [compiled.expected_profit.item(), compiled.profit_mean.item()], rel=1e-12
    )
