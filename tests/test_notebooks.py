"""Every notebook runs at small size.

A notebook has one cell tagged `parameters`. It sets `overrides`, a list that goes to every scenario and
sweep, and may set `cluster`. The test puts its own values after that cell.
"""

import sys
import tarfile
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
SMALL = """
overrides = [
    "horizon.days=14", "simulation.replications=20", "grid.electricity_levels=3", "grid.hydrogen_levels=3"
]
cluster = "serial"
"""
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


class OwnKernel(AsyncKernelManager):
    """This interpreter, whichever kernels the user has installed."""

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


@pytest.mark.parametrize("text", distinct_notebooks())
def test_a_notebook_runs_and_shows_its_figures(text, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.reads(text, as_version=4)
    (place,) = [n for n, cell in enumerate(notebook.cells) if "parameters" in cell.metadata.get("tags", [])]
    notebook.cells.insert(place + 1, nbformat.v4.new_code_cell(SMALL))

    kernel = OwnKernel(ip="127.0.0.1", connection_file=str(tmp_path / "kernel.json"))
    client = NotebookClient(
        notebook, km=kernel, timeout=600, startup_timeout=300, resources={"metadata": {"path": tmp_path}}
    )
    client.execute(cleanup_kc=True)

    drawing = [cell for cell in notebook.cells if cell.source.rpartition("\n")[2].startswith("plot_")]
    assert drawing
    for cell in drawing:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1, cell.source
