"""The main job from an installed package, in a folder far from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

ROOT = Path(__file__).parents[1]
SOURCES = ["ghp", "conf", "experiments", "pyproject.toml", "README.md", ".gitignore"]
# The installed dependencies serve, so nothing is downloaded.
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
SMALL = ["horizon.days=14", "simulation.replications=10"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def sources(tmp_path):
    copy = tmp_path / "sources"
    copy.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, copy)
    return copy


def wheel(sources):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", sources / "dist", sources)
    (built,) = (sources / "dist").iterdir()
    return built


def git_url(sources):
    identity = ["-c", "user.name=ghp", "-c", "user.email=ghp@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--message", "Add the sources"]):
        run("git", *identity, *step, cwd=sources)
    return f"git+{sources.as_uri()}"


def install(package, site):
    """Returns the package's files."""
    run(*PIP, "install", *OFFLINE, "--no-cache-dir", "--no-compile", "--target", site, package)
    return {file.relative_to(site): file.read_bytes() for file in site.glob("ghp/**/*") if file.is_file()}


def test_a_wheel_and_a_git_url_install_a_package_that_does_the_main_job_from_any_folder(sources, tmp_path):
    site, folder = tmp_path / "site packages", tmp_path / "elsewhere"
    assert install(git_url(sources), tmp_path / "from git") == install(wheel(sources), site)
    shutil.rmtree(sources)
    folder.mkdir()
    there = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}

    where = "from ghp.scenario.composing.config_files import shipped_folder; print(shipped_folder('conf'))"
    assert Path(run(sys.executable, "-c", where, **there).strip()).is_relative_to(site)
    assert (site / "ghp" / "py.typed").exists()
    main_job = ["-m", "setting=glob(*)", "site=paper_stated,paper_fitted"]
    out = run(sys.executable, "-m", "ghp.sweep", *main_job, *SMALL, **there)

    (store,) = (folder / "outputs").iterdir()
    results = xr.open_zarr(store)
    assert store.name in out
    assert results.expected_profit.count() == 20
    plan = run(
        sys.executable, site / "bin" / "ghp", "sweep", "-m", "experiment=settings", "dry_run=true", **there
    )
    assert "setting (10)" in plan

    ghp = [sys.executable, site / "bin" / "ghp"]
    run(*ghp, "init", "my plant", **there)
    plan = run(*ghp, "sweep", "-m", "experiment=my plant/sizing.yaml", "dry_run=true", **there)
    assert "plant.tank_kg (4)" in plan
