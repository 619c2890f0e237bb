"""Every notebook runs at small size.

A notebook has one cell tagged `parameters`. It sets `overrides`, a list that goes to every scenario and
sweep, and may set `cluster`. The test puts its own values after that cell.
"""

import os
import sys
import tarfile
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
SMALL = """
overrides = [
    "horizon.days=14", "simulation.replications=20", "grid.electricity_levels=3", "grid.hydrogen_levels=3"
]
cluster = "serial"
"""
AFRESH = """
import os
os.chdir({folder!r})
%reset -f
"""
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


class OwnKernel(KernelManager):
    """This interpreter, whichever kernels the user has installed."""

    client_class = "jupyter_client.asynchronous.AsyncKernelClient"

    @property
    def kernel_spec(self):
        return KernelSpec(argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"])


@each_notebook
def test_a_notebook_is_kept_without_outputs(path):
    cells = nbformat.read(path, as_version=4).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def distinct_notebooks():
    """Today's, and each released one that has been changed since."""
    names = {path.read_bytes(): path.stem for path in NOTEBOOKS}
    for archive in sorted(Path(__file__).parent.glob("releases/*/notebooks.tar.gz")):
        with tarfile.open(archive) as released:
            for member in released:
                names.setdefault(released.extractfile(member).read(), f"{archive.parent.name}-{member.name}")
    return [pytest.param(content.decode(), id=name) for content, name in names.items()]


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all notebooks, as its start and imports take longer than most of them do."""
    folder = tmp_path_factory.mktemp("kernel")
    manager = OwnKernel(ip="127.0.0.1", connection_file=str(folder / "kernel.json"))
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    manager.start_kernel(env=environment | {"IPYTHONDIR": str(folder)})
    yield manager
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("text", distinct_notebooks())
def test_a_notebook_runs_and_shows_its_figures(text, tmp_path, kernel):
    notebook = nbformat.reads(text, as_version=4)
    (place,) = [n for n, cell in enumerate(notebook.cells) if "parameters" in cell.metadata.get("tags", [])]
    notebook.cells.insert(place + 1, nbformat.v4.new_code_cell(SMALL))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(AFRESH.format(folder=str(tmp_path))))

    client = NotebookClient(notebook, km=kernel, timeout=600, startup_timeout=300)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()

    drawing = [cell for cell in notebook.cells if cell.source.rpartition("\n")[2].startswith("plot_")]
    assert drawing
    for cell in drawing:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1, cell.source
