"""`ghp show`: a store's progress, results and failures."""

from collections.abc import Sequence

from ghp.cli.console import DONE, Parser


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp show", "Print a store's progress, results and failures, also while a sweep fills it."
    )
    parser.add_argument("store", metavar="STORE", help="the store's folder, such as outputs/x.zarr")
    parser.add_argument("--all", action="store_true", help="print every case and failure, however many")
    parser.add_argument("--csv", metavar="FILE", help="write a row for each case; - for standard output")
    arguments = parser.parse(argv)

    from ghp.cli.store_export import export_csv, summary
    from ghp.store.arrays import open_store

    store = open_store(arguments.store)
    if arguments.csv:
        export_csv(store, arguments.csv)
    if arguments.csv != "-":
        print(summary(store, arguments.all))
        if arguments.csv:
            print(f"\nWrote {arguments.csv}")
    return DONE
