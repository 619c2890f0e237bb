"""`ghp show`: a store's progress, results and failures."""

from collections.abc import Sequence

from ghp.cli.console import DONE, Parser
from ghp.errors import warn


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp show", "Print a store's progress, results and failures, also while a sweep fills it."
    )
    parser.add_argument("store", metavar="STORE", help="a store's folder, zip file or URL")
    parser.add_argument("--all", action="store_true", help="print every case and failure, however many")
    parser.add_argument("--csv", metavar="FILE", help="write a row for each case; - for standard output")
    arguments = parser.parse(argv)

    import numpy as np

    from ghp.cli.output.store_export import export_csv, summary
    from ghp.store.damage import open_store
    from ghp.store.status import stored_warnings

    store, condition = open_store(arguments.store)
    cells = np.arange(len(condition.status))
    for warning in stored_warnings(store, cells):
        warn(warning)
    if arguments.csv:
        export_csv(store, condition.status, arguments.csv)
    if arguments.csv != "-":
        print(summary(store, condition, arguments.all))
        if arguments.csv:
            print(f"\nWrote {arguments.csv}")
    return DONE
