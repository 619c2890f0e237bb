"""`ghp init`"""

import os
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from ghp.cli.console import DONE, Parser
from ghp.errors import InputError

_WIND_KEYS = ("turbine.hub_height_m=125", "wind.shear_exponent=0.14")
_FILES = {
    "plant.yaml": "a 60 MW farm with a hydrogen customer: put in your own numbers",
    "sizing.yaml": "the electrolysers and tanks to compare",
    "prices.csv": "made-up hourly prices: replace them with your own export",
    "wind.csv": "made-up hourly wind: the same, or use --production FILE",
}


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp init",
        "Start a study of your own plant: write a plant to edit, a sizing experiment, and example exports.\n"
        "No file is replaced.",
        "example:\n  ghp init my_plant",
    )
    parser.add_argument("folder", metavar="FOLDER", help="made if it does not exist")
    folder = Path(os.path.expanduser(parser.parse(argv).folder))  # noqa: PTH111 (Path's may raise)
    if taken := [name for name in _FILES if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder} already has {', '.join(taken)}, so nothing was written. Name another folder."
        )

    from ghp.starter.exports import example_exports

    texts = {
        name: files("ghp.starter").joinpath(name).read_text("utf-8") for name in _FILES if ".yaml" in name
    }
    _write_new(folder, texts | example_exports(*_WIND_KEYS))
    print(f"Wrote in {folder}:")
    for name, purpose in _FILES.items():
        print(f"  {name:<12} {purpose}")
    print("\nNext:")
    for command in _next_commands(folder):
        print(f"  {shlex.join(command)}")
    return DONE


def _write_new(folder: Path, texts: Mapping[str, str]) -> None:
    """All files or none."""
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            with (folder / name).open("x", encoding="utf-8") as stream:
                written.append(folder / name)
                stream.write(text)
    except OSError as error:
        for file in written:
            with suppress(OSError):
                file.unlink()
        raise InputError(f"{folder} cannot be written: {error.strerror}. Name another folder.") from None


def _next_commands(folder: Path) -> list[list[str]]:
    prices, wind, site, sizing, store = (
        str(folder / name) for name in ("prices.csv", "wind.csv", "site.yaml", "sizing.yaml", "sizing.zarr")
    )
    return [
        ["ghp", "calibrate", "--prices", prices, "--wind", wind, *_WIND_KEYS, "--output", site],
        ["ghp", "sweep", "-m", f"experiment={sizing}", f"site={site}", f"store={store}"],
        ["ghp", "report", store],
    ]
