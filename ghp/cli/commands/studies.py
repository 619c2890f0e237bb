"""`ghp studies`: run the paper's studies, and write a report for each."""

import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from ghp.cli.commands.report import page_beside
from ghp.cli.console import DONE, FAILED, Parser
from ghp.errors import GhpWarning, InputError, did_you_mean

STUDIES = ("settings", "inventory", "offtake_price", "hydrogen_price", "ppa_size", "efficiency", "resolution")


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp studies",
        "Run the paper's studies into stores under outputs/, and write each one's report and figures beside\n"
        f"its store. Stored cases are reused. The studies are:\n\n  {' '.join(STUDIES)}",
        "example: ghp studies settings efficiency site=paper_stated",
    )
    parser.add_argument(
        "words", nargs="*", metavar="STUDY or OVERRIDE", help="studies (default: all), and overrides for each"
    )
    parser.add_argument("--config-dir", metavar="DIR", help="folder with config groups of your own")
    args = parser.parse(argv)
    overrides = [word for word in args.words if "=" in word or word.startswith("~")]
    names = list(dict.fromkeys(word for word in args.words if word not in overrides)) or list(STUDIES)
    _check(names, overrides, args.config_dir)

    from ghp.report.page.writing import write_report
    from ghp.sweep.api import run_sweep

    code = DONE
    for name in names:
        print(f"Study {name}", file=sys.stderr)
        results = run_sweep(f"experiment={name}", *overrides, config_dir=args.config_dir)
        if "status" not in results:  # a dry run
            continue
        page = write_report(results, page_beside(results.encoding["source"]))
        print(
            f"{name:<15} {page.relative_to(Path.cwd()) if page.is_relative_to(Path.cwd()) else page}",
            flush=True,
        )
        if (results["status"] != "done").any():
            code = FAILED
    return code


def _check(names: Sequence[str], overrides: Sequence[str], config_dir: str | None) -> None:
    """Every case of every study, so that the last study is not refused after the others have run."""
    for name in names:
        if name not in STUDIES:
            raise InputError(
                f"unknown study {name}.{did_you_mean(name, STUDIES)} The studies are {', '.join(STUDIES)}."
            )

    from ghp.sweep.plan.definition import define_sweep
    from ghp.sweep.plan.problems import make_plan

    keys = {word.partition("=")[0].lstrip("+~") for word in overrides}
    if "experiment" in keys:
        raise InputError("ghp studies takes a study by its name alone, as in: ghp studies settings.")
    if "store" in keys and len(names) > 1:
        raise InputError("store= names one store, but each study needs its own. Name one study, or drop it.")
    for name in names:
        try:
            with warnings.catch_warnings(action="ignore", category=GhpWarning):
                make_plan(define_sweep([f"experiment={name}", *overrides], config_dir))
        except InputError as error:
            raise InputError(f"{error} (In the study {name}.)") from None
