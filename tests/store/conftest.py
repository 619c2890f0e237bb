import json
import shutil
from functools import partial
from pathlib import Path

import pytest

from ghp.cli import main
from tests.sweep.fixtures import _in_an_empty_folder, command, start, sweep  # noqa: F401
from tests.sweep.helpers import ROOT


@pytest.fixture
def ghp_command(capsys):
    def run(*arguments):
        code = main(list(arguments))
        return code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def show(ghp_command):
    return partial(ghp_command, "show")


@pytest.fixture
def released():
    """Unpacks the stores of the first release, and gives the overrides that made each."""
    shutil.unpack_archive(ROOT / "tests/releases/e45bda5/files.tar.gz", ".", filter="data")
    return json.loads(Path("commands.json").read_text())
