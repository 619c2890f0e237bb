"""`ghp breakeven`"""

import sys
from collections.abc import Sequence

from ghp.analysis.breakeven import NoCrossingError, breakeven
from ghp.cli.console import DONE, FAILED, Parser
from ghp.scenario.schema import KEYS


def main(argv: Sequence[str]) -> int:
    parser = Parser(
        "ghp breakeven",
        "Find the value of a key at which the expected profit equals another scenario's, or an amount.",
        "example:\n  ghp breakeven offtake.price --match 'setting=D_B' setting=C1_35_3 site=paper_fitted\n\n"
        "Exits with 1 if there is no crossing.",
    )
    parser.add_argument("key", metavar="KEY", help="the numeric key to vary")
    parser.add_argument(
        "overrides",
        metavar="OVERRIDE",
        nargs="*",
        default=[],
        help="the scenario; store=PATH takes a stored case",
    )
    parser.add_argument("--match", metavar="'OVERRIDE ...'", help="what sets the other scenario apart")
    parser.add_argument("--profit", type=float, metavar="EUR", help="an amount to reach instead")
    parser.add_argument(
        "--bracket",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="default: outwards from the key's value",
    )
    parser.add_argument("--both", action="store_true", help="vary the key in the other scenario too")
    parser.add_argument("--config-dir", metavar="FOLDER", help="your own config groups")
    asked = parser.parse(argv)
    try:
        found = breakeven(
            asked.key,
            *asked.overrides,
            match=asked.match,
            profit=asked.profit,
            bracket=tuple(asked.bracket) if asked.bracket else None,
            both=asked.both,
            config_dir=asked.config_dir,
        )
    except NoCrossingError as verdict:
        print(verdict)
        print("Use --bracket LOW HIGH to search elsewhere.", file=sys.stderr)
        return FAILED
    print(f"{found.key} = {found.value:.6g} {KEYS[found.key].unit}".rstrip())
    other = f" ({asked.match}{'' if asked.both else ', not varied'})" if asked.match else ""
    print(f"expected profit {found.expected_profit:,.0f} EUR, against {found.target:,.0f} EUR{other}")
    for note in found.notes:
        print(f"note: {note}", file=sys.stderr)
    return DONE
