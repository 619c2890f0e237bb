"""`ghp calibrate`"""

import io
import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from ghp.cli.console import DONE, Parser
from ghp.cli.options.files import add_file_options, input_paths, overrides_of, paths_of, read_files
from ghp.errors import InputError


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp calibrate",
        "Fit a site to your own prices and wind or production, for use as site=SITE.yaml.\n"
        "Series by the hour or finer also give the record that model=hourly needs.\n"
        "Overrides, such as turbine.hub_height_m=140, are fitted with and kept in the site.",
        "example:\n  ghp calibrate --prices prices.csv --wind wind.csv --output my_site.yaml",
    )
    parser.add_argument(
        "--output",
        required=True,
        metavar="SITE.yaml",
        help="the site to write, beside SITE.png and SITE_record.csv",
    )
    parser.add_argument(
        "--record-clock", metavar="ZONE", help="such as UTC+1; default: the prices' standard time"
    )
    add_file_options(parser)
    weather = parser.add_argument_group("a longer period for wind or production")
    weather.add_argument("--weather-start", metavar="DATE", help="in place of --start")
    weather.add_argument("--weather-end", metavar="DATE", help="in place of --end")
    asked = parser.parse(argv)
    overrides, inputs = overrides_of(asked), input_paths(asked)
    if not inputs:
        parser.error("there is nothing to fit. Give --prices, --wind, --production or --hydrogen-prices")
    if (asked.weather_start or asked.weather_end) and not (
        paths_of(asked, "wind") or paths_of(asked, "production")
    ):
        parser.error("--weather-start and --weather-end need --wind FILE or --production FILE")
    output = Path(os.path.expanduser(asked.output))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if output.suffix.lower() not in (".yaml", ".yml"):
        parser.error(f"--output is {asked.output!r}, but must be a file name that ends in .yaml")
    picture = output.with_suffix(".png")
    for path in (output, picture):
        _require_writable(path, inputs)

    from ghp.calibration.fitting import calibrate, given_values
    from ghp.calibration.saving import save_site, values_in

    if {"model", "overrides"} & (held := values_in(output)).keys() and "fit.format_version" not in held:
        raise InputError(f"{output} holds a plant or an experiment. Name another file with --output.")
    if not asked.power_curve:
        given_values(overrides)  # A bad override need not wait for the files.
    files = read_files(asked, (asked.weather_start, asked.weather_end))
    print(files.report, end="\n\n", flush=True)
    site = calibrate(*overrides, **vars(files), record_clock=asked.record_clock)
    print(site)

    from ghp.report.real_data.fit import plot_fit

    verb = "Replaced" if output.exists() else "Wrote"
    png = io.BytesIO()
    plot_fit(site).savefig(png, format="png", dpi=130)
    record = save_site(site, output, (picture.resolve(), png.getvalue()), inputs)
    written = f"{output} with its record {record.name}" if record else output
    print(f"\n{verb} {written}, and drew the fit in {picture}.")
    print(f"Next: ghp sweep {shlex.quote(f'site={output}')}{' model=hourly' if record else ''}")
    return DONE


def _require_writable(path: Path, inputs: Sequence[str]) -> None:
    existing = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
    if existing.is_dir() == (existing is path) or not os.access(existing, os.W_OK):
        raise InputError(f"{path} cannot be written, because of {existing}. Name another file with --output.")
    for name in inputs:
        source = os.path.expanduser(name)  # noqa: PTH111
        if existing is path and os.path.exists(source) and path.samefile(source):  # noqa: PTH110
            raise InputError(f"the output would replace the input {name}. Name another file with --output.")
