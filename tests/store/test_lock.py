import errno
import fcntl
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import ghp
from ghp.store.disk import locked
from tests.sweep.helpers import ENVIRONMENT

HOLDER = """
import fcntl, pathlib, socket, sys
from ghp.store.disk import locked
def no_flock(*arguments):
    raise OSError(int(sys.argv[1]), "no locks")
if int(sys.argv[1]):
    fcntl.flock = no_flock
socket.gethostname = lambda: "node7"
with locked(pathlib.Path("x.zarr").absolute()):
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture(params=[0, errno.ENOSYS, errno.ENOLCK], ids=["flock", "ENOSYS", "ENOLCK"])
def holder(request, monkeypatch):
    """A process on node7 that holds the lock, on a file system with or without flock."""

    def no_flock(*arguments):
        raise OSError(request.param, "no locks")

    if request.param:
        monkeypatch.setattr(fcntl, "flock", no_flock)
    command = [sys.executable, "-c", HOLDER, str(request.param)]
    with subprocess.Popen(command, env=ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.has_flock = not request.param
        yield process
        process.kill()


def test_a_living_run_is_named_and_a_dead_one_is_no_obstacle_where_that_can_be_told(
    holder, sweep, monkeypatch
):
    for host in ("node7", "node8"):
        monkeypatch.setattr(socket, "gethostname", lambda host=host: host)
        result = sweep("overwrite=true")
        assert result.code == 2 and f"in use by another run (process {holder.pid} on node7)" in result.err
    holder.kill()
    holder.wait()

    if not holder.has_flock:
        assert f"delete {Path('.x.zarr.lock').absolute()}" in sweep().err
        monkeypatch.setattr(socket, "gethostname", lambda: "node7")
    assert sweep().code == 0 and not list(Path().glob(".*"))


def test_an_empty_lock_file_counts_only_while_it_is_new(monkeypatch):
    def no_flock(*arguments):
        raise OSError(errno.ENOSYS, "no locks")

    monkeypatch.setattr(fcntl, "flock", no_flock)
    Path(".x.zarr.lock").touch()
    with pytest.raises(ghp.InputError, match="in use"), locked(Path("x.zarr")):
        pass
    os.utime(".x.zarr.lock", (0, 0))
    with locked(Path("x.zarr")):
        assert Path(".x.zarr.lock").read_text().startswith(f"{os.getpid()}\n")
