import subprocess
import sys
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import psutil
import pytest

from ghp.cli.commands.sweep import main
from ghp.cli.console import run_command
from tests.sweep.helpers import ENVIRONMENT
from tests.sweep.tasks import stand_in


class Result(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """The command in this process, with a stand-in for the solver unless `task=None`."""

    def run(*arguments, task=stand_in):
        code = run_command(partial(main, task=task), arguments)
        return Result(code, *capsys.readouterr())

    return run


@pytest.fixture
def sweep(command):
    """The same, as a serial sweep into x.zarr."""
    return partial(command, "-m", "cluster=serial", "store=x.zarr", "horizon.days=7")


@pytest.fixture
def start():
    """Start `python -m ...` in a session of its own. Whatever is left of it is killed after the test."""
    started = []

    def popen(*arguments, env=None):
        process = psutil.Popen(
            [sys.executable, "-m", *arguments],
            env=ENVIRONMENT | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield popen
    for process in started:
        with suppress(psutil.Error):
            for member in [*process.children(recursive=True), process]:
                member.kill()
        process.communicate()
